//! What the criteria leave open: among the plans that tie in all of them, the one that users would
//! rather carry out. None of this is part of a proof.

use rustc_hash::FxHashSet;

use super::planner::{Criterion, Planner, Region};
use crate::model::{Element, Pins, Role, Solution};
use crate::solvers::{self, Answer, Method, Question};

impl Planner<'_> {
    pub(super) fn tidied(
        &self,
        solution: Solution,
        is_proven: bool,
        criteria: &[Criterion],
        region: &Region,
    ) -> Solution {
        let solution = match self.instance.copies() {
            Some(_) => self.with_fewer_copies(solution, is_proven, criteria, region),
            None => self
                .for_ties(is_proven)
                .without_idle_changes(solution, criteria, region),
        };
        self.untangled(self.preferred(solution, criteria, region), criteria, region)
    }

    /// Many small copies may cost a little less than a few large ones, but each is a step to wait for.
    /// So a cost that is not proven least may rise a little, if that saves many of them.
    fn with_fewer_copies(
        &self,
        solution: Solution,
        is_proven: bool,
        criteria: &[Criterion],
        region: &Region,
    ) -> Solution {
        /// The most that the cost may rise, as one part in so many, and the least share that must be saved.
        const COST_PARTS: i64 = 33;
        const WORTH_SAVING: f64 = 0.05;
        // Where the cost alone is asked for, as for the least budget, no plan is kept.
        let Some(placements) = self
            .instance
            .elements()
            .placements()
            .filter(|_| criteria.len() > 1)
        else {
            return solution;
        };
        let mut region = region.clone();
        for (rank, criterion) in criteria.iter().enumerate() {
            let reached = criterion.form.of(&solution);
            let may_rise = !is_proven && rank > 0 && criterion.form.role() == Role::Cost(0);
            region.hold(criterion.at_most(reached + i64::from(may_rise) * reached / COST_PARTS));
        }
        let count = placements
            .count_of_copies(self.origin)
            .in_role(Role::Departure);
        let mut planner = self.clone();
        (
            planner.control.method,
            planner.control.is_frugal,
            planner.control.gap,
        ) = (Method::Heuristic, true, WORTH_SAVING);
        let is_worth_it = |it: &Solution| {
            criteria
                .iter()
                .all(|criterion| criterion.form.of(it) <= criterion.form.of(&solution))
                || (count.of(it) as f64) < (1.0 - WORTH_SAVING) * count.of(&solution) as f64
        };
        match planner.minimise(Criterion::count("changes", &count), &region, &[&solution]) {
            Answer::Found {
                solution: fewer, ..
            } if is_worth_it(&fewer) => fewer,
            _ => solution,
        }
    }

    /// Among the solutions that are as good in every criterion, the one that the problem's solver
    /// prefers.
    fn preferred(&self, solution: Solution, criteria: &[Criterion], region: &Region) -> Solution {
        let (mut limits, pins) = self.limits_and_pins(region);
        limits.extend(
            criteria
                .iter()
                .map(|criterion| criterion.at_most(criterion.form.of(&solution))),
        );
        let question = Question {
            minimise: criteria[0].form,
            limits,
            pins: &pins,
            origin: self.origin,
            good_enough: None,
        };
        let problem = &*self.instance.problem;
        solvers::preferred(problem, &question, &solution)
            .filter(|it| problem.violations(it).is_empty())
            .unwrap_or(solution)
    }

    /// A change that costs nothing escapes the tie rule. This takes back those that gain nothing.
    fn without_idle_changes(
        &self,
        solution: Solution,
        criteria: &[Criterion],
        region: &Region,
    ) -> Solution {
        let instance = self.instance;
        let current = &self.instance.current;

        let is_free = |&variable: &Element| {
            instance
                .costs
                .iter()
                .all(|cost| cost.loss.coefficient(variable) == 0)
        };
        let (mut free, priced): (Vec<_>, Vec<_>) = solution.differences(current).partition(is_free);
        if let Some(placements) = instance.elements().placements() {
            // Half of a move cannot be taken back.
            let moved: FxHashSet<_> = priced
                .iter()
                .filter(|&&it| instance.is_element(it))
                .map(|&pair| placements.item_of(pair))
                .collect();
            free.retain(|&variable| {
                !instance.is_element(variable) || !moved.contains(&placements.item_of(variable))
            });
        }
        if !free.iter().any(|&variable| instance.is_element(variable)) {
            return solution;
        }
        let free: Solution = free
            .into_iter()
            .chain(instance.elements().helpers().iter().filter(is_free))
            .collect();
        let pins = Pins::between(solution.without(&free).collect(), solution.union(&free))
            .and(region.pins);
        let as_good = criteria
            .iter()
            .map(|criterion| criterion.at_most(criterion.form.of(&solution)));
        let limits = as_good
            .filter(|limit| !matches!(limit.role(), Role::Cost(_)))
            .collect();
        let changes = instance
            .elements()
            .distance_form(current)
            .in_role(Role::Departure);
        match self.minimise(
            Criterion::count("changes", &changes),
            &Region {
                limits,
                pins: &pins,
            },
            &[&solution],
        ) {
            Answer::Found {
                solution: tidier, ..
            } => tidier,
            Answer::Infeasible | Answer::Unknown { .. } => solution,
        }
    }
}
