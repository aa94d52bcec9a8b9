//! S2, when it is not given: the optimum of the new data that is cheapest to reach.

use super::planner::{Criterion, Planner, Region};
use super::{Goal, GoalSource, Verdict};
use crate::instance::Instance;
use crate::model::Solution;
use crate::search::{Answer, Quantity};

impl Planner<'_> {
    /// The given goal, or the best found in `share` of the time limit, or else the first after that.
    pub fn goal_in_hand(&self, share: f64) -> Result<Goal, Verdict> {
        let given = self.instance.goal.clone().map(|solution| Goal { solution, source: GoalSource::Given });
        if let Some(goal) = given.or_else(|| self.compute_goal(share)) {
            return Ok(goal);
        }
        let pins = &self.instance.pins;
        match self.minimise(self.cost().down_to(Some(i64::MAX)), &Region::pinned(pins), &[]) {
            Answer::Found { solution, .. } => Ok(Goal::computed(solution, false)),
            Answer::Infeasible => Err(self.no_solution_at_any_cost(pins, None)),
            Answer::Unknown { .. } => Err(Verdict::Unknown),
        }
    }

    /// Takes at most `share` of the time limit.
    pub fn compute_goal(&self, share: f64) -> Option<Goal> {
        let value = Criterion { quantity: Quantity { name: "goal", ..self.value().quantity }, ..self.value() };
        let (region, starts) = (Region::pinned(&self.instance.pins), self.usable_current());
        match self.for_share(share).minimise_in_order(&[value, self.cost()], &region, starts.as_slice()) {
            Answer::Found { solution, settled, .. } => Some(Goal::computed(solution, settled)),
            Answer::Infeasible | Answer::Unknown { .. } => None,
        }
    }
}

impl Goal {
    pub(super) fn computed(solution: Solution, proven: bool) -> Self {
        Self { solution, source: if proven { GoalSource::Optimal } else { GoalSource::BestFound } }
    }

    /// A goal found apart from S* gives way to it if S* is as good and as cheap.
    pub(super) fn reconciled(goal: Option<Self>, best: Option<&Solution>, instance: &Instance) -> Option<Self> {
        let Some(best) = best else { return goal };
        let rank = |solution| (instance.loss().of(solution), instance.cost.of(solution));
        match goal {
            Some(goal) if rank(&goal.solution) < rank(best) => Some(goal),
            other => Some(Self::computed(best.clone(), other.is_some_and(|goal| goal.source == GoalSource::Optimal))),
        }
    }
}
