//! The labels on items and slots.

use std::collections::BTreeSet;

use anyhow::{Error, Result};

use crate::input::{Context, Field, Kind, Shape, Table, Value};
use crate::model::Names;
use crate::model::text::{quoted, suggest};

pub const LABELS: Field = Field::optional(
    "labels",
    Shape::Labels,
    "names and ids for rules to go by, as in { rack = \"a\" }",
);

pub fn check(rows: &Table) -> Result<()> {
    if !rows.has(&LABELS) {
        return Ok(());
    }
    for cell in rows.cells(&LABELS).flatten() {
        if cell.kind() != Kind::Table {
            return Err(cell.unexpected("a table of names and ids, such as { rack = \"a\" }"));
        }
    }
    Ok(())
}

/// Each row's value of a label.
pub fn cells<'d>(rows: &Table<'d>, name: &str) -> Vec<Option<Value<'d>>> {
    let value =
        |labels: Option<Value<'d>>| labels?.get(name).filter(|value| value.kind() != Kind::Null);
    rows.cells(&LABELS).map(value).collect()
}

/// One id. `true` and `false` count as ids too.
pub fn id<'d>(value: Value<'d>) -> Result<&'d str> {
    if value.kind() == Kind::Truth {
        Ok(value.text())
    } else {
        value.id()
    }
}

/// One id or a list. In a sheet a list is one cell, as in `a; b`.
pub fn ids<'d>(value: Value<'d>) -> Result<Vec<&'d str>> {
    match value.kind() {
        Kind::List => value.children().map(id).collect(),
        _ if value.is_in_a_sheet() => Ok(value
            .text()
            .split(';')
            .map(str::trim)
            .filter(|it| !it.is_empty())
            .collect()),
        _ => Ok(vec![id(value)?]),
    }
}

/// For a rule that names, at `name`, a label that none of the rows has.
pub fn unknown(name: Value, noun: &str, tables: &[&Table], context: &Context) -> Error {
    let labels = tables
        .iter()
        .flat_map(|rows| rows.cells(&LABELS).flatten())
        .flat_map(Value::children);
    let passed_over = context.passed_over();
    let known: BTreeSet<_> = labels
        .map(Value::key)
        .chain(passed_over.iter().map(String::as_str))
        .collect();
    let otherwise = format!(
        "give them labels = {{ {} = … }}, or in a sheet a column of that name",
        name.text()
    );
    name.fault(
        format!("no {noun} has the label {}", quoted(name.text())),
        suggest(name.text(), known, &otherwise),
    )
}

/// A rule on two spellings of one zone would hold on paper alone.
pub fn warn_of_twins(name: Value, values: &Names, context: &Context) {
    context.warn_of_twins(name, &format!("values of {}", quoted(name.text())), values);
}
