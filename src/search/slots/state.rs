//! Which options are still open at a node, with a trail to undo by.

use super::Options;

pub struct State<'a> {
    pub options: &'a Options,
    pub item_of: Vec<u32>,
    pub open: Vec<bool>,
    /// For each item, how many options are open, and the one that it has been given.
    counts: Vec<u32>,
    pub picks: Vec<Option<u32>>,
    pub room: Vec<i64>,
    trail: Vec<Step>,
}

enum Step {
    Closed(u32),
    Given(u32),
}

impl<'a> State<'a> {
    pub fn new(options: &'a Options) -> Self {
        let items = 0..options.item_count();
        Self {
            options,
            item_of: items.clone().flat_map(|item| options.of_item(item).map(move |_| item as u32)).collect(),
            open: vec![true; options.slots.len()],
            counts: items.clone().map(|item| options.of_item(item).len() as u32).collect(),
            picks: vec![None; items.len()],
            room: options.capacities.clone(),
            trail: Vec::new(),
        }
    }

    pub fn close(&mut self, option: usize) {
        if std::mem::replace(&mut self.open[option], false) {
            self.counts[self.item_of[option] as usize] -= 1;
            self.trail.push(Step::Closed(option as u32));
        }
    }

    /// Among the options of the items that have been given none.
    pub fn close_where(&mut self, is_excluded: impl Fn(usize) -> bool) {
        for item in 0..self.picks.len() {
            if self.picks[item].is_none() {
                self.options.of_item(item).filter(|&option| is_excluded(option)).for_each(|option| self.close(option));
            }
        }
    }

    /// Whether an option is open, and its item has been given none.
    #[inline]
    pub fn is_undecided(&self, option: u32) -> bool {
        self.open[option as usize] && self.picks[self.item_of[option as usize] as usize].is_none()
    }

    /// Closes the item's other options.
    pub fn insist_on(&mut self, option: usize) {
        let others = self.options.of_item(self.item_of[option] as usize).filter(|&other| other != option);
        others.for_each(|other| self.close(other));
    }

    /// Gives items their last option and closes what no longer fits; false if an item has none.
    pub fn propagate(&mut self) -> bool {
        let (options, mut changed) = (self.options, true);
        while std::mem::take(&mut changed) {
            for item in 0..self.picks.len() {
                if self.picks[item].is_some() {
                    continue;
                }
                let mut last = None;
                for option in options.of_item(item) {
                    if self.open[option] && options.sizes[option] > self.room[options.slots[option] as usize] {
                        self.close(option);
                    }
                    last = if self.open[option] { Some(option) } else { last };
                }
                let Some(option) = last else { return false };
                if self.counts[item] == 1 {
                    self.picks[item] = Some(option as u32);
                    self.room[options.slots[option] as usize] -= options.sizes[option];
                    self.trail.push(Step::Given(option as u32));
                    changed = true;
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
                Step::Closed(option) => {
                    self.open[option as usize] = true;
                    self.counts[self.item_of[option as usize] as usize] += 1;
                }
                Step::Given(option) => {
                    self.picks[self.item_of[option as usize] as usize] = None;
                    self.room[self.options.slots[option as usize] as usize] += self.options.sizes[option as usize];
                }
            }
        }
    }
}
