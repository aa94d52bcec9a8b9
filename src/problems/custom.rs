//! Items with values and no rules of their own: the instance's `constraints` are the problem.

use super::common::fields::{
    ADD_COST, DELETE_COST, EXCLUDES, ID, IS_CURRENT, IS_GOAL, NAME, NEEDS, REQUIRED, SENSE, VALUE,
    sense,
};
use super::common::{Elements, Explained, Kind, Modelled, Problem, RowElements};
use crate::input::{Field, Shape};
use crate::model::{Decimal, Objective, Program, Solution};

const ITEMS: Field = Field::required(
    "items",
    Shape::Rows(&[
        ID,
        VALUE,
        ADD_COST,
        DELETE_COST,
        IS_CURRENT,
        IS_GOAL,
        NAME,
        NEEDS,
        EXCLUDES,
        REQUIRED,
    ]),
    "a row for each item, with id and value",
);

pub const KIND: Kind = Kind {
    name: "custom",
    example: include_str!("../../instances/suppliers.toml"),
    fields: &[ITEMS, SENSE],
    read: |instance, defaults| {
        let rows = instance.rows(&ITEMS)?;
        let items = RowElements::read("item", &rows, defaults)?;
        let values = rows.column(&VALUE, Decimal::ZERO)?;
        Ok(Box::new(Custom {
            items,
            objective: Objective::new(sense(instance)?, values.scale, values.units),
        }))
    },
};

pub struct Custom {
    pub items: RowElements,
    objective: Objective,
}

impl Problem for Custom {
    fn elements(&self) -> &dyn Elements {
        &self.items
    }

    fn objective(&self) -> &Objective {
        &self.objective
    }

    fn violations(&self, _: &Solution) -> Vec<String> {
        Vec::new()
    }
}

impl Modelled for Custom {
    fn model(&self) -> Program {
        Program::new(self.items.count())
    }

    fn model_size(&self) -> usize {
        4 * self.items.count()
    }
}

impl Explained for Custom {}
