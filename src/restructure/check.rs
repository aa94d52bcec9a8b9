//! Scores a solution that comes from elsewhere.

use super::aim::Aim;
use super::planner::Planner;
use super::{Amount, Goal, Request};
use crate::instance::{Instance, Proximity};
use crate::model::{Decimal, Solution};
use crate::search::Control;

pub struct Score<'a> {
    pub solution: &'a Solution,
    /// False when no plan was given, so that today's solution is scored.
    pub is_a_plan: bool,
    pub violations: Vec<String>,
    pub cost: Decimal,
    pub budget: Option<Decimal>,
    pub goal: Option<Goal>,
    pub proximity: Proximity,
}

impl Score<'_> {
    pub fn is_within_budget(&self) -> bool {
        self.budget.is_none_or(|budget| self.cost <= budget)
    }

    pub fn proximity(&self, instance: &Instance) -> Option<Decimal> {
        Some(instance.proximity_of(self.solution, &self.goal.as_ref()?.solution, self.proximity))
    }
}

/// Scores the instance's plan, or else its current solution, for which no goal is computed.
pub fn check<'a>(instance: &'a Instance, request: &Request, control: &Control) -> Score<'a> {
    let planner = Planner { instance, control: control.clone() };
    let is_in_percent = matches!(request.budget, Some(Amount::Percent(_)));
    let wants_goal = instance.goal.is_some() || (!request.no_goal && (instance.plan.is_some() || is_in_percent));
    let goal = wants_goal.then(|| planner.goal_in_hand(1.0).ok()).flatten();
    let budget = request.budget.filter(|_| goal.is_some() || !is_in_percent);
    let aim = Aim::new(instance, &Request { budget, ..*request }, goal);

    let (solution, violations, cost) = match &instance.plan {
        None => (&instance.current, instance.current_violations(), Decimal::ZERO),
        Some(plan) => {
            let name = |element| instance.elements().name(element).quoted();
            let is_shown = |&variable: &_| instance.is_element(variable);
            let dropped = aim.pins.required.without(plan).filter(|&it| !instance.pins.required.contains(it));
            let strayed = aim.pins.only.iter().flat_map(|only| plan.without(only));
            let mut violations = instance.violations(plan);
            violations
                .extend(dropped.filter(is_shown).map(|it| format!("deleting {} leads away from the goal", name(it))));
            violations
                .extend(strayed.filter(is_shown).map(|it| format!("adding {} leads away from the goal", name(it))));
            (plan, violations, instance.cost_of(plan))
        }
    };
    let is_a_plan = instance.plan.is_some();
    Score { solution, is_a_plan, violations, cost, budget: aim.budget, goal: aim.goal, proximity: request.proximity }
}
