//! Items in slots that may overflow, with what that costs.

use std::collections::BTreeSet;

use super::Shedding;
use crate::model::{Element, Pin, Solution};
use crate::problems::Elements;

pub struct Loads<'a> {
    shedding: &'a Shedding<'a>,
    pub members: Vec<Vec<u32>>,
    /// Each slot's room that is left, and the slots in that order.
    pub free: Vec<i64>,
    pub by_free: BTreeSet<(i64, u32)>,
    pub overflow: i64,
    pub price: i64,
}

impl<'a> Loads<'a> {
    pub fn empty(shedding: &'a Shedding, rooms: &[i64]) -> Self {
        Self {
            shedding,
            members: vec![Vec::new(); rooms.len()],
            free: rooms.to_vec(),
            by_free: (0..).zip(rooms).map(|(slot, &room)| (room, slot)).collect(),
            overflow: 0,
            price: shedding.price.constant(),
        }
    }

    fn pair(&self, item: u32, slot: u32) -> Element {
        self.shedding.packing.placements.of_item(item).start + slot
    }

    pub fn price_of(&self, item: u32, slot: u32) -> i64 {
        self.shedding.price.coefficient(self.pair(item, slot))
    }

    pub fn size(&self, item: u32) -> i64 {
        self.shedding.packing.sizes.units[item as usize]
    }

    pub fn allows(&self, item: u32, slot: u32) -> bool {
        let state = |slot| self.shedding.pins.state(self.pair(item, slot));
        state(slot) != Pin::Out && state(self.shedding.homes[item as usize]) != Pin::In
    }

    pub fn enter(&mut self, item: u32, slot: u32) {
        self.members[slot as usize].push(item);
        self.account(item, slot, 1);
    }

    pub fn shift(&mut self, item: u32, from: u32, to: u32) {
        self.members[from as usize].retain(|&member| member != item);
        self.account(item, from, -1);
        self.enter(item, to);
    }

    fn account(&mut self, item: u32, slot: u32, sign: i64) {
        let before = self.free[slot as usize];
        let after = before - sign * self.size(item);
        self.by_free.remove(&(before, slot));
        self.by_free.insert((after, slot));
        self.free[slot as usize] = after;
        self.overflow += before.min(0) - after.min(0);
        self.price += sign * self.price_of(item, slot);
    }

    pub fn solution(&self) -> Solution {
        let pairs = (0..).zip(&self.members).flat_map(|(slot, items)| items.iter().map(move |&it| self.pair(it, slot)));
        self.shedding.packing.placements.with_helpers(pairs.collect(), &[])
    }
}
