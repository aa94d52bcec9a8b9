//! HiGHS's mixed-integer search, as a source of solutions.
//!
//! It computes in floats with tolerances, so its bound, its "optimal" and its "infeasible" can be
//! false. None of them leaves this module, and each solution is checked in integers.
//!
//! It is one search on a thread of its own, which may be paused or may run ahead. A proof takes its
//! solutions only up to fixed counts of its nodes, so the proof goes the same way in either case.

pub mod ffi;
mod neighbourhoods;

#[cfg(test)]
pub use ffi::optimum_of_file;
pub use neighbourhoods::Neighbourhoods;

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex, OnceLock};
use std::time::Duration;

use self::ffi::{FloatColumn, FloatRows, Highs, News, Status};
use crate::model::{Column, Program, Row, Solution};
use crate::solvers::search::{Incumbent, LOOK_EVERY, Stop, locked};

/// The first turn lasts so many nodes, and each later one this many times more. Most solutions come
/// from the heuristics at the root.
const FIRST_NODES: u64 = 30;
const NODE_GROWTH: u64 = 8;
/// HiGHS refuses huge coefficients, so a row is scaled down to this many bits.
const ROW_BITS: u32 = 27;
/// Objectives are whole numbers, so a gap under one unit holds nothing better.
const CLOSED_GAP: f64 = 0.9;

/// A program that holds a question's limits, in whatever variables.
pub struct Task {
    pub program: Program,
    pub objective: Vec<(u32, i64)>,
    /// A value for each variable.
    pub start: Option<Vec<f64>>,
    /// It is wasted on a program that was built with nothing to remove.
    pub presolve: bool,
}

type Read<'a> = dyn Fn(&[f64]) -> Option<Solution> + Sync + 'a;

pub struct Finder<'a> {
    /// Called when HiGHS is first needed.
    task: Box<dyn Fn() -> Task + Sync + 'a>,
    /// What the values of the variables stand for, if they obey the problem's rules.
    read: Box<Read<'a>>,
    stop: Stop,
    job: OnceLock<Arc<Job>>,
}

#[derive(Default)]
struct Job {
    /// Solutions as they were found, and a `None` at the end of each turn.
    reports: Mutex<VecDeque<Option<Vec<f64>>>>,
    has_news: Condvar,
    /// HiGHS pauses while nobody wants it to run.
    wishes: AtomicUsize,
    /// It has seen everything, or is no longer needed.
    has_ended: AtomicBool,
}

impl<'a> Finder<'a> {
    pub fn new(
        task: impl Fn() -> Task + Sync + 'a,
        read: impl Fn(&[f64]) -> Option<Solution> + Sync + 'a,
        stop: &Stop,
    ) -> Self {
        Self {
            task: Box::new(task),
            read: Box::new(read),
            stop: stop.clone(),
            job: OnceLock::new(),
        }
    }

    /// Has it run until the wish is taken back.
    fn wish(&self) -> &Job {
        let job = self.job.get_or_init(|| {
            let job = Arc::new(Job::default());
            let (own, task, time) = (Arc::clone(&job), (self.task)(), self.stop.time_left());
            if !self.stop.spawn(move || own.run(&task, time)) {
                job.has_ended.store(true, Relaxed);
            }
            job
        });
        job.wishes.fetch_add(1, Relaxed);
        job
    }

    pub fn run_freely(&self) {
        self.wish();
    }

    pub fn has_ended(&self) -> bool {
        self.job.get().is_some_and(|it| it.has_ended.load(Relaxed))
    }

    /// Lends it this thread's core.
    pub fn run_until(&self, stop: &Stop) {
        let job = self.wish();
        while !stop.is_due() && !job.has_ended.load(Relaxed) {
            std::thread::sleep(LOOK_EVERY);
        }
        job.wishes.fetch_sub(1, Relaxed);
    }

    /// Offers the incumbent the solutions of one more turn, and waits for them if it must.
    pub fn take_turn(&self, incumbent: &mut Incumbent) {
        let job = self.wish();
        while !incumbent.is_finished() {
            let mut reports = locked(&job.reports);
            match reports.pop_front() {
                Some(Some(values)) => _ = incumbent.offer_any((self.read)(&values)),
                None if !job.has_ended.load(Relaxed) => {
                    drop(job.has_news.wait_timeout(reports, LOOK_EVERY))
                }
                _ => break,
            }
        }
        job.wishes.fetch_sub(1, Relaxed);
    }

    /// The last solution that no turn has taken yet.
    pub fn best(&self) -> Option<Solution> {
        let reports = locked(&self.job.get()?.reports);
        let mut latest_first = reports.iter().rev().flatten();
        latest_first.find_map(|values| (self.read)(values))
    }
}

impl Drop for Finder<'_> {
    fn drop(&mut self) {
        self.job
            .get()
            .inspect(|job| job.has_ended.store(true, Relaxed));
    }
}

impl Job {
    fn run(&self, task: &Task, time: Option<Duration>) {
        let report = |values: Option<&[f64]>| {
            let own = values.map(|it| it[..task.program.variables].to_vec());
            locked(&self.reports).push_back(own);
            self.has_news.notify_one();
        };
        if let Some(mut highs) = load(task, true, time) {
            match &task.start {
                Some(start) => highs.start_from(start),
                // It looks for any solution at all, and takes as long as the rest of an easy search.
                None => highs.set(c"mip_heuristic_run_feasibility_jump", task.presolve),
            }
            let mut end_of_turn = FIRST_NODES;
            let status = highs.run(&mut |News {
                                             solution, nodes, ..
                                         }| {
                if solution.is_some() {
                    report(solution);
                } else if nodes >= end_of_turn {
                    end_of_turn *= NODE_GROWTH;
                    report(None);
                }
                while self.wishes.load(Relaxed) == 0 && !self.has_ended.load(Relaxed) {
                    std::thread::sleep(LOOK_EVERY);
                }
                self.has_ended.load(Relaxed)
            });
            // What presolve alone solves is reported by no callback.
            if status == Status::Optimal {
                report(Some(&highs.solution().0));
            }
        }
        // Under the lock, so that whoever sees the end has seen every report.
        let _reports = locked(&self.reports);
        self.has_ended.store(true, Relaxed);
        self.has_news.notify_one();
    }
}

fn load(task: &Task, is_integer: bool, time: Option<Duration>) -> Option<Highs> {
    let float = |column: &Column| FloatColumn {
        cost: 0.0,
        lower: column.lower as f64,
        upper: column.upper as f64,
        integer: column.integer && is_integer,
    };
    let mut columns: Vec<_> = task.program.columns.iter().map(float).collect();
    let objective = Row::between(task.objective.iter().copied(), None, None).reduced();
    for (column, cost) in objective.terms {
        columns[column as usize].cost = cost as f64;
    }
    let mut rows = FloatRows::default();
    for row in &task.program.rows {
        let scale = ffi::scale(row.terms.iter().map(|term| term.1), ROW_BITS);
        rows.push(row, scale);
    }
    let mut highs = Highs::new(&columns, &rows)?;
    highs.set(c"mip_rel_gap", 0);
    highs.set(c"mip_abs_gap", CLOSED_GAP);
    highs.set(c"presolve", if task.presolve { "choose" } else { "off" });
    // It has stretches in which it never asks whether to stop.
    time.inspect(|time| highs.set(c"time_limit", time.as_secs_f64()));
    highs.set(c"mip_heuristic_run_feasibility_jump", false);
    Some(highs)
}
