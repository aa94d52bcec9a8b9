//! Simulated annealing on the set of a Steiner tree's vertices. The tree is always the lightest on
//! its vertices, so a move adds one and drops what that makes needless, takes one out and mends the
//! gap, or does both (after Uchoa and Werneck, 2012).

use std::collections::BinaryHeap;

use fastrand::Rng;
use index_vec::{IndexVec, index_vec};

use super::build;
use crate::model::{Buckets, Element, Pin, UnionFind, Vertex, index_type};
use crate::solvers::search::Incumbent;
use crate::solvers::tree::exchange;
use crate::solvers::tree::net::{Figures, Net};
use crate::solvers::tree::rooted::Rooted;

/// The sweeps over all vertices in the first round.
const SWEEPS: usize = 30;
/// The first and last temperature, in mean edges of the tree.
const HOT: f64 = 0.1;
const COLD: f64 = 0.05;
/// A round cools the best tree so far, and a fresh one from weights that are up to this share higher.
const NOISE: f64 = 0.3;
const STEPS_BETWEEN_STOP_CHECKS: usize = 256;

pub fn explore(net: &Net, multipliers: &[f64], round: u32, incumbent: &mut Incumbent) {
    let mut rng = Rng::with_seed(round.into());
    let weights = net.weights(multipliers);
    let mut noisy = net.weights(multipliers);
    for weight in &mut noisy.edges {
        *weight += weight.abs() * NOISE * rng.f64();
    }
    let fresh = build::by_shortest_paths(net, &noisy);
    let best = incumbent
        .best()
        .map(|best| best.below(net.ends.len()).iter().collect());
    for start in [best, fresh].into_iter().flatten() {
        let cooled = Search::new(net, &weights, &start).cool(SWEEPS << round, &mut rng, incumbent);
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
    weights: &'a Figures<f64>,
    /// Without the edges that are heavier than any in the first tree, which would seldom stay.
    neighbours: Buckets<Vertex, (Vertex, Element)>,
    tree: Rooted,
    /// Scratch space: the heaviest edge on a vertex's way to the one that is being added.
    bottlenecks: IndexVec<Vertex, Option<Element>>,
}

impl<'a> Search<'a> {
    fn new(net: &'a Net, weights: &'a Figures<f64>, start: &[Element]) -> Self {
        let heaviest = start
            .iter()
            .map(|&edge| weights.edges[edge])
            .fold(0.0, f64::max);
        let links = net.vertices().flat_map(|vertex| {
            let light = net.neighbours[vertex]
                .iter()
                .filter(move |it| weights.edges[it.1] <= heaviest);
            light.map(move |&link| (vertex, link))
        });
        Self {
            net,
            weights,
            neighbours: Buckets::new(net.vertex_count(), links),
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

    /// Returns the lightest tree that it met.
    fn cool(mut self, sweeps: usize, rng: &mut Rng, incumbent: &Incumbent) -> Vec<Element> {
        let net = self.net;
        let optional: Vec<_> = net
            .vertices()
            .filter(|&vertex| !net.needed[vertex])
            .collect();
        let mut best = (0.0, self.tree.edges());
        let mean = best
            .1
            .iter()
            .map(|&edge| self.weights.edges[edge].abs())
            .sum::<f64>()
            / best.1.len().max(1) as f64;
        let mut weight = 0.0;
        let steps = sweeps * optional.len();
        for step in 0..steps {
            if step % STEPS_BETWEEN_STOP_CHECKS == 0 && incumbent.is_finished() {
                break;
            }
            let vertex = optional[rng.usize(..optional.len())];
            let temperature = mean * HOT * (COLD / HOT).powf(step as f64 / steps as f64);
            let tolerated = -temperature * (1.0 - rng.f64()).ln();
            if let Some(added) = self.step(vertex, tolerated, mean, rng) {
                weight += added;
                if weight < best.0 {
                    best = (weight, self.tree.edges());
                }
            }
        }
        best.1
    }

    /// Takes the vertex out, or puts it in, perhaps in place of another. Returns the weight that
    /// this has added; none if that would be more than `tolerated`.
    fn step(&mut self, vertex: Vertex, tolerated: f64, mean: f64, rng: &mut Rng) -> Option<f64> {
        if self.tree.holds(vertex) {
            return self.take_out(vertex, tolerated);
        }
        let change = self.with(vertex, rng)?;
        let added = self.weight_of(&change) + self.weights.vertices[vertex];
        if added <= tolerated {
            self.make(&change);
            return Some(added);
        }
        // Taking one vertex out seldom gains more than an edge.
        if added > tolerated + mean {
            return None;
        }
        let rival = self.rival(&change, rng)?;
        let before = self.make(&change);
        let swapped = self.take_out(rival, tolerated - added);
        if swapped.is_none() {
            self.tree = before;
        }
        Some(added + swapped?)
    }

    fn take_out(&mut self, vertex: Vertex, tolerated: f64) -> Option<f64> {
        let change = self.without(vertex)?;
        let added = self.weight_of(&change) - self.weights.vertices[vertex];
        (added <= tolerated).then(|| {
            self.make(&change);
            added
        })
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
        for (part, ranges) in parts
            .iter()
            .enumerate()
            .filter(|(part, _)| *part != largest)
        {
            for &(other, edge) in ranges
                .iter()
                .cloned()
                .flatten()
                .flat_map(|place| &self.neighbours[tree.order[place]])
            {
                if let Some(far) = part_of(other).filter(|&far| far != part) {
                    let known = &mut lightest[part * parts.len() + far];
                    if known.is_none_or(|known| self.rank(edge) < self.rank(known)) {
                        *known = Some(edge);
                    }
                }
            }
        }
        let mut links: Vec<_> = lightest
            .into_iter()
            .enumerate()
            .filter_map(|(ends, edge)| Some((ends, edge?)))
            .collect();
        links.sort_by(|a, b| self.rank(a.1).total_cmp(&self.rank(b.1)));
        let mut joined = UnionFind::new(parts.len());
        change.into.extend(
            links
                .into_iter()
                .filter(|(ends, _)| {
                    joined.join(Part::new(ends / parts.len()), Part::new(ends % parts.len()))
                })
                .map(|(_, edge)| edge),
        );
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
