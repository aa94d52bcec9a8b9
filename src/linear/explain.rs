//! Why a model's plan is as it is, and what the next best plans are. Each is the plan's own question once
//! more, with a row added or a limit changed.

use std::cmp::Ordering;

use super::milp::{Row, significant};
use super::planner::{Answer, Planner};
use super::solve::{Aim, Outcome, Verdict};
use super::{Instance, Values};
use crate::input::Fault;
use crate::model::text::{listed, quoted, suggest};
use crate::model::{Decimal, Figure};
use crate::restructure::explain::{
    self, Ceiling, Decision, LimitKind, MORE_PERCENT, MOST_CHANGES, MOST_LIMITS, Raise,
};
use crate::restructure::{GoalSource, Measure, MinBudget, Wanted};
use crate::solvers::Control;

pub type Explanation = explain::Explanation<Turn, Verdict>;

/// A variable, and the value that it is to have. Without one, any other than the plan's will do.
#[derive(Clone, Copy)]
pub struct Turn {
    pub variable: usize,
    pub value: Option<f64>,
}

#[derive(Clone, Copy)]
enum Bound {
    Budget,
    Changes,
    Row(usize),
}

/// `x`, or `x=5`.
pub fn subject(instance: &Instance, text: &str) -> Result<Turn, Fault> {
    let names = &instance.model.variable_names;
    let valued = || {
        let (name, value) = text.rsplit_once('=')?;
        Some((
            names.find(name.trim())?,
            Some(
                value
                    .trim()
                    .parse()
                    .ok()
                    .filter(|it: &f64| it.abs() < 1e15)?,
            ),
        ))
    };
    let Some((variable, value)) = names.find(text).map(|it| (it, None)).or_else(valued) else {
        let remedy = suggest(
            text,
            names.iter(),
            "write a variable's name, or ask for a value as in x=5",
        );
        return Err(Fault::new(
            &instance.file_name,
            format!("the model has no variable {}", quoted(text)),
            remedy,
        ));
    };
    Ok(Turn {
        variable: variable as usize,
        value,
    })
}

/// By how much `other` is worse than the plan, in what was optimised first.
pub fn loss(instance: &Instance, plan: &Outcome, other: &[f64]) -> Option<f64> {
    let level = |values: &[f64]| match plan.request.measure() {
        Measure::Cost => Some(instance.cost(values)),
        Measure::Distance => Some(instance.distance(values, &plan.goal.as_ref()?.solution)),
        Measure::Net => Some(instance.model.sign() * plan.request.net(instance, values)?),
        Measure::Value => Some(instance.model.sign() * instance.value(values)),
    };
    let (own, planned) = (level(other)?, level(plan.verdict.solution()?)?);
    Some(if (own - planned).abs() <= 1e-9 * planned.abs() {
        0.0
    } else {
        significant(own - planned, 9)
    })
}

fn aim_of<'a>(instance: &'a Instance, plan: &Outcome) -> Aim<'a> {
    // A goal that was only reported says nothing under other limits.
    let goal = plan.goal.as_ref().filter(|it| {
        it.source == GoalSource::Given
            || plan.within.is_some()
            || plan.request.measure() == Measure::Distance
    });
    Aim::new(instance, &plan.request, goal, plan.within)
}

fn verdict(answer: Option<Answer>, is_plan_proven: bool) -> Verdict {
    match answer.map(|it| (it.solution, it.is_proven)) {
        Some((Some(solution), true)) if is_plan_proven => Verdict::Optimal(solution),
        Some((Some(solution), _)) => Verdict::Feasible(solution),
        Some((None, true)) => Verdict::Infeasible {
            reason: String::new(),
            min_budget: MinBudget::Unknown,
        },
        _ => Verdict::Unknown,
    }
}

/// If there are fewer, the last has no solution.
pub fn alternatives(
    instance: &Instance,
    plan: &Outcome,
    wanted: Wanted,
    control: &Control,
) -> Vec<Verdict> {
    let (planner, mut aim) = (Planner::new(instance, control), aim_of(instance, plan));
    let mut found: Vec<Verdict> = Vec::new();
    while let Some(last) =
        Some(found.last().unwrap_or(&plan.verdict)).filter(|_| found.len() < wanted.count)
    {
        let Some(solution) = last.solution() else {
            break;
        };
        let row = aim.statement.away_from(solution, wanted.differ);
        aim.limits.push(row);
        let answer = planner
            .fork(wanted.stop(found.len(), &control.stop))
            .answer(&aim.question(plan.budget, &[]));
        found.push(verdict(answer.ok(), last.is_proven()));
    }
    found
}

/// With no `subjects`, the plan's own changes are explained: `all`, or else the dearest.
pub fn explain(
    instance: &Instance,
    plan: &Outcome,
    subjects: &[Turn],
    all: bool,
    control: &Control,
) -> Result<Explanation, Fault> {
    let mut explanation = Explanation {
        decisions: Vec::new(),
        omitted: 0,
        limits: Vec::new(),
    };
    let Some(solution) = plan.verdict.solution() else {
        return Ok(explanation);
    };
    let mut turns = subjects.to_vec();
    if subjects.is_empty() {
        let mut changes = instance.changes(solution);
        changes.retain(|it| it.is_priced);
        changes.sort_by(|a, b| b.cost.total_cmp(&a.cost));
        explanation.omitted = if all {
            0
        } else {
            changes.len().saturating_sub(MOST_CHANGES)
        };
        changes.truncate(changes.len() - explanation.omitted);
        changes.sort_by_key(|it| it.variable);
        turns.extend(changes.iter().map(|it| Turn {
            variable: it.variable,
            value: None,
        }));
    }
    let turns = turns
        .into_iter()
        .map(|it| it.settled(instance, solution))
        .collect::<Result<Vec<_>, _>>()?;
    let explainer = Explainer {
        planner: Planner::new(instance, control),
        aim: aim_of(instance, plan),
        plan,
        solution,
    };
    let (is_proven, bounds) = (plan.verdict.is_proven(), explainer.bounds());
    let share = (turns.len() + 1) as f64 / (turns.len() + bounds.len() + 1) as f64;
    let for_decisions = Control {
        stop: control.stop.after_share_of_rest(share),
        ..control.clone()
    };
    explanation.decisions =
        explain::answer_each(&turns, is_proven, &for_decisions, |&turn, own| Decision {
            turn,
            otherwise: explainer.otherwise(turn, &explainer.planner.fork(own.stop)),
            causes: explainer.causes(turn),
        });
    let raised = explain::answer_each(&bounds, is_proven, control, |bound, own| {
        explainer.raised(bound.0, &explainer.planner.fork(own.stop))
    });
    explanation.limits.extend(
        bounds
            .into_iter()
            .zip(raised)
            .map(|((_, limit), outcome)| Raise { limit, outcome }),
    );
    Ok(explanation)
}

impl Turn {
    /// A variable that the plan changes is to keep today's value.
    fn settled(self, instance: &Instance, plan: &[f64]) -> Result<Self, Fault> {
        let (at, variable) = (
            self.variable,
            instance.model.milp.variables[self.variable].tightened(),
        );
        let value = match self.value {
            Some(value) => Some(value),
            None if instance.differ(at, instance.current[at], plan[at]) => {
                Some(instance.current[at])
            }
            None if variable.is_integer => (variable.upper - variable.lower == 1.0)
                .then(|| variable.lower + variable.upper - plan[at]),
            None => {
                let name = instance.model.name(at);
                let cause = format!(
                    "{} is continuous and does not change, so there is no one other way",
                    quoted(name)
                );
                return Err(Fault::new(
                    &instance.file_name,
                    cause,
                    format!("ask for a value, as in {}", quoted(&format!("{name}=5"))),
                ));
            }
        };
        Ok(Self { value, ..self })
    }
}

struct Explainer<'a> {
    planner: Planner<'a>,
    aim: Aim<'a>,
    plan: &'a Outcome,
    solution: &'a Values,
}

impl Explainer<'_> {
    fn otherwise(&self, turn: Turn, planner: &Planner) -> Verdict {
        let (instance, planned) = (planner.instance, self.solution[turn.variable]);
        let ranges = turn.value.map_or(
            vec![
                (planned + 1.0, f64::INFINITY),
                (f64::NEG_INFINITY, planned - 1.0),
            ],
            |it| vec![(it, it)],
        );
        let within = |&(lower, upper): &(f64, f64)| {
            let mut aim = self.aim.clone();
            aim.limits.push(Row {
                terms: vec![(turn.variable as u32, 1.0)],
                lower,
                upper,
            });
            aim
        };
        let aims: Vec<_> = ranges.iter().map(within).collect();
        let mut turned = self.solution.clone();
        turned[turn.variable] = turn.value.unwrap_or(planned);
        let rank = |values: &Values| (loss(instance, self.plan, values), instance.cost(values));
        let best = lowest(
            aims.iter().map(|aim| {
                planner
                    .answer(&aim.question(self.plan.budget, &[&turned]))
                    .ok()
            }),
            rank,
        );
        if best
            .as_ref()
            .is_none_or(|it| it.solution.is_some() || !it.is_proven)
        {
            return verdict(best, self.plan.verdict.is_proven());
        }
        let cheapest = lowest(
            aims.iter().map(|aim| planner.cheapest(aim, 0.0).ok()),
            |it| instance.cost(it),
        );
        let (reason, min_budget) = match cheapest.map(|it| (it.solution, it.is_proven)) {
            Some((Some(solution), is_proven)) => {
                let least =
                    Figure::Plain(Decimal::rounded(instance.cost(&solution), Decimal::PLACES));
                (
                    "the budget is too small",
                    if is_proven {
                        MinBudget::Proven(least)
                    } else {
                        MinBudget::LeastFound(least)
                    },
                )
            }
            Some((None, true)) => (
                "the model's rows and the instance's limits leave no such solution",
                MinBudget::NoneHelps,
            ),
            _ => ("no such solution is within the budget", MinBudget::Unknown),
        };
        Verdict::Infeasible {
            reason: reason.to_owned(),
            min_budget,
        }
    }

    fn causes(&self, turn: Turn) -> Vec<String> {
        let instance = self.planner.instance;
        let mut turned = self.solution.clone();
        turned[turn.variable] = turn.value.unwrap_or(turned[turn.variable]);
        let broken: Vec<_> = instance
            .breaches(&turned)
            .iter()
            .map(|it| it.name.to_owned())
            .collect();
        let rows =
            (!broken.is_empty()).then(|| format!("{} would otherwise be broken", listed(broken)));
        let budget = self
            .plan
            .budget
            .filter(|&most| instance.cost(&turned) > most + 1e-6)
            .map(|_| "the budget is spent".to_owned());
        rows.into_iter().chain(budget).collect()
    }

    /// Of the rows, those that bind and that a tenth more would loosen.
    fn bounds(&self) -> Vec<(Bound, Ceiling)> {
        let (instance, model) = (self.planner.instance, &self.planner.instance.model);
        let ceiling = |kind, name: Option<&str>, used: f64, most: f64, raised: f64| {
            let [used, most, raised] = [used, most, raised]
                .map(|it| Decimal::rounded(it, if it.abs() < 1e5 { Decimal::PLACES } else { 4 }));
            Ceiling {
                kind,
                name: name.map(str::to_owned),
                used,
                most,
                raised,
            }
        };
        let plain = |bound, kind, used, most: f64| {
            (most > 0.0).then(|| (bound, ceiling(kind, None, used, most, loosened(most, 1.0))))
        };
        let budget = self.plan.budget.and_then(|most| {
            plain(
                Bound::Budget,
                LimitKind::Budget,
                instance.cost(self.solution),
                most,
            )
        });
        let changes = instance.max_changes.and_then(|most| {
            plain(
                Bound::Changes,
                LimitKind::Changes,
                instance.change_count(self.solution) as f64,
                most as f64,
            )
        });
        let rows = model
            .binding_sides(self.solution)
            .filter_map(|(row, side, way)| {
                let is_whole = |it: &(u32, f64)| {
                    model.milp.variables[it.0 as usize].is_integer && it.1.fract() == 0.0
                };
                let least_step = if model.milp.rows[row].terms.iter().all(is_whole) {
                    1.0
                } else {
                    1e-6
                };
                let raised = loosened(side, way);
                ((raised - side).abs() >= least_step).then(|| {
                    (
                        Bound::Row(row),
                        ceiling(
                            LimitKind::Constraint,
                            Some(&model.row_names[row]),
                            side,
                            side,
                            raised,
                        ),
                    )
                })
            });
        budget
            .into_iter()
            .chain(changes)
            .chain(rows)
            .take(MOST_LIMITS)
            .collect()
    }

    fn raised(&self, bound: Bound, planner: &Planner) -> Verdict {
        let (mut aim, mut budget) = (self.aim.clone(), self.plan.budget);
        match bound {
            Bound::Budget => budget = budget.map(|most| loosened(most, 1.0)),
            Bound::Changes => {
                aim.statement.max_changes = aim
                    .statement
                    .max_changes
                    .map(|most| loosened(most as f64, 1.0) as usize)
            }
            Bound::Row(row) => {
                let row = aim.statement.row_mut(row);
                (row.lower, row.upper) = (loosened(row.lower, -1.0), loosened(row.upper, 1.0));
            }
        }
        verdict(
            planner.answer(&aim.question(budget, &[self.solution])).ok(),
            self.plan.verdict.is_proven(),
        )
    }
}

/// Upward for 1, and downward for −1.
fn loosened(side: f64, way: f64) -> f64 {
    side + way * side.abs() * MORE_PERCENT as f64 / 100.0
}

/// The best of several answers, which is proven only if all are.
fn lowest<R: PartialOrd>(
    answers: impl Iterator<Item = Option<Answer>>,
    rank: impl Fn(&Values) -> R,
) -> Option<Answer> {
    let answers: Vec<_> = answers.collect::<Option<_>>()?;
    let is_proven = answers.iter().all(|it| it.is_proven);
    let key = |it: &Answer| (it.solution.is_none(), it.solution.as_ref().map(&rank));
    let best = answers
        .into_iter()
        .min_by(|a, b| key(a).partial_cmp(&key(b)).unwrap_or(Ordering::Equal))?;
    Some(Answer { is_proven, ..best })
}
