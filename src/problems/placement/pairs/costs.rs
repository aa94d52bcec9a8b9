//! What it costs to give items other slots.

use anyhow::Result;
use index_vec::{IndexVec, index_vec};

use super::{Copies, Placements};
use crate::input::{Axis, Record};
use crate::model::{
    Decimal, Element, Form, Implicit, Item, Slot, Solution, Terms, Travel, each_in, indices,
};
use crate::problems::common::Elements;
use crate::problems::common::fields::MOVE_COSTS;
use crate::problems::common::prices::Prices;

#[derive(Clone)]
pub struct Costs {
    pub of_items: Prices,
    /// These replace their item's.
    pub of_pairs: Option<Prices>,
    /// Slot by slot, from the row's to the column's. These come on top.
    pub of_moves: Option<Vec<Decimal>>,
    /// Of opening and closing each slot.
    pub of_slots: Option<Prices>,
}

impl Placements {
    pub fn with_move_costs(mut self, instance: &Record) -> Result<Self> {
        let slots = self.slots.len();
        let axis = Axis {
            noun: self.nouns.1,
            ids: Some(self.slots.names()),
        };
        let Some(matrix) = instance.matrix(&MOVE_COSTS, [axis; 2])? else {
            return Ok(self);
        };
        if let Some(&hole) = matrix
            .holes
            .iter()
            .find(|&&hole| hole / slots != hole % slots)
        {
            return Err(matrix.cell(hole).fault(
                "this move has no cost",
                "write one; to rule a move out, `forbid` its pair",
            ));
        }
        self.costs.of_moves = Some(matrix.cells);
        Ok(self)
    }

    /// Counts 1 for each pair of `held` that is left, and its item's entry in `entering` for any
    /// other that is taken.
    pub fn count_of_changes(&self, held: &Solution, entering: IndexVec<Item, i64>) -> Form {
        let constant = held.len() as i64;
        if self.is_implicit {
            let terms = self.terms(entering, held.iter().map(|pair| (pair, -1)));
            return Form::of_terms(constant, Terms::Implicit(terms));
        }
        let coefficient = |pair| {
            if held.contains(pair) {
                -1
            } else {
                entering[self.item_of(pair)]
            }
        };
        Form::new(
            constant,
            indices(self.pair_count())
                .map(coefficient)
                .chain(self.slots_in_use().map(|_| 0))
                .collect(),
        )
    }

    /// Under `copies`: counts each new copy, and each takeover as a small part of one.
    pub fn count_of_copies(&self, current: &Solution) -> Form {
        let takeovers = self.takeovers(current).into_iter().map(|pair| (pair, 1));
        let exceptions = takeovers.chain(current.iter().map(|pair| (pair, 0)));
        Form::of_terms(
            0,
            Terms::Implicit(self.terms(
                index_vec![Copies::TAKEOVERS_A_COPY; self.items.len()],
                exceptions,
            )),
        )
    }

    pub fn has_move_costs(&self) -> bool {
        self.costs.of_moves.is_some()
    }

    /// What it costs an item to leave one pair for another.
    pub fn move_price(&self, left: Option<Element>, taken: Option<Element>) -> Decimal {
        let Costs {
            of_items,
            of_pairs,
            of_moves,
            ..
        } = &self.costs;
        let price = |pair: Option<Element>, side: fn(&Prices) -> &Vec<Decimal>| {
            pair.map_or(Decimal::ZERO, |pair| {
                let own = of_pairs
                    .as_ref()
                    .and_then(|own| side(own).get(pair.index()));
                *own.unwrap_or(&side(of_items)[self.item_of(pair).index()])
            })
        };
        let travel = of_moves
            .as_ref()
            .zip(left.zip(taken))
            .map(|(costs, (left, taken))| {
                costs[self.slot_of(left).index() * self.slots.len() + self.slot_of(taken).index()]
            });
        price(left, |it| &it.delete) + price(taken, |it| &it.add) + travel.unwrap_or_default()
    }

    /// One for each variable.
    pub(super) fn listed_prices(&self, current: &Solution) -> Vec<Decimal> {
        let Costs {
            of_items,
            of_pairs,
            of_moves,
            ..
        } = &self.costs;
        let mut prices: IndexVec<Element, Decimal> = IndexVec::with_capacity(self.pair_count());
        match of_pairs {
            Some(own) => prices.extend(&own.add),
            None => {
                for (item, &add) in self.items.indices().zip(&of_items.add) {
                    prices.extend(each_in(self.of_item(item)).map(|_| add));
                }
            }
        }
        prices.extend(
            self.barred
                .iter()
                .map(|(item, _)| of_items.add[item.index()]),
        );
        if let Some(move_costs) = of_moves {
            let homes = self.homes(current);
            for (pair, price) in prices.iter_mut_enumerated() {
                let (item, slot) = self.pair(pair);
                if let Some(home) = homes[item] {
                    *price = *price + move_costs[home.index() * self.slots.len() + slot.index()];
                }
            }
        }
        for pair in current.below(self.pair_count()).iter() {
            let own = of_pairs
                .as_ref()
                .and_then(|own| own.delete.get(pair.index()));
            prices[pair] = *own.unwrap_or(&of_items.delete[self.item_of(pair).index()]);
        }
        prices.extend(self.slot_prices(current));
        prices.raw
    }

    /// Each item's cost of adding, each held pair's of deleting, each helper's, the move costs, and
    /// last the most that moves can add up to, so that the unit leaves room for that.
    pub(super) fn implicit_prices(&self, current: &Solution) -> Vec<Decimal> {
        let Costs {
            of_items, of_moves, ..
        } = &self.costs;
        let deleting = self
            .pairs_in(current)
            .map(|(item, _)| &of_items.delete[item.index()]);
        let moves = of_moves.iter().flatten();
        let most = moves
            .clone()
            .max()
            .map(|most| most.times(Decimal::whole(self.items.len() as i64)));
        of_items
            .add
            .iter()
            .chain(deleting)
            .copied()
            .chain(self.slot_prices(current))
            .chain(moves.copied())
            .chain(most)
            .collect()
    }

    /// H, from `implicit_prices` in whole units.
    pub(super) fn implicit_cost(&self, current: &Solution, mut prices: Vec<i64>) -> Form {
        let held = current.below(self.pair_count());
        let moves = prices.split_off(self.items.len() + held.len() + self.slots_in_use().count());
        let of_slots = prices.split_off(self.items.len() + held.len());
        let of_slot = |((_, in_use), price): ((Slot, Element), i64)| {
            (
                in_use,
                if current.contains(in_use) {
                    -price
                } else {
                    price
                },
            )
        };
        let of_slots: Vec<_> = self
            .slots_in_use()
            .zip(of_slots)
            .map(of_slot)
            .filter(|it| it.1 != 0)
            .collect();
        let closing_all: i64 = of_slots.iter().map(|it| (-it.1).max(0)).sum();
        let deleting = prices.split_off(self.items.len());
        let travel = self.costs.of_moves.as_ref().map(|costs| Travel {
            homes: self.homes(current),
            costs: moves[..costs.len()].to_vec(),
        });
        let staying = held.iter().zip(deleting.iter().map(|price| -price));
        let takeovers = self.takeovers(current).into_iter().map(|pair| (pair, 0));
        let terms = Implicit {
            travel,
            ..self.terms(prices.into(), takeovers.chain(staying).chain(of_slots))
        };
        Form::of_terms(
            deleting.iter().sum::<i64>() + closing_all,
            Terms::Implicit(terms),
        )
    }

    /// The pairs by which an item keeps its copy, or takes over another.
    fn takeovers(&self, current: &Solution) -> Vec<Element> {
        let Some(copies) = self.copies() else {
            return Vec::new();
        };
        let holders = copies.holders(&self.homes(current));
        let of_item = |item: Item| {
            holders[copies.group_of(item)]
                .iter()
                .map(move |&slot| self.grid_element(item, slot))
        };
        self.items.indices().flat_map(of_item).collect()
    }

    pub fn item_prices(&self) -> &Prices {
        &self.costs.of_items
    }

    /// Each item's slot; the first, if it has several.
    pub fn homes(&self, current: &Solution) -> IndexVec<Item, Option<Slot>> {
        let mut homes = index_vec![None; self.items.len()];
        for (item, slot) in self.pairs_in(current) {
            homes[item].get_or_insert(slot);
        }
        homes
    }

    fn terms(
        &self,
        by_item: IndexVec<Item, i64>,
        exceptions: impl Iterator<Item = (Element, i64)>,
    ) -> Implicit {
        Implicit {
            variables: self.variable_count(),
            slots: self.slots.len(),
            by_item,
            travel: None,
            exceptions: exceptions.collect(),
        }
    }
}
