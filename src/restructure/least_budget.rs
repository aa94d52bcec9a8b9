//! A budget of "min": the least that has a solution.

use super::aim::Aim;
use super::planner::Planner;
use super::{Amount, Goal, Request};
use crate::solvers::Answer;

/// The share of the time left for finding it. The rest is for the best solution at that cost.
const SHARE: f64 = 0.5;

impl Planner<'_> {
    /// The aim of a request, with each "min" turned into its number.
    /// That stays unlimited if there is no solution.
    pub fn aim(&self, request: &Request, goal: Option<Goal>) -> Aim {
        let mut aim = Aim::new(self.instance, request, goal);
        aim.pins = aim.pins.and(self.pins);
        let kinds: Vec<_> = (0..request.budget.len())
            .filter(|&kind| request.budget[kind] == Some(Amount::Least))
            .collect();
        if kinds.is_empty() {
            return aim;
        }
        let criteria: Vec<_> = kinds.iter().map(|&kind| self.costs()[kind]).collect();
        let region = aim.region(self).and(aim.near_enough(self));
        let mut answer =
            self.for_share_of_rest(SHARE)
                .minimise_in_order(&criteria, &region, &aim.starts(self));
        if matches!(answer, Answer::Unknown { .. }) {
            answer = self.minimise_in_order(&criteria, &region, &[]);
        }
        match answer {
            Answer::Found {
                solution, settled, ..
            } => {
                for kind in kinds {
                    aim.budget[kind] = Some(self.instance.costs[kind].of(&solution));
                }
                aim.is_budget_proven = settled;
                aim.cheapest = Some(solution);
            }
            Answer::Unknown { .. } => aim.is_budget_proven = false,
            Answer::Infeasible => {}
        }
        aim
    }
}
