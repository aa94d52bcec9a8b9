//! Scores a solution that comes from elsewhere.

use std::iter::repeat;
use std::time::Duration;

use super::planner::Planner;
use super::{Amount, Goal, Request};
use crate::instance::{Instance, Proximity};
use crate::model::{Decimal, Figure, Solution};
use crate::solvers::Control;

/// A goal that the verdict does not depend on is only reported, and must not hold that up.
const TIME_FOR_A_GOAL: Duration = Duration::from_secs(1);

pub struct Score<'a> {
    pub solution: &'a Solution,
    /// False when no plan was given, so that today's solution is scored.
    pub is_a_plan: bool,
    pub violations: Vec<String>,
    pub cost: Figure,
    /// Where change has a price.
    pub net: Option<Decimal>,
    pub budget: Option<Figure>,
    pub is_within_budget: bool,
    pub goal: Option<Goal>,
    pub proximity: Proximity,
}

impl Score<'_> {
    pub fn proximity(&self, instance: &Instance) -> Option<Figure> {
        Some(instance.proximity(self.solution, &self.goal.as_ref()?.solution, self.proximity))
    }
}

/// Scores the instance's plan, or else its current solution, for which no goal is computed.
pub fn check<'a>(instance: &'a Instance, request: &Request, control: &Control) -> Score<'a> {
    let scored = instance.plan.as_ref().unwrap_or(&instance.current);
    let nearest = instance.goals.iter().min_by_key(|goal| {
        instance
            .proximity(scored, goal, request.proximity)
            .numbers()
    });
    let wants_goal = !request.no_goal
        && !instance.is_open()
        && (instance.plan.is_some() || request.has_budget_in_percent());
    let mut for_the_goal = Planner::new(instance, control);
    if !request.has_budget_in_percent() && !instance.toward_goal {
        for_the_goal.control.stop = control.stop.after(TIME_FOR_A_GOAL);
    }
    let goal = nearest
        .map(Goal::given)
        .or_else(|| wants_goal.then(|| for_the_goal.goal_in_hand(1.0).ok())?);
    let is_known = |most: &Amount| match most {
        Amount::Absolute(_) => true,
        Amount::Percent(_) => goal.is_some(),
        Amount::Least => instance.plan.is_some(),
    };
    let budget = request
        .budget
        .iter()
        .map(|most| most.filter(is_known))
        .collect();
    let aim = Planner::new(instance, control).aim(
        &Request {
            budget,
            ..request.clone()
        },
        goal,
    );

    let (solution, violations, cost) = match &instance.plan {
        None => (
            &instance.current,
            instance.current_violations(),
            Figure::new(&instance.cost_names, repeat(Decimal::ZERO)),
        ),
        Some(plan) => {
            let name = |element| instance.elements().name(element).quoted();
            let is_shown = |&variable: &_| instance.is_element(variable);
            let dropped = aim
                .pins
                .required
                .without(plan)
                .filter(|&it| !instance.pins.required.contains(it));
            let strayed = aim.pins.only.iter().flat_map(|only| plan.without(only));
            let mut violations = instance.violations(plan);
            violations.extend(
                dropped
                    .filter(is_shown)
                    .map(|it| format!("deleting {} leads away from the goal", name(it))),
            );
            violations.extend(
                strayed
                    .filter(is_shown)
                    .map(|it| format!("adding {} leads away from the goal", name(it))),
            );
            let excess = instance
                .max_changes
                .iter()
                .filter(|cap| !cap.limit().admits(plan));
            violations.extend(excess.map(|cap| {
                format!(
                    "it makes {} changes, and `max_changes` is {}",
                    cap.form.of(plan),
                    cap.max
                )
            }));
            let caps = instance
                .placement_rules
                .iter()
                .filter(|rule| rule.is_a_cap());
            violations.extend(caps.flat_map(|rule| rule.violations(plan)));
            (plan, violations, instance.cost(plan))
        }
    };
    let is_a_plan = instance.plan.is_some();
    let costs = cost.numbers();
    let is_within_budget = costs
        .iter()
        .zip(&aim.budget)
        .all(|(cost, most)| most.is_none_or(|most| *cost <= most));
    let budget = instance.budget_figure(&aim.budget);
    Score {
        solution,
        is_a_plan,
        violations,
        cost,
        net: request
            .price
            .as_ref()
            .map(|price| price.net(instance, solution)),
        budget,
        is_within_budget,
        goal: aim.goal,
        proximity: request.proximity,
    }
}
