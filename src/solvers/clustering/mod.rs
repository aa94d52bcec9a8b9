//! Clustering: an exact search on the centres, and exchanges of centres for a quick answer.

mod centres;
mod interchange;

use super::search::{Incumbent, Method, Question};
use super::solver::Solver;
use crate::model::{Element, Form, Program, Row};
use crate::problems::Elements;
use crate::problems::clustering::{Clustering, MAX_PAIRS, centre_at};

/// Past this, the bound takes so long that a hasty answer comes first.
const MANY_PAIRS: usize = 200_000;
/// Most searches end within this many nodes.
const FIRST_NODES: u64 = 500;

impl Solver for Clustering {
    fn search(&self, incumbent: &mut Incumbent) -> bool {
        if self.placements.count() > MANY_PAIRS && self.explores(incumbent.question) {
            self.explore(0, incumbent);
        }
        if incumbent.question.is_plain()
            && self.placements.count() <= MAX_PAIRS
            && !incumbent.is_finished()
        {
            centres::search(self, FIRST_NODES, incumbent);
            // Rounding finds few solutions under a tight limit on the value, and a long search
            // should have one to show.
            if incumbent.control.method == Method::Exact && !incumbent.is_finished() {
                if self.explores(incumbent.question) {
                    self.explore(0, incumbent);
                }
                centres::search(self, u64::MAX, incumbent);
            }
        }
        incumbent.is_finished()
            || self.placements.count() > MAX_PAIRS && self.explores(incumbent.question)
    }

    /// It needs every pair to be allowed, and prices one limit.
    fn explores(&self, question: &Question) -> bool {
        let points = self.placements.items.len();
        self.placements.allowed_count() == points * points
            && points.min(self.clusters) > 0
            && question.limits.len() <= 1
            && question.forms().all(Form::is_linear)
    }

    fn explore(&self, round: u32, incumbent: &mut Incumbent) {
        interchange::explore(self, round, incumbent);
    }

    fn lean_model(&self) -> Option<Program> {
        Some(self.unlinked_model())
    }

    fn violated_rows(&self, values: &[f64]) -> Vec<Row> {
        Row::broken_links(self.links(), values)
    }

    /// Whether a point is a centre.
    fn is_decisive(&self, pair: Element) -> bool {
        let (point, centre) = self.placements.pair(pair);
        centre == centre_at(point)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solvers::testing::check_rows;

    #[test]
    fn no_clustering_breaks_a_cut() {
        check_rows::<Clustering>("clustering");
    }
}
