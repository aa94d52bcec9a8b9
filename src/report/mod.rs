//! Turns outcomes into text. Nothing here prints.

pub mod batch;
pub mod check;
pub mod csv;
mod curve;
pub mod frontier;
mod headline;
pub mod html;
pub mod json;
mod json_style;
mod layout;
mod loads;
mod pareto;
pub mod rollout;
mod sections;
mod stats;
mod summary;
pub mod table;
mod wording;

pub use curve::Curve;
pub use headline::{Headline, Tone};
pub use json_style::{json_line, json_page};
pub use pareto::Pareto;
pub use stats::Stats;
pub use summary::percent;
pub use wording::for_the_eye;

use crate::instance::Instance;
use crate::problems::Style;
use crate::restructure::Outcome;
use crate::restructure::rollout::{self as waves, Sequence};

/// A run of `solve`, as reports need it.
pub struct Run<'a> {
    pub instance: &'a Instance,
    pub outcome: &'a Outcome,
    /// Why the search ended without a proof, such as "the time limit was reached".
    pub stopped_because: &'static str,
    pub stats: Option<Stats>,
    /// The changes, if there is a solution.
    /// None for a ranking too, whose changed pairs may be millions and are seldom asked for.
    pub sequence: Option<Sequence<'a>>,
}

impl<'a> Run<'a> {
    pub fn new(
        instance: &'a Instance,
        outcome: &'a Outcome,
        stopped_because: &'static str,
        stats: Option<Stats>,
    ) -> Self {
        let sequence = outcome
            .verdict
            .solution()
            .filter(|_| instance.elements().style() != Style::Order)
            .map(|solution| waves::sequence(instance, solution));
        Self {
            instance,
            outcome,
            stopped_because,
            stats,
            sequence,
        }
    }

    /// Those of reading, and then its own.
    pub fn warnings(&self) -> Vec<String> {
        self.instance
            .warnings
            .iter()
            .cloned()
            .chain(self.warning())
            .collect()
    }

    /// Where the moves cannot be made as they stand.
    pub fn warning(&self) -> Option<String> {
        let reason = self.sequence.as_ref()?.waves.as_ref().err()?;
        Some(format!(
            "no safe order of these moves was found: {reason}. Some may have to be parked on other slots, which `restructure rollout` tries"
        ))
    }
}
