//! The problem `model`: the user's own LP or MPS file, with today's values of its variables.
//!
//! It stands apart from the other problems because its solutions are vectors of floats, where
//! theirs are sets that are checked in integers. Its proofs hold to a tolerance.

mod check;
mod conflict;
pub mod explain;
mod frontier;
mod instance;
pub mod milp;
mod model;
mod planner;
pub mod read;
mod search;
mod solve;
mod stated;
mod statement;

pub use check::{Score, check};
pub use frontier::{Frontier, frontier};
pub use instance::{
    Change, EXAMPLE, FIELDS, Instance, KIND, is_asked_for, of_document, of_model_file,
};
pub use model::{Breach, Model};
pub use solve::{Goal, Outcome, Request, Verdict, solve};
pub use stated::{Stated, state};

/// A value for each variable of the model.
pub type Values = Vec<f64>;
