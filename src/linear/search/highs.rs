//! What HiGHS does for a model: linear programs, small neighbourhoods, and a whole search on a
//! thread of its own.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use super::Problem;
use crate::linear::milp::sum;
use crate::solvers::highs::{FloatColumn, FloatRows, Highs, Status};
use crate::solvers::{LOOK_EVERY, Stop};

fn load(problem: &Problem, is_integer: bool, time: Option<Duration>) -> Option<Highs> {
    let mut columns: Vec<_> = problem
        .milp
        .variables
        .iter()
        .map(|it| FloatColumn {
            cost: 0.0,
            lower: it.lower,
            upper: it.upper,
            integer: it.is_integer && is_integer,
        })
        .collect();
    let unit = problem.objective_unit();
    for &(at, cost) in &problem.objective.terms {
        columns[at as usize].cost = cost / unit;
    }
    let mut rows = FloatRows::default();
    for row in &problem.milp.rows {
        rows.push_floats(row.terms.iter().copied(), row.lower, row.upper);
    }
    let mut highs = Highs::new(&columns, &rows)?;
    highs.set(c"mip_rel_gap", 0);
    // It has stretches in which it never asks whether to stop.
    time.inspect(|time| highs.set(c"time_limit", time.as_secs_f64()));
    Some(highs)
}

pub enum Relaxed {
    Optimal(Vec<f64>),
    Infeasible,
    /// With a variable that can grow for ever, if one is known.
    Unbounded(Option<u32>),
    Unknown,
}

/// Solves the problem as if every variable were continuous.
pub fn relax(problem: &Problem, stop: &Stop) -> Relaxed {
    if problem.milp.variables.is_empty() {
        return Relaxed::Optimal(Vec::new());
    }
    let Some(mut highs) = load(problem, false, stop.time_left()) else {
        return Relaxed::Unknown;
    };
    match highs.run(&mut |_| stop.is_due()) {
        Status::Optimal => Relaxed::Optimal(highs.solution().0),
        Status::Infeasible => Relaxed::Infeasible,
        Status::Unbounded => {
            let ray = highs.primal_ray().unwrap_or_default();
            let gain = |term: &&(u32, f64)| -term.1 * ray.get(term.0 as usize).unwrap_or(&0.0);
            let terms = problem.objective.terms.iter().filter(|it| gain(it) > 0.0);
            Relaxed::Unbounded(
                terms
                    .max_by(|a, b| gain(a).total_cmp(&gain(b)))
                    .map(|it| it.0),
            )
        }
        Status::InfeasibleOrUnbounded | Status::Other => Relaxed::Unknown,
    }
}

/// A short search from a solution. It gives the best that it saw, and whether it saw everything.
pub fn improve(problem: &Problem, start: &[f64], stop: &Stop) -> (Option<Vec<f64>>, bool) {
    let Some(mut highs) = load(problem, true, stop.time_left()) else {
        return (None, false);
    };
    highs.set(c"mip_heuristic_run_feasibility_jump", false);
    highs.set(c"mip_detect_symmetry", false);
    highs.set(c"mip_pscost_minreliable", 0);
    highs.start_from(start);
    let status = highs.run(&mut |_| stop.is_due());
    (Some(highs.solution().0), status == Status::Optimal)
}

pub enum Report {
    Solution(Vec<f64>),
    /// The last report. An optimum has been reported before it.
    Ended(Status),
}

/// HiGHS's branch and cut, on its own thread. Dropping this ends it.
pub struct Background {
    reports: mpsc::Receiver<Report>,
    shared: Arc<Shared>,
}

struct Shared {
    may_run: AtomicBool,
    is_wanted: AtomicBool,
    /// The bits of a float.
    bound: AtomicU64,
}

impl Background {
    /// A strict search takes less for a whole number, which helps where a huge coefficient makes
    /// something of 1e-7. None if the system refuses the thread.
    pub fn start(
        problem: &Problem,
        start: Option<&[f64]>,
        is_strict: bool,
        stop: &Stop,
    ) -> Option<Self> {
        let (sender, reports) = mpsc::channel();
        let shared = Arc::new(Shared {
            may_run: AtomicBool::new(true),
            is_wanted: AtomicBool::new(true),
            bound: AtomicU64::new(f64::NEG_INFINITY.to_bits()),
        });
        let (own, problem, start, time) = (
            Arc::clone(&shared),
            problem.clone(),
            start.map(<[f64]>::to_vec),
            stop.time_left(),
        );
        let search = move || {
            let report = |report| _ = sender.send(report);
            let Some(mut highs) = load(&problem, true, time) else {
                return report(Report::Ended(Status::Other));
            };
            if is_strict {
                highs.set(c"mip_feasibility_tolerance", 1e-9);
            }
            if let Some(start) = start {
                highs.start_from(&start);
                highs.set(c"mip_heuristic_run_feasibility_jump", false);
            }
            let unit = problem.objective_unit();
            let raise = |bound: f64| {
                own.bound.store(
                    (bound * unit + problem.objective.constant).to_bits(),
                    Ordering::Relaxed,
                )
            };
            let status = highs.run(&mut |news| {
                news.solution
                    .inspect(|it| report(Report::Solution(it.to_vec())));
                news.bound.filter(|it| it.is_finite()).map(raise);
                while !own.may_run.load(Ordering::Relaxed) && own.is_wanted.load(Ordering::Relaxed)
                {
                    std::thread::sleep(LOOK_EVERY);
                }
                !own.is_wanted.load(Ordering::Relaxed)
            });
            // What presolve alone solves is reported by no callback.
            if status == Status::Optimal {
                let values = highs.solution().0;
                match problem.milp.variables.iter().any(|it| it.is_integer) {
                    true => raise(highs.proven_bound()),
                    false => raise(sum(&problem.objective.terms, &values) / unit),
                }
                report(Report::Solution(values));
            }
            report(Report::Ended(status));
        };
        stop.spawn(search).then_some(Self { reports, shared })
    }

    /// Waits at most so long.
    pub fn report(&self, patience: Duration) -> Option<Report> {
        match self.reports.recv_timeout(patience) {
            Ok(report) => Some(report),
            Err(mpsc::RecvTimeoutError::Timeout) => None,
            Err(mpsc::RecvTimeoutError::Disconnected) => Some(Report::Ended(Status::Other)),
        }
    }

    pub fn bound(&self) -> f64 {
        f64::from_bits(self.shared.bound.load(Ordering::Relaxed))
    }

    pub fn allow(&self, may_run: bool) {
        self.shared.may_run.store(may_run, Ordering::Relaxed);
    }
}

impl Drop for Background {
    fn drop(&mut self) {
        self.shared.is_wanted.store(false, Ordering::Relaxed);
    }
}
