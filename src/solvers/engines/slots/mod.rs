//! Each item takes one option, which puts it in a slot, and the slots have a rule of their own.
//!
//! Pricing the items and the limits leaves the slots to choose by themselves, which gives a bound.
//! An option is closed when forcing it lifts that bound past the target. The search runs
//! depth-first at a rising target, so that most options are closed from the start (Posta, Ferland
//! and Michelon, 2012).

mod ascent;
mod column;
mod node;
mod options;
mod root;
mod state;
mod tree;

pub use options::{OptionId, Options, UNLIMITED};
pub use state::State;

use self::tree::Tree;
use super::choice::NOTHING;
use crate::model::{Pins, Role, Solution};
use crate::solvers::search::{Incumbent, Method, deepen};

/// An undecided option, and how much of it the relaxation takes.
pub type Share = (OptionId, f64);

/// At least what the slots' best profit falls by if an option is taken, and if it is left.
#[derive(Clone, Copy)]
pub struct Regret {
    pub if_taken: f64,
    pub if_left: f64,
}

/// The rule of the slots. Positions are those among the options of the node last entered.
pub trait Slots {
    /// Closes the options that the rule excludes, and gives items their last; false if an item has
    /// none.
    fn propagate(&self, state: &mut State) -> bool {
        state.propagate()
    }

    /// Turns to a node with these undecided options, slot after slot.
    /// Profits come in the same order.
    fn enter(&mut self, state: &State, options: &[OptionId]);

    /// At least the best profit of all slots.
    /// `chosen` gets the positions that reach it, with their shares.
    fn best_profit(&mut self, profits: &[f64], chosen: &mut Vec<(usize, f64)>) -> f64;

    /// One for each position. Those in different slots add up.
    fn regrets(&mut self, profits: &[f64]) -> Vec<Regret>;

    /// Offers a solution near the shares. There is a multiplier for each limit.
    fn round(
        &self,
        state: &State,
        shares: &[Share],
        multipliers: &[f64],
        incumbent: &mut Incumbent,
    );

    /// The option to branch on; or none, once everything left at or below `target` has been
    /// searched.
    fn branch(
        &self,
        state: &State,
        shares: &[Share],
        target: i64,
        incumbent: &mut Incumbent,
    ) -> Option<OptionId>;
}

/// Answers the incumbent's question, unless that takes more than `max_nodes` nodes.
pub fn search(options: &Options, slots: impl Slots, max_nodes: u64, incumbent: &mut Incumbent) {
    let is_exact = incumbent.control.method != Method::Heuristic;
    let anchor = tied_value(incumbent)
        .filter(|_| is_exact)
        .map_or(0, |limit| limit + 1);
    let Some(mut tree) = Tree::new(options, slots, anchor, max_nodes, incumbent.question) else {
        return incumbent.exhaust();
    };
    let weights = root::relax(&mut tree, incumbent);
    if is_exact && anchor == 0 {
        deepen(incumbent, |target, incumbent| {
            tree.descend(&weights, target, incumbent)
        });
    } else if is_exact && tree.descend(&weights, i64::MAX, incumbent).is_some() {
        incumbent.exhaust_unless_stopped();
    }
    if let Some(level) = incumbent
        .tie_level()
        .filter(|_| !incumbent.control.stop.is_due())
    {
        let labels = tree
            .possible_at(level, &weights, incumbent)
            .into_iter()
            .map(|option| options.labels[option]);
        incumbent.narrow(Pins::between(
            Solution::default(),
            labels.filter(|&label| label != NOTHING).collect(),
        ));
    }
}

/// The position of a limit on the value that the best solution just meets. Among such ties the
/// value's weight dwarfs the others, and is the stable one to hold fixed.
fn tied_value(incumbent: &Incumbent) -> Option<usize> {
    let best = incumbent.best()?;
    let mut limits = incumbent.question.limits.iter();
    limits.position(|limit| limit.role() == Role::Value && limit.form.of(best) == limit.max)
}
