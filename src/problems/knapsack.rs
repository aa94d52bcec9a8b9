//! Knapsack: items with a value and a weight, of which the weights must fit.

use super::common::fields::{
    ADD_COST, DELETE_COST, EXCLUDES, ID, IS_CURRENT, IS_GOAL, NAME, NEEDS, OPTION_GROUP, REQUIRED,
    VALUE,
};
use super::common::weights::{self, CAPACITY, WEIGHT, Weights};
use super::common::{Capacities, Elements, Explained, Kind, Modelled, Problem, RowElements};
use crate::input::{Field, Shape};
use crate::model::{Decimal, Objective, Pins, Program, Sense, Solution};
use crate::problems::common::Widen;

const ITEMS: Field = Field::required(
    "items",
    Shape::Rows(&[
        ID,
        VALUE,
        WEIGHT,
        ADD_COST,
        DELETE_COST,
        IS_CURRENT,
        IS_GOAL,
        NAME,
        NEEDS,
        EXCLUDES,
        OPTION_GROUP,
        REQUIRED,
    ]),
    "a row for each item, with id, value and weight",
);

pub const KIND: Kind = Kind {
    name: "knapsack",
    example: include_str!("../../instances/portfolio.toml"),
    fields: &[ITEMS, CAPACITY],
    read: |instance, defaults| {
        let rows = instance.rows(&ITEMS)?;
        let items = RowElements::read("item", &rows, defaults)?;
        let values = rows.column(&VALUE, Decimal::ZERO)?;
        let objective = Objective::new(Sense::Maximise, values.scale, values.units);
        Ok(Box::new(Knapsack {
            items,
            objective,
            weights: weights::read(instance, &rows)?,
        }))
    },
};

#[derive(Clone)]
pub struct Knapsack {
    pub items: RowElements,
    objective: Objective,
    pub weights: Weights,
}

impl Problem for Knapsack {
    fn elements(&self) -> &dyn Elements {
        &self.items
    }

    fn objective(&self) -> &Objective {
        &self.objective
    }

    fn violations(&self, solution: &Solution) -> Vec<String> {
        self.weights.overloads(solution)
    }

    fn with_capacities(&self, widen: Widen) -> Option<Box<dyn Problem>> {
        let mut wider = self.clone();
        wider.weights.widen(widen);
        Some(Box::new(wider))
    }

    fn capacities(&self) -> Option<&dyn Capacities> {
        Some(&self.weights)
    }
}

impl Modelled for Knapsack {
    fn model(&self) -> Program {
        let mut program = Program::new(self.items.count());
        program.add_limits(self.weights.first().limit());
        program
    }

    fn model_size(&self) -> usize {
        4 * self.items.count()
    }
}

impl Explained for Knapsack {
    fn obstacle(&self, pins: &Pins) -> Option<String> {
        let overload = self.weights.overloads(&pins.required).into_iter().next()?;
        Some(format!("even in the lightest choice, {overload}"))
    }
}
