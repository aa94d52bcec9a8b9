//! Vertex cover: reductions leave a kernel, annealing covers it, a flow bounds it and settles more
//! of it, and branch and cut on cliques does the rest.

mod anneal;
mod branch;
mod flow;
mod kernel;
mod network;
mod reduce;

use index_vec::IndexVec;

use self::kernel::Kernel;
use super::search::{Incumbent, Method, Question};
use super::solver::Solver;
use crate::model::{Element, Form, Row, indices};
use crate::problems::common::graph::heavy_cliques;
use crate::problems::vertex_cover::{VertexCover, all_but_one};

impl Solver for VertexCover {
    fn search(&self, incumbent: &mut Incumbent) -> bool {
        if !incumbent.question.is_plain() {
            return false;
        }
        let Some(kernel) = reduced(self, incumbent) else {
            incumbent.exhaust();
            return true;
        };
        anneal::explore(&kernel, 0, incumbent);
        let is_exact = incumbent.control.method == Method::Exact;
        let settled = if is_exact && is_small_and_dense(&kernel) {
            Some(kernel)
        } else {
            flow::settle(&kernel, incumbent).and_then(|pins| kernel.restricted(&pins))
        };
        match settled {
            Some(rest) if is_exact && !incumbent.is_finished() => {
                let pins = branch::search(&rest, incumbent);
                if reduce::spares_ties(incumbent.question) && incumbent.bound() > incumbent.cutoff()
                {
                    incumbent.narrow(pins);
                }
            }
            Some(_) => {}
            None => incumbent.exhaust_unless_stopped(),
        }
        true
    }

    fn explores(&self, question: &Question) -> bool {
        question.forms().all(Form::is_linear)
    }

    fn explore(&self, round: u32, incumbent: &mut Incumbent) {
        match reduced(self, incumbent) {
            Some(kernel) => anneal::explore(&kernel, round, incumbent),
            None => incumbent.exhaust(),
        }
    }

    /// Each edge in turn takes what both its ends have left of their weights (Bar-Yehuda and Even,
    /// 1981).
    fn least_loss(&self) -> i64 {
        let loss = &self.0.objective.loss;
        let mut left: IndexVec<Element, _> = indices(self.0.vertex_count())
            .map(|vertex| loss.coefficient(vertex).max(0))
            .collect();
        let mut bound = loss.floor();
        for [from, to] in self.0.edges() {
            let share = left[from].min(left[to]);
            bound += share;
            left[from] -= share;
            if to != from {
                left[to] -= share;
            }
        }
        bound
    }

    fn violated_rows(&self, values: &[f64]) -> Vec<Row> {
        let absence = |vertex: Element| 1.0 - values[vertex.index()];
        heavy_cliques(&self.0.neighbours, &absence)
            .into_iter()
            .map(all_but_one)
            .collect()
    }
}

/// There the flow is far below what cliques prove, and the linear program is quick.
fn is_small_and_dense(kernel: &Kernel) -> bool {
    const FEW_VERTICES: usize = 3000;
    const HIGH_DEGREE: usize = 16;
    let degrees: usize = kernel.neighbours.iter().map(<[_]>::len).sum();
    kernel.len() <= FEW_VERTICES && degrees > HIGH_DEGREE * kernel.len()
}

/// None if the pins leave an edge uncovered.
fn reduced(problem: &VertexCover, incumbent: &Incumbent) -> Option<Kernel> {
    let kernel = Kernel::new(&problem.0.neighbours, incumbent.question)?;
    let spares_ties = reduce::spares_ties(incumbent.question);
    let pins = reduce::settle(&kernel, spares_ties, &incumbent.control.stop);
    kernel.restricted(&pins)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solvers::testing::{check_exploring, check_least_loss, check_rows, check_search};

    #[test]
    fn no_cover_is_lighter_than_the_bound() {
        check_least_loss::<VertexCover>("vertex-cover");
    }

    #[test]
    fn no_cover_breaks_a_cut() {
        check_rows::<VertexCover>("vertex-cover");
    }

    #[test]
    fn annealing_finds_nearly_every_optimum() {
        check_exploring::<VertexCover>("vertex-cover");
    }

    #[test]
    fn branch_and_cut_needs_no_help() {
        check_search("vertex-cover", |problem: &VertexCover, incumbent| {
            let kernel = Kernel::new(&problem.0.neighbours, incumbent.question).unwrap();
            branch::search(&kernel, incumbent);
            assert!(incumbent.is_finished());
        });
    }
}
