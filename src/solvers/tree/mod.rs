//! Spanning trees by pricing the limits, and Steiner trees by branch and cut.

mod cycles;
mod exchange;
mod net;
mod rooted;
mod spanning;
mod steiner;

use self::net::Net;
use self::spanning::Spanning;
use super::engines::lagrange::Root;
use super::search::{Incumbent, Method, Question};
use super::solver::Solver;
use crate::model::{Program, Row};
use crate::problems::Elements;
use crate::problems::common::tree::{Edges, Tree};

impl Solver for Tree {
    fn search(&self, incumbent: &mut Incumbent) -> bool {
        if !incumbent.question.is_plain() {
            return false;
        }
        if self.edges.has_relays() {
            steiner::search(&self.edges, incumbent);
        } else {
            search_spanning(&self.edges, incumbent);
        }
        true
    }

    fn explores(&self, question: &Question) -> bool {
        question.is_plain()
    }

    fn explore(&self, round: u32, incumbent: &mut Incumbent) {
        steiner::explore(&self.edges, round, incumbent);
    }

    fn lean_model(&self) -> Option<Program> {
        Some(cycles::counting_model(&self.edges))
    }

    fn violated_rows(&self, values: &[f64]) -> Vec<Row> {
        cycles::violated(&self.edges, values)
    }
}

fn search_spanning(edges: &Edges, incumbent: &mut Incumbent) {
    let trees = Spanning::new(edges.vertex_count(), edges.graph.ends.clone());
    let labels: Vec<_> = edges.ends().indices().collect();
    let Some(root) = Root::relax(trees, &labels, incumbent) else {
        return;
    };
    if incumbent.control.method != Method::Heuristic {
        root.prove(incumbent);
    } else if let Some((net, best)) = Net::new(edges, incumbent.question).zip(incumbent.best()) {
        exchange::improve(
            &net,
            best.below(edges.count()).iter().collect(),
            root.multipliers(),
            1.0,
            incumbent,
        );
    }
}
