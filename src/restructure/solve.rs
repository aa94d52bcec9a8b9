//! S*: the least proximity within the budget and then the least cost, or the reverse.

use super::planner::{Criterion, Planner, Region};
use super::{Amount, Goal, GoalSource, Outcome, Request, Verdict};
use crate::instance::{Instance, Proximity};
use crate::model::{Decimal, Pins, Scale, Solution};
use crate::search::{Answer, Control};

/// The shares of the time limit for a goal that S* depends on, and for one that is only reported.
const NEEDED_GOAL_SHARE: f64 = 0.5;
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
        return match planner.compute_goal(NEEDED_GOAL_SHARE) {
            Some(goal) => planner.restructure(request, Some(goal)),
            None => planner.without_a_goal(request),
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

    /// The goal was needed and not found: either nothing is feasible, or time ran out.
    fn without_a_goal(&self, request: &Request) -> Outcome {
        let pins = &self.instance.pins;
        let verdict = match self.minimise(self.cost().down_to(Some(i64::MAX)), &Region::pinned(pins), &[]) {
            Answer::Found { solution, .. } => return self.restructure(request, Some(Goal::computed(solution, false))),
            Answer::Infeasible => self.no_solution_at_any_cost(pins, None),
            Answer::Unknown { .. } => Verdict::Unknown,
        };
        let absolute = |amount| if let Some(Amount::Absolute(figure)) = amount { Some(figure) } else { None };
        let (budget, within) = (absolute(request.budget), absolute(request.within));
        Outcome { verdict, goal: None, budget, within, proximity: request.proximity, bound: None }
    }

    fn restructure(&self, request: &Request, goal: Option<Goal>) -> Outcome {
        let instance = self.instance;
        let target = goal.as_ref().map(|goal| &goal.solution);
        let budget = request
            .budget
            .map(|budget| resolve(budget, target.map_or(0, |goal| instance.cost.of(goal)), instance.cost_scale));
        let within = request.within.map(|within| {
            resolve(within, target.map_or(0, |goal| instance.loss().of(goal)), self.value().quantity.scale)
        });
        let pins = match target.filter(|_| instance.toward_goal) {
            Some(goal) => {
                let kept = instance.current.shared_with(goal).filter(|&it| instance.is_element(it)).collect();
                instance.pins.and(&Pins::between(kept, instance.current.union(goal)))
            }
            None => instance.pins.clone(),
        };

        let aimed_at = target.filter(|_| !request.no_goal);
        let distance = aimed_at.filter(|_| request.proximity == Proximity::Distance).map(|it| instance.distance_to(it));
        let goal_loss = aimed_at.map(|goal| instance.loss().of(goal));
        let nearness = match &distance {
            Some(distance) => Criterion::count("distance", distance).down_to(Some(0)),
            None => self.value().down_to(goal_loss),
        };
        let mut criteria = vec![nearness, self.cost()];
        criteria.extend(distance.as_ref().map(|_| self.value()));
        let starts: Vec<_> = self.usable_current().into_iter().chain(target).collect();
        let task = Task { criteria, pins: &pins, budget, starts };
        let (mut verdict, mut bound) = match within {
            Some(within) => self.cheapest_within(task, within),
            None => self.nearest(task),
        };

        let source = goal.as_ref().map(|goal| goal.source);
        if let Some(reached) = verdict.solution().map(|solution| instance.loss().of(solution))
            && within.is_none()
            && distance.is_none()
            && goal_loss.is_some_and(|goal_loss| reached <= goal_loss)
        {
            // The search stopped at the goal's value, which limits nothing unless it is the optimum.
            bound = (source == Some(GoalSource::Optimal)).then(|| instance.problem.objective().value(reached));
        }
        // A better goal might call for another answer.
        if source == Some(GoalSource::BestFound) {
            verdict = match verdict {
                Verdict::Optimal(solution) => Verdict::Feasible(solution),
                other => other,
            };
        }
        Outcome {
            verdict,
            goal: goal.filter(|_| !request.no_goal),
            budget,
            within,
            proximity: request.proximity,
            bound,
        }
    }

    fn nearest(&self, task: Task) -> (Verdict, Option<Decimal>) {
        let Task { criteria, pins, budget, mut starts } = task;
        let affordable = budget.map(|budget| self.cost().at_most(self.instance.cost_scale.floor(budget)));

        // The cheapest repair is an easier question, and gives a start or the least budget.
        let repair;
        if let Some((budget, limit)) = budget.zip(affordable)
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
            Answer::Infeasible => {
                let cheapest = self.minimise(self.cost(), &Region::pinned(pins), &starts);
                (self.explain(&cheapest, budget, pins, None), None)
            }
            answer => conclude(answer, criteria[0]),
        }
    }

    fn cheapest_within(&self, task: Task, within: Decimal) -> (Verdict, Option<Decimal>) {
        let Task { mut criteria, pins, budget, starts } = task;
        let nearness = criteria[0];
        let near_enough = nearness.at_most(nearness.good_enough.unwrap_or(0) + nearness.quantity.scale.floor(within));
        criteria.swap(0, 1);
        let answer = self.minimise_in_order(&criteria, &Region::pinned(pins).and(Some(near_enough)), &starts);
        let refusal = budget.and_then(|budget| self.over_budget(&answer, budget, pins, Some(within)));
        match (refusal, answer) {
            (Some(verdict), _) => (verdict, None),
            (None, Answer::Infeasible) => (self.no_solution_at_any_cost(pins, Some(within)), None),
            (None, Answer::Found { solution, bound, .. })
                if budget.is_some_and(|it| self.instance.cost_of(&solution) > it) =>
            {
                conclude(Answer::Unknown { bound }, self.cost())
            }
            (None, answer) => conclude(answer, self.cost()),
        }
    }
}

struct Task<'a> {
    /// Proximity, then cost, then what breaks the remaining ties.
    criteria: Vec<Criterion<'a>>,
    pins: &'a Pins,
    budget: Option<Decimal>,
    starts: Vec<&'a Solution>,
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

fn conclude(answer: Answer, first: Criterion) -> (Verdict, Option<Decimal>) {
    let stated = |bound| Some(first.quantity.decimal(bound));
    match answer {
        Answer::Found { solution, bound, settled: true, .. } => (Verdict::Optimal(solution), stated(bound)),
        Answer::Found { solution, bound, .. } => (Verdict::Feasible(solution), stated(bound)),
        Answer::Unknown { bound } => (Verdict::Unknown, stated(bound)),
        Answer::Infeasible => unreachable!("callers explain infeasibility"),
    }
}
