//! A set of indices from which one can be drawn at random in constant time.

use fastrand::Rng;
use index_vec::{Idx, IndexVec, index_vec};

const ABSENT: u32 = u32::MAX;

pub struct Bag<I: Idx> {
    pub members: Vec<I>,
    positions: IndexVec<I, u32>,
}

impl<I: Idx> Bag<I> {
    /// An empty one, for indices under `count`.
    pub fn new(count: usize) -> Self {
        Self {
            members: Vec::new(),
            positions: index_vec![ABSENT; count],
        }
    }

    #[inline]
    pub fn contains(&self, index: I) -> bool {
        self.positions[index] != ABSENT
    }

    #[inline]
    pub fn set(&mut self, index: I, is_member: bool) {
        if is_member && !self.contains(index) {
            self.positions[index] = self.members.len() as u32;
            self.members.push(index);
        } else if !is_member && self.contains(index) {
            let position = std::mem::replace(&mut self.positions[index], ABSENT);
            self.members.swap_remove(position as usize);
            if let Some(&last) = self.members.get(position as usize) {
                self.positions[last] = position;
            }
        }
    }
}

/// Not quite uniform, and so without the branches that `Rng::choice` needs.
#[inline(always)]
pub fn any_of<T: Copy>(list: &[T], rng: &mut Rng) -> Option<T> {
    let position = (u64::from(rng.u32(..)) * list.len() as u64) >> 32;
    list.get(position as usize).copied()
}
