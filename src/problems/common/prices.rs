//! The costs of deleting and adding, h⁻ and h⁺, as rows and `defaults` give them.

use anyhow::Result;

use super::fields::{ADD_COST, DEFAULTS, DELETE_COST, IS_CURRENT, MOVE_COST, MOVE_COSTS};
use crate::input::{Record, Table};
use crate::model::{Decimal, Solution};

#[derive(Clone, Copy)]
pub struct Defaults {
    /// With the cost of a move, which is charged as an item enters a slot.
    pub add: Decimal,
    pub delete: Decimal,
    moving: Decimal,
    /// Whether the instance has `defaults`, and so has said what an empty cell means.
    are_given: bool,
}

impl Defaults {
    pub const FREE: Self = Self {
        add: Decimal::ZERO,
        delete: Decimal::ZERO,
        moving: Decimal::ZERO,
        are_given: true,
    };

    pub fn read(instance: &Record) -> Result<Self> {
        let defaults = instance.record(&DEFAULTS)?;
        let number = |field| {
            defaults
                .as_ref()
                .map_or(Ok(None), |defaults| defaults.number(field))
        };
        let has_move_cost = defaults
            .as_ref()
            .is_some_and(|defaults| defaults.get(&MOVE_COST).is_some());
        let fallback = if has_move_cost || instance.get(&MOVE_COSTS).is_some() {
            Decimal::ZERO
        } else {
            Decimal::ONE
        };
        let moving = number(&MOVE_COST)?.unwrap_or_default();
        Ok(Self {
            add: number(&ADD_COST)?.unwrap_or(fallback) + moving,
            delete: number(&DELETE_COST)?.unwrap_or(fallback),
            moving,
            are_given: defaults.is_some(),
        })
    }

    /// The part of each of `count` items' cost of adding that is its `move_cost`.
    /// The first may have rows.
    pub fn move_costs(self, rows: Option<&Table>, count: usize) -> Result<Vec<Decimal>> {
        let mut costs = rows.map_or(Ok(Vec::new()), |rows| {
            rows.decimals(&MOVE_COST, |_| self.moving)
        })?;
        costs.resize(count, self.moving);
        Ok(costs)
    }
}

/// What is in place needs no cost of adding, and what is not, none of deleting. A row needs either
/// those or a `move_cost`.
fn warn_of_blanks(rows: &Table, defaults: Defaults) {
    let marks = rows
        .flags(&IS_CURRENT, false)
        .ok()
        .filter(|_| rows.has(&IS_CURRENT));
    let is_filled = |field| -> Vec<_> { rows.cells(field).map(|it| it.is_some()).collect() };
    let [adds, moves] = [&ADD_COST, &MOVE_COST].map(is_filled);
    let may_be = |row: usize, in_place: bool| {
        !moves[row] && marks.as_ref().is_none_or(|it| it[row] == in_place)
    };
    rows.warn_of_blanks(&ADD_COST, defaults.add, |row| may_be(row, false));
    rows.warn_of_blanks(&DELETE_COST, defaults.delete, |row| may_be(row, true));
    rows.warn_of_blanks(&MOVE_COST, defaults.add + defaults.delete, |row| !adds[row]);
}

/// Both costs of each row.
#[derive(Clone)]
pub struct Prices {
    pub add: Vec<Decimal>,
    pub delete: Vec<Decimal>,
}

impl Prices {
    pub fn read(rows: &Table, defaults: Defaults) -> Result<Self> {
        if !defaults.are_given && rows.at.is_in_a_sheet() {
            warn_of_blanks(rows, defaults);
        }
        if rows.has(&MOVE_COST) || defaults.moving > Decimal::ZERO {
            return Self::with_move_costs(rows, defaults);
        }
        Ok(Self {
            add: rows.decimals(&ADD_COST, |_| defaults.add)?,
            delete: rows.decimals(&DELETE_COST, |_| defaults.delete)?,
        })
    }

    /// A row's own `move_cost` is its whole cost, so that `defaults` add nothing to it.
    fn with_move_costs(rows: &Table, defaults: Defaults) -> Result<Self> {
        let has_own: Vec<_> = rows.cells(&MOVE_COST).map(|cell| cell.is_some()).collect();
        let fallback = |row: usize, default| if has_own[row] { Decimal::ZERO } else { default };
        let add = rows.decimals(&ADD_COST, |row| {
            fallback(row, defaults.add - defaults.moving)
        })?;
        let moves = defaults.move_costs(Some(rows), rows.len())?;
        Ok(Self {
            add: add
                .into_iter()
                .zip(moves)
                .map(|(add, moving)| add + moving)
                .collect(),
            delete: rows.decimals(&DELETE_COST, |row| fallback(row, defaults.delete))?,
        })
    }

    /// For `count` things, of which the first may have rows.
    pub fn read_if_given(rows: Option<&Table>, count: usize, defaults: Defaults) -> Result<Self> {
        let mut prices = match rows {
            Some(rows) => Self::read(rows, defaults)?,
            None => Self {
                add: Vec::new(),
                delete: Vec::new(),
            },
        };
        prices.add.resize(count, defaults.add);
        prices.delete.resize(count, defaults.delete);
        Ok(prices)
    }

    pub fn append(&mut self, more: Self) {
        self.add.extend(more.add);
        self.delete.extend(more.delete);
    }

    /// The cost that applies to each row, where rows are elements, given those that are in place.
    pub fn seen_from(&self, current: &Solution) -> Vec<Decimal> {
        let mut prices = self.add.clone();
        for element in current.iter() {
            prices[element.index()] = self.delete[element.index()];
        }
        prices
    }
}
