//! The costs of deleting and adding, as rows and `defaults` give them.

use anyhow::Result;

use super::placements::MOVE_COSTS;
use crate::input::{Field, Range, Record, Role, Shape, Table};
use crate::model::{Decimal, Solution};

pub const ADD_COST: Field =
    Field::optional("add_cost", Shape::Number(Range::NotNegative), "the cost of adding it").of(Role::Cost);
pub const DELETE_COST: Field =
    Field::optional("delete_cost", Shape::Number(Range::NotNegative), "the cost of deleting it").of(Role::Cost);
pub const IS_CURRENT: Field =
    Field::optional("current", Shape::Mark, "whether it is in place today; for an item, its slot or rank");
pub const IS_GOAL: Field =
    Field::optional("goal", Shape::Mark, "whether the goal holds it; for an item, its slot or rank");
pub const DEFAULTS: Field =
    Field::optional("defaults", Shape::Record(&[ADD_COST, DELETE_COST]), "the costs of rows that give none");

#[derive(Clone, Copy)]
pub struct Defaults {
    pub add: Decimal,
    pub delete: Decimal,
}

impl Defaults {
    pub fn read(instance: &Record) -> Result<Self> {
        let defaults = instance.record(&DEFAULTS)?;
        let fallback = if instance.get(&MOVE_COSTS).is_some() { Decimal::ZERO } else { Decimal::ONE };
        let cost = |field| -> Result<_> {
            Ok(defaults.as_ref().map_or(Ok(None), |defaults| defaults.number(field))?.unwrap_or(fallback))
        };
        Ok(Self { add: cost(&ADD_COST)?, delete: cost(&DELETE_COST)? })
    }
}

/// Both costs of each row.
pub struct Prices {
    pub add: Vec<Decimal>,
    pub delete: Vec<Decimal>,
}

impl Prices {
    pub fn read(rows: &Table, defaults: Defaults) -> Result<Self> {
        Ok(Self {
            add: rows.decimals(&ADD_COST, |_| defaults.add)?,
            delete: rows.decimals(&DELETE_COST, |_| defaults.delete)?,
        })
    }

    pub fn uniform(count: usize, defaults: Defaults) -> Self {
        Self { add: vec![defaults.add; count], delete: vec![defaults.delete; count] }
    }

    pub fn append(&mut self, more: Self) {
        self.add.extend(more.add);
        self.delete.extend(more.delete);
    }

    /// The cost that applies to each row, given those that are in place.
    pub fn seen_from(&self, current: &Solution) -> Vec<Decimal> {
        let mut prices = self.add.clone();
        current.iter().for_each(|row| prices[row as usize] = self.delete[row as usize]);
        prices
    }
}
