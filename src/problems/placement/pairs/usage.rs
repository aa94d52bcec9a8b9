//! Slots in use: what it costs to open and close them, and the rows that tie them to the pairs.

use anyhow::Result;

use super::Placements;
use crate::input::{Aspect, Field, Range, Shape, Table};
use crate::model::{Decimal, Element, Program, Row, Slot, Solution, ones};
use crate::problems::common::prices::Prices;

pub const OPEN_COST: Field = Field::optional(
    "open_cost",
    Shape::Number(Range::NotNegative),
    "the cost of using the slot, if it is empty today",
)
.of(Aspect::Cost);
pub const CLOSE_COST: Field = Field::optional(
    "close_cost",
    Shape::Number(Range::NotNegative),
    "the cost of emptying the slot, if it is in use today",
)
.of(Aspect::Cost);

impl Placements {
    /// For a problem whose value counts the slots in use.
    pub fn counting_slots(self) -> Self {
        Self {
            values_slots: true,
            ..self
        }
    }

    pub fn with_slot_costs(mut self, slots: &Table) -> Result<Self> {
        if slots.has(&OPEN_COST) || slots.has(&CLOSE_COST) {
            self.costs.of_slots = Some(Prices {
                add: slots.decimals(&OPEN_COST, |_| Decimal::ZERO)?,
                delete: slots.decimals(&CLOSE_COST, |_| Decimal::ZERO)?,
            });
        }
        Ok(self)
    }

    /// Whether the value counts the slots in use, so that a plan may leave any of them empty.
    pub fn values_slots(&self) -> bool {
        self.values_slots
    }

    /// Whether opening or closing a slot is a cost of change.
    pub fn has_slot_costs(&self) -> bool {
        self.costs.of_slots.is_some()
    }

    /// Whether each slot has a helper.
    pub fn counts_slots(&self) -> bool {
        self.values_slots || self.has_slot_costs()
    }

    /// The helper that says a slot is in use, if slots are counted.
    pub fn in_use(&self, slot: Slot) -> Option<Element> {
        (self.counts_slots() && slot.index() < self.slots.len())
            .then(|| Element::new(self.pair_count() + slot.index()))
    }

    /// Each slot with that helper.
    pub fn slots_in_use(&self) -> impl Iterator<Item = (Slot, Element)> {
        self.slots
            .indices()
            .filter_map(|slot| Some((slot, self.in_use(slot)?)))
    }

    /// For each helper: the cost of closing its slot if that is in use today, and else of opening it.
    pub(super) fn slot_prices(&self, current: &Solution) -> impl Iterator<Item = Decimal> {
        self.slots_in_use()
            .map(|(slot, in_use)| match &self.costs.of_slots {
                None => Decimal::ZERO,
                Some(prices) if current.contains(in_use) => prices.delete[slot.index()],
                Some(prices) => prices.add[slot.index()],
            })
    }

    /// Each allowed pair, with the helper that it implies.
    fn links(&self) -> impl Iterator<Item = (Element, Element)> {
        let pairs = self.allowed().take_while(|_| self.counts_slots());
        pairs.filter_map(|pair| Some((pair, self.in_use(self.slot_of(pair))?)))
    }

    /// An item is in a slot no more than that slot is in use.
    pub fn link_slots(&self, program: &mut Program) {
        program.rows.extend(
            self.links()
                .map(|(pair, in_use)| Row::implies(pair, in_use)),
        );
    }

    /// Those of these rows that the values break.
    pub fn broken_links(&self, values: &[f64]) -> Vec<Row> {
        Row::broken_links(self.links().filter(|it| values[it.0.index()] > 0.0), values)
    }

    /// Where closing costs something, a model must not call an empty slot used.
    pub(super) fn close_empty_slots(&self, program: &mut Program) {
        if !self.has_slot_costs() {
            return;
        }
        let mut pairs = vec![Vec::new(); self.slots.len()];
        self.allowed()
            .for_each(|pair| pairs[self.slot_of(pair).index()].push(pair));
        for ((_, in_use), pairs) in self.slots_in_use().zip(pairs) {
            program
                .rows
                .push(Row::at_least(ones(pairs).chain([(in_use, -1)]), 0));
        }
    }
}
