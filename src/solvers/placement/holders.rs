//! Under `copies`: the slots that have a copy of each item's data today.

use index_vec::IndexVec;

use crate::model::{Buckets, Item, Slot};
use crate::problems::placement::{Copies, Group};

pub struct Holders<'a> {
    pub copies: &'a Copies,
    slots: Buckets<Group, Slot>,
    /// A bit for each of them, by its number modulo 64. That rules most slots out at a glance.
    masks: IndexVec<Item, u64>,
    are_masks_exact: bool,
}

#[inline(always)]
fn bit(slot: Slot) -> u64 {
    1 << (slot.index() % 64)
}

impl<'a> Holders<'a> {
    pub fn new(copies: &'a Copies, homes: &IndexVec<Item, Option<Slot>>) -> Self {
        let slots = copies.holders(homes);
        let mask = |item| {
            slots[copies.group_of(item)]
                .iter()
                .fold(0, |mask, &slot| mask | bit(slot))
        };
        Self {
            copies,
            masks: homes.indices().map(mask).collect(),
            are_masks_exact: copies.is_down.len() <= 64,
            slots,
        }
    }

    #[inline]
    pub fn of(&self, item: Item) -> &[Slot] {
        &self.slots[self.copies.group_of(item)]
    }

    #[inline(always)]
    pub fn has(&self, item: Item, slot: Slot) -> bool {
        self.masks[item] & bit(slot) != 0 && (self.are_masks_exact || self.of(item).contains(&slot))
    }
}
