//! Each item's options once the pins are applied. Every item takes exactly one.

use std::ops::Range;

use crate::model::{Element, Form, Solution};
use crate::search::choice::NOTHING;

/// The capacity of a slot that has none; beyond any sum of sizes.
pub const UNLIMITED: i64 = 1 << 61;

pub struct Options {
    /// Where each item's options start.
    pub starts: Vec<u32>,
    pub slots: Vec<u32>,
    pub sizes: Vec<i64>,
    pub labels: Vec<Element>,
    /// The last slot is the unlimited one of items that are left out or take no room.
    pub capacities: Vec<i64>,
}

impl Options {
    pub fn new(rooms: impl IntoIterator<Item = i64>) -> Self {
        let capacities = rooms.into_iter().chain([UNLIMITED]).collect();
        Self { starts: vec![0], slots: Vec::new(), sizes: Vec::new(), labels: Vec::new(), capacities }
    }

    pub fn reserve(&mut self, options: usize) {
        self.slots.reserve(options);
        self.sizes.reserve(options);
        self.labels.reserve(options);
    }

    /// Gives the item that is being listed an option, if it fits.
    #[inline]
    pub fn push(&mut self, slot: u32, size: i64, label: Element) {
        let slot = if size == 0 { self.capacities.len() as u32 - 1 } else { slot };
        if size <= self.capacities[slot as usize] {
            self.slots.push(slot);
            self.sizes.push(size);
            self.labels.push(label);
        }
    }

    pub fn end_item(&mut self) {
        self.starts.push(self.slots.len() as u32);
    }

    pub fn item_count(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub fn of_item(&self, item: usize) -> Range<usize> {
        self.starts[item] as usize..self.starts[item + 1] as usize
    }

    /// The first item that has no option.
    pub fn first_without_any(&self) -> Option<usize> {
        (0..self.item_count()).find(|&item| self.of_item(item).is_empty())
    }

    /// A form's coefficient for each option.
    pub fn column(&self, form: &Form) -> Vec<i64> {
        self.labels.iter().map(|&label| if label == NOTHING { 0 } else { form.coefficient(label) }).collect()
    }

    /// The solution that one option for each item comes to.
    pub fn solution(&self, picks: &[u32]) -> Solution {
        picks.iter().map(|&option| self.labels[option as usize]).filter(|&label| label != NOTHING).collect()
    }

    /// Each item's option in a solution; its last option if the solution has none of them.
    pub fn picks_of(&self, solution: &Solution) -> Vec<u32> {
        let pick = |item| {
            let held = self.of_item(item).find(|&option| solution.contains(self.labels[option]));
            held.unwrap_or(self.of_item(item).end - 1) as u32
        };
        (0..self.item_count()).map(pick).collect()
    }

    /// Each slot among options that are listed slot after slot, with the positions of its own.
    pub fn stretches(&self, options: &[u32]) -> impl Iterator<Item = (usize, Range<usize>)> {
        let (slot_of, mut end) = (|option: u32| self.slots[option as usize] as usize, 0);
        options.chunk_by(move |&a, &b| slot_of(a) == slot_of(b)).map(move |own| {
            end += own.len();
            (slot_of(own[0]), end - own.len()..end)
        })
    }
}
