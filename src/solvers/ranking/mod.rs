//! Ranking: local search by insertion, and branch and cut on cycles. A worst case of several values
//! takes the general path, with the same cuts.

mod branch;
mod forced;
mod insertion;

use super::search::{Incumbent, Method, Question};
use super::solver::Solver;
use crate::model::{Element, Form, Item, Program, Row};
use crate::problems::Problem;
use crate::problems::ranking::{Ranking, no_cycle};

/// Two pairs of a cycle may be held. Less than this over that is rounding.
const BROKEN_CYCLE: f64 = 2.001;
/// Beyond the first, the proof takes so long that a local search comes first. Beyond the second,
/// one linear program takes minutes.
const MANY_ITEMS: usize = 60;
const MAX_ITEMS: usize = 600;

impl Solver for Ranking {
    fn search(&self, incumbent: &mut Incumbent) -> bool {
        if let Some(bound) = forced::least_cost(self, incumbent.question) {
            incumbent.raise_bound(bound);
        }
        let question = incumbent.question;
        if self.items.len() > MANY_ITEMS && self.explores(question) {
            self.explore(0, incumbent);
        }
        if !question.forms().all(Form::is_linear) {
            return incumbent.is_finished();
        }
        let is_exact = incumbent.control.method == Method::Exact && self.items.len() <= MAX_ITEMS;
        if is_exact && !incumbent.is_finished() {
            branch::search(self, incumbent);
        }
        true
    }

    fn explores(&self, question: &Question) -> bool {
        question.forms().all(Form::is_linear) && self.items.len() > 1
    }

    fn explore(&self, round: u32, incumbent: &mut Incumbent) {
        insertion::explore(self, round, incumbent);
    }

    /// Every two items are ordered their better way.
    fn least_loss(&self) -> i64 {
        let loss = |upper, lower| self.objective().loss.coefficient(self.above(upper, lower));
        let count = self.items.len();
        let of_pair = |(pair, own): (Element, i64)| {
            let [upper, lower] = [pair.index() / count, pair.index() % count].map(Item::new);
            // A couple with a preference each way is counted at one of them.
            let other = loss(lower, upper);
            if other == 0 || upper < lower {
                own.min(other)
            } else {
                0
            }
        };
        let entries = self.objective().loss.entries();
        entries.into_iter().map(of_pair).sum()
    }

    fn lean_model(&self) -> Option<Program> {
        Some(self.tournament_model())
    }

    /// The worst cycle through each couple.
    fn violated_rows(&self, values: &[f64]) -> Vec<Row> {
        let total =
            |cycle: &[Element; 3]| cycle.iter().map(|pair| values[pair.index()]).sum::<f64>();
        let held = self
            .couples()
            .filter(|&(a, b)| values[self.above(a, b).index()] > 0.0);
        let worst = held.filter_map(|(a, b)| {
            self.cycles(a, b)
                .max_by(|x, y| total(x).total_cmp(&total(y)))
        });
        worst
            .filter(|cycle| total(cycle) > BROKEN_CYCLE)
            .map(no_cycle)
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solvers::testing::{check_least_loss, check_rows};

    #[test]
    fn no_order_is_better_than_the_bound() {
        check_least_loss::<Ranking>("ranking");
    }

    #[test]
    fn no_order_breaks_a_cut() {
        check_rows::<Ranking>("ranking");
    }
}
