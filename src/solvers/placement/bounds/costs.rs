//! A cost of change, as a charge for each item that leaves its cheapest slot.

use index_vec::{IndexVec, index_vec};

use super::super::model::Model;
use super::super::sums::{Prices, Sum};
use crate::model::{Buckets, Item, Slot, Terms};
use crate::problems::placement::Copies;

pub struct MoveCosts<'a> {
    /// At least what it costs an item to be in any other slot than its own; none if it is pinned.
    pub of: IndexVec<Item, Option<i64>>,
    /// The items whose cheapest slot each is. The last list has those to which all are alike.
    pub residents: Buckets<Slot, Item>,
    /// The cost if no item leaves that slot.
    pub least: i64,
    /// Under `copies` it is the data that costs, whichever item has it.
    copies: Option<&'a Copies>,
}

impl<'a> MoveCosts<'a> {
    /// Every pair is allowed, and every item needs a slot.
    pub fn new(model: &Model<'a>, sum: &Sum) -> Self {
        let (mut slots, elsewhere) = cheapest_slots(model, sum);
        let (mut of, mut least) = (IndexVec::new(), sum.constant + sum.least_charges());
        for (item, &away) in elsewhere.iter_enumerated() {
            let own = model.required[item].unwrap_or(slots[item]);
            let price = model.price_in(sum, item, own);
            let is_pinned = model.required[item].is_some();
            let stays = is_pinned || (model.allows(item, own) && price <= away);
            slots[item] = if stays { own } else { model.nowhere };
            least += if stays { price } else { away };
            of.push((!is_pinned).then_some(if stays { away - price } else { 0 }));
        }
        let by_slot = slots.iter_enumerated().map(|(item, &slot)| (slot, item));
        Self {
            of,
            residents: Buckets::new(model.nowhere.index() + 1, by_slot),
            least,
            copies: model.placements.copies(),
        }
    }

    /// Whether it takes a cost to move any of these sizes. Copies that differ in them can do so by
    /// exchanging their roles.
    pub fn apply_to(&self, sizes: &IndexVec<Item, i64>) -> bool {
        self.copies.is_none_or(|it| it.are_alike(sizes))
    }

    /// A slot's residents that have a size and may leave, each with its size and its cost, the
    /// cheapest for its size first.
    pub fn bargains(&self, slot: Slot, sizes: &IndexVec<Item, i64>) -> Vec<Bargain> {
        let bargain = |&item: &Item| {
            Some(Bargain {
                item,
                size: sizes[item],
                cost: self.of[item]?,
            })
        };
        let mut bargains: Vec<_> = self.residents[slot]
            .iter()
            .filter_map(bargain)
            .filter(|it| it.size > 0)
            .collect();
        bargains.sort_by(Bargain::by_cost_per_size);
        bargains
    }
}

/// For each item: the slot that has a price of its own, and at least what any other adds to the sum.
fn cheapest_slots(model: &Model, sum: &Sum) -> (IndexVec<Item, Slot>, IndexVec<Item, i64>) {
    let mut slots = model.homes.clone();
    let elsewhere = match &sum.prices {
        Prices::ByItem(prices, travel) => {
            let rows = travel
                .iter()
                .flat_map(|it| it.costs.chunks(model.nowhere.index()).enumerate());
            let others = |(home, row): (usize, &[i64])| {
                row[..home].iter().chain(&row[home + 1..]).copied().min()
            };
            let nearest: IndexVec<Slot, _> = rows.map(|row| others(row).unwrap_or(0)).collect();
            prices
                .iter()
                .zip(&slots)
                .map(|(it, &home)| it[0] + nearest.get(home).unwrap_or(&0))
                .collect()
        }
        // Copies that are just those of today can move no data by taking each other over.
        Prices::ByCopy(_) | Prices::OfAnyCopy(_) => {
            let holders = model.holders.as_ref().expect("these prices are of copies");
            let is_at_home =
                |&it: &Item| model.homes[it] != model.nowhere && model.allows(it, model.homes[it]);
            let elsewhere = |item: Item| {
                let [away, held, _] = sum.prices.of_copy(item).unwrap_or_default();
                let siblings = holders.copies.siblings(item);
                let is_settled =
                    siblings.len() == holders.of(item).len() && siblings.iter().all(is_at_home);
                if is_settled { away } else { away.min(held) }
            };
            slots.indices().map(elsewhere).collect()
        }
        // The distance to a goal.
        Prices::ByPair(form) => {
            let Terms::Implicit(terms) = form.terms() else {
                unreachable!("where all pairs are allowed, no cost lists them");
            };
            let mut elsewhere = terms.by_item.clone();
            slots.raw.fill(model.nowhere);
            for (&pair, &price) in terms
                .exceptions
                .iter()
                .filter(|it| model.placements.is_allowed(*it.0))
            {
                match model.placements.pair(pair) {
                    (item, slot) if slots[item] == model.nowhere => slots[item] = slot,
                    (item, _) => elsewhere[item] = elsewhere[item].min(price),
                }
            }
            elsewhere
        }
        Prices::None => index_vec![0; slots.len()],
    };
    (slots, elsewhere)
}

#[derive(Clone, Copy)]
pub struct Bargain {
    pub item: Item,
    pub size: i64,
    pub cost: i64,
}

impl Bargain {
    pub fn by_cost_per_size(&self, other: &Self) -> std::cmp::Ordering {
        (i128::from(self.cost) * i128::from(other.size))
            .cmp(&(i128::from(other.cost) * i128::from(self.size)))
    }
}

/// The most that a budget can move of these items, each up to the given part of its size. Costs for
/// parts are rounded down, and the part that the last of the budget buys is rounded up.
pub fn most_moved(mut parts: Vec<(Bargain, i64)>, budget: i64) -> i64 {
    parts.sort_by(|a, b| a.0.by_cost_per_size(&b.0));
    let (mut budget, mut moved) = (i128::from(budget.max(0)), 0);
    for (bargain, part) in parts {
        let (size, cost) = (i128::from(bargain.size), i128::from(bargain.cost));
        let cost_for_part = cost * i128::from(part) / size;
        if cost_for_part > budget {
            return moved + ((budget * size + cost - 1) / cost).min(part.into()) as i64;
        }
        budget -= cost_for_part;
        moved += part;
    }
    moved
}
