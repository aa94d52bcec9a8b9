//! Packs what was shed, largest first into the tightest slot, then moves and swaps away any overflow.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use super::shed::Shedding;
use crate::model::{Element, Pin, Solution};
use crate::search::Stop;

/// An overfull slot looks at this many partners in a step, and at this many items on either side.
const PARTNERS: usize = 6;
const ITEMS: usize = 64;

/// A solution within `rooms` whose price is at most `allowance`, if one is found.
pub fn pack(shedding: &Shedding, shed: &[u32], rooms: &[i64], allowance: i64, stop: &Stop) -> Option<Solution> {
    let sizes = &shedding.packing.sizes.units;
    let mut state = State {
        shedding,
        slots: shedding.homes.clone(),
        members: vec![Vec::new(); rooms.len()],
        free: rooms.to_vec(),
        by_free: (0..).zip(rooms).map(|(slot, &room)| (room, slot)).collect(),
        price: shedding.price.constant(),
    };
    let mut is_shed = vec![false; sizes.len()];
    shed.iter().for_each(|&item| is_shed[item as usize] = true);
    for item in (0..sizes.len() as u32).filter(|&item| !is_shed[item as usize]) {
        state.enter(item, shedding.homes[item as usize]);
    }
    let mut shed = shed.to_vec();
    shed.sort_by_key(|&item| Reverse(sizes[item as usize]));
    for item in shed {
        let is_allowed = |slot: &u32| state.allows(item, *slot);
        let fitting = state.by_free.range((sizes[item as usize], 0)..).map(|entry| entry.1).filter(is_allowed);
        let cheapest = fitting.take(32).min_by_key(|&slot| state.price_of(item, slot));
        state.enter(item, cheapest.or_else(|| state.by_free.iter().rev().map(|entry| entry.1).find(is_allowed))?);
    }

    let (mut rng, mut failures) = (fastrand::Rng::with_seed(1), 0);
    while let Some(&(_, slot)) = state.by_free.first().filter(|fullest| fullest.0 < 0) {
        failures = if state.relieve(slot, allowance, &mut rng) { 0 } else { failures + 1 };
        if failures > 20 + rooms.len() / PARTNERS || stop.is_due() {
            return None;
        }
    }
    Some((0..).zip(&state.slots).map(|(item, &slot)| state.pair(item, slot)).collect())
}

struct State<'a> {
    shedding: &'a Shedding<'a>,
    slots: Vec<u32>,
    members: Vec<Vec<u32>>,
    /// Each slot's room that is left, and the slots in that order.
    free: Vec<i64>,
    by_free: BTreeSet<(i64, u32)>,
    price: i64,
}

impl State<'_> {
    fn pair(&self, item: u32, slot: u32) -> Element {
        self.shedding.packing.placements.of_item(item).start + slot
    }

    fn price_of(&self, item: u32, slot: u32) -> i64 {
        self.shedding.price.coefficient(self.pair(item, slot))
    }

    fn size(&self, item: u32) -> i64 {
        self.shedding.packing.sizes.units[item as usize]
    }

    fn allows(&self, item: u32, slot: u32) -> bool {
        let state = |slot| self.shedding.pins.state(self.pair(item, slot));
        state(slot) != Pin::Out && state(self.shedding.homes[item as usize]) != Pin::In
    }

    fn enter(&mut self, item: u32, slot: u32) {
        self.slots[item as usize] = slot;
        self.members[slot as usize].push(item);
        self.account(item, slot, 1);
    }

    fn shift(&mut self, item: u32, slot: u32) {
        let from = self.slots[item as usize];
        self.members[from as usize].retain(|&member| member != item);
        self.account(item, from, -1);
        self.enter(item, slot);
    }

    fn account(&mut self, item: u32, slot: u32, sign: i64) {
        self.by_free.remove(&(self.free[slot as usize], slot));
        self.free[slot as usize] -= sign * self.size(item);
        self.by_free.insert((self.free[slot as usize], slot));
        self.price += sign * self.price_of(item, slot);
    }

    /// Makes the move or swap out of `slot` that removes overflow most cheaply; false if none was seen.
    fn relieve(&mut self, slot: u32, allowance: i64, rng: &mut fastrand::Rng) -> bool {
        let roomy: Vec<_> = self.by_free.range((1, 0)..).rev().map(|entry| entry.1).collect();
        let partners: Vec<_> =
            roomy.first().into_iter().chain(rng.choose_multiple(&roomy, PARTNERS - 1)).copied().collect();
        // Each with its size and what the move adds to the price.
        let mut movable = |from: u32, to: u32| -> Vec<_> {
            let sample = rng.choose_multiple(self.members[from as usize].iter().copied(), ITEMS).into_iter();
            let priced = |item| (Some(item), self.size(item), self.price_of(item, to) - self.price_of(item, from));
            sample.filter(|&item| self.allows(item, to)).map(priced).collect()
        };
        let (overflow, mut best) = (-self.free[slot as usize], None);
        for partner in partners {
            let (room, leaving, mut returning) =
                (self.free[partner as usize], movable(slot, partner), movable(partner, slot));
            returning.push((None, 0, 0));
            for (&(out, size, price), &(back, other_size, other_price)) in
                leaving.iter().flat_map(|a| returning.iter().map(move |b| (a, b)))
            {
                let (moved, price) = (size - other_size, price + other_price);
                let relief = moved.min(overflow) - (moved - room).max(0);
                if relief > 0 && (price <= 0 || self.price + price <= allowance) {
                    let rank = (price.max(0) as f64 / relief as f64, -relief, price);
                    if best.is_none_or(|(least, _)| rank < least) {
                        best = Some((rank, (out, back, partner)));
                    }
                }
            }
        }
        let Some((_, (out, back, partner))) = best else { return false };
        out.into_iter().for_each(|item| self.shift(item, partner));
        back.into_iter().for_each(|item| self.shift(item, slot));
        true
    }
}
