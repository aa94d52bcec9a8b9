//! Restructuring itself, written once for every problem as a series of questions to its solver.

mod aim;
mod alternatives;
mod check;
mod expect;
pub mod explain;
mod frontier;
mod goal;
mod infeasible;
mod least_budget;
mod outcome;
mod parallel;
mod pareto;
mod planner;
mod priced;
mod request;
pub mod rollout;
mod solve;
mod statement;
mod tidy;
mod untangle;

pub use untangle::without_trades;

pub use alternatives::{Wanted, alternatives};
pub use check::{Score, check};
pub use expect::{Found, Mismatch, compare};
pub use frontier::{Extent, Frontier, Point, frontier};
pub use outcome::{Goal, GoalSource, Measure, MinBudget, Outcome, Verdict};
pub use parallel::{in_order, sharing_time};
pub use pareto::{ParetoSet, pareto_set};
pub use request::{Amount, Asked, Request};
pub use solve::solve;
pub use statement::{Statement, state};
