//! S2, when it is not given: the optimum of the new data that is cheapest to reach.

use super::planner::{Criterion, Planner, Region};
use super::{Goal, GoalSource};
use crate::instance::Instance;
use crate::model::Solution;
use crate::search::{Answer, Control, Quantity};

impl Planner<'_> {
    /// Takes at most `share` of the time limit.
    pub fn compute_goal(&self, share: f64) -> Option<Goal> {
        let control = Control { stop: self.control.stop.after_share(share), ..self.control.clone() };
        let value = Criterion { quantity: Quantity { name: "goal", ..self.value().quantity }, ..self.value() };
        let (region, starts) = (Region::pinned(&self.instance.pins), self.usable_current());
        match (Planner { control, ..*self }).minimise_in_order(&[value, self.cost()], &region, starts.as_slice()) {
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
