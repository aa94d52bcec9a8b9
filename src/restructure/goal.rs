//! S2, when it is not given: the optimum of the new data that is cheapest to reach.

use super::planner::{Planner, Region};
use super::{Goal, GoalSource, Verdict};
use crate::instance::Instance;
use crate::model::Solution;
use crate::solvers::Answer;

impl Planner<'_> {
    /// The first given goal, or the best found in `share` of the time left, or else the first
    /// after that.
    pub fn goal_in_hand(&self, share: f64) -> Result<Goal, Verdict> {
        if let Some(goal) = self
            .instance
            .goals
            .first()
            .map(Goal::given)
            .or_else(|| self.compute_goal(share))
        {
            return Ok(goal);
        }
        let planner = self.uncapped();
        let pins = &self.instance.pins;
        match planner.minimise(
            self.costs()[0].down_to(Some(i64::MAX)),
            &Region::pinned(pins),
            &[],
        ) {
            Answer::Found { solution, .. } => Ok(Goal::computed(solution, false)),
            Answer::Infeasible => Err(planner.no_solution_at_any_cost(pins, None)),
            Answer::Unknown { .. } => Err(Verdict::Unknown),
        }
    }

    /// Takes at most `share` of the time left.
    pub fn compute_goal(&self, share: f64) -> Option<Goal> {
        let mut criteria = [self.values(), self.costs()].concat();
        criteria[0].quantity.name = "goal";
        let region = Region::pinned(&self.instance.pins);
        let starts = self.usable_current();
        match self.for_share_of_rest(share).uncapped().minimise_in_order(
            &criteria,
            &region,
            starts.as_slice(),
        ) {
            Answer::Found {
                solution, settled, ..
            } => Some(Goal::computed(solution, settled)),
            Answer::Infeasible | Answer::Unknown { .. } => None,
        }
    }
}

impl Goal {
    pub(super) fn given(solution: &Solution) -> Self {
        Self {
            solution: solution.clone(),
            source: GoalSource::Given,
        }
    }

    pub(super) fn computed(solution: Solution, proven: bool) -> Self {
        Self {
            solution,
            source: if proven {
                GoalSource::Optimal
            } else {
                GoalSource::BestFound
            },
        }
    }

    /// A goal found apart from S* gives way to it if S* is as good and as cheap.
    pub(super) fn reconciled(
        goal: Option<Self>,
        best: Option<&Solution>,
        instance: &Instance,
    ) -> Option<Self> {
        let Some(best) = best else { return goal };
        match goal {
            Some(goal) if instance.rank(&goal.solution) < instance.rank(best) => Some(goal),
            other => Some(Self::computed(
                best.clone(),
                other.is_some_and(|goal| goal.source == GoalSource::Optimal),
            )),
        }
    }
}
