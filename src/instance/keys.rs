//! The keys that every problem takes.

use std::path::{Path, PathBuf};

use anyhow::Result;

use super::captions::CAPTIONS;
use super::constraints::CONSTRAINTS;
pub use super::constraints::MAX_CHANGES;
pub use super::expect::EXPECT;
pub use super::format::FORMAT_KEY;
use super::objectives::COMBINE;
pub use super::price::{ALLOWANCE, PRICE};
pub use super::views::BUDGET;
use super::{Overrides, Relative};
use crate::input::limits::MAX_PARTS;
use crate::input::{Field, Input, Kind, Shape, Value};
use crate::model::Decimal;
use crate::problems::KINDS;
use crate::problems::common::fields::DEFAULTS;

/// The problem of a user's own LP or MPS file, which `linear` reads.
pub const MODEL: &str = "model";

pub const PROBLEM: Field = Field::required("problem", Shape::Text, "which problem this is");
pub const NAME: Field = Field::optional("name", Shape::Text, "a title");
pub const CURRENT: Field = Field::optional("current", Shape::Elements, "what is in place today");
pub const GOAL: Field = Field::optional(
    "goal",
    Shape::Elements,
    "what one would like; computed if absent",
);
pub const GOALS: Field = Field::optional(
    "goals",
    Shape::Solutions,
    "several goals, of which the nearest counts",
);
pub const PROXIMITY: Field = Field::optional(
    "proximity",
    Shape::Word(&["value", "distance"]),
    "how nearness to the goal is measured",
);
pub const REQUIRE: Field =
    Field::optional("require", Shape::Elements, "what the solution must hold");
pub const FORBID: Field =
    Field::optional("forbid", Shape::Elements, "what the solution must not hold");
pub const CHANGES: Field = Field::optional(
    "changes",
    Shape::Word(&["any", "toward-goal"]),
    "which changes may be made",
);
pub const INSTANT: Field = Field::optional(
    "instant",
    Shape::Flag,
    "true if moves take no time, and so need no room at both ends and no order",
);
pub const SCHEMA: Field = Field::optional(
    "$schema",
    Shape::Text,
    "where an editor finds the JSON Schema",
);

/// The keys that every problem takes.
pub const COMMON: &[Field] = &[
    PROBLEM,
    NAME,
    CAPTIONS,
    CURRENT,
    GOAL,
    GOALS,
    BUDGET,
    PRICE,
    ALLOWANCE,
    MAX_CHANGES,
    COMBINE,
    CONSTRAINTS,
    PROXIMITY,
    DEFAULTS,
    REQUIRE,
    FORBID,
    CHANGES,
    INSTANT,
    EXPECT,
    FORMAT_KEY,
    SCHEMA,
];

pub fn problem_names() -> Vec<&'static str> {
    KINDS.iter().map(|kind| kind.name).chain([MODEL]).collect()
}

/// The instance's file, those that stand in for its keys, and any that a key could name.
pub fn files_read(root: Value, overrides: Overrides) -> Vec<PathBuf> {
    let source = root.source();
    let with_children = |entry| {
        [entry]
            .into_iter()
            .chain(Value::children(entry).take(MAX_PARTS))
    };
    let entries = root
        .children()
        .chain(root.links_of_rules())
        .flat_map(with_children)
        .flat_map(with_children);
    let named = entries
        .filter(|entry| entry.kind() == Kind::Text)
        .map(|entry| source.folder.join(entry.text()));
    let given = [
        overrides.current.and_then(Input::path),
        overrides.goal.and_then(Input::path),
        overrides.plan.and_then(Input::path),
        Some(Path::new(&source.name)),
    ];
    named
        .chain(given.into_iter().flatten().map(Path::to_owned))
        .collect()
}

pub fn title(value: Value) -> Result<String> {
    if value.is_container() {
        Err(value.unexpected("a title in quotes"))
    } else {
        Ok(value.text().to_owned())
    }
}

pub fn relative_budget(value: Value) -> Option<Relative> {
    match value.text().trim() {
        text if text.eq_ignore_ascii_case("min") => Some(Relative::Least),
        text => {
            let (percent, _) = Decimal::parse(text.strip_suffix('%')?).ok()?;
            (!percent.is_negative()).then_some(Relative::Percent(percent))
        }
    }
}
