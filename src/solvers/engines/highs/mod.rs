//! HiGHS's mixed-integer search, as a source of solutions.
//!
//! It computes in floats with tolerances, so its bound, its "optimal" and its "infeasible" can be
//! false. None of them leaves this module, and each solution is checked in integers.

pub(super) mod ffi;

#[cfg(test)]
pub use ffi::optimum_of_file;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Sender};

use self::ffi::{FloatColumn, FloatRows, Highs, Status};
use crate::model::{Column, Program, Row, Solution};
use crate::solvers::search::Incumbent;

/// HiGHS may take this many nodes on its first turn, and this many times more on each later one.
/// Most of its solutions come from the heuristics at its root.
const FIRST_NODES: u64 = 30;
const NODE_GROWTH: u64 = 8;
/// HiGHS refuses huge coefficients, so a row is scaled down to this many bits.
const ROW_BITS: u32 = 27;
/// Objectives are whole numbers, so a gap under one unit holds nothing better.
const CLOSED_GAP: f64 = 0.9;

/// A program that holds a question's limits, in whatever variables, for HiGHS to search in turns.
pub struct Finder {
    task: Arc<Task>,
    /// Whether HiGHS believes that it has seen everything, so that another turn would find nothing
    /// new.
    pub has_ended: bool,
}

struct Task {
    program: Program,
    objective: Row,
    presolve: bool,
}

impl Finder {
    /// `presolve` is wasted on a program that was built with nothing to remove.
    pub fn new(program: Program, objective: Vec<(u32, i64)>, presolve: bool) -> Self {
        let objective = Row::between(objective, None, None).reduced();
        Self {
            task: Arc::new(Task {
                program,
                objective,
                presolve,
            }),
            has_ended: false,
        }
    }

    /// Offers the incumbent what `read` makes of each solution's variables.
    /// `start` has a value for each of those.
    pub fn take_turn(
        &mut self,
        turn: u32,
        start: Option<Vec<f64>>,
        read: &dyn Fn(&[f64]) -> Option<Solution>,
        incumbent: &mut Incumbent,
    ) {
        if self.has_ended || incumbent.is_finished() {
            return;
        }
        let max_nodes = FIRST_NODES.saturating_mul(NODE_GROWTH.saturating_pow(turn));
        let cancelled = Arc::new(AtomicBool::new(false));
        let job = Job {
            task: Arc::clone(&self.task),
            start,
            max_nodes,
            cancelled: Arc::clone(&cancelled),
        };
        // HiGHS has stretches in which it never asks whether to stop, so it runs where it can be
        // left.
        let (sender, reports) = mpsc::channel();
        let thread = std::thread::Builder::new().spawn(move || job.run(&sender));
        self.has_ended = thread.is_err();
        while !incumbent.is_finished() {
            match incumbent.control.stop.receive(&reports) {
                Some(Report::Solution(values)) => {
                    if let Some(solution) = read(&values) {
                        incumbent.offer(solution);
                    }
                }
                Some(Report::Ended) => self.has_ended = true,
                None => break,
            }
        }
        cancelled.store(true, Ordering::Relaxed);
    }
}

enum Report {
    Solution(Vec<f64>),
    Ended,
}

struct Job {
    task: Arc<Task>,
    start: Option<Vec<f64>>,
    max_nodes: u64,
    cancelled: Arc<AtomicBool>,
}

impl Job {
    fn run(self, reports: &Sender<Report>) {
        // Nobody listens once the job is cancelled.
        let send = |report| _ = reports.send(report);
        let send_solution = |values: &[f64]| {
            send(Report::Solution(
                values[..self.task.program.variables].to_vec(),
            ))
        };
        let Some(mut highs) = self.load() else {
            return send(Report::Ended);
        };
        let status = highs.run(&mut |solution| {
            if let Some(values) = solution {
                send_solution(values);
            }
            self.cancelled.load(Ordering::Relaxed)
        });
        // What presolve alone solves is reported by no callback.
        if status == Status::Optimal {
            send_solution(&highs.solution().0);
        }
        if status != Status::Other {
            send(Report::Ended);
        }
    }

    fn load(&self) -> Option<Highs> {
        let Task {
            program,
            objective,
            presolve,
        } = &*self.task;
        let float = |column: &Column| FloatColumn {
            cost: 0.0,
            lower: column.lower as f64,
            upper: column.upper as f64,
            integer: column.integer,
        };
        let mut columns: Vec<_> = program.columns.iter().map(float).collect();
        for &(column, cost) in &objective.terms {
            columns[column as usize].cost = cost as f64;
        }
        let mut rows = FloatRows::default();
        for row in &program.rows {
            rows.push(
                row,
                ffi::scale(row.terms.iter().map(|term| term.1), ROW_BITS),
            );
        }
        let mut highs = Highs::new(&columns, &rows)?;
        highs.set(c"mip_rel_gap", 0);
        highs.set(c"mip_abs_gap", CLOSED_GAP);
        highs.set(c"mip_max_nodes", self.max_nodes.min(i32::MAX as u64));
        highs.set(c"presolve", if *presolve { "choose" } else { "off" });
        // It looks for any solution at all, and takes as long as the rest of an easy search.
        highs.set(
            c"mip_heuristic_run_feasibility_jump",
            *presolve && self.start.is_none(),
        );
        if let Some(start) = &self.start {
            highs.start_from(start);
        }
        Some(highs)
    }
}
