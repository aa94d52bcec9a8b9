//! Steiner trees: shortest-path trees and exchanges for a start, dual ascent for a bound and the
//! first cuts, then branch and cut on directed cuts (Koch and Martin, 1998).
//!
//! The textbook reductions are not used, because under a budget they are wrong: a dear parallel
//! edge or a dangling leaf may be the right thing to keep. Only reduced costs rule anything out.

mod anneal;
mod arcs;
mod ascent;
mod build;
mod separate;
mod support;

use self::arcs::Arcs;
use self::ascent::Ascent;
use self::separate::Cuts;
use super::exchange;
use super::net::Net;
use crate::model::{Pin, Pins};
use crate::problems::common::tree::Edges;
use crate::solvers::engines::cuts;
use crate::solvers::engines::dual::{self, Guess, Point, Pricing};
use crate::solvers::search::{Incumbent, Method};

/// The trees are only heuristic, so more of them would not make the multipliers any better.
const MAX_FIRST_TREES: usize = 14;
/// The first guess at a multiplier is one part in so many of a typical one.
const GUESS_PARTS: f64 = 4.0;
/// Today's tree has spent nothing, so it starts at high prices and makes the best bargains first.
/// Three falls bring this to 1.
const START_FACTOR: f64 = 3.4;

pub fn search(edges: &Edges, incumbent: &mut Incumbent) {
    let Some(net) = &Net::new(edges, incumbent.question) else {
        return incumbent.exhaust();
    };
    let multipliers = &first_trees(net, incumbent);
    if incumbent.is_finished() {
        return;
    }
    let bound = PricedAscent::new(net, multipliers, incumbent);
    incumbent.raise_bound(bound.value());
    if incumbent.control.method == Method::Heuristic || incumbent.control.stop.is_due() {
        return;
    }

    let arcs = bound.arcs_within(net, incumbent.tie_level().unwrap_or(incumbent.cutoff()));
    let pins = if incumbent.is_finished() {
        arcs.pins.clone()
    } else {
        let formulation = arcs.formulation(bound.constant, bound.ascent.cuts);
        cuts::solve(&formulation, &mut Cuts::new(&arcs, multipliers), incumbent)
    };
    let required = arcs.variables_where(&pins, |pin| pin == Pin::In);
    incumbent.narrow(Pins::between(
        required,
        arcs.variables_where(&pins, |pin| pin != Pin::Out),
    ));
}

/// Round 0 is what `search` does as a heuristic, so that later rounds go the same way after either.
pub fn explore(edges: &Edges, round: u32, incumbent: &mut Incumbent) {
    if let Some(net) = &Net::new(edges, incumbent.question) {
        let multipliers = first_trees(net, incumbent);
        if round > 0 {
            anneal::explore(net, &multipliers, round, incumbent);
        }
    }
}

/// Estimates the multipliers from heuristic trees, and offers the incumbent the best of those.
fn first_trees(net: &Net, incumbent: &mut Incumbent) -> Vec<f64> {
    let question = incumbent.question;
    let start = incumbent
        .best()
        .map(|best| best.below(net.ends.len()).iter().collect::<Vec<_>>());
    let guess = |limit| Guess {
        value: net.typical_multiplier(limit) / GUESS_PARTS,
        radius: net.typical_multiplier(limit),
    };
    let guesses: Vec<_> = (0..net.limits.len()).map(guess).collect();
    let mut trees = Vec::new();
    let dual = dual::maximise(&guesses, i64::MAX, |multipliers| {
        if trees.len() == MAX_FIRST_TREES || incumbent.is_finished() {
            return None;
        }
        let tree = build::by_shortest_paths(net, &net.weights(multipliers))?;
        let solution = net.solution(&tree);
        trees.push(tree);
        let excess = question
            .limits
            .iter()
            .map(|limit| -limit.room(limit.form.of(&solution)))
            .collect();
        let objective = question.minimise.of(&solution);
        incumbent.offer(solution);
        Some(Point { objective, excess })
    });
    for &(tree, _) in &dual.shares {
        exchange::improve(net, trees[tree].clone(), &dual.multipliers, 1.0, incumbent);
    }
    if let Some(start) = start {
        exchange::improve(net, start, &dual.multipliers, START_FACTOR, incumbent);
    }
    dual.multipliers
}

/// A dual ascent with the limits priced in.
struct PricedAscent {
    ascent: Ascent,
    pricing: Pricing,
    /// In the fixed point of the pricing, and without the objective's constant.
    floor: i128,
    constant: i64,
}

impl PricedAscent {
    fn new(net: &Net, multipliers: &[f64], incumbent: &Incumbent) -> Self {
        let figures = [&net.objective]
            .into_iter()
            .chain(net.limits.iter().map(|limit| &limit.figures));
        let pricing = Pricing::new(
            multipliers,
            &figures.map(|it| it.magnitude()).collect::<Vec<_>>(),
        );
        let prices = net.combined(|objective, usage| pricing.price(objective, usage));
        let ascent = ascent::ascend(&Arcs::new(net, |_| true), &prices, &incumbent.control.stop);
        let floor = pricing.floor(ascent.floor, |limit| net.limits[limit].room);
        Self {
            ascent,
            pricing,
            floor,
            constant: incumbent.question.minimise.constant(),
        }
    }

    /// No tree within the limits is lower.
    fn value(&self) -> i64 {
        self.constant + self.pricing.ceil(self.floor)
    }

    /// The arcs that a tree at or below `level` can have.
    fn arcs_within<'a>(&self, net: &'a Net, level: i64) -> Arcs<'a> {
        let gap = self.pricing.gap(self.floor, level - self.constant);
        Arcs::new(net, |arc| self.ascent.reduced[arc] <= gap)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problems::common::tree::Tree;
    use crate::solvers::testing::for_each_tiny;

    #[test]
    fn at_any_multiplier_the_ascent_spares_every_tree_within_the_budget() {
        for_each_tiny("steiner-tree", |tiny, rng| {
            let Tree { edges, .. } = tiny.typed();
            tiny.with_incumbent(|incumbent| {
                let net = Net::new(edges, incumbent.question).unwrap();
                let bound = PricedAscent::new(&net, &[3.0 * rng.f64()], incumbent);
                for tree in tiny.affordable() {
                    let value = incumbent.question.minimise.of(tree);
                    let arcs = bound.arcs_within(&net, value);
                    let possible = arcs.variables_where(&arcs.pins, |pin| pin != Pin::Out);
                    assert!(bound.value() <= value && tree.without(&possible).next().is_none());
                }
            });
        });
    }
}
