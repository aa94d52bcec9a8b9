//! A custom problem has only items to put in and take out. As a knapsack of its first few limits it
//! gets a bound and a start, even where it is too large for a linear program.

use super::engines::choice;
use super::knapsack::in_or_out;
use super::search::{Incumbent, Method};
use super::solver::Solver;
use crate::problems::Elements;
use crate::problems::custom::Custom;

impl Solver for Custom {
    fn search(&self, incumbent: &mut Incumbent) -> bool {
        let question = incumbent.question;
        if question.is_plain() {
            let groups = in_or_out(self.items.count(), question.pins);
            let as_knapsack = |own: &mut Incumbent| choice::solve(groups, None, own);
            incumbent.learn_from(question, Method::Heuristic, as_knapsack, |found| found);
        }
        incumbent.is_finished()
    }
}
