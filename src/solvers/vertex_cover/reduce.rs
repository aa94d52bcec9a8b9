//! Vertices that some best cover is sure to hold, or to lack.
//!
//! Each rule is an exchange that makes no form worse, so it holds under a budget too.

use std::collections::VecDeque;

use index_vec::{IndexVec, index_vec};

use super::kernel::Kernel;
use crate::model::{Pin, Vertex, indices};
use crate::problems::common::graph::are_adjacent;
use crate::solvers::search::{Question, Stop};

/// The rules seldom apply to a vertex with more neighbours, and take quadratic time on it.
const MAX_DEGREE: usize = 200;
const VISITS_BETWEEN_STOP_CHECKS: usize = 1024;

/// Whether to make only exchanges that gain, so that every optimum is left for the next criterion.
/// Where all vertices weigh the same, hardly any would.
pub fn spares_ties(question: &Question) -> bool {
    let form = question.minimise;
    let mut sizes = indices(form.len()).map(|vertex| form.coefficient(vertex).abs());
    let first = sizes.next();
    question.good_enough.is_none() && sizes.any(|size| Some(size) != first)
}

pub fn settle(kernel: &Kernel, spares_ties: bool, stop: &Stop) -> IndexVec<Vertex, Pin> {
    let mut pins = index_vec![Pin::Free; kernel.len()];
    let mut queue: VecDeque<_> = kernel.vertices().collect();
    let mut is_queued: IndexVec<Vertex, _> = index_vec![true; kernel.len()];
    for visit in 1.. {
        let Some(vertex) = queue.pop_front() else {
            break;
        };
        if visit % VISITS_BETWEEN_STOP_CHECKS == 0 && stop.is_due() {
            break;
        }
        is_queued[vertex] = false;
        for taken in apply_rules(kernel, vertex, spares_ties, &mut pins) {
            pins[taken] = Pin::In;
            for &other in &kernel.neighbours[taken] {
                if pins[other] == Pin::Free && !std::mem::replace(&mut is_queued[other], true) {
                    queue.push_back(other);
                }
            }
        }
    }
    pins
}

/// May pin the vertex out. Returns the vertices to take.
fn apply_rules(
    kernel: &Kernel,
    vertex: Vertex,
    spares_ties: bool,
    pins: &mut IndexVec<Vertex, Pin>,
) -> Vec<Vertex> {
    let pays = |change: &dyn Fn(&IndexVec<Vertex, i64>) -> i64| {
        let mut changes = kernel.forms.iter().map(|form| change(&form.coefficients));
        changes.next() <= Some(-i64::from(spares_ties)) && changes.all(|change| change <= 0)
    };
    if pins[vertex] != Pin::Free {
        return Vec::new();
    }
    if pays(&|form| form[vertex]) {
        return vec![vertex];
    }
    if kernel.neighbours[vertex].len() > MAX_DEGREE {
        return Vec::new();
    }
    let mut open = kernel.neighbours[vertex].to_vec();
    open.retain(|&other| pins[other] == Pin::Free);

    // All its neighbours together cost no more than it does.
    if pays(&|form| open.iter().map(|&it| form[it].max(0)).sum::<i64>() - form[vertex]) {
        pins[vertex] = Pin::Out;
        return open;
    }
    // A cover without such a neighbour holds this vertex and all its others, so the two can swap.
    let dominates = |&rival: &Vertex| {
        pays(&|form| form[rival] - form[vertex])
            && open
                .iter()
                .all(|&it| it == rival || are_adjacent(&kernel.neighbours, rival, it))
    };
    open.iter().copied().filter(dominates).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problems::Problem;
    use crate::problems::vertex_cover::VertexCover;
    use crate::solvers::testing::for_each_tiny;

    #[test]
    fn one_optimum_within_the_budget_is_spared_or_all() {
        let mut settled = 0;
        for_each_tiny("vertex-cover", |tiny, rng| {
            let problem: &VertexCover = tiny.typed();
            tiny.with_incumbent(|incumbent| {
                let kernel = Kernel::new(&problem.0.neighbours, incumbent.question).unwrap();
                let spares_ties = rng.bool();
                let pins = settle(&kernel, spares_ties, &Stop::default());
                settled += pins.iter().filter(|&&pin| pin != Pin::Free).count();
                let value = |cover| problem.objective().loss.of(cover);
                let obeying = tiny.affordable().filter(|cover| {
                    let mut pins = pins.iter().zip(&kernel.labels);
                    pins.all(|(&pin, &it)| {
                        pin == Pin::Free || (pin == Pin::In) == cover.contains(it)
                    })
                });
                let optimum = tiny.affordable().map(value).min();
                let is_optimal = |cover: &_| Some(value(*cover)) == optimum;
                let ties = tiny.affordable().filter(is_optimal).count();
                assert!(obeying.filter(is_optimal).count() >= if spares_ties { ties } else { 1 });
            });
        });
        assert!(settled > 50, "only {settled} vertices were settled");
    }
}
