//! What a goal turns into for the search: the measure of proximity, and the changes that are allowed.

use super::planner::{Criterion, Planner};
use super::{Amount, Goal, GoalSource, Request};
use crate::instance::{Instance, Proximity};
use crate::model::{Decimal, Form, Limit, Pins, Scale, Solution};

pub struct Aim {
    /// The goal that proximity is measured to.
    pub goal: Option<Goal>,
    pub pins: Pins,
    pub budget: Option<Decimal>,
    pub within: Option<Decimal>,
    distance: Option<Form>,
}

impl Aim {
    pub fn new(instance: &Instance, request: &Request, goal: Option<Goal>) -> Self {
        let target = goal.as_ref().map(|goal| &goal.solution);
        let of_goal =
            |amount: Amount, form: &Form, scale| resolve(amount, target.map_or(0, |goal| form.of(goal)), scale);
        let distance =
            target.filter(|_| request.proximity == Proximity::Distance).map(|goal| instance.distance_to(goal));
        Self {
            pins: instance.pins_given(target),
            budget: request.budget.map(|budget| of_goal(budget, &instance.cost, instance.cost_scale)),
            within: request.within.map(|within| of_goal(within, instance.loss(), instance.problem.objective().scale)),
            distance,
            goal: goal.filter(|_| !request.no_goal),
        }
    }

    /// Proximity, then cost, then what breaks the remaining ties.
    pub fn criteria<'a>(&'a self, planner: &Planner<'a>) -> Vec<Criterion<'a>> {
        match &self.distance {
            Some(distance) => {
                vec![Criterion::count("distance", distance).down_to(Some(0)), planner.cost(), planner.value()]
            }
            None => vec![
                planner.value().down_to(self.target().map(|goal| planner.instance.loss().of(goal))),
                planner.cost(),
            ],
        }
    }

    /// The limit that `--within` sets.
    pub fn near_enough<'a>(&'a self, planner: &Planner<'a>) -> Option<Limit<'a>> {
        let nearness = self.criteria(planner)[0];
        Some(nearness.at_most(nearness.good_enough.unwrap_or(0) + nearness.quantity.scale.floor(self.within?)))
    }

    /// The solutions that are known without a search.
    pub fn starts<'a>(&'a self, planner: &Planner<'a>) -> Vec<&'a Solution> {
        planner.usable_current().into_iter().chain(self.target()).collect()
    }

    pub fn target(&self) -> Option<&Solution> {
        self.goal.as_ref().map(|goal| &goal.solution)
    }

    pub fn source(&self) -> Option<GoalSource> {
        self.goal.as_ref().map(|goal| goal.source)
    }

    pub fn is_by_distance(&self) -> bool {
        self.distance.is_some()
    }

    /// A computed goal that the budget covers is the answer itself.
    pub fn affordable_optimum(&self, instance: &Instance) -> Option<&Solution> {
        let is_affordable = |goal: &&Solution| self.budget.is_none_or(|budget| instance.cost_of(goal) <= budget);
        self.target().filter(|_| self.source() == Some(GoalSource::Optimal)).filter(is_affordable)
    }
}

/// A percentage is taken of `whole`, which is in units of `scale`.
fn resolve(amount: Amount, whole: i64, scale: Scale) -> Decimal {
    match amount {
        Amount::Absolute(figure) => figure,
        Amount::Percent(percent) => {
            scale.decimal(percent.percent_of(whole.unsigned_abs()).min(2 * Scale::MAX_SUM as u64) as i64)
        }
    }
}
