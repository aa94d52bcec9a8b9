//! Compares an outcome with what the instance expects.

use serde::Serialize;

use super::Outcome;
use crate::instance::Instance;
use crate::model::text::listed;
use crate::model::{Decimal, Solution};

#[derive(Serialize)]
pub struct Mismatch {
    pub field: &'static str,
    pub expected: String,
    pub found: String,
}

pub fn mismatches(instance: &Instance, outcome: &Outcome) -> Vec<Mismatch> {
    let Some(expect) = &instance.expect else { return Vec::new() };
    let solution = outcome.verdict.solution();
    let mut mismatches = Vec::new();
    let mut compare = |field, expected: Option<String>, found: Option<String>| {
        if let Some(expected) = expected.filter(|expected| Some(expected) != found.as_ref()) {
            mismatches.push(Mismatch { field, expected, found: found.unwrap_or("none".to_owned()) });
        }
    };
    let text = |number: Option<Decimal>| number.map(|number| number.to_string());
    compare("status", expect.status.map(str::to_owned), Some(outcome.verdict.status().to_owned()));
    compare("value", text(expect.value), text(solution.map(|solution| instance.value_of(solution))));
    compare("cost", text(expect.cost), text(solution.map(|solution| instance.cost_of(solution))));
    compare("proximity", text(expect.proximity), text(outcome.proximity_of_solution(instance)));

    // Only the elements in which they differ are named, since solutions can be long.
    if let Some(expected) = expect.solution.as_ref().filter(|&expected| Some(expected) != solution) {
        let beyond = |one: &Solution, other: &Solution| match instance.names(&one.without(other).collect()) {
            names if names.is_empty() => "nothing more".to_owned(),
            names => listed(names.iter().map(|name| name.quoted())),
        };
        mismatches.push(Mismatch {
            field: "solution",
            expected: beyond(expected, solution.unwrap_or(&Solution::default())),
            found: solution.map_or("none".to_owned(), |solution| beyond(solution, expected)),
        });
    }
    mismatches
}
