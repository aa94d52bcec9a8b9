//! The result of `solve --json`. Its fields are a promise: add to them, never change them.

use serde::Serialize;

use super::balance::{Balance, Load};
use super::openings::Openings;
use super::penalties::{self, Penalty};
use super::{Run, Stats};
use crate::instance::{Action, Change, FORMAT, Instance, Transfer};
use crate::model::{Decimal, Figure, Name, Solution};
use crate::problems::Style;
use crate::report::why::Alternatives;
use crate::restructure::rollout::Sequence;
use crate::restructure::{Goal, MinBudget, Verdict};

/// What a status and a bound rest on, for every problem but a model.
pub const PROOF: &str = "exact";

#[derive(Serialize)]
pub struct SolveResult<'a> {
    format: u32,
    problem: &'a str,
    status: &'a str,
    proof: &'a str,
    cheapest: bool,
    #[serde(flatten)]
    refusal: Option<Refusal<'a>>,
    solution: Option<Vec<Name<'a>>>,
    deleted: Option<Vec<Name<'a>>>,
    added: Option<Vec<Name<'a>>>,
    #[serde(flatten)]
    details: Option<Details<'a>>,
    value: Option<Figure>,
    #[serde(skip_serializing_if = "Option::is_none")]
    values: Option<Figure>,
    #[serde(skip_serializing_if = "Option::is_none")]
    net: Option<Decimal>,
    bound: Option<Decimal>,
    cost: Option<Figure>,
    /// Under "balance": no solution that is as good in the value costs less.
    #[serde(skip_serializing_if = "Option::is_none")]
    cost_bound: Option<Decimal>,
    #[serde(flatten)]
    standing: Standing<'a>,
    budget: Option<Figure>,
    /// Only where the budget is "min".
    #[serde(skip_serializing_if = "Option::is_none")]
    budget_proven: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    within: Option<Decimal>,
    #[serde(skip_serializing_if = "Option::is_none")]
    price: Option<Figure>,
    #[serde(skip_serializing_if = "Option::is_none")]
    allowance: Option<Figure>,
    proximity: Option<Figure>,
    proximity_kind: &'a str,
    distance: Option<usize>,
    current: Current,
    goal: Option<GoalFields<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    alternatives: Option<&'a Alternatives<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    warnings: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    stats: Option<&'a Stats>,
}

/// What bands, penalties and the costs of slots add to any result that has a solution.
#[derive(Serialize)]
pub struct Standing<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    penalties: Option<Vec<Penalty>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    loads: Option<Vec<Load<'a>>>,
    #[serde(flatten)]
    openings: Option<Openings<'a>>,
}

impl<'a> Standing<'a> {
    pub fn new(instance: &'a Instance, solution: Option<&'a Solution>) -> Self {
        Self {
            penalties: penalties::of(instance, solution),
            loads: solution
                .and_then(|it| Balance::of(instance, it))
                .map(Balance::into_loads),
            openings: solution.and_then(|it| Openings::of(instance, it)),
        }
    }
}

#[derive(Serialize)]
pub struct Refusal<'a> {
    pub reason: &'a str,
    /// Null says that no budget helps, so it is left out where nothing is known.
    #[serde(skip_serializing_if = "Option::is_none")]
    min_budget: Option<Option<&'a Figure>>,
    min_budget_proven: bool,
}

/// What some problems add to the lists of deleted and added elements.
#[derive(Serialize)]
#[serde(untagged)]
pub enum Details<'a> {
    Vertices {
        deleted_vertices: Option<Vec<Name<'a>>>,
        added_vertices: Option<Vec<Name<'a>>>,
    },
    Moves {
        moves: Option<Vec<Move<'a>>>,
    },
}

#[derive(Serialize)]
pub struct Move<'a> {
    item: Option<&'a str>,
    from: Option<&'a str>,
    to: Option<&'a str>,
    cost: Figure,
    forced: bool,
    /// Under `copies`: whether data is copied, or the item only takes over a copy or is dropped.
    #[serde(skip_serializing_if = "Option::is_none")]
    copied: Option<bool>,
    /// Only in the result of `solve`.
    #[serde(skip_serializing_if = "Option::is_none")]
    wave: Option<Option<usize>>,
}

impl<'a> Move<'a> {
    pub fn new(change: &Change<'a>) -> Self {
        let [from, to] = change.slots();
        Self {
            item: change.group,
            from,
            to,
            cost: change.cost.clone(),
            forced: change.action == Action::Forced,
            copied: (change.transfer != Transfer::Direct)
                .then_some(change.transfer != Transfer::Nothing),
            wave: None,
        }
    }
}

impl<'a> Details<'a> {
    pub fn new(instance: &Instance, changes: Option<&[Change<'a>]>) -> Option<Self> {
        let elements = instance.elements();
        let vertices = |side: fn(&Change<'a>) -> Option<Name<'a>>| {
            Some(
                changes?
                    .iter()
                    .filter(|it| it.action == Action::Implied)
                    .filter_map(side)
                    .collect(),
            )
        };
        match elements.style() {
            Style::Edges if elements.variable_count() > elements.count() => Some(Self::Vertices {
                deleted_vertices: vertices(|it| it.deleted),
                added_vertices: vertices(|it| it.added),
            }),
            Style::Placements(..) => Some(Self::Moves {
                moves: changes.map(|changes| changes.iter().map(Move::new).collect()),
            }),
            _ => None,
        }
    }

    fn in_sequence(instance: &Instance, sequence: Option<&Sequence<'a>>) -> Option<Self> {
        let mut details = Self::new(instance, sequence.map(|it| &it.changes[..]))?;
        if let (Self::Moves { moves: Some(moves) }, Some(sequence)) = (&mut details, sequence) {
            for (position, one) in moves.iter_mut().enumerate() {
                one.wave = Some(sequence.wave(position));
            }
        }
        Some(details)
    }
}

#[derive(Serialize)]
struct Current {
    value: Figure,
    feasible: bool,
}

#[derive(Serialize)]
pub struct GoalFields<'a> {
    value: Figure,
    cost: Figure,
    source: &'a str,
    solution: Vec<Name<'a>>,
}

impl<'a> Refusal<'a> {
    pub fn least_budget(&self) -> Option<&'a Figure> {
        self.min_budget.flatten()
    }

    pub fn of<S>(verdict: &'a Verdict<S>) -> Option<Self> {
        let Verdict::Infeasible { reason, min_budget } = verdict else {
            return None;
        };
        let known = (!matches!(min_budget, MinBudget::Unknown)).then(|| min_budget.figure());
        Some(Self {
            reason,
            min_budget: known,
            min_budget_proven: min_budget.is_proven(),
        })
    }
}

impl<'a> GoalFields<'a> {
    pub fn new(instance: &'a Instance, Goal { solution, source }: &Goal) -> Self {
        let value = instance.value(solution);
        let cost = instance.cost(solution);
        Self {
            value,
            cost,
            source: source.name(),
            solution: instance.listing(solution),
        }
    }
}

impl<'a> SolveResult<'a> {
    pub fn new(run: &'a Run<'a>) -> Self {
        let Run {
            instance, outcome, ..
        } = *run;
        let solution = outcome.verdict.solution();
        let by_kind =
            |figures: &[Decimal]| Figure::new(&instance.cost_names, figures.iter().copied());
        let with_goal = solution.zip(outcome.goal.as_ref().map(|goal| &goal.solution));
        Self {
            format: FORMAT,
            alternatives: run.addenda.alternatives.as_ref(),
            warnings: run.warnings(),
            problem: instance.kind,
            status: outcome.verdict.status(),
            proof: PROOF,
            cheapest: matches!(outcome.verdict, Verdict::Optimal(_)),
            refusal: Refusal::of(&outcome.verdict),
            solution: solution.map(|solution| instance.listing(solution)),
            deleted: solution.map(|solution| instance.deleted(solution)),
            added: solution.map(|solution| instance.added(solution)),
            details: Details::in_sequence(instance, run.sequence),
            value: solution.map(|solution| instance.value(solution)),
            values: solution.and_then(|solution| instance.values(solution)),
            net: outcome.net(instance),
            bound: outcome.bound,
            cost_bound: outcome.cost_bound.filter(|_| instance.bands().is_some()),
            standing: Standing::new(instance, solution),
            cost: solution.map(|solution| instance.cost(solution)),
            budget: instance.budget_figure(&outcome.budget),
            budget_proven: outcome.is_budget_least,
            within: outcome.within,
            price: outcome.price.as_ref().map(|price| by_kind(&price.rates)),
            allowance: outcome
                .price
                .as_ref()
                .map(|price| by_kind(&price.allowances)),
            proximity: outcome.proximity_of_solution(instance),
            proximity_kind: outcome.proximity.name(),
            distance: with_goal.map(|(solution, goal)| instance.distance(solution, goal)),
            current: Current {
                value: instance.value(&instance.current),
                feasible: instance.current_violations().is_empty(),
            },
            goal: outcome
                .goal
                .as_ref()
                .map(|goal| GoalFields::new(instance, goal)),
            stats: run.stats,
        }
    }
}
