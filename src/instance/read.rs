//! Builds an instance from a document.

use std::path::Path;

use anyhow::Result;

use super::{FORMAT, Instance, Proximity, elements};
use crate::input::{Column, Document, Fault, Field, Kind, Range, Record, Shape, Value, Warnings};
use crate::model::text::{counted, listed, nearest, quoted};
use crate::model::{Decimal, Form, OwnedName, Pins, Solution};
use crate::problems::{self, DEFAULTS, Defaults, KINDS, Problem};

const FORMAT_KEY: Field = Field::optional("format", Shape::Number(Range::NotNegative), "the version of the format");
const PROBLEM: Field = Field::required("problem", Shape::Text, "which problem this is");
const NAME: Field = Field::optional("name", Shape::Text, "a title");
const CURRENT: Field = Field::optional("current", Shape::Elements, "what is in place today");
const GOAL: Field = Field::optional("goal", Shape::Elements, "what one would like; computed if absent");
const BUDGET: Field = Field::optional("budget", Shape::Limit, "the most that the changes may cost");
const PROXIMITY: Field =
    Field::optional("proximity", Shape::Word(&["value", "distance"]), "how nearness to the goal is measured");
const REQUIRE: Field = Field::optional("require", Shape::Elements, "what the solution must hold");
const FORBID: Field = Field::optional("forbid", Shape::Elements, "what the solution must not hold");
const CHANGES: Field = Field::optional("changes", Shape::Word(&["any", "toward-goal"]), "which changes may be made");
const EXPECT: Field = Field::optional(
    "expect",
    Shape::Record(&[
        Field::optional("status", Shape::Word(&["optimal", "feasible", "infeasible", "unknown"]), "the status"),
        Field::optional("value", Shape::Number(Range::Any), "the value"),
        Field::optional("cost", Shape::Number(Range::NotNegative), "the cost"),
        Field::optional("proximity", Shape::Number(Range::NotNegative), "the proximity"),
        Field::optional("solution", Shape::Elements, "the solution"),
    ]),
    "the result that the instance should have",
);
const SCHEMA: Field = Field::optional("$schema", Shape::Text, "where an editor finds the JSON Schema");

/// The keys that every problem takes.
const COMMON: &[Field] =
    &[PROBLEM, NAME, CURRENT, GOAL, BUDGET, PROXIMITY, DEFAULTS, REQUIRE, FORBID, CHANGES, EXPECT, FORMAT_KEY, SCHEMA];

/// Files that stand in for the instance's own solutions.
#[derive(Clone, Copy, Default)]
pub struct Overrides<'a> {
    pub current: Option<&'a Path>,
    pub goal: Option<&'a Path>,
}

pub fn read(document: &Document, overrides: Overrides, warnings: &Warnings) -> Result<Instance> {
    let root = document.root();
    check_format(root)?;
    let kind = kind_of(root)?;
    let record = Record::read(root, &[kind.fields, COMMON].concat(), warnings)?;
    record.record(&EXPECT)?;
    let defaults = Defaults::read(&record)?;
    let mut problem = (kind.read)(&record, defaults)?;
    let set = |field, problem: &mut dyn Problem| {
        record.get(field).map(|it| elements::read(it, kind.name, problem)).transpose()
    };

    let mut vanished = Vec::new();
    let current = match overrides.current {
        Some(path) => elements::read_file(path, kind.name, &mut *problem, Some(&mut vanished))?,
        None => set(&CURRENT, &mut *problem)?.unwrap_or_default(),
    };
    let vanished_names: Vec<_> = vanished.iter().map(OwnedName::as_name).collect();
    let current = problem.elements().with_helpers(current, &vanished_names);
    if let Some(path) = overrides.current.filter(|_| !vanished.is_empty()) {
        warnings.once("vanished", || {
            let count = counted(vanished.len(), problem.elements().style().noun());
            let names = listed(vanished_names.iter().map(|name| name.quoted()));
            format!("{}: {count} no longer in the instance, deleted at the default cost: {names}", path.display())
        });
    }

    let goal = match overrides.goal {
        Some(path) => Some(elements::read_file(path, kind.name, &mut *problem, None)?),
        None => set(&GOAL, &mut *problem)?,
    };
    let goal = goal.map(|goal| problem.elements().with_helpers(goal, &[]));
    if let Some(goal) = &goal {
        let place = || overrides.goal.map_or(record.get(&GOAL).unwrap_or(root).place(), |it| it.display().to_string());
        check_goal(goal, &*problem, place)?;
    }
    let pins = Pins {
        required: set(&REQUIRE, &mut *problem)?.unwrap_or_default(),
        forbidden: set(&FORBID, &mut *problem)?.unwrap_or_default(),
        only: None,
    };

    let mut prices = problem.elements().prices(&current);
    prices.extend(vanished.iter().map(|_| defaults.delete));
    let mut prices = Column::new(&prices, "add_cost` and `delete_cost", root, warnings)?;
    let sunk = prices.units.split_off(prices.units.len() - vanished.len());
    Ok(Instance {
        kind: kind.name,
        title: record.get(&NAME).map(title).transpose()?,
        cost: Form::change_from(&current, prices.units).plus(sunk.iter().sum()),
        cost_scale: prices.scale,
        vanished: vanished.into_iter().zip(sunk).collect(),
        current,
        goal,
        budget: record.limit(&BUDGET)?,
        proximity: if record.word(&PROXIMITY)? == "distance" { Proximity::Distance } else { Proximity::Value },
        toward_goal: record.word(&CHANGES)? == "toward-goal",
        pins,
        problem,
    })
}

/// Comes before all else, since a later format may have keys that this version does not know.
pub fn check_format(root: Value) -> Result<()> {
    let Some(format) = root.get(FORMAT_KEY.name) else { return Ok(()) };
    let (version, known) = (format.number("format", Range::Any, &Warnings::default())?, Decimal::whole(FORMAT.into()));
    if version > known {
        let cause = format!("the file has format {version}, and this version of restructure reads format {FORMAT}");
        return Err(format.fault(cause, "upgrade restructure"));
    }
    if version < known {
        return Err(format.fault(format!("there is no format {version}"), format!("write {FORMAT}, or leave it out")));
    }
    Ok(())
}

fn kind_of(root: Value) -> Result<&'static problems::Kind> {
    if root.kind() != Kind::Table {
        return Err(root.unexpected("an instance: a table with the key `problem`"));
    }
    if root.get("status").is_some() && root.get("proximity_kind").is_some() {
        return Err(root.fault("this is a result, not an instance", "give it with --current, beside an instance"));
    }
    let names: Vec<_> = KINDS.iter().map(|kind| kind.name).collect();
    if let Some(problem) = root.get(PROBLEM.name) {
        return Ok(&KINDS[problem.word(&names)?]);
    }
    let is_a_slip = |entry: &Value| entry.key() != PROBLEM.name && nearest(entry.key(), [PROBLEM.name]).is_some();
    Err(match root.children().find(is_a_slip) {
        Some(entry) => entry.fault(format!("unknown key {}", quoted(entry.key())), "did you mean \"problem\"?"),
        None => root.fault("`problem` is missing", format!("add `problem`: one of {}", names.join(", "))),
    })
}

fn title(value: Value) -> Result<String> {
    if value.is_container() { Err(value.unexpected("a title in quotes")) } else { Ok(value.text().to_owned()) }
}

fn check_goal(goal: &Solution, problem: &dyn Problem, place: impl FnOnce() -> String) -> Result<()> {
    let violations = problem.violations(goal);
    if violations.is_empty() {
        return Ok(());
    }
    let more = if violations.len() > 5 { format!("; and {} more", violations.len() - 5) } else { String::new() };
    let cause = format!("the goal is infeasible: {}{more}", violations[..violations.len().min(5)].join("; "));
    Err(Fault::new(place(), cause, "correct the goal, or leave it out to have it computed").into())
}
