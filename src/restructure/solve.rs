//! S*: the least proximity within the budget and then the least cost, or the reverse.

use super::aim::Aim;
use super::planner::{Planner, Region};
use super::{Amount, Goal, GoalSource, Outcome, Request, Verdict};
use crate::instance::{Budget, Instance, Price, Proximity};
use crate::model::{Decimal, Role, Solution};
use crate::solvers::{Answer, Control, side_by_side};

/// The shares of the time left for a goal that S* depends on, and for one that is only reported.
pub const NEEDED_GOAL_SHARE: f64 = 0.5;
const REPORTED_GOAL_SHARE: f64 = 0.25;

pub fn solve(instance: &Instance, request: &Request, control: &Control) -> Outcome {
    let mut planner = Planner::new(instance, control);
    loop {
        let outcome = attempt(&planner, request);
        // A goal and a least budget get only a share of the time. If the rest was quick, they go on.
        let goal = outcome
            .goal
            .as_ref()
            .filter(|it| it.source == GoalSource::BestFound);
        let goal = goal.filter(|_| request.depends_on_goal(instance));
        if (goal.is_none() && outcome.is_budget_least != Some(false)) || !control.should_go_on() {
            return outcome;
        }
        let found = outcome
            .verdict
            .solution()
            .into_iter()
            .chain(goal.map(|it| &it.solution));
        planner.known = found.cloned().collect();
    }
}

fn attempt(planner: &Planner, request: &Request) -> Outcome {
    let (instance, control) = (planner.instance, &planner.control);
    if !instance.goals.is_empty() {
        return planner.toward_given_goals(request);
    }
    if request.no_goal {
        return planner.restructure(request, None);
    }
    if request.budget.iter().all(Option::is_none)
        && request.within.is_none()
        && request.price.is_none()
        && instance.caps().next().is_none()
    {
        return planner.go_all_the_way(request);
    }
    if request.depends_on_goal(instance) {
        return match planner.goal_in_hand(NEEDED_GOAL_SHARE) {
            Ok(goal) => planner.restructure(request, Some(goal)),
            Err(verdict) => without_a_goal(request, verdict),
        };
    }

    // The best value within the budget is S* whatever the goal's value, so the two are independent.
    let (mut outcome, goal) = if request.threads > 1 {
        let mut quiet = planner.clone();
        quiet.control = Control {
            progress: None,
            threads: 1,
            ..control.clone()
        };
        side_by_side(
            || planner.restructure(request, None),
            || quiet.compute_goal(REPORTED_GOAL_SHARE),
        )
    } else {
        let goal = planner.compute_goal(REPORTED_GOAL_SHARE);
        (planner.restructure(request, None), goal)
    };
    outcome.goal = Goal::reconciled(goal, outcome.verdict.solution(), instance);
    outcome
}

impl Planner<'_> {
    /// The answer to the request that gave `plan`, for a planner whose rules or pins differ. The goal
    /// and the budget stay what they came to, unless `budget` says otherwise.
    pub(super) fn vary(&self, request: &Request, plan: &Outcome, budget: &Budget) -> Outcome {
        let request = Request {
            budget: budget
                .iter()
                .map(|most| most.map(Amount::Absolute))
                .collect(),
            within: plan.within.map(Amount::Absolute),
            ..request.clone()
        };
        if !self.instance.goals.is_empty() {
            return self.toward_given_goals(&request);
        }
        self.restructure(
            &request,
            plan.goal
                .clone()
                .filter(|_| request.depends_on_goal(self.instance)),
        )
    }

    /// The best of the answers for each goal.
    fn toward_given_goals(&self, request: &Request) -> Outcome {
        let instance = self.instance;
        let goals = &self.instance.goals;
        let goals = if request.no_goal { &goals[..1] } else { goals };
        let toward = |goal: &Solution| {
            self.for_share(1.0 / goals.len() as f64)
                .restructure(request, Some(Goal::given(goal)))
        };
        let mut outcomes: Vec<_> = goals.iter().map(toward).collect();
        let is_proven = outcomes.iter().all(|outcome| outcome.verdict.is_proven());
        let is_settled = |outcome: &Outcome| {
            matches!(
                outcome.verdict,
                Verdict::Optimal(_) | Verdict::Infeasible { .. }
            )
        };
        let is_best_proven = outcomes.iter().all(is_settled);
        outcomes.sort_by_cached_key(|outcome| {
            match (&outcome.verdict, outcome.verdict.solution()) {
                (_, Some(solution)) => {
                    let mut figures = [
                        outcome.proximity_of_solution(instance),
                        Some(instance.cost(solution)),
                    ];
                    figures.rotate_left(usize::from(request.within.is_some()));
                    (
                        0,
                        figures
                            .iter()
                            .flatten()
                            .flat_map(|figure| figure.numbers())
                            .collect(),
                        instance.rank(solution),
                    )
                }
                (Verdict::Infeasible { min_budget, .. }, _) => match min_budget.figure() {
                    Some(least) => (2, least.numbers(), Vec::new()),
                    None => (3, Vec::new(), Vec::new()),
                },
                _ => (1, Vec::new(), Vec::new()),
            }
        });
        let best = outcomes.swap_remove(0);
        if is_proven || outcomes.is_empty() || (is_best_proven && best.verdict.solution().is_some())
        {
            best
        } else {
            Outcome {
                verdict: best.verdict.unproven(),
                bound: None,
                cost_bound: None,
                ..best
            }
        }
    }

    /// With no budget, S* is the computed goal.
    fn go_all_the_way(&self, request: &Request) -> Outcome {
        let mut outcome = self.restructure(
            &Request {
                proximity: Proximity::Value,
                ..request.clone()
            },
            None,
        );
        let proven = matches!(outcome.verdict, Verdict::Optimal(_));
        outcome.goal = outcome
            .verdict
            .solution()
            .map(|solution| Goal::computed(solution.clone(), proven));
        if request.proximity == Proximity::Distance {
            outcome.proximity = Proximity::Distance;
            outcome.bound = outcome.bound.and(Some(Decimal::ZERO));
        }
        outcome
    }

    fn restructure(&self, request: &Request, goal: Option<Goal>) -> Outcome {
        let instance = self.instance;
        let mut aim = self.aim(request, goal);
        let mut cost_bound = None;
        let (verdict, mut bound) = match aim.affordable_optimum(instance).filter(|goal| {
            aim.within.is_none()
                && request.price.is_none()
                && self.admits(&Region::pinned(&aim.pins), goal)
        }) {
            Some(goal) => (Verdict::Optimal(goal.clone()), Some(Decimal::ZERO)),
            None => self.search(&aim, request.price.as_ref(), &mut cost_bound),
        };
        if let Some((reached, goal)) = verdict.solution().zip(aim.target())
            && aim.within.is_none()
            && request.price.is_none()
            && !aim.is_by_distance()
            && instance.first_proximity(reached, goal, Proximity::Value) == Decimal::ZERO
        {
            // The search stopped at the goal's value, which limits nothing unless it is the
            // optimum.
            bound =
                (aim.source() == Some(GoalSource::Optimal)).then(|| instance.first_value(reached));
        }
        // The search for the value may have come upon a cheaper solution than that for the budget did.
        let is_least = |&kind: &usize| request.budget[kind] == Some(Amount::Least);
        let least_kinds: Vec<_> = (0..request.budget.len()).filter(is_least).collect();
        if let Some(solution) = verdict.solution() {
            for &kind in &least_kinds {
                aim.budget[kind] = Some(instance.costs[kind].of(solution));
            }
        }
        let verdict = aim.qualified(verdict);
        Outcome {
            verdict,
            goal: aim.goal,
            is_budget_least: aim.cheapest.as_ref().map(|_| aim.is_budget_proven),
            budget: aim.budget,
            within: aim.within,
            price: request.price.clone(),
            proximity: request.proximity,
            bound,
            cost_bound,
        }
    }

    /// The verdict, and the bound on the first criterion. Sets `cost_bound` if the cost is the second.
    fn search(
        &self,
        aim: &Aim,
        price: Option<&Price>,
        cost_bound: &mut Option<Decimal>,
    ) -> (Verdict, Option<Decimal>) {
        let criteria = aim.criteria(self, aim.within.is_some());
        let mut starts = aim.starts(self);
        let unbudgeted = Region::pinned(&aim.pins).and(aim.near_enough(self));
        let region = aim.region(self).and(aim.near_enough(self));

        // The cheapest solution is an easier question, and gives a start or the least budget.
        let cheapest;
        if let [Some(budget)] = aim.budget[..]
            && !starts.iter().any(|start| self.admits(&region, start))
        {
            let cost = self.costs()[0];
            cheapest = self.minimise(
                cost.down_to(Some(cost.quantity.scale.floor(budget))),
                &unbudgeted,
                &starts,
            );
            if let Some(verdict) = self.over_budget(&cheapest, aim) {
                return (verdict, None);
            }
            if let Answer::Found { solution, .. } = &cheapest {
                starts.push(solution);
            }
        }
        if let Some(price) = price {
            let net = self.best_net(price, &region, &starts);
            return match (net.solution, net.is_proven) {
                (Some(solution), true) => (Verdict::Optimal(solution), Some(net.bound)),
                (Some(solution), false) => (Verdict::Feasible(solution), Some(net.bound)),
                (None, true) => (self.why_infeasible(aim), None),
                (None, false) => (Verdict::Unknown, Some(net.bound)),
            };
        }
        let stated = |bound| Some(criteria[0].quantity.decimal(bound));
        let (answer, second_bound) = self.minimise_with_bounds(&criteria, &region, &starts);
        let cost = criteria
            .get(1)
            .filter(|it| it.form.role() == Role::Cost(0) && !aim.is_by_distance());
        *cost_bound = cost
            .zip(second_bound)
            .map(|(cost, bound)| cost.quantity.decimal(bound));
        match answer {
            Answer::Found {
                solution,
                bound,
                settled: true,
                ..
            } => (Verdict::Optimal(solution), stated(bound)),
            Answer::Found {
                solution, bound, ..
            } => (Verdict::Feasible(solution), stated(bound)),
            Answer::Unknown { bound } => (Verdict::Unknown, stated(bound)),
            Answer::Infeasible => (self.why_infeasible(aim), None),
        }
    }
}

/// The outcome when the goal was needed and there is none.
fn without_a_goal(request: &Request, verdict: Verdict) -> Outcome {
    let budget = request
        .budget
        .iter()
        .map(|most| most.and_then(Amount::absolute))
        .collect();
    let within = request.within.and_then(Amount::absolute);
    Outcome {
        verdict,
        goal: None,
        budget,
        is_budget_least: None,
        within,
        price: request.price.clone(),
        proximity: request.proximity,
        bound: None,
        cost_bound: None,
    }
}
