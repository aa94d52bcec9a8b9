//! Now and then, the tree searches where the relaxation agrees with the best solution, or with itself
//! rounded (RINS and RENS: Danna, Rothberg and Le Pape, 2005; Berthold, 2014).

use super::Tree;
use crate::linear::milp::TOLERANCE;
use crate::linear::search::Work;
use crate::linear::search::reduce::Reduced;

/// These searches may have one part in so many of the work.
const PARTS: Work = 6;
const LEAST_WORK: Work = 2_000_000;
const MOST_WORK: Work = 100_000_000;

impl Tree<'_> {
    pub(super) fn search_nearby(&mut self) {
        let work = self.work();
        let is_due =
            !self.is_nested && (self.neighbourhoods < 2 || self.neighbourhood_work * PARTS < work);
        let Some(stage) = self.stage.as_ref().filter(|_| is_due) else {
            return;
        };
        self.neighbourhoods += 1;
        let problem = &stage.reduced.problem;
        let guide = self
            .best
            .as_ref()
            .filter(|_| self.neighbourhoods % 4 != 2)
            .map(|it| stage.reduced.project(it));
        let mut variables = problem.milp.variables.clone();
        let whole_ones = variables
            .iter_mut()
            .zip(&stage.relaxation.values)
            .enumerate()
            .filter(|it| it.1.0.is_integer);
        for (at, (variable, &value)) in whole_ones {
            let other = guide.as_ref().map_or(value, |it| it[at]);
            variable.lower = variable.lower.max((value.min(other) + TOLERANCE).floor());
            variable.upper = variable.upper.min((value.max(other) - TOLERANCE).ceil());
        }
        let reduced = Reduced::with_cuts(problem, &variables, stage.relaxation.cuts());
        let mut near = Tree::of(problem, reduced, &self.stop);
        (near.cutoff, near.is_nested) = (self.cutoff, true);
        near.run((work / PARTS).clamp(LEAST_WORK, MOST_WORK));
        // Each counts as more than it took, so that small ones do not come at every node.
        self.neighbourhood_work += near.work() + 60 * problem.milp.entries() as Work;
        let found = near
            .best
            .map(|it| self.whole.rounded(stage.reduced.restore(&it)));
        if let Some(values) = found.filter(|it| self.whole.milp.admits(it)) {
            self.adopt(&values);
        }
    }
}
