//! Each item's options once the pins are applied. Every item takes exactly one.

use std::ops::Range;

use index_vec::{IndexVec, index_vec};

use crate::model::{Element, Form, Item, Slot, Solution, each_in, index_type, indices};
use crate::solvers::engines::choice::{NOTHING, coefficient};

/// The capacity of a slot that has none; beyond any sum of sizes.
pub const UNLIMITED: i64 = 1 << 61;

index_type! {
    /// A way to place an item. Options are numbered item by item.
    OptionId
}

pub struct Options {
    /// Where each item's options start, and where the last one's end.
    pub starts: IndexVec<Item, OptionId>,
    pub slots: IndexVec<OptionId, Slot>,
    pub sizes: IndexVec<OptionId, i64>,
    /// The element that an option stands for, or `NOTHING`.
    pub labels: IndexVec<OptionId, Element>,
    /// The last slot is the unlimited one of items that are left out or take no room.
    pub capacities: IndexVec<Slot, i64>,
}

impl Options {
    pub fn new(rooms: impl IntoIterator<Item = i64>) -> Self {
        Self {
            starts: index_vec![OptionId::new(0)],
            slots: IndexVec::new(),
            sizes: IndexVec::new(),
            labels: IndexVec::new(),
            capacities: rooms.into_iter().chain([UNLIMITED]).collect(),
        }
    }

    pub fn reserve(&mut self, options: usize) {
        self.slots.reserve(options);
        self.sizes.reserve(options);
        self.labels.reserve(options);
    }

    /// Gives the item that is being listed an option, if it fits.
    #[inline]
    pub fn push(&mut self, slot: Slot, size: i64, label: Element) {
        let slot = if size == 0 {
            self.capacities.last_idx()
        } else {
            slot
        };
        if size <= self.capacities[slot] {
            self.slots.push(slot);
            self.sizes.push(size);
            self.labels.push(label);
        }
    }

    /// Lets the item that is being listed stay out.
    pub fn push_nothing(&mut self) {
        self.push(self.capacities.last_idx(), 0, NOTHING);
    }

    pub fn end_item(&mut self) {
        self.starts.push(self.slots.next_idx());
    }

    pub fn item_count(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn items(&self) -> impl Iterator<Item = Item> + Clone + use<> {
        indices(self.item_count())
    }

    #[inline]
    pub fn range_of(&self, item: Item) -> Range<OptionId> {
        self.starts[item]..self.starts[item + 1]
    }

    #[inline]
    pub fn of_item(&self, item: Item) -> impl ExactSizeIterator<Item = OptionId> + Clone + use<> {
        each_in(self.range_of(item))
    }

    /// The first item that has no option.
    pub fn first_without_any(&self) -> Option<Item> {
        self.items().find(|&item| self.range_of(item).is_empty())
    }

    /// A form's coefficient for each option.
    pub fn column(&self, form: &Form) -> IndexVec<OptionId, i64> {
        self.labels
            .iter()
            .map(|&label| coefficient(form, label))
            .collect()
    }

    /// The solution that one option for each item comes to.
    pub fn solution(&self, picks: impl IntoIterator<Item = OptionId>) -> Solution {
        picks
            .into_iter()
            .map(|option| self.labels[option])
            .filter(|&label| label != NOTHING)
            .collect()
    }

    /// Each slot among options that are listed slot after slot, with the positions of its own.
    pub fn stretches(&self, options: &[OptionId]) -> impl Iterator<Item = (Slot, Range<usize>)> {
        let mut end = 0;
        options
            .chunk_by(|&a, &b| self.slots[a] == self.slots[b])
            .map(move |own| {
                end += own.len();
                (self.slots[own[0]], end - own.len()..end)
            })
    }
}
