//! Local search on a tree: edge exchange, key-path exchange, and dropping or adding a leaf.
//!
//! A move must lower the objective with the limits priced in, and must not break a limit further.
//! Prices fall from pass to pass, so the changes that gain most for their cost are made first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::net::{Figures, Net};
use super::rooted::{NONE, Rooted};
use crate::model::Pin;
use crate::search::Incumbent;

/// Starts at `factor` times the multipliers, and offers the incumbent what it finds.
pub fn improve(net: &Net, tree: Vec<u32>, multipliers: &[f64], mut factor: f64, incumbent: &mut Incumbent) {
    let mut held = vec![false; net.ends.len()];
    tree.iter().for_each(|&edge| held[edge as usize] = true);
    let solution = net.solution(&tree);
    let excess =
        incumbent.question.limits.iter().map(|limit| limit.form.of(&solution).saturating_sub(limit.max)).collect();
    let steps = vec![(f64::INFINITY, NONE); net.vertex_count()];
    let mut search =
        Search { net, tree: Rooted::new(net, &held), held, excess, weights: net.weights(multipliers), steps };

    for raise in [1.05, 1.3, 2.0, 4.0, 30.0] {
        let raised = |(limit, &multiplier): (usize, &f64)| match search.excess[limit] {
            1.. => raise * multiplier + (raise - 1.0) * net.typical_multiplier(limit) / 10.0,
            _ => multiplier,
        };
        if search.is_broken() {
            search.descend(&multipliers.iter().enumerate().map(raised).collect::<Vec<_>>(), incumbent);
        }
    }
    while !search.is_broken() {
        search.descend(&multipliers.iter().map(|multiplier| factor * multiplier).collect::<Vec<_>>(), incumbent);
        incumbent.offer(net.solution(&search.tree.edges()));
        if factor == 0.0 || multipliers.iter().all(|&multiplier| multiplier == 0.0) {
            return;
        }
        factor = if factor > 0.5 { factor / 1.5 } else { 0.0 };
    }
}

/// Edges and vertices that a move takes out or puts in.
#[derive(Default)]
struct Piece {
    edges: Vec<u32>,
    vertices: Vec<u32>,
}

impl Piece {
    fn sum<T: Copy + std::iter::Sum>(&self, figures: &Figures<T>) -> T {
        let edges = self.edges.iter().map(|&edge| figures.edges[edge as usize]);
        edges.chain(self.vertices.iter().map(|&vertex| figures.vertices[vertex as usize])).sum()
    }
}

struct Search<'a> {
    net: &'a Net<'a>,
    held: Vec<bool>,
    tree: Rooted,
    excess: Vec<i64>,
    weights: Figures<f64>,
    /// Dijkstra's distance to each vertex outside the tree, and the edge that it came by.
    steps: Vec<(f64, u32)>,
}

impl Search<'_> {
    fn is_broken(&self) -> bool {
        self.excess.iter().any(|&excess| excess > 0)
    }

    /// Makes moves until none gains, or until a tree that broke a limit no longer does.
    fn descend(&mut self, multipliers: &[f64], incumbent: &Incumbent) {
        const MAX_PASSES: usize = 6;
        self.weights = self.net.weights(multipliers);
        let is_repair = self.is_broken();
        for _ in 0..MAX_PASSES {
            let mut moved = false;
            for vertex in (0..self.net.vertex_count() as u32).filter(|&vertex| vertex != self.net.root) {
                if (vertex % 16 == 0 && incumbent.is_finished()) || (is_repair && !self.is_broken()) {
                    return;
                }
                moved |= match self.tree.places[vertex as usize] {
                    NONE => self.add_leaf(vertex),
                    _ => self.replace_above(vertex, true) || self.replace_above(vertex, false),
                };
            }
            if !moved {
                return;
            }
        }
    }

    fn add_leaf(&mut self, vertex: u32) -> bool {
        let attached = self.net.neighbours[vertex as usize].iter().filter(|it| self.tree.places[it.0 as usize] != NONE);
        let lightest =
            attached.min_by(|a, b| self.weights.edges[a.1 as usize].total_cmp(&self.weights.edges[b.1 as usize]));
        lightest.is_some_and(|&(_, edge)| {
            self.make(&Piece::default(), &Piece { edges: vec![edge], vertices: vec![vertex] })
        })
    }

    /// Takes out the edge above `lower`, or the key path that starts with it, and mends the tree.
    fn replace_above(&mut self, lower: u32, whole_path: bool) -> bool {
        let (mut out, mut top) = (Piece::default(), lower);
        loop {
            let (parent, edge) = self.tree.parents[top as usize];
            out.edges.push(edge);
            if !whole_path || self.net.needed[parent as usize] || self.tree.children[parent as usize] > 1 {
                break;
            }
            out.vertices.push(parent);
            top = parent;
        }
        if (whole_path && top == lower) || self.net.pins[out.edges[0] as usize] == Pin::In {
            return false;
        }
        if self.tree.children[lower as usize] == 0 && !self.net.needed[lower as usize] {
            out.vertices.push(lower);
            if self.make(&out, &Piece::default()) {
                return true;
            }
            out.vertices.pop();
        }
        self.best_link(lower, top, &out).is_some_and(|link| self.make(&out, &link))
    }

    /// The lightest admissible path between the subtree of `lower` and all outside that of `top`.
    fn best_link(&mut self, lower: u32, top: u32, out: &Piece) -> Option<Piece> {
        let (net, tree) = (self.net, &self.tree);
        let (below, cut_off) = (tree.subtree(lower), tree.subtree(top));
        let from_below = below.len() <= tree.order.len() - cut_off.len();
        // Whether a vertex is on the side that the search starts from, on the other, or on neither.
        let side = |vertex: u32| match tree.places[vertex as usize] as usize {
            place if below.contains(&place) => Some(from_below),
            place if place == NONE as usize || cut_off.contains(&place) => None,
            _ => Some(!from_below),
        };
        let sources = if from_below {
            [&tree.order[below.clone()], &[]]
        } else {
            [&tree.order[..cut_off.start], &tree.order[cut_off.end..]]
        };
        let mut sources = sources.into_iter().flatten().map(|&vertex| (0.0, vertex));

        let (mut limit, mut best) = (out.sum(&self.weights) - 1e-7, None);
        let (mut queue, mut reached) = (BinaryHeap::new(), Vec::new());
        let pop = |queue: &mut BinaryHeap<_>| queue.pop().map(|Reverse((bits, vertex))| (f64::from_bits(bits), vertex));
        while let Some((distance, vertex)) = sources.next().or_else(|| pop(&mut queue)) {
            if distance > self.steps[vertex as usize].0 {
                continue;
            }
            for &(next, edge) in &net.neighbours[vertex as usize] {
                let length = distance + self.weights.edges[edge as usize];
                match side(next) {
                    Some(false) if length < limit => {
                        let link = self.path_to(vertex, edge);
                        if self.admits(out, &link) {
                            (limit, best) = (length, Some(link));
                        }
                    }
                    None => {
                        let length = distance.max(length + self.weights.vertices[next as usize]);
                        if length < limit.min(self.steps[next as usize].0) {
                            self.steps[next as usize] = (length, edge);
                            reached.push(next);
                            queue.push(Reverse((length.to_bits(), next)));
                        }
                    }
                    Some(_) => {}
                }
            }
        }
        reached.into_iter().for_each(|vertex| self.steps[vertex as usize] = (f64::INFINITY, NONE));
        best
    }

    /// The search's path to `vertex`, and one more edge.
    fn path_to(&self, mut vertex: u32, last: u32) -> Piece {
        let mut path = Piece { edges: vec![last], vertices: Vec::new() };
        while self.steps[vertex as usize].1 != NONE {
            let edge = self.steps[vertex as usize].1;
            path.edges.push(edge);
            path.vertices.push(vertex);
            let [from, to] = self.net.ends[edge as usize];
            vertex ^= from ^ to;
        }
        path
    }

    fn admits(&self, out: &Piece, into: &Piece) -> bool {
        let mut limits = self.net.limits.iter().zip(&self.excess);
        limits.all(|((usage, _), &excess)| excess + into.sum(usage) - out.sum(usage) <= excess.max(0))
    }

    /// Makes the move if it gains and is admissible.
    fn make(&mut self, out: &Piece, into: &Piece) -> bool {
        if into.sum(&self.weights) > out.sum(&self.weights) - 1e-7 || !self.admits(out, into) {
            return false;
        }
        for ((usage, _), excess) in self.net.limits.iter().zip(&mut self.excess) {
            *excess += into.sum(usage) - out.sum(usage);
        }
        out.edges.iter().for_each(|&edge| self.held[edge as usize] = false);
        into.edges.iter().for_each(|&edge| self.held[edge as usize] = true);
        self.tree = Rooted::new(self.net, &self.held);
        true
    }
}
