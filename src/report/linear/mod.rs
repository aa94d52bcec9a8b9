//! Reports for the problem `model`, in the names of the user's own file.

mod check;
mod frontier;
mod json;
mod sections;
mod solution_file;
mod solve;
mod why;

pub use check::{CheckResult, render as check};
pub use frontier::Trace;
pub use json::SolveResult;
pub use solution_file::solution_file;
pub use solve::Run;

use super::html::Cover;
use crate::instance::wording::Quantity;
use crate::linear::{Instance, KIND};
use crate::model::Decimal;

/// What a headline adds to "optimal", since no proof in floats is exact.
const TO_A_TOLERANCE: &str =
    "The proof rests on floating point, as any MILP solver's does, with a tolerance of 1e-6.";

fn decimal(number: f64) -> Decimal {
    Decimal::rounded(
        number.clamp(-1e27, 1e27),
        if number.abs() < 1e5 {
            Decimal::PLACES
        } else {
            4
        },
    )
}

/// The name that a modelling tool gives the objective says nothing.
fn value(instance: &Instance) -> Quantity<'_> {
    let is_telling =
        |name: &&str| !["obj", "objective", "o", "r0"].contains(&name.to_lowercase().as_str());
    let own = instance.model.objective_name.as_deref().filter(is_telling);
    Quantity::plain(
        instance
            .captions
            .value
            .as_deref()
            .or(own)
            .unwrap_or("objective"),
        None,
    )
}

fn cost(instance: &Instance) -> Quantity<'_> {
    Quantity::plain("cost", instance.captions.cost.as_deref())
}

fn cover(instance: &Instance) -> Cover<'_> {
    Cover {
        title: instance.title.as_deref(),
        kind: KIND,
        warnings: &instance.warnings,
    }
}

/// For a headline. A plan from nothing looks as good as any, and is of no use.
fn without_current(instance: &Instance) -> &'static str {
    match instance.has_current {
        true => "",
        false => " No current solution was given (see --current), so every variable starts from 0.",
    }
}
