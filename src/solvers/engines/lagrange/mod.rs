//! Exact search under linear limits, for structures that are easy without them: trees, matchings.
//!
//! The limits are priced into the objective, and the structure's own algorithm gives a bound and a
//! penalty for flipping each member. A member whose penalty exceeds the gap is fixed. Small cores
//! of the lowest penalties are searched first, for a solution that shrinks the gap; branch and
//! bound then settles what is left. Multipliers alone would miss every optimum inside the convex
//! hull.

mod blocks;
mod branch;
mod part;
mod relax;
#[cfg(test)]
mod testing;
mod walk;

pub use blocks::Ways;
#[cfg(test)]
pub use testing::check_structure;

use self::part::Part;
use self::relax::Relaxed;
use super::dual::Guess;
use super::scrambled;
use crate::model::{Element, Lattice, Pin, Pins};
use crate::solvers::search::{Control, Incumbent, Stop, deepen};

/// The first guess at a multiplier, as a share of the typical one.
/// Most limits cut off only the dearest changes.
const FIRST_GUESS: f64 = 0.25;
/// Enough to prove an optimum that the cores have found.
const FIRST_NODES: u64 = 100;
/// The first core's members outside the base, and its nodes: small enough to cost less than the
/// root did.
const FIRST_CORE_SIZE: usize = 24;
const FIRST_CORE_NODES: u64 = 30;

/// A family of sets of members `0..n`, renumbered whenever some are fixed, in which the cheapest is
/// easy to find for any prices.
pub trait Structure: Clone {
    /// The sets that obey the pins; none if it is plain that there are none.
    fn restricted(&self, pins: &[Pin]) -> Option<Restriction<Self>>;

    /// The cheapest set; none if there is no set or `stop` is due. The prices' magnitudes add up
    /// to about 2⁶⁰ at most. `unit` is their scale, for carrying a start over from the last call.
    fn cheapest(&mut self, prices: &[i64], unit: f64, stop: &Stop) -> Option<Vec<u32>>;

    /// After `cheapest`: for each member, at least how much dearer any set is that differs in it.
    /// Penalties above `gap` need not be told apart.
    fn penalties(&self, prices: &[i64], gap: i64) -> Vec<i64>;

    /// The values that a set's sum can take.
    fn lattice(&self, coefficients: &[i64]) -> Lattice;

    /// Independent blocks with all the ways to fill each, if no block has too many.
    fn blocks(&self) -> Option<Vec<Vec<Vec<u32>>>>;
}

pub struct Restriction<S> {
    pub structure: S,
    /// The members that it still has, in rising order, and those that are in every set.
    pub kept: Vec<u32>,
    pub taken: Vec<u32>,
}

/// The relaxation of a whole question.
pub struct Root<S> {
    part: Part<S>,
    relaxed: Relaxed,
    /// A set that is optimal for the multipliers and close to the limits.
    base: Vec<u32>,
}

impl<S: Structure> Root<S> {
    /// Gives the incumbent a bound and a first solution. None if that ends the search.
    pub fn relax(structure: S, labels: &[Element], incumbent: &mut Incumbent) -> Option<Self> {
        let question = incumbent.question;
        let relax = |mut part: Part<S>| {
            // Pins from an earlier criterion often imply the limit on it.
            let share = if question.pins.only.is_some() {
                0.0
            } else {
                FIRST_GUESS
            };
            let guess = |limit| Guess {
                value: share * part.typical_multiplier(limit),
                radius: part.typical_multiplier(limit),
            };
            let guesses: Vec<_> = (0..question.limits.len()).map(guess).collect();
            Some((Relaxed::solve(&mut part, &guesses, incumbent)?, part))
        };
        let Some((relaxed, part)) = Part::new(&structure, labels, question).and_then(relax) else {
            incumbent.exhaust_unless_stopped();
            return None;
        };
        incumbent.raise_bound(relaxed.bound);
        let base = walk::toward_the_limit(&part, &relaxed, incumbent)
            .unwrap_or_else(|| relaxed.set.clone());
        Some(Self {
            part,
            relaxed,
            base,
        })
    }

    /// One for each limit.
    pub fn multipliers(&self) -> &[f64] {
        &self.relaxed.multipliers
    }

    /// Finds the optimum, and tells the incumbent which members its ties agree on.
    pub fn prove(&self, incumbent: &mut Incumbent) {
        if incumbent.control.stop.is_due() {
            return;
        }
        let level = incumbent.tie_level().unwrap_or(incumbent.cutoff());
        let penalties = self
            .part
            .structure
            .penalties(&self.relaxed.prices, self.relaxed.gap(level));
        if !incumbent.is_finished() {
            self.search_cores(&penalties, incumbent);
        }
        if !incumbent.is_finished() {
            self.close_gap(&penalties, incumbent);
        }
        if let Some(level) = incumbent.tie_level() {
            let pins = self.relaxed.pins(&penalties, level);
            let having = |wanted: fn(Pin) -> bool| {
                self.part
                    .solution((0..pins.len() as u32).filter(|&it| wanted(pins[it as usize])))
            };
            incumbent.narrow(Pins::between(
                having(|pin| pin == Pin::In),
                having(|pin| pin != Pin::Out),
            ));
        }
    }

    /// A short search mostly shows that the best is optimal. If it is not, a depth-first search
    /// could spend long among solutions far above the optimum, so the rest is searched at a rising
    /// target.
    fn close_gap(&self, penalties: &[i64], incumbent: &mut Incumbent) {
        let search = |max_nodes, incumbent: &mut Incumbent| {
            let pins = self.relaxed.pins(penalties, incumbent.cutoff());
            branch::search(&self.part, &pins, self.multipliers(), max_nodes, incumbent)
        };
        match search(FIRST_NODES, incumbent) {
            Some(_) => incumbent.exhaust_unless_stopped(),
            None => deepen(incumbent, |target, incumbent| {
                let control = Control {
                    progress: None,
                    ..incumbent.control.clone()
                };
                let mut below = Incumbent::new(incumbent.question, &control).capped(target);
                below.raise_bound(incumbent.bound());
                let nodes = search(u64::MAX, &mut below);
                incumbent.offer_any(below.best().cloned());
                nodes
            }),
        }
    }

    /// Briefly searches ever larger sets of the lowest penalties, with all else as in the base.
    fn search_cores(&self, penalties: &[i64], incumbent: &mut Incumbent) {
        let mut in_base = vec![false; penalties.len()];
        for &member in &self.base {
            in_base[member as usize] = true;
        }
        let gap = self.relaxed.gap(incumbent.cutoff());
        let outside =
            (0..penalties.len()).filter(|&member| !in_base[member] && penalties[member] <= gap);
        // Scrambled, so that ties are sampled from all over.
        let mut ranked: Vec<_> = outside
            .map(|it| (penalties[it], scrambled(it as u32), it))
            .collect();
        let mut size = FIRST_CORE_SIZE;
        let mut nodes = FIRST_CORE_NODES;
        // A core of over two thirds is no quicker than the whole.
        while 3 * size < 2 * ranked.len() && !incumbent.is_finished() {
            let (core, &mut (highest, ..), _) = ranked.select_nth_unstable(size);
            let as_in_base = |(&held, &penalty): (&bool, &i64)| match held {
                true if penalty <= highest => Pin::Free,
                true => Pin::In,
                false => Pin::Out,
            };
            let mut pins: Vec<_> = in_base.iter().zip(penalties).map(as_in_base).collect();
            for &(.., member) in core.iter() {
                pins[member] = Pin::Free;
            }
            branch::search(&self.part, &pins, self.multipliers(), nodes, incumbent);

            let gap = self.relaxed.gap(incumbent.cutoff());
            ranked.retain(|&(penalty, ..)| penalty <= gap);
            size *= 2;
            nodes += nodes / 2;
        }
    }
}
