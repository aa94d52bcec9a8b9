//! Branch and cut on a kernel. Its rows are cliques, found as the relaxation breaks them, since a
//! few of them bound as well as all.

use super::anneal;
use super::kernel::{Column, Kernel};
use crate::model::{Element, Pin, Pins, Row, Vertex};
use crate::problems::common::graph::heavy_cliques;
use crate::problems::vertex_cover::all_but_one;
use crate::solvers::engines::cuts::{self, Formulation, Model, Priority};
use crate::solvers::search::Incumbent;

/// After so many nodes, a longer annealing is worth its time.
const FIRST_NODES: u64 = 100;
/// Each turn anneals eight times as long as the last, as the nodes between them grow.
const ROUNDS_A_TURN: u32 = 3;

/// Returns pins that each of the kernel's covers at the tie level obeys.
pub fn search(kernel: &Kernel, incumbent: &mut Incumbent) -> Pins {
    let row = |(form, room): (&Column, i64)| {
        Row::at_most((0_u32..).zip(form.coefficients.iter().copied()), room)
    };
    let limits = kernel.forms[1..]
        .iter()
        .zip(kernel.rooms(incumbent.question));
    let Column { base, coefficients } = &kernel.forms[0];
    let formulation =
        Formulation::binary(coefficients.raw.clone(), *base, limits.map(row).collect());
    let pins = cuts::solve(&formulation, &mut Cliques(kernel), incumbent);
    let without = |is_out: fn(&Pin) -> bool| kernel.cover(&pins.iter().map(is_out).collect());
    Pins::between(
        without(|&pin| pin != Pin::In),
        without(|&pin| pin == Pin::Out),
    )
}

struct Cliques<'a>(&'a Kernel);

impl Model for Cliques<'_> {
    fn violated(&mut self, values: &[f64]) -> Vec<Row> {
        let absence = |vertex: Vertex| 1.0 - values[vertex.index()];
        let columns = |clique: Vec<Vertex>| clique.into_iter().map(Element::from_foreign).collect();
        let cliques = heavy_cliques(&self.0.neighbours, &absence).into_iter();
        cliques.map(columns).map(all_but_one).collect()
    }

    fn round(&mut self, values: &[f64], incumbent: &mut Incumbent) {
        let mut absent: Vec<_> = self.0.vertices().collect();
        absent.retain(|vertex| values[vertex.index()] <= 0.5);
        absent.sort_by(|a, b| values[a.index()].total_cmp(&values[b.index()]));
        self.0
            .offer(&self.0.leaving_out(absent.into_iter()), incumbent);
    }

    fn priority(&self, _: u32) -> Priority {
        Priority::Normal
    }

    fn nodes_before_first_turn(&self) -> u64 {
        FIRST_NODES
    }

    fn take_turn(&mut self, turn: u32, incumbent: &mut Incumbent) {
        anneal::explore(self.0, ROUNDS_A_TURN * (turn + 1), incumbent);
    }
}
