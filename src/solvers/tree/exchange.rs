//! Local search on a tree: edge exchange, key-path exchange, and dropping or adding a leaf.
//!
//! A move must lower the objective with the limits priced in, and must not break a limit further.
//! Prices fall from pass to pass, so the changes that gain most for their cost are made first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use index_vec::{IndexVec, index_vec};

use super::net::{Figures, Net};
use super::rooted::Rooted;
use crate::model::{Element, Pin, Vertex};
use crate::solvers::search::Incumbent;

/// A broken limit's multiplier is raised by these factors in turn: gently first, since that loses
/// least.
const RAISES: [f64; 5] = [1.05, 1.3, 2.0, 4.0, 30.0];
/// It also rises by one part in so many of a typical multiplier, since it may be 0.
const TYPICAL_PARTS: f64 = 10.0;
/// The prices then fall by this factor, and below the second number straight to 0.
const FALL: f64 = 1.5;
const LEAST_FACTOR: f64 = 0.5;
const MAX_PASSES: usize = 6;
/// A smaller gain is rounding noise.
const LEAST_GAIN: f64 = 1e-7;
const VERTICES_BETWEEN_STOP_CHECKS: usize = 16;

/// Starts at `factor` times the multipliers, and offers the incumbent what it finds.
pub fn improve(
    net: &Net,
    tree: Vec<Element>,
    multipliers: &[f64],
    mut factor: f64,
    incumbent: &mut Incumbent,
) {
    let mut search = Search::new(net, &tree, multipliers, incumbent);
    search.repair(multipliers, incumbent);
    while !search.is_broken() {
        let prices: Vec<_> = multipliers.iter().map(|it| factor * it).collect();
        search.descend(&prices, incumbent);
        incumbent.offer(net.solution(&search.tree.edges()));
        if factor == 0.0 || multipliers.iter().all(|&multiplier| multiplier == 0.0) {
            return;
        }
        factor = if factor > LEAST_FACTOR {
            factor / FALL
        } else {
            0.0
        };
    }
}

/// Edges and vertices that a move takes out or puts in.
#[derive(Default)]
struct Piece {
    edges: Vec<Element>,
    vertices: Vec<Vertex>,
}

impl Piece {
    fn sum<T: Copy + std::iter::Sum>(&self, figures: &Figures<T>) -> T {
        let edges = self.edges.iter().map(|&edge| figures.edges[edge]);
        edges
            .chain(self.vertices.iter().map(|&vertex| figures.vertices[vertex]))
            .sum()
    }
}

/// How Dijkstra's search has reached a vertex outside the tree.
#[derive(Clone, Copy)]
struct Arrival {
    distance: f64,
    by: Option<Element>,
}

const UNREACHED: Arrival = Arrival {
    distance: f64::INFINITY,
    by: None,
};

/// Where a vertex stands once a piece of the tree is out.
enum Side {
    /// In the part that the search starts from.
    Near,
    Far,
    Neither,
}

struct Search<'a> {
    net: &'a Net<'a>,
    held: IndexVec<Element, bool>,
    tree: Rooted,
    /// Of each limit.
    excess: Vec<i64>,
    weights: Figures<f64>,
    arrivals: IndexVec<Vertex, Arrival>,
}

impl<'a> Search<'a> {
    fn new(net: &'a Net, tree: &[Element], multipliers: &[f64], incumbent: &Incumbent) -> Self {
        let mut held = index_vec![false; net.ends.len()];
        for &edge in tree {
            held[edge] = true;
        }
        let solution = net.solution(tree);
        let limits = incumbent.question.limits.iter();
        Self {
            net,
            tree: Rooted::new(net, &held),
            held,
            excess: limits
                .map(|limit| limit.form.of(&solution).saturating_sub(limit.max))
                .collect(),
            weights: net.weights(multipliers),
            arrivals: index_vec![UNREACHED; net.vertex_count()],
        }
    }

    fn is_broken(&self) -> bool {
        self.excess.iter().any(|&excess| excess > 0)
    }

    fn repair(&mut self, multipliers: &[f64], incumbent: &Incumbent) {
        for raise in RAISES {
            if !self.is_broken() {
                return;
            }
            let raised = |(limit, &multiplier): (usize, &f64)| match self.excess[limit] {
                1.. => {
                    raise * multiplier
                        + (raise - 1.0) * self.net.typical_multiplier(limit) / TYPICAL_PARTS
                }
                _ => multiplier,
            };
            let prices: Vec<_> = multipliers.iter().enumerate().map(raised).collect();
            self.descend(&prices, incumbent);
        }
    }

    /// Makes moves until none gains, or until a tree that broke a limit no longer does.
    fn descend(&mut self, multipliers: &[f64], incumbent: &Incumbent) {
        let net = self.net;
        self.weights = net.weights(multipliers);
        let is_repair = self.is_broken();
        for _ in 0..MAX_PASSES {
            let mut moved = false;
            for vertex in net.vertices().filter(|&vertex| vertex != net.root) {
                let must_stop =
                    vertex.index() % VERTICES_BETWEEN_STOP_CHECKS == 0 && incumbent.is_finished();
                if must_stop || (is_repair && !self.is_broken()) {
                    return;
                }
                moved |= self.move_at(vertex);
            }
            if !moved {
                return;
            }
        }
    }

    /// True if a move was made.
    fn move_at(&mut self, vertex: Vertex) -> bool {
        if !self.tree.holds(vertex) {
            return self.add_leaf(vertex);
        }
        let (key_path, top) = self.key_path_above(vertex);
        let one_edge = Piece {
            edges: vec![self.tree.parents[vertex].1],
            vertices: Vec::new(),
        };
        (top != vertex && self.replace(key_path, vertex, top))
            || self.replace(one_edge, vertex, vertex)
    }

    fn add_leaf(&mut self, vertex: Vertex) -> bool {
        let attached = self.net.neighbours[vertex]
            .iter()
            .filter(|&&(other, _)| self.tree.holds(other));
        let lightest =
            attached.min_by(|a, b| self.weights.edges[a.1].total_cmp(&self.weights.edges[b.1]));
        let leaf = |edge| Piece {
            edges: vec![edge],
            vertices: vec![vertex],
        };
        lightest.is_some_and(|&(_, edge)| self.make(&Piece::default(), &leaf(edge)))
    }

    /// The way up to the first vertex that is needed or that branches, and the last vertex below
    /// that one.
    fn key_path_above(&self, lower: Vertex) -> (Piece, Vertex) {
        let mut path = Piece::default();
        let mut top = lower;
        loop {
            let (parent, edge) = self.tree.parents[top];
            path.edges.push(edge);
            if self.net.needed[parent] || self.tree.child_counts[parent] > 1 {
                return (path, top);
            }
            path.vertices.push(parent);
            top = parent;
        }
    }

    /// Takes out a path that runs from `lower` to just above `top`, and drops a leaf or mends the
    /// tree.
    fn replace(&mut self, mut out: Piece, lower: Vertex, top: Vertex) -> bool {
        if self.net.pins[out.edges[0]] == Pin::In {
            return false;
        }
        if self.tree.child_counts[lower] == 0 && !self.net.needed[lower] {
            out.vertices.push(lower);
            if self.make(&out, &Piece::default()) {
                return true;
            }
            out.vertices.pop();
        }
        self.best_link(lower, top, &out)
            .is_some_and(|link| self.make(&out, &link))
    }

    /// The lightest admissible path between the subtree of `lower` and all outside that of `top`.
    /// The search starts from the smaller of the two.
    fn best_link(&mut self, lower: Vertex, top: Vertex, out: &Piece) -> Option<Piece> {
        let net = self.net;
        let tree = &self.tree;
        let below = tree.subtree(lower);
        let cut_off = tree.subtree(top);
        let from_below = below.len() <= tree.order.len() - cut_off.len();
        let side = |vertex| match tree.place(vertex) {
            Some(place) if below.contains(&place) || !cut_off.contains(&place) => {
                if below.contains(&place) == from_below {
                    Side::Near
                } else {
                    Side::Far
                }
            }
            _ => Side::Neither,
        };
        let sources = if from_below {
            [&tree.order[below.clone()], &[]]
        } else {
            [&tree.order[..cut_off.start], &tree.order[cut_off.end..]]
        };
        let mut sources = sources.into_iter().flatten().map(|&vertex| (0.0, vertex));

        let mut longest = out.sum(&self.weights) - LEAST_GAIN;
        let mut best = None;
        let mut queue = Queue::default();
        let mut reached = Vec::new();
        while let Some((distance, vertex)) = sources.next().or_else(|| queue.pop()) {
            if distance > self.arrivals[vertex].distance {
                continue;
            }
            for &(next, edge) in &net.neighbours[vertex] {
                let length = distance + self.weights.edges[edge];
                match side(next) {
                    Side::Far if length < longest => {
                        let link = self.path_to(vertex, edge);
                        if self.admits(out, &link) {
                            longest = length;
                            best = Some(link);
                        }
                    }
                    Side::Neither => {
                        // Weights may be negative, but Dijkstra's distances may not fall.
                        let length = distance.max(length + self.weights.vertices[next]);
                        if length < longest.min(self.arrivals[next].distance) {
                            self.arrivals[next] = Arrival {
                                distance: length,
                                by: Some(edge),
                            };
                            reached.push(next);
                            queue.push(length, next);
                        }
                    }
                    Side::Near | Side::Far => {}
                }
            }
        }
        for vertex in reached {
            self.arrivals[vertex] = UNREACHED;
        }
        best
    }

    /// The search's path to `vertex`, and one more edge.
    fn path_to(&self, mut vertex: Vertex, last: Element) -> Piece {
        let mut path = Piece {
            edges: vec![last],
            vertices: Vec::new(),
        };
        while let Some(edge) = self.arrivals[vertex].by {
            path.edges.push(edge);
            path.vertices.push(vertex);
            let [from, to] = self.net.ends[edge];
            vertex = if vertex == from { to } else { from };
        }
        path
    }

    fn admits(&self, out: &Piece, into: &Piece) -> bool {
        let mut limits = self.net.limits.iter().zip(&self.excess);
        limits.all(|(usage, &excess)| {
            excess + into.sum(&usage.figures) - out.sum(&usage.figures) <= excess.max(0)
        })
    }

    /// Makes the move if it gains and is admissible.
    fn make(&mut self, out: &Piece, into: &Piece) -> bool {
        if into.sum(&self.weights) > out.sum(&self.weights) - LEAST_GAIN || !self.admits(out, into)
        {
            return false;
        }
        for (usage, excess) in self.net.limits.iter().zip(&mut self.excess) {
            *excess += into.sum(&usage.figures) - out.sum(&usage.figures);
        }
        for (piece, held) in [(out, false), (into, true)] {
            for &edge in &piece.edges {
                self.held[edge] = held;
            }
        }
        self.tree = Rooted::new(self.net, &self.held);
        true
    }
}

/// Vertices by their distance, nearest first. Floats that are not negative sort as their bits do.
#[derive(Default)]
pub struct Queue(BinaryHeap<Reverse<(u64, Vertex)>>);

impl Queue {
    pub fn push(&mut self, distance: f64, vertex: Vertex) {
        self.0.push(Reverse((distance.to_bits(), vertex)));
    }

    pub fn pop(&mut self) -> Option<(f64, Vertex)> {
        self.0
            .pop()
            .map(|Reverse((bits, vertex))| (f64::from_bits(bits), vertex))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problems::common::tree::Tree;
    use crate::problems::{Elements, Problem};
    use crate::solvers::testing::for_each_tiny;

    #[test]
    fn a_move_leaves_a_better_tree_whose_excess_equals_a_recount() {
        let mut moves = 0;
        for_each_tiny("steiner-tree", |tiny, rng| {
            let problem: &Tree = tiny.typed();
            let start = rng.choice(&tiny.solutions).unwrap();
            tiny.with_incumbent(|incumbent| {
                let question = incumbent.question;
                let net = Net::new(&problem.edges, question).unwrap();
                let edges: Vec<_> = start.below(problem.edges.count()).iter().collect();
                let mut search = Search::new(&net, &edges, &[0.0], incumbent);
                let mut value = question.minimise.of(start);
                for vertex in net.vertices().filter(|&vertex| vertex != net.root) {
                    let has_moved = search.move_at(vertex);
                    let solution = net.solution(&search.tree.edges());
                    assert!(problem.violations(&solution).is_empty());
                    assert_eq!(
                        search.excess,
                        [question.limits[0].form.of(&solution) - question.limits[0].max]
                    );
                    assert_eq!(has_moved, question.minimise.of(&solution) < value);
                    value = question.minimise.of(&solution);
                    moves += usize::from(has_moved);
                }
            });
        });
        assert!(moves > 20, "only {moves} moves");
    }
}
