//! Minimises one expression over a mixed-integer program, in floats. `race` has the order of the
//! searches. Every solution is checked against the rows before it counts.

mod cuts;
mod domain;
mod experience;
mod highs;
mod neighbourhoods;
mod problem;
mod race;
mod reduce;
mod standing;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;
mod tree;

pub use experience::Experience;
pub use highs::{Relaxed, relax};
pub use problem::{Problem, cutoff_below};

use super::milp::{Milp, Variable};
use crate::solvers::Control;

/// Counted steps, of a few nanoseconds each.
pub type Work = u64;

#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub problem: &'a Problem,
    /// Values that may be solutions.
    pub starts: &'a [Vec<f64>],
    /// Today's values. Good solutions lie near them.
    pub origin: &'a [f64],
    /// No solution lies under the one, and none need lie under the other.
    pub floor: f64,
    pub good_enough: f64,
    /// For a brief search, by the tree alone.
    pub most_work: Option<Work>,
    pub experience: &'a Experience,
    /// What the progress line calls the objective, and the factor that turns it into the user's figure.
    pub name: &'static str,
    pub sign: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    /// The best solution is optimal or good enough. If there is none, none exists.
    Proven,
    Open,
    /// The objective can fall without limit, unless there is no solution at all.
    NoFloor,
}

pub struct Found {
    pub best: Option<Vec<f64>>,
    pub bound: f64,
    pub end: End,
    /// That of the tree.
    pub work: Work,
}

pub fn minimise(task: &Task, control: &Control) -> Found {
    // On a large model, even setting a search up takes seconds.
    if control.stop.is_due() {
        return standing::Standing::new(task, control).finish(None, 0);
    }
    task.experience
        .while_running(|| race::Race::new(task, control).run())
}

/// The bounds that the rows imply. None if they leave no solution.
pub fn implied_bounds(milp: &Milp) -> Option<Vec<Variable>> {
    let mut domain = domain::Domain::new(milp, &milp.variables);
    domain.propagate(milp).then_some(domain.variables)
}
