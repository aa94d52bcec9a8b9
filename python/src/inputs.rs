//! Instances, solutions and flags, from the plain values that the Python half makes of them.

use std::path::PathBuf;
use std::time::Duration;

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use restructure::{Input, Method, Options, Sheet, Solutions};
use serde_json::Value;

use crate::input_error;

#[derive(FromPyObject)]
pub enum Cell {
    Truth(bool),
    Whole(i64),
    Number(f64),
    Text(String),
}

/// Its name, and its rows.
type Table = (String, Vec<Vec<Option<Cell>>>);

#[derive(FromPyObject)]
pub enum Given {
    Json(String, Vec<Table>),
    Table((Table,)),
    Path(PathBuf),
}

fn sheet((name, rows): Table) -> Sheet {
    let value = |cell: Option<Cell>| match cell {
        None => Value::Null,
        Some(Cell::Truth(truth)) => truth.into(),
        Some(Cell::Whole(number)) => number.into(),
        Some(Cell::Number(number)) if number.is_infinite() => number.to_string().into(),
        Some(Cell::Number(number)) => number.into(),
        Some(Cell::Text(text)) => text.into(),
    };
    Sheet::new(name, rows.into_iter().map(|row| row.into_iter().map(value)))
}

impl From<Given> for Input {
    fn from(given: Given) -> Self {
        match given {
            Given::Json(text, tables) => {
                Self::WithSheets(text, tables.into_iter().map(sheet).collect())
            }
            Given::Table((table,)) => Self::Sheet(sheet(table)),
            Given::Path(path) => Self::Path(path),
        }
    }
}

/// Some flags change the instance, and the others the question.
pub fn of_flags(flags: &Bound<PyDict>) -> PyResult<(Solutions, Options)> {
    let (mut solutions, mut options) = (Solutions::default(), Options::new());
    solutions.keeps_rows = true;
    for (name, value) in flags {
        let name: String = name.extract()?;
        let misread = |remedy: &str| {
            input_error(
                flags.py(),
                &format!("the option {name}"),
                &format!("it cannot be {value:?}"),
                remedy,
            )
        };
        let text = || value.str().map(|it| it.to_string());
        let count = || {
            value
                .extract::<usize>()
                .map_err(|_| misread("give a whole number of 1 or more"))
        };
        let input = || value.extract::<Given>().map(|it| Some(it.into()));
        match name.as_str() {
            "current" => solutions.current = input()?,
            "goal" => solutions.goal = input()?,
            "solution" => solutions.plan = input()?,
            "tolerance" => solutions.tolerance = Some(text()?),
            "require" => solutions.require = value.extract()?,
            "forbid" => solutions.forbid = value.extract()?,
            "no_goal" | "all" | "stats" if !value.is_truthy()? => {}
            "no_goal" => options = options.no_goal(),
            "all" => options = options.all(),
            "stats" => options = options.stats(),
            "budget" => options = options.budget(text()?),
            "within" => options = options.within(text()?),
            "price" => options = options.price(text()?),
            "allowance" => options = options.allowance(text()?),
            "proximity" => options = options.proximity(&text()?),
            "gap" => options = options.gap(text()?),
            "wave_budget" => options = options.wave_budget(text()?),
            "rate" => options = options.rate(text()?),
            "points" => options = options.points(count()?),
            "alternatives" => options = options.alternatives(count()?),
            "differ" => options = options.differ(count()?),
            "wave_changes" => options = options.wave_changes(count()?),
            "per_slot" => options = options.per_slot(count()?),
            "threads" => options = options.threads(count()?),
            "method" => {
                options = options.method(
                    method(&text()?)
                        .ok_or_else(|| misread("give \"exact\", \"heuristic\" or \"milp\""))?,
                )
            }
            "time_limit" => {
                options = options.time_limit(
                    time_limit(&text()?)
                        .ok_or_else(|| misread("give a number of seconds, or \"none\""))?,
                )
            }
            _ => return Err(PyTypeError::new_err(format!("there is no flag {name:?}"))),
        }
    }
    Ok((solutions, options))
}

fn method(name: &str) -> Option<Method> {
    [
        ("exact", Method::Exact),
        ("heuristic", Method::Heuristic),
        ("milp", Method::Milp),
    ]
    .into_iter()
    .find(|it| it.0 == name)
    .map(|it| it.1)
}

fn time_limit(seconds: &str) -> Option<Option<Duration>> {
    match seconds {
        "none" | "inf" => Some(None),
        _ => Duration::try_from_secs_f64(seconds.parse().ok()?)
            .ok()
            .map(Some),
    }
}
