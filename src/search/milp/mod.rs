//! The general engine: hands a whole model to HiGHS.
//!
//! HiGHS computes in floats. Each solution of its is checked exactly, and its bound counts as a
//! proof only while the coefficients are small enough for its tolerances to stay under one unit.

pub(super) mod highs;
mod program;

#[cfg(test)]
pub use highs::optimum_of_file;
pub use program::{Program, Row, ones};

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::Duration;

use self::highs::{Event, FloatColumn, FloatRows, Highs, Status};
use super::{Incumbent, common_divisor};
use crate::model::{Element, Solution};

/// The largest coefficient, and the largest sum in a row, at which a proof is believed.
const TRUSTED_COEFFICIENT: i64 = 100_000_000;
const TRUSTED_SUM: f64 = 1e12;

/// Answers the incumbent's question. `check` turns chosen variables into a solution that obeys the rules.
pub fn solve(mut program: Program, check: &dyn Fn(Solution) -> Option<Solution>, incumbent: &mut Incumbent) {
    let question = incumbent.question;
    program.pin(&question.pins.states(program.variables));
    question.limits.iter().for_each(|&limit| program.add_limit(limit));
    if program.columns.is_empty() {
        check(Solution::default()).map(|solution| incumbent.offer(solution));
        return incumbent.exhaust();
    }
    let variables = 0..program.variables as Element;
    let start = incumbent.best().map(|best| variables.clone().map(|it| f64::from(best.contains(it))).collect());
    let read = |values: Vec<i64>| check(variables.clone().filter(|&it| values[it as usize] > 0).collect());
    let objective = (question.minimise.entries(), question.minimise.constant());
    run(Task { program, objective, start, is_lean: false }, &read, incumbent);
}

/// A program that holds a question's limits, in whatever variables.
pub struct Task {
    pub program: Program,
    /// Terms and a constant.
    pub objective: (Vec<(u32, i64)>, i64),
    /// A solution, as values of the program's variables.
    pub start: Option<Vec<f64>>,
    /// Whether it was built with nothing for presolve to remove.
    pub is_lean: bool,
}

/// Answers the incumbent's question by a task. `read` turns values of its variables into a solution.
pub fn run(task: Task, read: &dyn Fn(Vec<i64>) -> Option<Solution>, incumbent: &mut Incumbent) {
    let Task { program, objective: (terms, constant), start, is_lean } = task;
    let step = common_divisor(terms.iter().map(|term| term.1));
    let objective = Row::between(terms, None, None).reduced();
    let all_rows = || program.rows.iter().chain([&objective]);
    let largest = all_rows().flat_map(|row| &row.terms).map(|term| term.1.abs()).max().unwrap_or(1);
    let sum = |row: &Row| row.terms.iter().map(|term| term.1.abs() as f64).sum::<f64>();
    let trusted = largest <= TRUSTED_COEFFICIENT && all_rows().all(|row| sum(row) <= TRUSTED_SUM);
    let in_units = |bound: f64| {
        let margin = if trusted { 0.01 } else { 1.0 + 1e-6 * bound.abs().max(largest as f64) };
        ((bound - margin).ceil() as i64).saturating_mul(step).saturating_add(constant)
    };

    let (cancelled, has_start) = (Arc::new(AtomicBool::new(false)), start.is_some());
    let job = Job { program, objective, start, is_lean, largest, cancelled: Arc::clone(&cancelled) };
    // HiGHS has stretches in which it never asks whether to stop, so it runs where it can be left.
    let (sender, reports) = mpsc::channel();
    std::thread::spawn(move || job.run(&sender));
    while !incumbent.is_finished() {
        match reports.recv_timeout(Duration::from_millis(20)) {
            Ok(Report::Solution(values)) => _ = read(values).map(|solution| incumbent.offer(solution)),
            Ok(Report::Bound(bound)) => incumbent.raise_bound(in_units(bound)),
            // If a solution is known, the claim shows that the floats have failed.
            Ok(Report::Infeasible) if trusted && !has_start => incumbent.exhaust(),
            Ok(Report::Infeasible) | Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => break,
        }
    }
    cancelled.store(true, Ordering::Relaxed);
}

enum Report {
    Solution(Vec<i64>),
    Bound(f64),
    Infeasible,
}

struct Job {
    program: Program,
    objective: Row,
    start: Option<Vec<f64>>,
    is_lean: bool,
    largest: i64,
    cancelled: Arc<AtomicBool>,
}

impl Job {
    fn run(self, reports: &Sender<Report>) {
        // Nobody listens once the job is cancelled.
        let send = |report| _ = reports.send(report);
        let start = self.completed_start();
        let Some((values, bound)) = self.search(start.as_deref(), &send) else { return };
        // When presolve improves on a start, HiGHS may return the start with the better objective.
        let objective: f64 = self.objective.terms.iter().map(|term| term.1 as f64 * values[term.0 as usize]).sum();
        if start.is_some() && objective > bound + 0.95 {
            self.search(None, &send);
        }
    }

    /// The start with values for the model's own columns. HiGHS could find those itself, but would
    /// report the bound of that restricted search as if it held for the whole.
    fn completed_start(&self) -> Option<Vec<f64>> {
        let start = self.start.as_ref()?;
        if start.len() == self.program.columns.len() {
            return Some(start.clone());
        }
        let mut highs = self.load()?;
        highs.set_bounds(&(0..).zip(start).map(|(column, &value)| (column, value, value)).collect::<Vec<_>>());
        (highs.run(&mut |_| self.cancelled.load(Ordering::Relaxed)) == Status::Optimal).then(|| highs.solution().0)
    }

    /// Reports what it finds, and returns the optimum and its bound.
    fn search(&self, start: Option<&[f64]>, send: &dyn Fn(Report)) -> Option<(Vec<f64>, f64)> {
        let chosen = |values: &[f64]| {
            Report::Solution(values[..self.program.variables].iter().map(|value| value.round() as i64).collect())
        };
        let mut highs = self.load()?;
        start.into_iter().for_each(|start| highs.start_from(start));
        let mut reported = f64::NEG_INFINITY;
        let status = highs.run(&mut |event| {
            match event {
                Event::Solution(values) => send(chosen(values)),
                Event::Pause(Some(bound)) if bound > reported && bound.is_finite() => {
                    reported = bound;
                    send(Report::Bound(bound));
                }
                Event::Pause(_) => {}
            }
            self.cancelled.load(Ordering::Relaxed)
        });
        if status == Status::Infeasible {
            send(Report::Infeasible);
        }
        (status == Status::Optimal).then(|| {
            let (values, bound) = (highs.solution().0, highs.integer_bound());
            send(chosen(&values));
            send(Report::Bound(bound));
            (values, bound)
        })
    }

    fn load(&self) -> Option<Highs> {
        let float = |column: &program::Column| FloatColumn {
            cost: 0.0,
            lower: column.lower as f64,
            upper: column.upper as f64,
            integer: column.integer,
        };
        let mut columns: Vec<_> = self.program.columns.iter().map(float).collect();
        self.objective.terms.iter().for_each(|&(column, cost)| columns[column as usize].cost = cost as f64);
        let mut rows = FloatRows::default();
        for row in &self.program.rows {
            // HiGHS refuses huge coefficients. A power of two changes no digit.
            let largest = row.terms.iter().map(|term| term.1.abs()).max().unwrap_or(1);
            let scaled = |number: i64| number as f64 / (1_i64 << largest.ilog2().saturating_sub(27)) as f64;
            rows.push(
                row.terms.iter().map(|term| (term.0, scaled(term.1))),
                row.lower.map(scaled),
                row.upper.map(scaled),
            );
        }
        let mut highs = Highs::new(&columns, &rows)?;
        highs.set(c"mip_rel_gap", 0);
        highs.set(c"mip_abs_gap", 0.9);
        highs.set(c"mip_feasibility_tolerance", (0.1 / self.largest as f64).clamp(1e-9, 1e-6));
        if self.is_lean {
            highs.set(c"presolve", "off");
        }
        // It looks for any solution at all, and takes as long as the rest of an easy search.
        highs.set(c"mip_heuristic_run_feasibility_jump", !self.is_lean && self.start.is_none());
        Some(highs)
    }
}
