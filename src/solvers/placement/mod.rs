//! Items in slots, under any resources, rules and objective: `load-balance`, `bin-packing` and
//! `assignment`.
//!
//! A `Model` sorts a question into lanes, sums and rules, and a `State` is a placement with their
//! running values. Neither lists items × slots. `build` makes a first plan with the greedy `repair`,
//! and `anneal` improves it. The incumbent checks every solution, and only `bounds`, `dual` and
//! `enumerate` prove anything.

mod anneal;
mod bag;
mod bounds;
mod build;
mod dual;
mod emptier;
mod enumerate;
mod fill;
mod holders;
mod lanes;
mod loads;
mod model;
mod repair;
mod roles;
mod state;
mod sums;
#[cfg(test)]
mod tests;

pub use anneal::{polish, round as anneal, trials_of};
pub use bounds::raise as raise_bound;
pub use build::first_plan;
pub use dual::bound_and_round;
pub use emptier::prefer_emptier;
pub use enumerate::{enumerate, enumerate_briefly};
pub use lanes::Rooms;
pub use model::Model;

use crate::problems::common::Capacities;
use crate::problems::placement::Placements;
use crate::problems::placement::packing::Packing;

/// What the search needs of a problem.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub placements: &'a Placements,
    pub capacities: &'a dyn Capacities,
    pub places_all: bool,
}

impl<'a> Setting<'a> {
    pub fn of(packing: &'a Packing) -> Self {
        Self {
            placements: &packing.placements,
            capacities: packing,
            places_all: true,
        }
    }
}
