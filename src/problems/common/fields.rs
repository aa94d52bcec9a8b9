//! The keys that several problems take.

use anyhow::Result;

use crate::input::limits::MAX_ELEMENTS;
use crate::input::{Aspect, Field, Range, Record, Shape, Value};
use crate::model::Sense;

pub const ID: Field = Field::required("id", Shape::Id, "a name or number");
pub const NAME: Field = Field::optional("name", Shape::Text, "what reports show beside the id");
pub const NEEDS: Field = Field::optional(
    "needs",
    Shape::Ids,
    "the items without which it cannot be chosen",
);
pub const EXCLUDES: Field = Field::optional(
    "excludes",
    Shape::Ids,
    "the items that cannot be chosen with it",
);
pub const REQUIRED: Field = Field::optional("required", Shape::Flag, "whether it must be chosen");
pub const OPTION_GROUP: Field = Field::optional(
    "group",
    Shape::Id,
    "a group of which at most one item is chosen",
);
pub const VALUE: Field =
    Field::required("value", Shape::Number(Range::Any), "what the item is worth")
        .of(Aspect::Objective);
pub const SENSE: Field = Field::optional(
    "sense",
    Shape::Word(&["max", "min"]),
    "whether high or low values are good",
);

pub const ADD_COST: Field = Field::optional(
    "add_cost",
    Shape::Number(Range::NotNegative),
    "the cost of adding it",
)
.of(Aspect::Cost);
pub const DELETE_COST: Field = Field::optional(
    "delete_cost",
    Shape::Number(Range::NotNegative),
    "the cost of deleting it",
)
.of(Aspect::Cost);
pub const MOVE_COST: Field = Field::optional(
    "move_cost",
    Shape::Number(Range::NotNegative),
    "the whole cost of giving an item another slot, or its first",
)
.of(Aspect::Cost);
pub const DEFAULTS: Field = Field::optional(
    "defaults",
    Shape::Record(&[ADD_COST, DELETE_COST, MOVE_COST]),
    "the costs of rows that give none",
);
pub const MOVE_COSTS: Field = Field::optional(
    "move_costs",
    Shape::Matrix(Range::NotNegative),
    "the cost of moving an item from the row's slot to the column's",
)
.of(Aspect::Cost);

pub const IS_CURRENT: Field = Field::optional(
    "current",
    Shape::Mark,
    "whether it is in place today; for an item, its slot or rank",
);
pub const IS_GOAL: Field = Field::optional(
    "goal",
    Shape::Mark,
    "whether the goal holds it; for an item, its slot or rank",
);

pub const X: Field = Field::optional(
    "x",
    Shape::Number(Range::Any),
    "where it lies on a flat map, from left to right",
);
pub const Y: Field = Field::optional(
    "y",
    Shape::Number(Range::Any),
    "where it lies on a flat map, from bottom to top",
);
pub const LAT: Field = Field::optional(
    "lat",
    Shape::Number(Range::Any),
    "its latitude, in degrees north",
);
pub const LON: Field = Field::optional(
    "lon",
    Shape::Number(Range::Any),
    "its longitude, in degrees east",
);
pub const FROM: Field = Field::required("from", Shape::Id, "one end");
pub const TO: Field = Field::required("to", Shape::Id, "the other end");
pub const LINKS: Field = Field::required(
    "edges",
    Shape::Rows(&[FROM, TO]),
    "a row for each edge, with from and to",
);

pub fn sense(instance: &Record) -> Result<Sense> {
    Ok(if instance.word(&SENSE)? == "min" {
        Sense::Minimise
    } else {
        Sense::Maximise
    })
}

/// Refuses more pairs than can be listed, before any is.
pub fn check_pair_count(rows: usize, columns: usize, at: Value) -> Result<()> {
    if rows * columns > MAX_ELEMENTS {
        let cause = format!("{rows} × {columns} pairs are more than the limit of {MAX_ELEMENTS}");
        return Err(at.fault(cause, "split the problem into parts"));
    }
    Ok(())
}
