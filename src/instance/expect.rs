//! The result that `batch` should find.

use anyhow::Result;

use crate::input::{Field, Record, Shape};
use crate::model::{Figure, Solution};

const STATUS: Field = Field::optional(
    "status",
    Shape::Word(&["optimal", "feasible", "infeasible", "unknown"]),
    "the status",
);
const VALUE: Field = Field::optional("value", Shape::Figure, "the value");
const COST: Field = Field::optional("cost", Shape::Figure, "the cost");
const SHORTFALL: Field = Field::optional("proximity", Shape::Figure, "the proximity");
pub const SOLUTION: Field = Field::optional("solution", Shape::Elements, "the solution");
pub const EXPECT: Field = Field::optional(
    "expect",
    Shape::Record(&[STATUS, VALUE, COST, SHORTFALL, SOLUTION]),
    "the result that `batch` should find",
);

pub struct Expect<S = Solution> {
    pub status: Option<&'static str>,
    pub value: Option<Figure>,
    pub cost: Option<Figure>,
    pub proximity: Option<Figure>,
    pub solution: Option<S>,
}

impl<S> Expect<S> {
    /// `solution` reads that of the record, under the key that it is given.
    pub fn read(
        record: &Record,
        solution: impl FnOnce(&Field) -> Result<Option<S>>,
    ) -> Result<Self> {
        Ok(Self {
            status: record
                .get(&STATUS)
                .map(|_| record.word(&STATUS))
                .transpose()?,
            value: record.figure(&VALUE)?,
            cost: record.figure(&COST)?,
            proximity: record.figure(&SHORTFALL)?,
            solution: solution(&SOLUTION)?,
        })
    }
}
