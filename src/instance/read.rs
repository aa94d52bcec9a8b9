//! Builds an instance from a document.

use std::path::{Path, PathBuf};

use anyhow::Result;

use super::elements::SetReader;
use super::{Expect, FORMAT, Instance, Proximity};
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
const STATUS: Field =
    Field::optional("status", Shape::Word(&["optimal", "feasible", "infeasible", "unknown"]), "the status");
const VALUE: Field = Field::optional("value", Shape::Number(Range::Any), "the value");
const COST: Field = Field::optional("cost", Shape::Number(Range::NotNegative), "the cost");
const SHORTFALL: Field = Field::optional("proximity", Shape::Number(Range::NotNegative), "the proximity");
const SOLUTION: Field = Field::optional("solution", Shape::Elements, "the solution");
const EXPECT: Field = Field::optional(
    "expect",
    Shape::Record(&[STATUS, VALUE, COST, SHORTFALL, SOLUTION]),
    "the result that `batch` should find",
);
const SCHEMA: Field = Field::optional("$schema", Shape::Text, "where an editor finds the JSON Schema");

/// The keys that every problem takes.
pub const COMMON: &[Field] =
    &[PROBLEM, NAME, CURRENT, GOAL, BUDGET, PROXIMITY, DEFAULTS, REQUIRE, FORBID, CHANGES, EXPECT, FORMAT_KEY, SCHEMA];

/// Files that stand in for the instance's own solutions, and one with a plan to score.
#[derive(Clone, Copy, Default)]
pub struct Overrides<'a> {
    pub current: Option<&'a Path>,
    pub goal: Option<&'a Path>,
    pub plan: Option<&'a Path>,
}

pub fn read(document: &Document, overrides: Overrides, warnings: &Warnings) -> Result<Instance> {
    let root = document.root();
    check_format(root)?;
    let kind = kind_of(root)?;
    let record = Record::read(root, &[kind.fields, COMMON].concat(), warnings)?;
    let defaults = Defaults::read(&record)?;
    let mut problem = (kind.read)(&record, defaults)?;
    let mut sets = SetReader { kind: kind.name, problem: &mut *problem, warnings, unknown: None };

    let (current, vanished) = sets.current(&record, overrides.current)?;
    let goal = sets.solution(&record, &GOAL, overrides.goal)?;
    let plan = sets.solution(&record, &SOLUTION, overrides.plan)?;
    let expect = record.record(&EXPECT)?.map(|expect| sets.expectation(&expect)).transpose()?;
    let (required, forbidden) = (sets.elements(&record, &REQUIRE, None)?, sets.elements(&record, &FORBID, None)?);
    if let Some(goal) = &goal {
        let place = || overrides.goal.map_or(record.get(&GOAL).unwrap_or(root).place(), |it| it.display().to_string());
        check_goal(goal, &*problem, place)?;
    }

    let mut prices = problem.elements().prices(&current);
    prices.extend(vanished.iter().map(|_| defaults.delete));
    let mut prices = Column::new(&prices, "add_cost` and `delete_cost", root, warnings)?;
    let sunk = prices.units.split_off(prices.units.len() - vanished.len());
    Ok(Instance {
        kind: kind.name,
        file_name: root.source().name.clone(),
        files: files_read(root, overrides),
        title: record.get(&NAME).map(title).transpose()?,
        cost: Form::change_from(&current, prices.units).plus(sunk.iter().sum()),
        cost_scale: prices.scale,
        vanished: vanished.into_iter().zip(sunk).collect(),
        current,
        goal,
        plan,
        expect,
        budget: record.limit(&BUDGET)?,
        proximity: if record.word(&PROXIMITY)? == "distance" { Proximity::Distance } else { Proximity::Value },
        toward_goal: record.word(&CHANGES)? == "toward-goal",
        pins: Pins { required: required.unwrap_or_default(), forbidden: forbidden.unwrap_or_default(), only: None },
        problem,
    })
}

impl SetReader<'_> {
    /// A set from `file` if there is one, else from the record's key or its rows' marks.
    fn elements(&mut self, record: &Record, field: &Field, file: Option<&Path>) -> Result<Option<Solution>> {
        let mut sources = record
            .get(field)
            .into_iter()
            .map(|it| (it, false))
            .chain(record.marked(field.name).into_iter().map(|it| (it, true)));
        match (file, sources.next(), sources.next()) {
            (Some(path), ..) => self.file(path, field.name).map(Some),
            (_, Some((first, _)), Some((second, _))) => {
                let cause = format!("`{}` is given here, and also by a column of {}", field.name, second.place());
                Err(first.fault(cause, "keep one of the two"))
            }
            (_, Some((rows, true)), None) => self.marked(rows, field.name).map(Some),
            (_, Some((value, false)), None) => self.value(value, field.name).map(Some),
            (_, None, _) => Ok(None),
        }
    }

    /// A set with the helpers that make it a whole solution.
    fn solution(&mut self, record: &Record, field: &Field, file: Option<&Path>) -> Result<Option<Solution>> {
        Ok(self.elements(record, field, file)?.map(|elements| self.problem.elements().with_helpers(elements, &[])))
    }

    /// Today's solution, and what a file of it names that the instance no longer has.
    fn current(&mut self, record: &Record, file: Option<&Path>) -> Result<(Solution, Vec<OwnedName>)> {
        self.unknown = file.map(|_| Vec::new());
        let current = self.elements(record, &CURRENT, file)?.unwrap_or_default();
        let vanished = self.unknown.take().unwrap_or_default();
        let (elements, names) = (self.problem.elements(), vanished.iter().map(OwnedName::as_name).collect::<Vec<_>>());
        if let Some(path) = file.filter(|_| !names.is_empty()) {
            self.warnings.once("vanished", || {
                let count = counted(names.len(), elements.style().noun());
                let names = listed(names.iter().map(|name| name.quoted()));
                format!("{}: {count} no longer in the instance, deleted at the default cost: {names}", path.display())
            });
        }
        Ok((elements.with_helpers(current, &names), vanished))
    }

    fn expectation(&mut self, record: &Record) -> Result<Expect> {
        Ok(Expect {
            status: record.get(&STATUS).map(|_| record.word(&STATUS)).transpose()?,
            value: record.number(&VALUE)?,
            cost: record.number(&COST)?,
            proximity: record.number(&SHORTFALL)?,
            solution: self.solution(record, &SOLUTION, None)?,
        })
    }
}

/// The instance's file, those that stand in for its keys, and any that a key could name.
fn files_read(root: Value, overrides: Overrides) -> Vec<PathBuf> {
    let source = root.source();
    let entries = root.children().chain(root.get(EXPECT.name).into_iter().flat_map(Value::children));
    let named = entries.filter(|entry| entry.kind() == Kind::Text).map(|entry| source.folder.join(entry.text()));
    let given = [overrides.current, overrides.goal, overrides.plan, Some(Path::new(&source.name))];
    named.chain(given.into_iter().flatten().map(Path::to_owned)).collect()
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
