//! Builds an instance from a document.

use std::path::{Path, PathBuf};

use anyhow::Result;

use super::{Expect, FORMAT, Instance, Proximity, elements};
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
const COMMON: &[Field] =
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
    let mut sets = Sets { kind: kind.name, problem: &mut *problem };

    let (current, vanished) = sets.current(&record, overrides.current)?;
    let goal = sets.solution(&record, &GOAL, overrides.goal)?;
    let plan = sets.solution(&record, &SOLUTION, overrides.plan)?;
    let expect = record.record(&EXPECT)?.map(|expect| sets.expectation(&expect)).transpose()?;
    let (required, forbidden) = (sets.elements(&record, &REQUIRE)?, sets.elements(&record, &FORBID)?);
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

/// Reads the sets of elements in an instance. Doing so may add elements to the problem.
struct Sets<'a> {
    kind: &'static str,
    problem: &'a mut dyn Problem,
}

impl Sets<'_> {
    fn elements(&mut self, record: &Record, field: &Field) -> Result<Option<Solution>> {
        record.get(field).map(|value| elements::read(value, self.kind, self.problem)).transpose()
    }

    /// A whole solution: from `file` if there is one, else from the record.
    fn solution(&mut self, record: &Record, field: &Field, file: Option<&Path>) -> Result<Option<Solution>> {
        let elements = match file {
            Some(path) => Some(elements::read_file(path, self.kind, self.problem, None)?),
            None => self.elements(record, field)?,
        };
        Ok(elements.map(|elements| self.problem.elements().with_helpers(elements, &[])))
    }

    /// Today's solution, and what a file of it names that the instance no longer has.
    fn current(&mut self, record: &Record, file: Option<&Path>) -> Result<(Solution, Vec<OwnedName>)> {
        let mut vanished = Vec::new();
        let Some(path) = file else {
            return Ok((self.solution(record, &CURRENT, None)?.unwrap_or_default(), vanished));
        };
        let current = elements::read_file(path, self.kind, self.problem, Some(&mut vanished))?;
        let (elements, names) = (self.problem.elements(), vanished.iter().map(OwnedName::as_name).collect::<Vec<_>>());
        if !names.is_empty() {
            record.warnings.once("vanished", || {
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
