//! The score of a solution from elsewhere, or of today's.

use std::time::Duration;

use super::milp::TOLERANCE;
use super::planner::{Planner, Ties};
use super::solve::{Goal, Request};
use super::{Breach, Instance};
use crate::input::Fault;
use crate::restructure::Amount;
use crate::solvers::Control;

/// For a goal that the verdict does not depend on.
const REPORTED_GOAL_TIME: Duration = Duration::from_secs(1);

pub struct Score<'a> {
    pub request: Request,
    pub solution: &'a [f64],
    /// As opposed to today's solution.
    pub is_a_plan: bool,
    pub violations: Vec<String>,
    pub budget: Option<f64>,
    pub is_within_budget: bool,
    pub goal: Option<Goal>,
}

pub fn check<'a>(
    instance: &'a Instance,
    request: &Request,
    control: &Control,
) -> Result<Score<'a>, Fault> {
    let planner = Planner::new(instance, control);
    let solution = instance.plan.as_ref().unwrap_or(&instance.current);
    let mut violations: Vec<_> = instance
        .breaches(solution)
        .iter()
        .map(Breach::to_string)
        .collect();
    let count = instance.change_count(solution);
    if let Some(most) = instance.max_changes.filter(|&most| count > most) {
        violations.push(format!(
            "it makes {count} changes, and `max_changes` allows {most}"
        ));
    }
    let (mut goal, budget) = match request.budget {
        Some(Amount::Absolute(most)) => (None, Some(most.to_f64())),
        None => (None, None),
        Some(_) => {
            let (outcome, ..) = planner.prepare(request).map_err(|it| it.fault(instance))?;
            (outcome.goal, outcome.budget)
        }
    };
    if goal.is_none() && !request.no_goal {
        let computed = || {
            planner
                .at_most(REPORTED_GOAL_TIME)
                .goal(&[solution], Ties::Briefly)
                .ok()?
                .ok()
        };
        goal = planner
            .given_goal()
            .or_else(|| instance.plan.as_ref().and_then(|_| computed()));
    }
    Ok(Score {
        request: *request,
        solution,
        is_a_plan: instance.plan.is_some(),
        violations,
        budget,
        is_within_budget: budget
            .is_none_or(|most| instance.cost(solution) <= most + TOLERANCE * most.clamp(1.0, 1e3)),
        goal,
    })
}
