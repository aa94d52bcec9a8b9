//! The JSON of `solve` for a model. Its fields are a promise: add to them, never change them.

use serde::{Serialize, Serializer};

use super::Run;
use crate::instance::FORMAT;
use crate::linear::{Breach, Goal, Instance, KIND};
use crate::report::Stats;
use crate::report::json::Refusal;
use crate::report::why::Alternatives;

pub const PROOF: &str = "tolerance";

/// Written without a decimal point if it is whole.
#[derive(Clone, Copy)]
pub struct Number(pub f64);

impl Serialize for Number {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0.fract() == 0.0 && self.0.abs() < 9e15 {
            true => serializer.serialize_i64(self.0 as i64),
            false => serializer.serialize_f64(self.0),
        }
    }
}

/// The variables that are not 0, by name.
pub struct Table<'a>(pub &'a Instance, pub &'a [f64]);

impl Serialize for Table<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let entries = self
            .0
            .model
            .variable_names
            .iter()
            .zip(self.1)
            .filter(|it| *it.1 != 0.0);
        serializer.collect_map(entries.map(|(name, &value)| (name, Number(value))))
    }
}

#[derive(Serialize)]
pub struct Changed<'a> {
    variable: &'a str,
    from: Number,
    to: Number,
    cost: Number,
}

/// How one solution differs from another. All are null without a solution.
#[derive(Serialize)]
pub struct Difference<'a> {
    changed: Option<Vec<Changed<'a>>>,
    /// The variables that become 0, and those that were.
    deleted: Option<Vec<&'a str>>,
    added: Option<Vec<&'a str>>,
}

impl<'a> Difference<'a> {
    pub fn new(instance: &'a Instance, before: &[f64], after: Option<&[f64]>) -> Self {
        let changed: Option<Vec<_>> = after.map(|after| {
            let changes = instance.changes_between(before, after).into_iter();
            changes
                .map(|it| Changed {
                    variable: instance.model.name(it.variable),
                    from: Number(it.from),
                    to: Number(it.to),
                    cost: Number(it.cost),
                })
                .collect()
        });
        let with_zero = |side: fn(&Changed) -> Number| {
            Some(
                changed
                    .as_ref()?
                    .iter()
                    .filter(|it| side(it).0 == 0.0)
                    .map(|it| it.variable)
                    .collect(),
            )
        };
        Self {
            deleted: with_zero(|it| it.to),
            added: with_zero(|it| it.from),
            changed,
        }
    }
}

#[derive(Serialize)]
pub struct GoalFields<'a> {
    value: Number,
    cost: Number,
    source: &'a str,
    solution: Table<'a>,
}

impl<'a> GoalFields<'a> {
    pub fn new(instance: &'a Instance, goal: &'a Goal) -> Self {
        Self {
            value: Number(instance.value(&goal.solution)),
            cost: Number(instance.cost(&goal.solution)),
            source: goal.source.name(),
            solution: Table(instance, &goal.solution),
        }
    }
}

#[derive(Serialize)]
struct Current {
    value: Number,
    feasible: bool,
    violations: Vec<String>,
}

#[derive(Serialize)]
struct Conflicting<'a> {
    kind: &'a str,
    name: &'a str,
    text: String,
}

#[derive(Serialize)]
pub struct SolveResult<'a> {
    format: u32,
    problem: &'a str,
    status: &'a str,
    proof: &'a str,
    cheapest: bool,
    #[serde(flatten)]
    refusal: Option<Refusal<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    conflict: Vec<Conflicting<'a>>,
    solution: Option<Table<'a>>,
    #[serde(flatten)]
    difference: Difference<'a>,
    value: Option<Number>,
    #[serde(skip_serializing_if = "Option::is_none")]
    net: Option<Number>,
    bound: Option<Number>,
    cost: Option<Number>,
    budget: Option<Number>,
    #[serde(skip_serializing_if = "Option::is_none")]
    budget_proven: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    within: Option<Number>,
    #[serde(skip_serializing_if = "Option::is_none")]
    price: Option<Number>,
    #[serde(skip_serializing_if = "Option::is_none")]
    allowance: Option<Number>,
    proximity: Option<Number>,
    proximity_kind: &'a str,
    distance: Option<Number>,
    binding: Option<Vec<&'a str>>,
    current: Current,
    goal: Option<GoalFields<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    alternatives: Option<&'a Alternatives<'a>>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    warnings: &'a [String],
    #[serde(skip_serializing_if = "Option::is_none")]
    stats: Option<&'a Stats>,
}

impl<'a> SolveResult<'a> {
    pub fn new(run: &'a Run<'a>) -> Self {
        let Run {
            instance,
            outcome,
            stats,
            ..
        } = *run;
        let solution = outcome.verdict.solution().map(Vec::as_slice);
        let request = &outcome.request;
        let violations: Vec<_> = instance
            .breaches(&instance.current)
            .iter()
            .map(Breach::to_string)
            .collect();
        let conflict = outcome.conflict.iter().map(|it| Conflicting {
            kind: it.kind(),
            name: it.name(instance),
            text: it.text(instance),
        });
        Self {
            format: FORMAT,
            alternatives: run.addenda.alternatives.as_ref(),
            problem: KIND,
            status: outcome.verdict.status(),
            proof: PROOF,
            cheapest: outcome.is_cheapest,
            refusal: Refusal::of(&outcome.verdict),
            conflict: conflict.collect(),
            solution: solution.map(|it| Table(instance, it)),
            difference: Difference::new(instance, &instance.current, solution),
            value: solution.map(|it| Number(instance.value(it))),
            net: solution
                .and_then(|it| request.net(instance, it))
                .map(Number),
            bound: outcome.bound.map(Number),
            cost: solution.map(|it| Number(instance.cost(it))),
            budget: outcome.budget.map(Number),
            budget_proven: outcome.is_budget_least,
            within: outcome.within.map(Number),
            price: request.price.map(|it| Number(it.0)),
            allowance: request.price.map(|it| Number(it.1)),
            proximity: run.proximity().map(Number),
            proximity_kind: request.proximity.name(),
            distance: solution
                .zip(outcome.goal.as_ref())
                .map(|(it, goal)| Number(instance.distance(it, &goal.solution))),
            binding: solution.map(|it| instance.model.binding_rows(it)),
            current: Current {
                value: Number(instance.value(&instance.current)),
                feasible: violations.is_empty(),
                violations,
            },
            goal: outcome
                .goal
                .as_ref()
                .map(|goal| GoalFields::new(instance, goal)),
            warnings: &instance.warnings,
            stats,
        }
    }
}
