//! The keys of an assignment.

use crate::input::{Aspect, Field, Range, Shape};
use crate::problems::common::fields::{
    ADD_COST, DELETE_COST, ID, IS_CURRENT, IS_GOAL, LAT, LON, MOVE_COST, NAME, X, Y,
};
use crate::problems::placement::packing::SCALE;
use crate::problems::placement::{ACCEPTS, CLOSE_COST, COUNT, LABELS, MINIMUM, OPEN_COST, PINNED};

pub const WEIGHT: Field = Field::optional(
    "weight",
    Shape::Number(Range::NotNegative),
    "how much its distance counts, under values = \"distance\"",
)
.of(Aspect::Objective);
pub const FIXED_COST: Field = Field::optional(
    "fixed_cost",
    Shape::Number(Range::NotNegative),
    "what counts against the value while the slot is in use",
)
.of(Aspect::Objective);
pub const SIZE: Field = Field::optional(
    "size",
    Shape::Number(Range::NotNegative),
    "what it uses of a slot's capacity",
)
.of(Aspect::Resource);
pub const CAPACITY: Field = Field::optional(
    "capacity",
    Shape::Limit,
    "the most that the sizes in the slot may add up to",
)
.of(Aspect::Resource);
pub const ITEM: Field = Field::required("item", Shape::Id, "the item's id");
pub const SLOT: Field = Field::required("slot", Shape::Id, "the slot's id");
pub const VALUE: Field = Field::optional(
    "value",
    Shape::Number(Range::Any),
    "what the item is worth in that slot",
)
.of(Aspect::Objective);
pub const ITEMS: Field = Field::optional(
    "items",
    Shape::Rows(&[
        ID,
        SIZE,
        ADD_COST,
        DELETE_COST,
        MOVE_COST,
        IS_CURRENT,
        IS_GOAL,
        PINNED,
        LABELS,
        NAME,
        WEIGHT,
        X,
        Y,
        LAT,
        LON,
    ]),
    "what is placed",
);
pub const SLOTS: Field = Field::optional(
    "slots",
    Shape::Rows(&[
        ID, CAPACITY, MINIMUM, ACCEPTS, COUNT, SCALE, FIXED_COST, OPEN_COST, CLOSE_COST, LABELS,
        NAME, X, Y, LAT, LON,
    ]),
    "where items are placed",
);
pub const PAIRS: Field = Field::optional(
    "pairs",
    Shape::Rows(&[
        ITEM,
        SLOT,
        VALUE,
        SIZE,
        ADD_COST,
        DELETE_COST,
        IS_CURRENT,
        IS_GOAL,
    ]),
    "a row for each item and slot that may go together",
);
pub const VALUES: Field = Field::optional(
    "values",
    Shape::Matrix(Range::Any),
    "a row for each item, a column for each slot; or \"distance\"",
)
.of(Aspect::Objective);
pub const SIZES: Field = Field::optional(
    "sizes",
    Shape::Matrix(Range::NotNegative),
    "sizes that depend on the slot",
)
.of(Aspect::Resource);
pub const ASSIGN: Field = Field::optional(
    "assign",
    Shape::Word(&["all", "any"]),
    "whether every item needs a slot",
);
