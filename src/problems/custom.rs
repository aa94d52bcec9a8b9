//! Items with values and no rules of their own: the instance's `constraints` are the problem.

use super::prices::{ADD_COST, DELETE_COST, IS_CURRENT, IS_GOAL, Prices};
use super::subset::{Bond, Subset};
use super::things::Things;
use super::{Elements, ID, Kind, Problem, SENSE, sense};
use crate::input::{Field, Range, Role, Shape};
use crate::model::{Decimal, Objective, Solution};
use crate::search::anneal::Neighbourhood;
use crate::search::milp::Program;

const VALUE: Field = Field::required("value", Shape::Number(Range::Any), "what the item is worth").of(Role::Objective);
const ITEMS: Field = Field::required(
    "items",
    Shape::Rows(&[ID, VALUE, ADD_COST, DELETE_COST, IS_CURRENT, IS_GOAL]),
    "a row for each item, with id and value",
);

pub const KIND: Kind = Kind {
    name: "custom",
    example: include_str!("../../instances/suppliers.toml"),
    fields: &[ITEMS, SENSE],
    read: |instance, defaults| {
        let rows = instance.rows(&ITEMS)?;
        let items = Things { noun: "item", ids: rows.ids(&ID)?, prices: Prices::read(&rows, defaults)?, groups: None };
        let values = rows.column(&VALUE, Decimal::ZERO)?;
        Ok(Box::new(Custom { items, objective: Objective::new(sense(instance)?, values.scale, values.units) }))
    },
};

struct Custom {
    items: Things,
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

    fn model(&self) -> Program {
        Program::new(self.items.count())
    }

    fn neighbourhood(&self, start: &Solution, _: &Solution) -> Option<Box<dyn Neighbourhood + '_>> {
        Some(Box::new(Subset::new(self.items.count(), Bond::None, start)))
    }
}
