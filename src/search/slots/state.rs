//! Which options are still open at a node, with a trail to undo by.

use super::Options;
use crate::search::Buckets;

pub struct State<'a> {
    pub options: &'a Options,
    pub item_of: Vec<u32>,
    /// Each item's options with the open ones first, how many those are, and each option's place.
    /// So a node takes time for what is open, not for what has been closed.
    arranged: Vec<u32>,
    counts: Vec<u32>,
    places: Vec<u32>,
    /// The option that each item has been given.
    pub picks: Vec<Option<u32>>,
    pub room: Vec<i64>,
    trail: Vec<Step>,
}

enum Step {
    /// An option of this item.
    Closed(u32),
    Given(u32),
}

impl<'a> State<'a> {
    pub fn new(options: &'a Options) -> Self {
        let (items, all) = (0..options.item_count(), 0..options.slots.len() as u32);
        Self {
            options,
            item_of: items.clone().flat_map(|item| options.of_item(item).map(move |_| item as u32)).collect(),
            arranged: all.clone().collect(),
            counts: items.clone().map(|item| options.of_item(item).len() as u32).collect(),
            places: all.collect(),
            picks: vec![None; items.len()],
            room: options.capacities.clone(),
            trail: Vec::new(),
        }
    }

    #[inline]
    pub fn open(&self, item: usize) -> &[u32] {
        &self.arranged[self.options.starts[item] as usize..][..self.counts[item] as usize]
    }

    #[inline]
    pub fn is_open(&self, option: u32) -> bool {
        let item = self.item_of[option as usize] as usize;
        self.places[option as usize] < self.options.starts[item] + self.counts[item]
    }

    /// Whether an option is open, and its item has been given none.
    #[inline]
    pub fn is_undecided(&self, option: u32) -> bool {
        self.is_open(option) && self.picks[self.item_of[option as usize] as usize].is_none()
    }

    /// Those options, slot after slot.
    pub fn undecided(&self) -> Vec<u32> {
        let items = (0..self.picks.len()).filter(|&item| self.picks[item].is_none());
        let options = items.flat_map(|item| self.open(item)).map(|&it| (self.options.slots[it as usize], it));
        Buckets::new(self.room.len(), options).into_entries()
    }

    pub fn close(&mut self, option: u32) {
        if self.is_open(option) {
            let item = self.item_of[option as usize];
            self.counts[item as usize] -= 1;
            let (place, last) =
                (self.places[option as usize], self.options.starts[item as usize] + self.counts[item as usize]);
            self.places.swap(option as usize, self.arranged[last as usize] as usize);
            self.arranged.swap(place as usize, last as usize);
            self.trail.push(Step::Closed(item));
        }
    }

    /// Closes those of an item's options that `is_excluded` picks.
    #[inline]
    pub fn close_where(&mut self, item: usize, is_excluded: impl Fn(&Self, usize) -> bool) {
        for rank in (0..self.counts[item] as usize).rev() {
            let option = self.open(item)[rank];
            if is_excluded(self, option as usize) {
                self.close(option);
            }
        }
    }

    /// Closes the item's other options.
    pub fn insist_on(&mut self, option: u32) {
        self.close_where(self.item_of[option as usize] as usize, |_, other| other != option as usize);
    }

    /// Gives items their last option and closes what no longer fits; false if an item has none.
    pub fn propagate(&mut self) -> bool {
        let (options, mut changed) = (self.options, true);
        while std::mem::take(&mut changed) {
            for item in 0..self.picks.len() {
                if self.picks[item].is_some() {
                    continue;
                }
                self.close_where(item, |state, option| {
                    options.sizes[option] > state.room[options.slots[option] as usize]
                });
                match *self.open(item) {
                    [] => return false,
                    [option] => {
                        self.picks[item] = Some(option);
                        self.room[options.slots[option as usize] as usize] -= options.sizes[option as usize];
                        self.trail.push(Step::Given(option));
                        changed = true;
                    }
                    _ => {}
                }
            }
        }
        true
    }

    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn undo_to(&mut self, mark: usize) {
        for step in self.trail.drain(mark..) {
            match step {
                Step::Closed(item) => self.counts[item as usize] += 1,
                Step::Given(option) => {
                    self.picks[self.item_of[option as usize] as usize] = None;
                    self.room[self.options.slots[option as usize] as usize] += self.options.sizes[option as usize];
                }
            }
        }
    }
}
