//! What the library offers, and what the command is built on. All that is `pub` here is promised.

mod check;
mod error;
mod explain;
pub mod figures;
mod frontier;
mod instance;
mod options;
mod output;
mod request;
mod rollout;
mod session;
mod solve;

pub use check::{Check, check};
pub use error::Error;
pub use explain::{Explanation, explain};
pub use frontier::{Frontier, frontier};
pub use instance::{Inner, Instance, Solutions};
pub use options::{Cancel, Options};
pub use output::Output;
pub use rollout::{Rollout, rollout};
pub use session::Session;
pub use solve::{Plan, Run, solve};

use std::fmt;

use crate::restructure::Verdict;

/// What is known of a result. The JSON has it as `status`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// There is a result, and it is proven to be the best.
    Optimal,
    /// There is a result, but a better one may exist.
    Feasible,
    /// It is proven that there is none.
    Infeasible,
    /// The search ended with no result and no proof.
    Unknown,
}

impl Status {
    /// As the JSON writes it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Optimal => "optimal",
            Self::Feasible => "feasible",
            Self::Infeasible => "infeasible",
            Self::Unknown => "unknown",
        }
    }

    fn of<S>(verdict: &Verdict<S>) -> Self {
        match verdict {
            Verdict::Optimal(_) => Self::Optimal,
            Verdict::Feasible(_) => Self::Feasible,
            Verdict::Infeasible { .. } => Self::Infeasible,
            Verdict::Unknown | Verdict::Doubtful(_) => Self::Unknown,
        }
    }
}

/// Writes a report without its colours.
fn write_plain(report: &str, out: &mut fmt::Formatter) -> fmt::Result {
    write!(out, "{}", anstream::adapter::strip_str(report))
}
