//! Clique, by branch and bound on a greedy colouring of the candidates (Tomita and Seki, 2003).
//!
//! A clique takes at most one vertex of each colour, so the best of each colour bounds the
//! objective, and likewise each limit. Each clique is looked for around its vertex of least degree,
//! among few enough neighbours for a matrix of bits (San Segundo's BBMC).

mod subgraph;
mod tabu;

use std::cmp::Reverse;

use index_vec::{IndexVec, index_vec};

use self::subgraph::Subgraph;
use super::search::{Incumbent, Method, Question};
use super::solver::Solver;
use crate::model::{Buckets, Element, Form, Pin, Program, Row, indices, ones};
use crate::problems::Problem;
use crate::problems::clique::Clique;
use crate::problems::common::graph::{Neighbours, are_adjacent, clique_cover};

/// Up to this many vertices, the colouring bound does well at any density.
const FEW_VERTICES: usize = 100;
/// A second or two, after which a dense graph is left to its model.
const NODES_WHERE_DENSE: u64 = 400_000;
/// Only a search that may be cut short needs a bound, which takes a pass of its own.
const NODES_BEFORE_BOUND: u64 = 100_000;

impl Solver for Clique {
    fn search(&self, incumbent: &mut Incumbent) -> bool {
        let question = incumbent.question;
        if !self.violations(&question.pins.required).is_empty() {
            incumbent.exhaust();
        } else if question.is_plain() && incumbent.control.method == Method::Exact {
            let nodes = if is_dense(self) {
                self.explore(0, incumbent);
                NODES_WHERE_DENSE
            } else {
                u64::MAX
            };
            branch_and_bound(&self.0.neighbours, nodes, incumbent);
        }
        incumbent.is_finished()
    }

    fn explores(&self, question: &Question) -> bool {
        question.forms().all(Form::is_linear)
            && self.0.vertex_count() > 0
            && self.violations(&question.pins.required).is_empty()
    }

    fn explore(&self, round: u32, incumbent: &mut Incumbent) {
        tabu::explore(&self.0.neighbours, round, incumbent);
    }

    /// At most one of any vertices that are all strangers, which is far tighter than pair by pair.
    fn lean_model(&self) -> Option<Program> {
        let count = self.0.vertex_count();
        is_dense(self).then(|| {
            let complement =
                Buckets::new(count, self.strangers().flat_map(|[a, b]| [(a, b), (b, a)]));
            Program::with_rows(
                count,
                clique_cover(&complement)
                    .into_iter()
                    .map(|set| Row::at_most(ones(set), 1)),
            )
        })
    }
}

/// Where nine in ten pairs are adjacent, the colouring bound is weak and the model is small.
fn is_dense(problem: &Clique) -> bool {
    let count = problem.0.vertex_count();
    count > FEW_VERTICES && 20 * problem.0.graph.ends.len() > 9 * count * count
}

/// The required vertices are a clique.
fn branch_and_bound(
    neighbours: &Neighbours<Element>,
    mut nodes_left: u64,
    incumbent: &mut Incumbent,
) {
    let required = &incumbent.question.pins.required;
    incumbent.offer(required.clone());
    let mut seeds = Seeds::new(neighbours, incumbent.question);
    let mut bound_due_at = Some(nodes_left.saturating_sub(NODES_BEFORE_BOUND));
    for seed in seeds.order.clone() {
        if bound_due_at.take_if(|due| nodes_left <= *due).is_some()
            && let Some(bound) = seeds.bound(incumbent)
        {
            incumbent.raise_bound(bound);
        }
        if incumbent.is_finished() {
            return;
        }
        seeds.around(seed).search(
            &required.iter().chain([seed]).collect::<Vec<_>>(),
            &mut nodes_left,
            incumbent,
        );
        if nodes_left == 0 {
            return;
        }
    }
    incumbent.exhaust_unless_stopped();
}

/// The vertices that may join the required ones.
/// Each clique is found from the last of its vertices in their order.
struct Seeds<'a> {
    neighbours: &'a Neighbours<Element>,
    /// The objective, then each limit's form; and their values at the required vertices.
    forms: Vec<&'a Form>,
    base: Vec<i64>,
    /// By falling degree.
    order: Vec<Element>,
    ranks: IndexVec<Element, usize>,
    scratch: IndexVec<Element, Option<usize>>,
}

impl<'a> Seeds<'a> {
    fn new(neighbours: &'a Neighbours<Element>, question: &Question<'a>) -> Self {
        let count = neighbours.key_count();
        let required = &question.pins.required;
        let may_join = |&vertex: &Element| {
            question.pins.state(vertex) == Pin::Free
                && required
                    .iter()
                    .all(|it| are_adjacent(neighbours, vertex, it))
        };
        let mut order: Vec<_> = indices(count).filter(may_join).collect();
        order.sort_by_key(|&vertex| Reverse(neighbours[vertex].len()));
        let mut ranks = index_vec![usize::MAX; count];
        for (rank, &seed) in order.iter().enumerate() {
            ranks[seed] = rank;
        }
        let base = question.forms().map(|form| form.of(required)).collect();
        Self {
            neighbours,
            forms: question.forms().collect(),
            base,
            order,
            ranks,
            scratch: index_vec![None; count],
        }
    }

    /// The seed's earlier neighbours.
    fn around(&mut self, seed: Element) -> Subgraph {
        let mut earlier: Vec<_> = self.neighbours[seed]
            .iter()
            .copied()
            .filter(|&other| self.ranks[other] < self.ranks[seed])
            .collect();
        earlier.sort_unstable_by_key(|&other| self.ranks[other]);
        let totals = self
            .base
            .iter()
            .zip(&self.forms)
            .map(|(base, form)| base + form.coefficient(seed))
            .collect();
        Subgraph::new(
            self.neighbours,
            earlier,
            &self.forms,
            totals,
            &mut self.scratch,
        )
    }

    /// None if the search must stop first.
    fn bound(&mut self, incumbent: &Incumbent) -> Option<i64> {
        let mut bound = self.base[0];
        for rank in 0..self.order.len() {
            if incumbent.is_finished() {
                return None;
            }
            bound = bound.min(self.around(self.order[rank]).bound());
        }
        Some(bound)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solvers::testing::check_bound;

    #[test]
    fn no_clique_is_heavier_than_the_colouring_bound() {
        check_bound("clique", |problem: &Clique, incumbent| {
            Seeds::new(&problem.0.neighbours, incumbent.question)
                .bound(incumbent)
                .unwrap()
        });
    }
}
