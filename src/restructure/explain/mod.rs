//! Why a plan is as it is: the best plan that decides one thing the other way, and what more of each
//! limit would buy. Each is the plan's own question once more, with one pin or one limit changed.

mod limits;
mod other_way;

pub use other_way::{Demand, Turn};

use std::time::Duration;

use super::planner::Planner;
use super::{Outcome, Request, Verdict, sharing_time};
use crate::instance::{Instance, Subject};
use crate::model::Decimal;
use crate::solvers::{Control, Stop};

/// How much more of a limit is tried.
pub const MORE_PERCENT: i64 = 10;
/// Unless all are asked for, only so many of the plan's changes are explained, and so many limits tried.
pub const MOST_CHANGES: usize = 40;
pub const MOST_LIMITS: usize = 12;
/// Of the time, for the plan itself.
pub const PLAN_SHARE: f64 = 0.4;
/// Beside a plan that is not proven, a longer search would only find another plan that is not proven.
const UNPROVEN_TIME: Duration = Duration::from_secs(2);

/// `T` is how a decision is turned, and `O` what comes of a question.
pub struct Explanation<T = Turn, O = Outcome> {
    pub decisions: Vec<Decision<T, O>>,
    /// The plan's changes that are not explained.
    pub omitted: usize,
    pub limits: Vec<Raise<O>>,
}

pub struct Decision<T, O> {
    pub turn: T,
    pub otherwise: O,
    /// Why the plan cannot simply be turned, as clauses.
    pub causes: Vec<String>,
}

/// A limit, and the plan that more of it allows.
pub struct Raise<O> {
    pub limit: Ceiling,
    pub outcome: O,
}

pub struct Ceiling {
    pub kind: LimitKind,
    /// Of the resource, the kind of cost or the rule, if it has one.
    pub name: Option<String>,
    /// For capacities of slots, those of the fullest.
    pub used: Decimal,
    pub most: Decimal,
    pub raised: Decimal,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LimitKind {
    Budget,
    Changes,
    Capacity,
    SlotCapacities,
    Constraint,
}

pub fn more_than(limit: Decimal) -> Decimal {
    limit + Decimal::from_billionths(limit.abs().billionths() * i128::from(MORE_PERCENT) / 100)
}

/// Answers the questions side by side. `answer` gets each with its own control.
pub fn answer_each<J: Sync, R: Send>(
    questions: &[J],
    is_plan_proven: bool,
    control: &Control,
    answer: impl Fn(&J, Control) -> R + Sync,
) -> Vec<R> {
    let timed = |question: &J, stop: Stop| {
        let stop = if is_plan_proven {
            stop
        } else {
            stop.after(UNPROVEN_TIME)
        };
        answer(
            question,
            Control {
                stop,
                progress: None,
                ..control.clone()
            },
        )
    };
    sharing_time(questions, control.threads, &control.stop, timed)
}

/// With no `subjects`, the plan's own changes are explained: `all`, or else the dearest.
pub fn explain(
    instance: &Instance,
    request: &Request,
    plan: &Outcome,
    subjects: &[Subject],
    all: bool,
    control: &Control,
) -> Explanation {
    let Some(solution) = plan.verdict.solution() else {
        return Explanation {
            decisions: Vec::new(),
            omitted: 0,
            limits: Vec::new(),
        };
    };
    let (subjects, omitted) = match subjects {
        [] => other_way::own_changes(
            instance,
            solution,
            if all { usize::MAX } else { MOST_CHANGES },
        ),
        given => (given.to_vec(), 0),
    };
    let is_proven = plan.verdict.is_proven();
    let qualified = |outcome: Outcome| match outcome.verdict {
        Verdict::Optimal(solution) if !is_proven => Outcome {
            verdict: Verdict::Feasible(solution),
            ..outcome
        },
        _ => outcome,
    };
    let bounds = limits::of(&Planner::new(instance, control), plan, solution);
    let share = (subjects.len() + 1) as f64 / (subjects.len() + bounds.len() + 1) as f64;
    let for_decisions = Control {
        stop: control.stop.after_share_of_rest(share),
        ..control.clone()
    };
    let decisions = answer_each(&subjects, is_proven, &for_decisions, |&subject, control| {
        let turn = Turn::of(instance, solution, subject);
        Decision {
            otherwise: qualified(turn.best(
                &on_one_core(instance, control),
                request,
                plan,
                solution,
            )),
            causes: turn.causes(instance, plan, solution),
            turn,
        }
    });
    let raised = answer_each(&bounds, is_proven, control, |(bound, _), control| {
        qualified(bound.raised(&on_one_core(instance, control), request, plan))
    });
    let limits = bounds
        .into_iter()
        .zip(raised)
        .map(|((_, limit), outcome)| Raise { limit, outcome });
    Explanation {
        decisions,
        omitted,
        limits: limits.collect(),
    }
}

fn on_one_core<'a>(instance: &'a Instance, control: Control<'a>) -> Planner<'a> {
    Planner::new(
        instance,
        &Control {
            threads: 1,
            ..control
        },
    )
}
