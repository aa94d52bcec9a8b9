//! Branch and cut on the arc flow, for the questions that it can state.

use super::arc_flow::ArcFlow;
use crate::model::{Form, Solution, Terms};
use crate::problems::bin_packing::BinPacking;
use crate::problems::placement::Placements;
use crate::solvers::engines::cuts::{self, Formulation, Model, Priority};
use crate::solvers::engines::highs::{Finder, Task};
use crate::solvers::search::Incumbent;

/// The bound is mostly tight, so a tree that outgrows this lacks only a solution, which HiGHS is
/// good at finding.
const FIRST_NODES: u64 = 30;

/// Searches to the end; false if the question does not fit the model.
pub fn search(problem: &BinPacking, incumbent: &mut Incumbent) -> bool {
    let question = incumbent.question;
    if !question.pins.is_empty() || problem.packing.resources.first().sizes.contains(&0) {
        return false;
    }
    let flow = homes(&problem.packing.placements, question.forms())
        .and_then(|homes| ArcFlow::new(problem, &homes));
    let Some(flow) = flow.filter(|flow| question.forms().all(|form| flow.can_add_up(form))) else {
        return false;
    };
    let mut program = flow.program();
    for limit in &question.limits {
        program.rows.push(flow.at_most(limit.form, limit.max));
    }
    let (objective, constant) = flow.restated(question.minimise);
    let formulation = Formulation::new(program.clone(), &objective, constant);
    // A flow cannot be started from a solution, so a row asks for a better one.
    let better = flow.at_most(question.minimise, incumbent.cutoff());
    let task = || {
        let mut program = program.clone();
        program.rows.push(better.clone());
        Task {
            program,
            objective: objective.clone(),
            start: None,
            presolve: false,
        }
    };
    let (flow, stop) = (&flow, &incumbent.control.stop);
    let finder = Finder::new(task, |values| flow.solution(values), stop);
    cuts::solve(&formulation, &mut Search { flow, finder }, incumbent);
    true
}

/// The pairs that the forms price apart from their item's others. None unless each item has one at
/// most, and that is never the dearer: a flow cannot keep an item that is shed from landing at home
/// again.
fn homes<'a>(placements: &Placements, forms: impl Iterator<Item = &'a Form>) -> Option<Solution> {
    let mut homes = Vec::new();
    for form in forms {
        let Terms::Implicit(implicit) = form.terms() else {
            return None;
        };
        if implicit.travel.is_some() {
            return None;
        }
        let exceptions = implicit.exceptions.iter();
        for (&pair, at_home) in exceptions.filter(|it| placements.is_allowed(*it.0)) {
            if at_home > implicit.by_item.get(placements.item_of(pair)).unwrap_or(&0) {
                return None;
            }
            homes.push(pair);
        }
    }
    let homes: Solution = homes.into_iter().collect();
    placements
        .pairs_in(&homes)
        .is_sorted_by(|a, b| a.0 < b.0)
        .then_some(homes)
}

struct Search<'a> {
    flow: &'a ArcFlow<'a>,
    finder: Finder<'a>,
}

impl Model for Search<'_> {
    fn round(&mut self, values: &[f64], incumbent: &mut Incumbent) {
        incumbent.offer_any(self.flow.solution(values));
    }

    fn priority(&self, column: u32) -> Priority {
        Priority::decisive_if(self.flow.opens_a_slot(column))
    }

    fn nodes_before_first_turn(&self) -> u64 {
        FIRST_NODES
    }

    fn take_turn(&mut self, _: u32, incumbent: &mut Incumbent) {
        self.finder.take_turn(incumbent);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solvers::testing::check_search;

    #[test]
    fn the_flow_loses_no_packing() {
        check_search("bin-packing", |problem, incumbent| {
            assert!(search(problem, incumbent) && incumbent.is_finished())
        });
    }
}
