//! Under `copies`: the slots that have a copy of each item's data today.

use index_vec::IndexVec;

use crate::model::{Buckets, Item, Slot};
use crate::problems::placement::{Copies, Group};

const AT_HAND: usize = 4;
const NONE: u32 = u32::MAX;

pub struct Holders<'a> {
    pub copies: &'a Copies,
    slots: Buckets<Group, Slot>,
    /// Each item's home and its first other holders, side by side, since every move asks for them.
    at_hand: IndexVec<Item, [u32; AT_HAND]>,
}

impl<'a> Holders<'a> {
    pub fn new(copies: &'a Copies, homes: &IndexVec<Item, Option<Slot>>) -> Self {
        let slots = copies.holders(homes);
        let at_hand = |(item, &home): (Item, &Option<Slot>)| {
            let mut others = slots[copies.group_of(item)]
                .iter()
                .copied()
                .filter(|&it| Some(it) != home);
            std::array::from_fn(|at| {
                if at == 0 { home } else { others.next() }.map_or(NONE, Slot::raw)
            })
        };
        Self {
            copies,
            at_hand: homes.iter_enumerated().map(at_hand).collect(),
            slots,
        }
    }

    #[inline]
    pub fn of(&self, item: Item) -> &[Slot] {
        &self.slots[self.copies.group_of(item)]
    }

    /// 2 for the item's home, 1 for another holder, and 0 for any other slot.
    #[inline(always)]
    pub fn nearness(&self, item: Item, slot: Slot) -> usize {
        let [home, first, second, third] = self.at_hand[item];
        let raw = slot.raw();
        let is_held = (raw == first)
            | (raw == second)
            | (third != NONE && raw != home && self.of(item).contains(&slot));
        2 * usize::from(raw == home) + usize::from(is_held)
    }
}
