//! Turns outcomes into text. Nothing here prints.

pub mod json;
mod json_style;
mod layout;
mod sections;
mod summary;
pub mod table;

pub use json_style::{json_line, json_page};
pub use summary::percent;

use crate::instance::Instance;
use crate::restructure::Outcome;

/// A run of `solve`, as reports need it.
pub struct Run<'a> {
    pub instance: &'a Instance,
    pub outcome: &'a Outcome,
    /// Why the search ended without a proof, such as "the time limit was reached".
    pub stopped_because: &'static str,
    pub stats: Option<Stats>,
}

#[derive(Clone, Copy, serde::Serialize)]
pub struct Stats {
    pub read_seconds: f64,
    pub solve_seconds: f64,
}
