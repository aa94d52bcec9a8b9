//! A file that holds a set: a result, a sheet, a list of changes, or another solver's solution.

use anyhow::Result;

use super::super::format::check_format;
use super::changes::is_a_list_of_changes;
use super::spelling::Spelling;
use super::{SetReader, marks};
use crate::input::sheet::{self, Known};
use crate::input::{
    self, Document, Input, Kind, Reading, Source, Value, reassignment, solver_solution,
};
use crate::model::text::quoted;
use crate::model::{Name, Solution};
use crate::problems::Style;

/// How the instance reads its own sheets, as far as that tells which rows are chosen.
pub fn own_readings(root: Value) -> Vec<Reading> {
    let lists_elements = |it: &Value| {
        ["items", "edges", "pairs", "vertices", "points", "current"].contains(&it.key())
    };
    let tables = root
        .children()
        .filter(|it| lists_elements(it) && it.kind() == Kind::Table && it.names_a_file());
    tables
        .filter_map(|it| Some(Reading::of(it).ok()?.1))
        .collect()
}

impl SetReader<'_> {
    /// `start` gives the solution that a list of changes starts from.
    pub fn file(
        &mut self,
        file: &Input,
        key: &'static str,
        start: impl FnOnce(&mut Self) -> Result<Solution>,
    ) -> Result<Solution> {
        let source = self
            .as_its_own_sheet(file, key)
            .map_or_else(|| file.open(), Ok)?;
        if let Some(reassignment) = reassignment::read(&source)? {
            let start = start(self)?;
            return self.after_reassignment(&reassignment, &source, &start);
        }
        let document = self.document(source, key)?;
        if key != "current"
            && self
                .problem
                .elements()
                .placements()
                .is_some_and(|it| it.copies().is_some())
            && !document.root().is_in_a_sheet()
        {
            return self.plan_of_copies(&document);
        }
        if document.root().is_in_a_sheet() && is_a_list_of_changes(document.root()) {
            let start = start(self)?;
            return self.after_changes(document.root(), &start);
        }
        self.set_of(&document, key)
    }

    /// The file, read with the instance's own `columns` and `yes`, if it has those columns.
    fn as_its_own_sheet(&self, file: &Input, key: &'static str) -> Option<Source> {
        let (path, fields) = (
            file.path().filter(|path| path.is_file())?,
            marks::columns(key),
        );
        let with_columns = |reading: &Reading, has_marks: bool| {
            let mut reading = reading.clone();
            let is_wanted = |key: &str| {
                if marks::MARKS.contains(&key) {
                    has_marks
                } else {
                    key != "value"
                }
            };
            reading
                .columns
                .retain(|(key, _)| fields.iter().any(|it| it.name == key) && is_wanted(key));
            let on_any_sheet = Reading {
                sheet: None,
                ..reading.clone()
            };
            let source =
                Source::read_as(path, reading).or_else(|_| Source::read_as(path, on_any_sheet));
            source
                .ok()
                .filter(|it| input::is_a_sheet(it) && !sheet::has_planned_column(&it.text))
                .filter(|it| sheet::has_its_columns(it, &fields))
        };
        let mut readings = self.own_readings.iter();
        readings.find_map(|it| with_columns(it, true).or_else(|| with_columns(it, false)))
    }

    pub(super) fn document(&self, source: Source, key: &'static str) -> Result<Document> {
        if !input::is_a_sheet(&source) {
            return input::parse(source);
        }
        let elements = self.problem.elements();
        let is_element = |row: &[&str]| match *row {
            [id] => elements.find(Name::Id(id)).is_some(),
            [first, second] => elements.find(Name::Pair(first, second)).is_some(),
            _ => false,
        };
        // `Room 1` may be an id, and `a<tab>1` a pair.
        let is_a_solvers = solver_solution::names_and_values(&source).is_some_and(|entries| {
            entries
                .iter()
                .any(|&(_, name, _)| name == marks::EXPORTED_CONSTANT || is_element(&[name]))
                && !source.text.lines().any(|line| is_element(&[line.trim()]))
                && !entries
                    .iter()
                    .any(|&(_, name, value)| is_element(&[name, value]))
        });
        if is_a_solvers {
            return Ok(solver_solution::as_table(source));
        }
        let spelling = Spelling::new(elements);
        if sheet::has_planned_column(&source.text) {
            let ranked = match elements.style() {
                Style::Order => elements.listing(&Solution::default()),
                _ => Vec::new(),
            };
            let is_known = |id: &str| match elements.placements() {
                Some(placements) => placements.items.find(id).is_some(),
                None => is_element(&[id]) || ranked.contains(&Name::Id(id)),
            };
            return sheet::planned(source, &is_known, &|shown, text| {
                spelling.of_cell(shown, text)
            });
        }
        let known = Known {
            has_pairs: !matches!(elements.style(), Style::Rows(_)),
            is_element: &is_element,
            spell: &|shown, text| spelling.of_cell(shown, text),
        };
        sheet::set(source, &marks::columns(key), &known, self.context)
    }

    pub(super) fn set_of(&mut self, document: &Document, key: &str) -> Result<Solution> {
        let root = document.root();
        if root.is_in_a_sheet() && is_a_list_of_changes(root) {
            return Err(root.fault(
                "this lists changes, and no whole solution",
                "give it with --current or --solution, or print the solution with --csv --whole",
            ));
        }
        if root.is_in_a_sheet() {
            let mark = marks::column_that_marks(root, key, self.problem.elements(), self.context);
            return self.entries(root, mark);
        }
        if let Some(points) = root.get("points").filter(|_| is_a_frontier(root)) {
            self.points_before_the_last(points);
        }
        self.entries(set_in(document, self.kind)?, None)
    }
}

/// Whether a document is a result or a plain list, as opposed to an instance or a failed one.
pub fn is_a_solution(document: &Document) -> bool {
    let root = document.root();
    root.kind() == Kind::List || root.get("proximity_kind").or(root.get("waves")).is_some()
}

fn is_a_frontier(root: Value) -> bool {
    root.get("complete").is_some() && root.get("points").is_some_and(|it| it.kind() == Kind::List)
}

pub fn set_in<'d>(document: &'d Document, kind: &str) -> Result<Value<'d>> {
    let root = document.root();
    let is_solution = |entry: &Value| {
        entry.key() == "solution" && (entry.is_container() || entry.kind() == Kind::Null)
    };
    let last_point = root.get("points").filter(|_| is_a_frontier(root));
    let result = last_point
        .and_then(|it| it.children().last())
        .unwrap_or(root);
    let Some(solution) = result
        .children()
        .filter(|_| result.kind() == Kind::Table)
        .find(is_solution)
    else {
        if root.get("problem").is_some() && root.children().any(Value::is_container) {
            return Err(root.fault(
                "this file holds no single solution",
                "give a result of `solve --json`, or a list",
            ));
        }
        return Ok(root);
    };
    check_format(root)?;
    if let Some(problem) = root.get("problem").filter(|problem| problem.text() != kind) {
        let cause = format!(
            "this is a result for {}, but the instance is a {kind} problem",
            quoted(problem.text())
        );
        return Err(problem.fault(cause, "give a result for the same problem"));
    }
    if solution.kind() == Kind::Null {
        return Err(solution.fault(
            "this result has no solution",
            "give the result of a run that found one",
        ));
    }
    Ok(solution)
}
