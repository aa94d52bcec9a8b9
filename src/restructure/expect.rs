//! Compares an outcome with what the instance expects.

use serde::Serialize;

use super::Outcome;
use crate::instance::{Expect, Instance};
use crate::model::text::listed;
use crate::model::{Figure, Solution};

#[derive(Serialize)]
pub struct Mismatch {
    pub field: &'static str,
    pub expected: String,
    pub found: String,
}

/// What a run found, for any problem.
pub struct Found {
    pub status: &'static str,
    /// The value, the cost and the proximity.
    pub figures: [Option<Figure>; 3],
    /// None if nothing is expected.
    pub mismatches: Option<Vec<Mismatch>>,
}

impl Found {
    /// `agree` compares a figure that was found with the one expected.
    pub fn new<S>(
        status: &'static str,
        figures: [Option<Figure>; 3],
        expect: Option<&Expect<S>>,
        agree: fn(&Figure, &Figure) -> bool,
    ) -> Self {
        let compare =
            |expect: &Expect<S>| {
                let other_status = expect.status.filter(|&expected| expected != status);
                let mut mismatches = Vec::from_iter(other_status.map(|expected| Mismatch {
                    field: "status",
                    expected: expected.to_owned(),
                    found: status.to_owned(),
                }));
                let expected = [
                    ("value", &expect.value),
                    ("cost", &expect.cost),
                    ("proximity", &expect.proximity),
                ];
                for ((field, expected), found) in expected.into_iter().zip(&figures) {
                    let is_missed = |expected: &&Figure| {
                        !found.as_ref().is_some_and(|found| agree(found, expected))
                    };
                    mismatches.extend(expected.as_ref().filter(is_missed).map(|expected| {
                        Mismatch {
                            field,
                            expected: expected.to_string(),
                            found: found.as_ref().map_or("none".to_owned(), Figure::to_string),
                        }
                    }));
                }
                mismatches
            };
        Self {
            status,
            mismatches: expect.map(compare),
            figures,
        }
    }
}

pub fn compare(instance: &Instance, outcome: &Outcome) -> Found {
    let solution = outcome.verdict.solution();
    let figures = [
        solution.map(|solution| instance.value(solution)),
        solution.map(|solution| instance.cost(solution)),
        outcome.proximity_of_solution(instance),
    ];
    let mut found = Found::new(
        outcome.verdict.status(),
        figures,
        instance.expect.as_ref(),
        Figure::covers,
    );
    let Some((expect, mismatches)) = instance.expect.as_ref().zip(found.mismatches.as_mut()) else {
        return found;
    };
    // Only the elements in which they differ are named, since solutions can be long.
    if let Some(expected) = expect
        .solution
        .as_ref()
        .filter(|&expected| Some(expected) != solution)
    {
        let beyond = |one: &Solution, other: &Solution| match instance
            .names(&one.without(other).collect())
        {
            names if names.is_empty() => "nothing more".to_owned(),
            names => listed(names.iter().map(|name| name.quoted())),
        };
        mismatches.push(Mismatch {
            field: "solution",
            expected: beyond(expected, solution.unwrap_or(&Solution::default())),
            found: solution.map_or("none".to_owned(), |solution| beyond(solution, expected)),
        });
    }
    found
}
