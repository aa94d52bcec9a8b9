//! Restructuring itself, written once for every problem as a series of questions to its solver.

mod goal;
mod infeasible;
mod outcome;
mod planner;
mod request;
mod solve;

pub use outcome::{Goal, GoalSource, Outcome, Verdict};
pub use request::{Amount, Request};
pub use solve::solve;
