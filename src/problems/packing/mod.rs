//! Items with sizes in slots with capacities, as bin packing and load balancing share them.

mod loads;
mod pack;
mod resplit;
mod shed;

pub use shed::Shedding;

use anyhow::Result;

use super::placements::Placements;
use super::prices::{ADD_COST, DELETE_COST, IS_CURRENT, IS_GOAL, Prices};
use super::{Defaults, Gauge, ID};
use crate::input::{Column, Field, Range, Record, Role, Shape, Table};
use crate::model::text::quoted;
use crate::model::{Decimal, Element, Form, Peak, Pins, Rule, Solution, Terms};
use crate::search::slots::Options;

const SIZE: Field =
    Field::required("size", Shape::Number(Range::NotNegative), "the load that it puts on a slot").of(Role::Resource);
pub const CAPACITY: Field =
    Field::optional("capacity", Shape::Limit, "the most that the slot may hold").of(Role::Resource);
pub const ITEMS: Field = Field::required(
    "items",
    Shape::Rows(&[ID, SIZE, ADD_COST, DELETE_COST, IS_CURRENT, IS_GOAL]),
    "a row for each item, with id and size",
);

pub struct Packing {
    pub placements: Placements,
    pub sizes: Column,
    capacities: Vec<Option<Decimal>>,
    /// The capacities in the unit of the sizes, and no more than all items need.
    pub rooms: Vec<i64>,
}

impl Packing {
    pub fn read(instance: &Record, slots: &Table, defaults: Defaults) -> Result<Self> {
        let items = instance.rows(&ITEMS)?;
        let placements = Placements::all_pairs(
            items.ids(&ID)?,
            slots.ids(&ID)?,
            ("item", "slot"),
            Prices::read(&items, defaults)?,
            instance,
        )?;
        let (sizes, capacities) = (items.column(&SIZE, Decimal::ZERO)?, slots.limits(&CAPACITY, None)?);
        let total: i64 = sizes.units.iter().sum();
        let rooms =
            capacities.iter().map(|capacity| capacity.map_or(total, |it| sizes.scale.floor(it).min(total))).collect();
        Ok(Self { placements, sizes, capacities, rooms })
    }

    pub fn gauges(&self, solution: &Solution) -> Vec<Gauge<'_>> {
        let size = |pair| self.sizes.scale.decimal(self.sizes.units[self.placements.pair(pair).0 as usize]);
        self.placements.gauges(solution, size, &self.capacities)
    }

    pub fn violations(&self, solution: &Solution) -> Vec<String> {
        let overloads = self.gauges(solution).into_iter().filter_map(|gauge| gauge.overload());
        self.placements.violations(solution, true).into_iter().chain(overloads).collect()
    }

    pub fn obstacle(&self) -> Option<String> {
        let (sizes, largest) = (&self.sizes.units, self.rooms.iter().copied().max().unwrap_or(-1));
        if let Some(item) = sizes.iter().position(|&size| size > largest) {
            return Some(format!("no slot can take item {}", quoted(self.placements.items.get(item as u32))));
        }
        let (needed, room) =
            (sizes.iter().sum::<i64>(), self.rooms.iter().fold(0, |sum: i64, room| sum.saturating_add(*room)));
        let [needed_size, room_size] = [needed, room].map(|units| self.sizes.scale.decimal(units));
        (needed > room).then(|| format!("the items need {needed_size}, and the slots hold {room_size}"))
    }

    pub fn capacity_rules(&self) -> Vec<Rule> {
        let overload = || Form::of_terms(0, Terms::Peak(Peak::overload(self.sizes.units.clone(), self.rooms.clone())));
        self.capacities.iter().any(Option::is_some).then(|| Rule { form: overload(), max: 0 }).into_iter().collect()
    }

    /// Each item's options among slots with these rooms.
    pub fn options(&self, rooms: &[i64], pins: &Pins) -> Options {
        let mut options = Options::new(rooms.iter().copied());
        for (item, &size) in (0..).zip(&self.sizes.units) {
            let pairs = self.placements.candidates(item, pins, |pair| pins.state(pair));
            pairs.for_each(|pair| options.push(self.placements.pair(pair).1, size, pair));
            options.end_item();
        }
        options
    }

    pub fn rules_out(&self, pair: Element) -> bool {
        let (item, slot) = self.placements.pair(pair);
        self.sizes.units[item as usize] > self.rooms[slot as usize]
    }
}
