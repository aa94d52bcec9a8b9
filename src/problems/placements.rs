//! The elements of the item-to-slot problems: pairs, with their costs.

use std::ops::Range;

use anyhow::Result;
use rustc_hash::FxHashMap;

use super::prices::Prices;
use super::{Elements, Style};
use crate::input::{self, Axis, Field, Record, Shape};
use crate::model::text::{listed, quoted, suggest};
use crate::model::{Decimal, Element, Name, Names, Solution};

pub const MOVE_COSTS: Field = Field::optional(
    "move_costs",
    Shape::Matrix(input::Range::NotNegative),
    "the cost of moving an item from the row's slot to the column's",
);

/// An item and a slot.
pub type Pair = (u32, u32);

pub struct Placements {
    pub items: Names,
    pub slots: Names,
    nouns: (&'static str, &'static str),
    /// The allowed pairs in rising order, and where each item's start. None if all are allowed.
    listed: Option<(Vec<Pair>, Vec<u32>)>,
    /// Pairs that a file names but that are not allowed. They are numbered after the others.
    barred: Vec<Pair>,
    barred_index: FxHashMap<Pair, Element>,
    item_prices: Prices,
    pair_prices: Option<Prices>,
    move_costs: Option<Vec<Decimal>>,
}

impl Placements {
    /// Every item may go in every slot.
    pub fn new(items: Names, slots: Names, nouns: (&'static str, &'static str), item_prices: Prices) -> Self {
        let (barred, barred_index) = Default::default();
        Self {
            items,
            slots,
            nouns,
            listed: None,
            barred,
            barred_index,
            item_prices,
            pair_prices: None,
            move_costs: None,
        }
    }

    /// Allows only these pairs, which rise and may have costs of their own.
    pub fn only(self, pairs: Vec<Pair>, pair_prices: Option<Prices>) -> Self {
        let start = |item| pairs.partition_point(|pair| pair.0 < item) as u32;
        let starts = (0..=self.items.len() as u32).map(start).collect();
        Self { listed: Some((pairs, starts)), pair_prices, ..self }
    }

    pub fn with_move_costs(self, instance: &Record) -> Result<Self> {
        let (axis, slots) = (Axis { noun: self.nouns.1, ids: Some(&self.slots) }, self.slots.len());
        let Some(matrix) = instance.matrix(&MOVE_COSTS, [axis; 2])? else { return Ok(self) };
        if let Some(&hole) = matrix.holes.iter().find(|&&hole| hole / slots != hole % slots) {
            return Err(matrix
                .cell(hole)
                .fault("this move has no cost", "write one; to rule a move out, `forbid` its pair"));
        }
        Ok(Self { move_costs: Some(matrix.cells), ..self })
    }

    /// The number of allowed pairs.
    pub fn allowed(&self) -> usize {
        self.listed.as_ref().map_or(self.items.len() * self.slots.len(), |(pairs, _)| pairs.len())
    }

    pub fn is_allowed(&self, element: Element) -> bool {
        (element as usize) < self.allowed()
    }

    /// The allowed pairs of an item.
    #[inline]
    pub fn of_item(&self, item: u32) -> Range<Element> {
        match &self.listed {
            Some((_, starts)) => starts[item as usize]..starts[item as usize + 1],
            None => item * self.slots.len() as u32..(item + 1) * self.slots.len() as u32,
        }
    }

    #[inline]
    pub fn pair(&self, element: Element) -> Pair {
        match (&self.listed, (element as usize).checked_sub(self.allowed())) {
            (_, Some(barred)) => self.barred[barred],
            (Some((pairs, _)), None) => pairs[element as usize],
            (None, None) => (element / self.slots.len() as u32, element % self.slots.len() as u32),
        }
    }

    /// The element of an allowed pair.
    pub fn element(&self, (item, slot): Pair) -> Option<Element> {
        let range = self.of_item(item);
        let Some((pairs, _)) = &self.listed else { return Some(range.start + slot) };
        let position = pairs[range.start as usize..range.end as usize].binary_search(&(item, slot)).ok()?;
        Some(range.start + position as u32)
    }

    /// Pairs that are not allowed, and items in more slots than one or, if `all` is set, in none.
    pub fn violations(&self, solution: &Solution, all: bool) -> Vec<String> {
        let (item_noun, slot_noun) = self.nouns;
        let barred = solution.iter().filter(|&element| !self.is_allowed(element));
        let mut violations: Vec<_> =
            barred.map(|it| format!("the pair {} is not allowed", self.name(it).quoted())).collect();
        let mut pairs: Vec<_> = solution.iter().map(|element| self.pair(element)).collect();
        pairs.sort();
        let mut rest = &pairs[..];
        for (item, name) in (0..).zip(self.items.iter()) {
            let held;
            (held, rest) = rest.split_at(rest.iter().take_while(|pair| pair.0 == item).count());
            if held.len() > 1 {
                let slots = listed(held.iter().map(|pair| quoted(self.slots.get(pair.1))));
                violations.push(format!("{item_noun} {} has more than one {slot_noun}: {slots}", quoted(name)));
            } else if held.is_empty() && all {
                violations.push(format!("{item_noun} {} has no {slot_noun}", quoted(name)));
            }
        }
        violations
    }

    /// Numbers a pair of known ids that is not allowed.
    pub fn admit(&mut self, name: Name) -> Option<Element> {
        let (pair, element) = (self.pair_named(name)?, self.count() as Element);
        self.barred.push(pair);
        self.barred_index.insert(pair, element);
        Some(element)
    }

    fn pair_named(&self, name: Name) -> Option<Pair> {
        let Name::Pair(item, slot) = name else { return None };
        self.items.find(item).zip(self.slots.find(slot))
    }
}

impl Elements for Placements {
    fn style(&self) -> Style {
        Style::Placements(self.nouns.0, self.nouns.1)
    }

    fn count(&self) -> usize {
        self.allowed() + self.barred.len()
    }

    fn name(&self, element: Element) -> Name<'_> {
        let (item, slot) = self.pair(element);
        Name::Pair(self.items.get(item), self.slots.get(slot))
    }

    fn find(&self, name: Name) -> Option<Element> {
        let pair = self.pair_named(name)?;
        self.element(pair).or_else(|| self.barred_index.get(&pair).copied())
    }

    fn unknown(&self, name: Name) -> (String, String) {
        let (item_noun, slot_noun) = self.nouns;
        let (noun, id, known) = match name {
            Name::Id(id) => return (format!("{} is no pair", quoted(id)), format!("write [{item_noun}, {slot_noun}]")),
            Name::Pair(item, _) if self.items.find(item).is_none() => (item_noun, item, &self.items),
            Name::Pair(_, slot) => (slot_noun, slot, &self.slots),
        };
        (
            format!("there is no {noun} {}", quoted(id)),
            suggest(id, known.iter(), "add it to the data, or take it out here"),
        )
    }

    fn prices(&self, current: &Solution) -> Vec<Decimal> {
        let mut prices = Vec::with_capacity(self.count());
        match &self.pair_prices {
            Some(own) => prices.extend(&own.add),
            None => {
                (0..).zip(&self.item_prices.add).for_each(|(item, &add)| prices.extend(self.of_item(item).map(|_| add)))
            }
        }
        prices.extend(self.barred.iter().map(|pair| self.item_prices.add[pair.0 as usize]));
        if let Some(move_costs) = &self.move_costs {
            let homes: FxHashMap<_, _> = current.iter().rev().map(|element| self.pair(element)).collect();
            for (element, price) in (0..).zip(&mut prices) {
                let (item, slot) = self.pair(element);
                if let Some(&home) = homes.get(&item) {
                    *price = *price + move_costs[home as usize * self.slots.len() + slot as usize];
                }
            }
        }
        for element in current.iter() {
            let own = self.pair_prices.as_ref().and_then(|own| own.delete.get(element as usize));
            prices[element as usize] = *own.unwrap_or(&self.item_prices.delete[self.pair(element).0 as usize]);
        }
        prices
    }

    fn group(&self, element: Element) -> Option<&str> {
        Some(self.items.get(self.pair(element).0))
    }
}
