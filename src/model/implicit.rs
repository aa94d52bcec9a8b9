//! Coefficients that follow a rule, for problems with too many variables to list.

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::{Element, Item, Slot};

/// Over pairs numbered item by item, of which a solution holds one for each item. Without `by_item`
/// this is simply a sparse form, on any variables.
#[derive(Clone, Debug, Default)]
pub struct Implicit {
    pub variables: usize,
    pub slots: usize,
    /// The coefficient of all an item's pairs.
    pub by_item: IndexVec<Item, i64>,
    /// Added to that.
    pub travel: Option<Travel>,
    /// Coefficients that replace those.
    pub exceptions: FxHashMap<Element, i64>,
}

/// What it costs an item to go from its home to another slot.
#[derive(Clone, Debug)]
pub struct Travel {
    pub homes: IndexVec<Item, Option<Slot>>,
    /// A row for each slot that is left, a column for each that is entered.
    pub costs: Vec<i64>,
}

impl Implicit {
    pub(super) fn coefficient(&self, variable: Element) -> i64 {
        if let Some(&exception) = self.exceptions.get(&variable) {
            return exception;
        }
        let Some(item) = variable.index().checked_div(self.slots).map(Item::new) else {
            return 0;
        };
        let Some(base) = self.by_item.get(item) else {
            return 0;
        };
        let travel = self.travel.as_ref().and_then(|travel| {
            let row = travel.homes[item]?.index() * self.slots;
            Some(travel.costs[row + variable.index() % self.slots])
        });
        base + travel.unwrap_or(0)
    }

    /// The most, or the least, that the terms can add up to, as `pick` chooses.
    pub(super) fn extreme(&self, pick: impl Fn(i64, i64) -> i64) -> i64 {
        let travel_costs = self.travel.iter().flat_map(|travel| &travel.costs);
        let farthest = travel_costs.fold(0, |far, &cost| pick(far, cost));
        let by_item = self.by_item.iter().map(|base| base + farthest);
        by_item
            .chain(self.exceptions.values().copied())
            .map(|term| pick(term, 0))
            .sum()
    }

    /// The least that the terms can add up to if every item has a slot.
    pub fn least_with_all_placed(&self) -> i64 {
        let travel_costs = self.travel.iter().flat_map(|travel| &travel.costs);
        let nearest = travel_costs.fold(0, |near, &cost| near.min(cost));
        let mut least: Vec<_> = self.by_item.iter().map(|base| base + nearest).collect();
        let mut others = 0;
        for (variable, &coefficient) in &self.exceptions {
            let item = variable.index().checked_div(self.slots);
            match item.and_then(|item| least.get_mut(item)) {
                Some(least) => *least = coefficient.min(*least),
                None => others += coefficient.min(0),
            }
        }
        least.iter().sum::<i64>() + others
    }

    pub(super) fn rescaled(&self, rescale: &dyn Fn(i64) -> i64) -> Self {
        let travel = |travel: &Travel| Travel {
            homes: travel.homes.clone(),
            costs: travel.costs.iter().map(|&cost| rescale(cost)).collect(),
        };
        Self {
            by_item: self.by_item.iter().map(|&base| rescale(base)).collect(),
            travel: self.travel.as_ref().map(travel),
            exceptions: self
                .exceptions
                .iter()
                .map(|(&pair, &value)| (pair, rescale(value)))
                .collect(),
            ..*self
        }
    }
}
