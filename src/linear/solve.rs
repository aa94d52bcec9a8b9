//! The best solution of a model within the budget, and among those the cheapest.

use std::time::{Duration, Instant};

use super::conflict::{self, Member};
use super::milp::{Expression, Row, significant};
use super::planner::{Answer, Criterion, Planner, Question, Ties, Unbounded};
use super::statement::Statement;
use super::{Instance, Values};
use crate::input::Fault;
use crate::instance::Proximity;
use crate::instance::wording::for_the_eye;
use crate::model::text::counted;
use crate::model::{Decimal, Figure};
use crate::restructure::{self, Amount, GoalSource, Measure, MinBudget};
use crate::solvers::Control;

/// The shares of the time for a goal that the answer depends on, for the least budget, and for a
/// first repair.
const NEEDED_SHARE: f64 = 0.5;
const REPAIR_SHARE: f64 = 0.2;
/// A goal that is only reported gets as long as the answer took, and at least this.
const REPORTED_GOAL_TIME: Duration = Duration::from_secs(2);

pub type Verdict = restructure::Verdict<Values>;

#[derive(Clone, Copy)]
pub struct Request {
    pub budget: Option<Amount>,
    pub within: Option<Amount>,
    /// The rate, and the allowance.
    pub price: Option<(f64, f64)>,
    pub proximity: Proximity,
    pub no_goal: bool,
}

#[derive(Clone)]
pub struct Goal {
    pub solution: Values,
    pub source: GoalSource,
}

pub struct Outcome {
    pub request: Request,
    /// Optimal speaks of the first criterion alone.
    pub verdict: Verdict,
    /// Whether the tie rule is proven too.
    pub is_cheapest: bool,
    pub goal: Option<Goal>,
    pub budget: Option<f64>,
    /// Where the budget is "min": whether it is proven that no less would do.
    pub is_budget_least: Option<bool>,
    pub within: Option<f64>,
    /// The proven limit on what was optimised first.
    pub bound: Option<f64>,
    /// Where the model has no solution at any budget.
    pub conflict: Vec<Member>,
    /// A variable whose lack of a bound kept `max_changes` from a proof.
    pub assumed: Option<usize>,
}

impl Request {
    pub fn measure(&self) -> Measure {
        Measure::of(self.within.is_some(), self.price.is_some(), self.proximity)
    }

    pub fn depends_on_goal(&self) -> bool {
        self.within.is_some()
            || self.proximity == Proximity::Distance
            || matches!(self.budget, Some(Amount::Percent(_)))
    }

    /// What a solution's changes count against its value.
    pub fn charge(&self, cost: f64) -> Option<f64> {
        self.price
            .map(|(rate, allowance)| rate * (cost - allowance).max(0.0))
    }

    pub fn net(&self, instance: &Instance, values: &[f64]) -> Option<f64> {
        let charge = self.charge(instance.cost(values))?;
        Some(significant(
            instance.value(values) + instance.model.sign() * charge,
            11,
        ))
    }
}

/// A request, with its percentages worked out and its criteria in order.
#[derive(Clone)]
pub(super) struct Aim<'a> {
    pub statement: Statement<'a>,
    pub criteria: Vec<Criterion>,
    /// That of `--within`.
    pub limits: Vec<Row>,
}

impl<'a> Aim<'a> {
    pub fn new(
        instance: &'a Instance,
        request: &Request,
        goal: Option<&Goal>,
        within: Option<f64>,
    ) -> Self {
        let mut statement = Statement::new(instance);
        let (value, cost) = (Criterion::value(&statement), Criterion::cost(&statement));
        let goal = goal.filter(|_| !request.no_goal);
        let distance = goal.filter(|_| request.proximity == Proximity::Distance);
        let distance =
            distance.map(|it| Criterion::amount("distance", &statement.distance_to(&it.solution)));
        let target = goal.map_or(f64::NEG_INFINITY, |it| instance.loss(&it.solution));
        let source = goal.map(|it| it.source);
        let mut limits = Vec::new();
        let criteria = match (within, distance, request.price) {
            (Some(most), Some(distance), _) => {
                limits.push(distance.expression.at_most(most));
                vec![cost, distance, value]
            }
            (Some(most), None, _) => {
                limits.push(value.expression.at_most(target + most));
                vec![cost, value]
            }
            (None, Some(distance), _) => vec![distance, cost, value],
            (.., Some((rate, allowance))) => vec![
                Criterion::new("net value", &statement.net(rate, allowance), value.sign),
                cost,
            ],
            // To do better than a given goal brings it no nearer.
            _ if source == Some(GoalSource::Given) => {
                vec![value.clone().down_to(target), cost, value]
            }
            _ if source == Some(GoalSource::Optimal) => vec![
                Criterion {
                    floor: target,
                    ..value
                },
                cost,
            ],
            _ => vec![value, cost],
        };
        Self {
            statement,
            criteria,
            limits,
        }
    }

    pub fn question<'q>(&'q self, budget: Option<f64>, starts: &'q [&'q [f64]]) -> Question<'q> {
        Question {
            budget,
            limits: &self.limits,
            starts,
            ..Question::new(&self.statement, &self.criteria)
        }
    }
}

pub fn solve(instance: &Instance, request: &Request, control: &Control) -> Result<Outcome, Fault> {
    let planner = Planner::new(instance, control);
    planner.solve(request).map_err(|it| it.fault(instance))
}

impl<'a> Planner<'a> {
    fn solve(&self, request: &Request) -> Result<Outcome, Unbounded> {
        let began = Instant::now();
        let instance = self.instance;
        let (mut outcome, aim, mut known) = self.prepare(request)?;
        let Some(aim) = aim else { return Ok(outcome) };
        let is_free = outcome.budget.is_none()
            && request.price.is_none()
            && request.within.is_none()
            && instance.max_changes.is_none();
        let wants_goal = outcome.goal.is_none() && !request.no_goal;
        let main = if wants_goal && !is_free {
            self.for_share(0.9)
        } else {
            self.clone()
        };
        if let Some(budget) = outcome
            .budget
            .filter(|_| known.is_empty() && !instance.breaches(&instance.current).is_empty())
        {
            // Any solution within the budget is easier to find than the best, or shows that there is none.
            let repair = main.for_share(REPAIR_SHARE).cheapest(&aim, budget)?;
            if repair.is_proven
                && repair
                    .solution
                    .as_ref()
                    .is_none_or(|it| instance.cost(it) > budget + 1e-6)
            {
                return Ok(self.refused(outcome, &aim, Some(repair)));
            }
            known.extend(repair.solution);
        }
        let starts: Vec<_> = known
            .iter()
            .chain(outcome.goal.as_ref().map(|it| &it.solution))
            .map(Vec::as_slice)
            .collect();
        let answer = main.answer(&Question {
            ties: if is_free {
                Ties::ToTheEnd
            } else {
                Ties::AsTheyPay
            },
            ..aim.question(outcome.budget, &starts)
        })?;
        let first = &aim.criteria[0];
        let is_cut_short = answer.solution.as_ref().is_some_and(|it| {
            first.name == "value" && instance.loss(it) <= first.good_enough + 1e-9
        });
        outcome.bound = Some(significant(answer.bound * first.sign, 11))
            .filter(|_| answer.bound.is_finite() && !is_cut_short);
        outcome.assumed = answer.assumed;
        let Some(solution) = answer.solution else {
            return Ok(if answer.is_proven {
                self.refused(outcome, &aim, None)
            } else {
                outcome
            });
        };
        let is_goal_sure = !request.depends_on_goal()
            || outcome
                .goal
                .as_ref()
                .is_some_and(|it| it.source != GoalSource::BestFound);
        let is_optimal = answer.is_proven && is_goal_sure && outcome.is_budget_least != Some(false);
        if outcome.is_budget_least.is_some() {
            outcome.budget = Some(instance.cost(&solution));
        }
        if is_optimal && first.name == "value" {
            outcome.bound = outcome.bound.and(Some(instance.value(&solution)));
        }
        if wants_goal {
            let source = if is_optimal {
                GoalSource::Optimal
            } else {
                GoalSource::BestFound
            };
            outcome.goal = match is_free {
                true => Some(Goal {
                    solution: solution.clone(),
                    source,
                }),
                false if self.control.stop.is_due() => None,
                false => self
                    .at_most(began.elapsed().max(REPORTED_GOAL_TIME))
                    .goal(&[&solution], Ties::Briefly)
                    .ok()
                    .and_then(Result::ok),
            };
        }
        outcome.is_cheapest = is_optimal && answer.are_ties_proven;
        outcome.verdict = if is_optimal {
            Verdict::Optimal(solution)
        } else {
            Verdict::Feasible(solution)
        };
        Ok(outcome)
    }

    /// Finds the goal and the budget, where they have to come first, with the solutions seen on the
    /// way. Without an aim, the outcome is final.
    pub(super) fn prepare(
        &self,
        request: &Request,
    ) -> Result<(Outcome, Option<Aim<'a>>, Vec<Values>), Unbounded> {
        let instance = self.instance;
        let mut outcome = Outcome {
            request: *request,
            verdict: Verdict::Unknown,
            is_cheapest: false,
            goal: self
                .given_goal()
                .filter(|_| !request.no_goal || request.depends_on_goal()),
            budget: request
                .budget
                .and_then(Amount::absolute)
                .map(Decimal::to_f64),
            is_budget_least: None,
            within: request
                .within
                .and_then(Amount::absolute)
                .map(Decimal::to_f64),
            bound: None,
            conflict: Vec::new(),
            assumed: None,
        };
        if outcome.goal.is_none() && request.depends_on_goal() {
            match self.for_share(NEEDED_SHARE).goal(&[], Ties::AsTheyPay)? {
                Ok(goal) => outcome.goal = Some(goal),
                Err(true) => return Ok((self.in_conflict(outcome), None, Vec::new())),
                Err(false) => return Ok((outcome, None, Vec::new())),
            }
        }
        if let Some(goal) = &outcome.goal {
            if let Some(Amount::Percent(percent)) = request.budget {
                outcome.budget = Some(self.share_of(instance.cost(&goal.solution), percent));
            }
            if let Some(Amount::Percent(percent)) = request.within {
                outcome.within = Some(significant(
                    instance.value(&goal.solution).abs() * percent.to_f64() / 100.0,
                    11,
                ));
            }
        }
        let aim = Aim::new(instance, request, outcome.goal.as_ref(), outcome.within);
        let mut known = Vec::new();
        if request.budget == Some(Amount::Least) {
            let repair = self.for_share(NEEDED_SHARE).cheapest(&aim, 0.0)?;
            let Some(solution) = &repair.solution else {
                outcome.assumed = repair.assumed;
                return Ok((
                    if repair.is_proven {
                        self.refused(outcome, &aim, Some(repair))
                    } else {
                        outcome
                    },
                    None,
                    known,
                ));
            };
            (outcome.budget, outcome.is_budget_least) =
                (Some(instance.cost(solution)), Some(repair.is_proven));
            known.extend(repair.solution);
        }
        Ok((outcome, Some(aim), known))
    }

    /// Rounded down to a cost that is possible.
    pub(super) fn share_of(&self, cost: f64, percent: Decimal) -> f64 {
        let share = cost * percent.to_f64() / 100.0;
        significant(
            self.instance
                .cost_step()
                .map_or(share, |step| (share / step + 1e-9).floor() * step),
            10,
        )
    }

    pub(super) fn given_goal(&self) -> Option<Goal> {
        self.instance.goal.clone().map(|solution| Goal {
            solution,
            source: GoalSource::Given,
        })
    }

    /// The optimum that is cheapest to reach, or else whether it is proven that there is no solution.
    pub(super) fn goal(
        &self,
        starts: &[&[f64]],
        ties: Ties,
    ) -> Result<Result<Goal, bool>, Unbounded> {
        let statement = Statement::uncapped(self.instance);
        let criteria = [
            Criterion {
                name: "goal",
                ..Criterion::value(&statement)
            },
            Criterion::cost(&statement),
        ];
        let answer = self.answer(&Question {
            starts,
            ties,
            ..Question::new(&statement, &criteria)
        })?;
        let source = if answer.is_proven {
            GoalSource::Optimal
        } else {
            GoalSource::BestFound
        };
        Ok(answer
            .solution
            .map(|solution| Goal { solution, source })
            .ok_or(answer.is_proven))
    }

    /// The cheapest solution, or any that costs no more than `enough`.
    pub(super) fn cheapest(&self, aim: &Aim, enough: f64) -> Result<Answer, Unbounded> {
        let criteria = [Criterion::cost(&aim.statement).down_to(enough)];
        let starts: Vec<_> = self.instance.goal.iter().map(Vec::as_slice).collect();
        self.answer(&Question {
            criteria: &criteria,
            ..aim.question(None, &starts)
        })
    }

    /// Says why there is no solution. `repair` is the cheapest at any budget, if that is known.
    pub(super) fn refused(
        &self,
        mut outcome: Outcome,
        aim: &Aim,
        repair: Option<Answer>,
    ) -> Outcome {
        let instance = self.instance;
        let figure = |number| for_the_eye(Decimal::rounded(number, Decimal::PLACES));
        let repair = repair.or_else(|| outcome.budget.and_then(|_| self.cheapest(aim, 0.0).ok()));
        let near = outcome
            .within
            .map(|it| format!(" within {} of the goal", figure(it)))
            .unwrap_or_default();
        let over = |budget| format!("no solution{near} costs {} or less", figure(budget));
        let (reason, min_budget) = match (repair, outcome.budget) {
            (
                Some(Answer {
                    solution: Some(solution),
                    is_proven,
                    ..
                }),
                Some(budget),
            ) => {
                let least =
                    Figure::Plain(Decimal::rounded(instance.cost(&solution), Decimal::PLACES));
                (
                    over(budget),
                    if is_proven {
                        MinBudget::Proven(least)
                    } else {
                        MinBudget::LeastFound(least)
                    },
                )
            }
            (
                Some(Answer {
                    is_proven: false, ..
                }),
                Some(budget),
            ) => (over(budget), MinBudget::Unknown),
            _ => match instance
                .max_changes
                .filter(|_| outcome.goal.is_some() || !self.is_infeasible())
            {
                Some(most) => (
                    format!(
                        "no solution{near} makes do with the {} that `max_changes` allows",
                        counted(most, "change")
                    ),
                    MinBudget::NoneHelps,
                ),
                None => return self.in_conflict(outcome),
            },
        };
        let is_doubtful = outcome.request.depends_on_goal()
            && outcome
                .goal
                .as_ref()
                .is_some_and(|it| it.source == GoalSource::BestFound);
        outcome.verdict = if is_doubtful {
            Verdict::Doubtful(reason)
        } else {
            Verdict::Infeasible { reason, min_budget }
        };
        outcome.bound = None;
        outcome
    }

    /// Whether it is proven that the model has no solution, however much may change.
    fn is_infeasible(&self) -> bool {
        let statement = Statement::uncapped(self.instance);
        let criteria = [Criterion::amount("any solution", &Expression::default())];
        self.answer(&Question::new(&statement, &criteria))
            .is_ok_and(|it| it.is_proven && it.solution.is_none())
    }

    pub(super) fn in_conflict(&self, mut outcome: Outcome) -> Outcome {
        outcome.conflict = conflict::find(self);
        outcome.bound = None;
        outcome.verdict = Verdict::Infeasible {
            reason: conflict::reason(self.instance, &outcome.conflict),
            min_budget: MinBudget::NoneHelps,
        };
        outcome
    }
}
