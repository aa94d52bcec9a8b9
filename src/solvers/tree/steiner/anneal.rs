//! Simulated annealing on the set of a Steiner tree's vertices. A move adds one and drops the
//! heaviest edges that this makes needless, takes one out and mends the gap with the lightest, or
//! does both (after Uchoa and Werneck, 2012).
//!
//! The limits are priced in, and the prices move so that the walk stays near them. At fixed prices
//! it would settle well within a budget or beyond it.

use std::collections::BinaryHeap;

use fastrand::Rng;
use index_vec::{IndexVec, index_vec};

use super::build;
use crate::model::{Buckets, Element, Pin, UnionFind, Vertex, index_type};
use crate::solvers::search::{Cooling, Incumbent, Penalty, tolerance};
use crate::solvers::tree::exchange;
use crate::solvers::tree::net::{Figures, Net, Usage};
use crate::solvers::tree::rooted::Rooted;

/// The sweeps over all vertices in the first round.
const SWEEPS: usize = 30;
/// The first and last temperature, in mean edges of the tree.
const HOT: f64 = 0.1;
const COLD: f64 = 0.05;
/// A round cools the best tree so far, and a fresh one from weights that are up to this share higher.
const NOISE: f64 = 0.3;
/// After a sweep, a limit's price rises by this factor if the tree breaks it, and else falls by it.
const REPRICING: f64 = 1.05;
/// It stays within this factor of a typical price, either way, so that it can soon come back.
const PRICE_RANGE: f64 = 1000.0;
const STEPS_BETWEEN_STOP_CHECKS: usize = 256;

pub fn explore(net: &Net, multipliers: &[f64], round: u32, incumbent: &mut Incumbent) {
    let mut rng = Rng::with_seed(round.into());
    let mut noisy = net.weights(multipliers);
    for weight in &mut noisy.edges {
        *weight += weight.abs() * NOISE * rng.f64();
    }
    let fresh = build::by_shortest_paths(net, &noisy);
    let best = incumbent
        .best()
        .map(|best| best.below(net.ends.len()).iter().collect());
    for start in [best, fresh].into_iter().flatten() {
        let cooled =
            Search::new(net, multipliers, &start).cool(SWEEPS << round, &mut rng, incumbent);
        // Offered first, since the exchanges go by prices and may give up value for room in a limit.
        incumbent.offer(net.solution(&cooled));
        // Longer paths, and the last of a budget, are for the exchanges.
        exchange::improve(net, cooled, multipliers, 1.0, incumbent);
    }
}

index_type! {
    /// A piece of the tree, once a vertex is out.
    Part
}

/// The edges that a move takes out and puts in.
#[derive(Default)]
struct Change {
    out: Vec<Element>,
    into: Vec<Element>,
}

struct Search<'a> {
    net: &'a Net<'a>,
    prices: Vec<Penalty>,
    weights: Figures<f64>,
    /// Without the edges that are heavier than any in the first tree, which would seldom stay.
    neighbours: Buckets<Vertex, (Vertex, Element)>,
    tree: Rooted,
    /// Scratch space: the heaviest edge on a vertex's way to the one that is being added.
    bottlenecks: IndexVec<Vertex, Option<Element>>,
}

impl<'a> Search<'a> {
    fn new(net: &'a Net, multipliers: &[f64], start: &[Element]) -> Self {
        let weights = net.weights(multipliers);
        let heaviest = start
            .iter()
            .map(|&edge| weights.edges[edge])
            .fold(0.0, f64::max);
        let links = net.vertices().flat_map(|vertex| {
            let weights = &weights.edges;
            let light = net.neighbours[vertex]
                .iter()
                .filter(move |it| weights[it.1] <= heaviest);
            light.map(move |&link| (vertex, link))
        });
        let price = |(index, multiplier): (usize, &f64)| {
            let typical = net.typical_multiplier(index);
            Penalty::within(typical, 1.0 / PRICE_RANGE, PRICE_RANGE).starting_at(*multiplier)
        };
        Self {
            net,
            neighbours: Buckets::new(net.vertex_count(), links),
            prices: multipliers.iter().enumerate().map(price).collect(),
            weights,
            tree: Rooted::of_edges(net, start),
            bottlenecks: index_vec![None; net.vertex_count()],
        }
    }

    /// A required edge is the last to go.
    fn rank(&self, edge: Element) -> f64 {
        if self.net.pins[edge] == Pin::In {
            f64::NEG_INFINITY
        } else {
            self.weights.edges[edge]
        }
    }

    /// Returns the best tree that it met within the limits, or else its last.
    fn cool(mut self, sweeps: usize, rng: &mut Rng, incumbent: &Incumbent) -> Vec<Element> {
        let net = self.net;
        let optional: Vec<_> = net
            .vertices()
            .filter(|&vertex| !net.needed[vertex])
            .collect();
        let edges = self.tree.edges();
        let sizes = edges.iter().map(|&edge| self.weights.edges[edge].abs());
        let mean = sizes.sum::<f64>() / edges.len().max(1) as f64;
        let mut best = (i64::MAX, None);
        let mut has_moved = true;
        for period in Cooling::new(mean * HOT, mean * COLD, sweeps, &incumbent.control.stop) {
            for step in 0..optional.len() {
                if step % STEPS_BETWEEN_STOP_CHECKS == 0 && incumbent.is_finished() {
                    return best.1.unwrap_or_else(|| self.tree.edges());
                }
                if has_moved {
                    let value = self.total(&net.objective);
                    if value < best.0 && net.limits.iter().all(|limit| self.obeys(limit)) {
                        best = (value, Some(self.tree.edges()));
                    }
                }
                let vertex = optional[rng.usize(..optional.len())];
                has_moved = self.step(vertex, tolerance(period.temperature, rng), mean, rng);
            }
            if !net.limits.is_empty() {
                self.reprice();
            }
        }
        best.1.unwrap_or_else(|| self.tree.edges())
    }

    /// Over the tree's edges and vertices.
    fn total(&self, figures: &Figures<i64>) -> i64 {
        let order = &self.tree.order;
        let edges = order[1..].iter().map(|&it| self.tree.parents[it].1);
        let vertices = order.iter().map(|&vertex| figures.vertices[vertex]);
        edges.map(|edge| figures.edges[edge]).chain(vertices).sum()
    }

    fn obeys(&self, limit: &Usage) -> bool {
        self.total(&limit.figures) <= limit.room
    }

    fn reprice(&mut self) {
        for (index, limit) in self.net.limits.iter().enumerate() {
            let is_broken = !self.obeys(limit);
            self.prices[index].adapt(is_broken, REPRICING);
        }
        let multipliers: Vec<_> = self.prices.iter().map(Penalty::weight).collect();
        self.weights = self.net.weights(&multipliers);
    }

    /// Takes the vertex out, or puts it in, perhaps in place of another. False, with the tree as it
    /// was, if that would add more weight than is `tolerated`.
    fn step(&mut self, vertex: Vertex, tolerated: f64, mean: f64, rng: &mut Rng) -> bool {
        if self.tree.holds(vertex) {
            return self.take_out(vertex, tolerated);
        }
        let Some(change) = self.with(vertex, rng) else {
            return false;
        };
        let added = self.weight_of(&change) + self.weights.vertices[vertex];
        if added <= tolerated {
            self.make(&change);
            return true;
        }
        // Taking one vertex out seldom gains more than an edge.
        if added > tolerated + mean {
            return false;
        }
        let Some(rival) = self.rival(&change, rng) else {
            return false;
        };
        let before = self.make(&change);
        let has_swapped = self.take_out(rival, tolerated - added);
        if !has_swapped {
            self.tree = before;
        }
        has_swapped
    }

    fn take_out(&mut self, vertex: Vertex, tolerated: f64) -> bool {
        let Some(change) = self.without(vertex) else {
            return false;
        };
        let is_tolerated = self.weight_of(&change) - self.weights.vertices[vertex] <= tolerated;
        if is_tolerated {
            self.make(&change);
        }
        is_tolerated
    }

    /// A vertex that a newcomer may make needless: a small fork at an edge that it replaces, or
    /// just above one of its own.
    fn rival(&self, change: &Change, rng: &mut Rng) -> Option<Vertex> {
        let ends = |edges: &'_ [Element]| -> Vec<Vertex> {
            let ends = edges.iter().flat_map(|&edge| self.net.ends[edge]);
            ends.filter(|&end| self.tree.holds(end)).collect()
        };
        let mut near = ends(&change.out);
        near.extend(
            ends(&change.into)
                .iter()
                .map(|&end| self.tree.parents[end].0),
        );
        let links = change.into.len() as u32;
        near.retain(|&it| !self.net.needed[it] && self.tree.child_counts[it] < links);
        rng.choice(near)
    }

    fn weight_of(&self, change: &Change) -> f64 {
        let sum = |edges: &[Element]| edges.iter().map(|&it| self.weights.edges[it]).sum::<f64>();
        sum(&change.into) - sum(&change.out)
    }

    /// Returns the tree as it was.
    fn make(&mut self, change: &Change) -> Rooted {
        let mut edges = self.tree.edges();
        edges.extend(&change.into);
        edges.retain(|edge| !change.out.contains(edge));
        std::mem::replace(&mut self.tree, Rooted::of_edges(self.net, &edges))
    }

    /// All of the vertex's edges to the tree come in, and each cycle loses its heaviest, from the
    /// leaves up (Chin and Houck, 1978). None if it would be a mere leaf.
    fn with(&mut self, vertex: Vertex, rng: &mut Rng) -> Option<Change> {
        let mut change = Change::default();
        let mut open = BinaryHeap::new();
        for link in 0..self.neighbours[vertex].len() {
            let (other, edge) = self.neighbours[vertex][link];
            if let Some(place) = self.tree.place(other) {
                change.into.push(edge);
                if self.meet(other, edge, &mut change, rng) {
                    open.push(place);
                }
            }
        }
        // A vertex comes after its parent in the order.
        while let Some(place) = open.pop() {
            let lower = self.tree.order[place];
            let own = self.bottlenecks[lower].take()?;
            if open.is_empty() {
                break;
            }
            let (parent, edge) = self.tree.parents[lower];
            let heavier = if self.rank(edge) >= self.rank(own) {
                edge
            } else {
                own
            };
            if self.meet(parent, heavier, &mut change, rng) {
                open.extend(self.tree.place(parent));
            }
        }
        let kept = change
            .into
            .iter()
            .filter(|edge| !change.out.contains(edge))
            .count();
        (kept > 1 || (kept == 1 && self.weights.vertices[vertex] < 0.0)).then_some(change)
    }

    /// A way with this heaviest edge reaches a vertex. True if it is the first; a second closes a
    /// cycle.
    fn meet(&mut self, vertex: Vertex, edge: Element, change: &mut Change, rng: &mut Rng) -> bool {
        let Some(other) = self.bottlenecks[vertex].replace(edge) else {
            return true;
        };
        let keeps_other = if self.rank(other) == self.rank(edge) {
            rng.bool()
        } else {
            self.rank(other) < self.rank(edge)
        };
        let (lighter, heavier) = if keeps_other {
            (other, edge)
        } else {
            (edge, other)
        };
        self.bottlenecks[vertex] = Some(lighter);
        change.out.push(heavier);
        false
    }

    /// The parts that are left are joined by the lightest edges between them. None if they cannot be.
    fn without(&self, vertex: Vertex) -> Option<Change> {
        let tree = &self.tree;
        let below = tree.subtree(vertex);
        let mut change = Change {
            out: vec![tree.parents[vertex].1],
            into: Vec::new(),
        };
        // Part 0 is all that is not below the vertex.
        let mut parts = vec![[0..below.start, below.end..tree.order.len()]];
        let mut place = below.start + 1;
        while place < below.end {
            let subtree = tree.subtree(tree.order[place]);
            change.out.push(tree.parents[tree.order[place]].1);
            place = subtree.end;
            parts.push([subtree, 0..0]);
        }
        let part_of = |other| {
            let place = tree.place(other)?;
            parts
                .iter()
                .position(|ranges| ranges.iter().any(|range| range.contains(&place)))
        };
        // Every edge between two parts has an end outside the largest.
        let largest =
            (0..parts.len()).max_by_key(|&part| parts[part][0].len() + parts[part][1].len())?;
        let mut lightest = vec![None; parts.len().pow(2)];
        for part in (0..parts.len()).filter(|&part| part != largest) {
            let places = parts[part].iter().cloned().flatten();
            for &(other, edge) in places.flat_map(|place| &self.neighbours[tree.order[place]]) {
                if let Some(far) = part_of(other).filter(|&far| far != part) {
                    let known = &mut lightest[part * parts.len() + far];
                    if known.is_none_or(|known| self.rank(edge) < self.rank(known)) {
                        *known = Some(edge);
                    }
                }
            }
        }
        let links = lightest.into_iter().enumerate();
        let mut links: Vec<_> = links.filter_map(|(ends, it)| Some((ends, it?))).collect();
        links.sort_by(|a, b| self.rank(a.1).total_cmp(&self.rank(b.1)));
        let mut joined = UnionFind::new(parts.len());
        links.retain(|(ends, _)| {
            joined.join(Part::new(ends / parts.len()), Part::new(ends % parts.len()))
        });
        change.into.extend(links.into_iter().map(|(_, edge)| edge));
        (change.into.len() + 1 == parts.len()).then_some(change)
    }
}

#[cfg(test)]
mod tests {
    use crate::problems::common::tree::Tree;
    use crate::solvers::testing::check_exploring;

    #[test]
    fn it_finds_nearly_every_optimum() {
        check_exploring::<Tree>("steiner-tree");
    }
}
