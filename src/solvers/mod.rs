//! How problems are solved.
//!
//! `search` has the one question that solvers answer. `route` says which stages it gets:
//! a problem's tuned solver, the `placement` search, the `general` path. Each problem's solver stands under the problem's name, and
//! is built from the `engines`, which know no problem.

mod assignment;
mod beside;
mod bin_packing;
mod clique;
mod clustering;
mod coloring;
mod custom;
mod engines;
mod general;
mod knapsack;
mod load_balance;
mod placement;
mod ranking;
mod registry;
mod route;
mod search;
mod solver;
#[cfg(test)]
mod testing;
mod tree;
mod vertex_cover;

pub use engines::highs::ffi as highs;
#[cfg(test)]
pub use engines::highs::optimum_of_file;
pub use engines::simplex;
pub use route::answer;
pub use search::{
    Answer, Control, Incumbent, LOOK_EVERY, Method, Progress, Quantity, Question, Snapshot,
    StageLog, StageRecord, Stop, locked, side_by_side,
};

use crate::model::{Pins, Solution};
use crate::problems::Problem;

/// A solution that the question admits as it does this one, and that users would rather have.
pub fn preferred(
    problem: &dyn Problem,
    question: &Question,
    solution: &Solution,
) -> Option<Solution> {
    registry::solver_for(problem).preferred(question, solution)
}

/// Why no solution obeys the pins, if that can be said briefly.
pub fn obstacle(problem: &dyn Problem, pins: &Pins) -> Option<String> {
    let by_search = || registry::solver_for(problem).find_obstacle(pins);
    problem.obstacle(pins).or_else(by_search)
}
