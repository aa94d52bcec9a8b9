//! S*: the least proximity within the budget and then the least cost, or the reverse.

use super::aim::Aim;
use super::planner::{Criterion, Planner, Region};
use super::{Amount, Goal, GoalSource, Outcome, Request, Verdict};
use crate::instance::{Instance, Proximity};
use crate::model::Decimal;
use crate::search::{Answer, Control};

/// The shares of the time limit for a goal that S* depends on, and for one that is only reported.
pub const NEEDED_GOAL_SHARE: f64 = 0.5;
const REPORTED_GOAL_SHARE: f64 = 0.25;

pub fn solve(instance: &Instance, request: &Request, control: &Control) -> Outcome {
    let planner = Planner { instance, control: control.clone() };
    if let Some(solution) = instance.goal.clone() {
        return planner.restructure(request, Some(Goal { solution, source: GoalSource::Given }));
    }
    if request.no_goal {
        return planner.restructure(request, None);
    }
    if request.budget.is_none() && request.within.is_none() {
        return planner.go_all_the_way(request);
    }
    if request.depends_on_goal(instance) {
        return match planner.goal_in_hand(NEEDED_GOAL_SHARE) {
            Ok(goal) => planner.restructure(request, Some(goal)),
            Err(verdict) => without_a_goal(request, verdict),
        };
    }

    // The best value within the budget is S* whatever the goal's value, so the two are independent.
    let (goal, mut outcome) = if request.threads > 1 {
        let quiet = Planner { instance, control: Control { progress: None, ..control.clone() } };
        std::thread::scope(|scope| {
            let goal = scope.spawn(|| quiet.compute_goal(REPORTED_GOAL_SHARE));
            let outcome = planner.restructure(request, None);
            (goal.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)), outcome)
        })
    } else {
        (planner.compute_goal(REPORTED_GOAL_SHARE), planner.restructure(request, None))
    };
    outcome.goal = Goal::reconciled(goal, outcome.verdict.solution(), instance);
    outcome
}

impl Planner<'_> {
    /// With no budget, S* is the computed goal.
    fn go_all_the_way(&self, request: &Request) -> Outcome {
        let mut outcome = self.restructure(&Request { proximity: Proximity::Value, ..*request }, None);
        let proven = matches!(outcome.verdict, Verdict::Optimal(_));
        outcome.goal = outcome.verdict.solution().map(|solution| Goal::computed(solution.clone(), proven));
        if request.proximity == Proximity::Distance {
            (outcome.proximity, outcome.bound) = (Proximity::Distance, outcome.bound.and(Some(Decimal::ZERO)));
        }
        outcome
    }

    fn restructure(&self, request: &Request, goal: Option<Goal>) -> Outcome {
        let (instance, aim) = (self.instance, Aim::new(self.instance, request, goal));
        let (mut verdict, mut bound) = match (aim.within, aim.affordable_optimum(instance)) {
            (Some(within), _) => self.cheapest_within(&aim, within),
            (None, Some(goal)) => (Verdict::Optimal(goal.clone()), Some(Decimal::ZERO)),
            (None, None) => self.nearest(&aim),
        };
        if let Some((reached, goal)) = verdict.solution().zip(aim.target())
            && aim.within.is_none()
            && !aim.is_by_distance()
            && instance.loss().of(reached) <= instance.loss().of(goal)
        {
            // The search stopped at the goal's value, which limits nothing unless it is the optimum.
            bound = (aim.source() == Some(GoalSource::Optimal)).then(|| instance.value_of(reached));
        }
        // A better goal might call for another answer.
        if let (Some(GoalSource::BestFound), Verdict::Optimal(solution)) = (aim.source(), &verdict) {
            verdict = Verdict::Feasible(solution.clone());
        }
        Outcome { verdict, goal: aim.goal, budget: aim.budget, within: aim.within, proximity: request.proximity, bound }
    }

    fn nearest(&self, aim: &Aim) -> (Verdict, Option<Decimal>) {
        let (criteria, pins, mut starts) = (aim.criteria(self), &aim.pins, aim.starts(self));
        let affordable = aim.budget.map(|budget| self.affordable(budget));

        // The cheapest repair is an easier question, and gives a start or the least budget.
        let repair;
        if let Some((budget, limit)) = aim.budget.zip(affordable)
            && !starts.iter().any(|start| limit.admits(start) && pins.admit(start))
        {
            repair = self.minimise(self.cost().down_to(Some(limit.max)), &Region::pinned(pins), &starts);
            if let Some(verdict) = self.over_budget(&repair, budget, pins, None) {
                return (verdict, None);
            }
            if let Answer::Found { solution, .. } = &repair {
                starts.push(solution);
            }
        }
        match self.minimise_in_order(&criteria, &Region::pinned(pins).and(affordable), &starts) {
            Answer::Infeasible if aim.budget.is_none() => (self.no_solution_at_any_cost(pins, None), None),
            Answer::Infeasible => {
                let cheapest = self.minimise(self.cost(), &Region::pinned(pins), &starts);
                (self.explain(&cheapest, aim.budget, pins, None), None)
            }
            answer => conclude(answer, criteria[0]),
        }
    }

    fn cheapest_within(&self, aim: &Aim, within: Decimal) -> (Verdict, Option<Decimal>) {
        let (mut criteria, pins) = (aim.criteria(self), &aim.pins);
        criteria.swap(0, 1);
        let answer =
            self.minimise_in_order(&criteria, &Region::pinned(pins).and(aim.near_enough(self)), &aim.starts(self));
        let is_too_dear = |solution| aim.budget.is_some_and(|budget| self.instance.cost_of(solution) > budget);
        match (aim.budget.and_then(|budget| self.over_budget(&answer, budget, pins, Some(within))), &answer) {
            (Some(verdict), _) => (verdict, None),
            (None, Answer::Infeasible) => (self.no_solution_at_any_cost(pins, Some(within)), None),
            (None, Answer::Found { solution, bound, .. }) if is_too_dear(solution) => {
                conclude(Answer::Unknown { bound: *bound }, self.cost())
            }
            (None, _) => conclude(answer, self.cost()),
        }
    }
}

/// The outcome when the goal was needed and there is none.
fn without_a_goal(request: &Request, verdict: Verdict) -> Outcome {
    let absolute = |amount| if let Some(Amount::Absolute(figure)) = amount { Some(figure) } else { None };
    let (budget, within) = (absolute(request.budget), absolute(request.within));
    Outcome { verdict, goal: None, budget, within, proximity: request.proximity, bound: None }
}

fn conclude(answer: Answer, first: Criterion) -> (Verdict, Option<Decimal>) {
    let stated = |bound| Some(first.quantity.decimal(bound));
    match answer {
        Answer::Found { solution, bound, settled: true, .. } => (Verdict::Optimal(solution), stated(bound)),
        Answer::Found { solution, bound, .. } => (Verdict::Feasible(solution), stated(bound)),
        Answer::Unknown { bound } => (Verdict::Unknown, stated(bound)),
        Answer::Infeasible => unreachable!("callers explain infeasibility"),
    }
}
