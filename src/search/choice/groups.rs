//! The groups of options, and their coefficients in the smallest whole numbers.

use std::ops::Range;

use super::Model;
use crate::model::{Form, Solution};
use crate::search::common_divisor;

/// The label of the option that takes nothing.
pub const NOTHING: u32 = u32::MAX;

/// An option: the index of an alternative, or `DEFAULT` for its group's first option.
pub type Pick = u32;
pub const DEFAULT: Pick = u32::MAX;

/// Groups of labelled options, of which exactly one each is taken.
pub struct Menu {
    /// The options of groups that have no other.
    settled: Vec<u32>,
    defaults: Vec<u32>,
    alternatives: Vec<u32>,
    /// Where each group's alternatives start, and where the last group's end.
    starts: Vec<u32>,
}

impl Default for Menu {
    fn default() -> Self {
        Self { settled: Vec::new(), defaults: Vec::new(), alternatives: Vec::new(), starts: vec![0] }
    }
}

impl Menu {
    /// Adds a group; false if it has no option, so that there is no choice at all.
    #[inline]
    pub fn push(&mut self, labels: impl IntoIterator<Item = u32>) -> bool {
        let mut labels = labels.into_iter();
        let Some(default) = labels.next() else { return false };
        let start = self.alternatives.len();
        labels.for_each(|label| self.alternatives.push(label));
        if self.alternatives.len() > start {
            self.defaults.push(default);
            self.starts.push(self.alternatives.len() as u32);
        } else if default != NOTHING {
            self.settled.push(default);
        }
        true
    }

    pub fn settled(&self) -> impl Iterator<Item = u32> {
        self.settled.iter().copied()
    }

    /// Every label but `NOTHING`.
    pub fn labels(&self) -> impl Iterator<Item = u32> {
        let all = self.settled.iter().chain(&self.defaults).chain(&self.alternatives);
        all.copied().filter(|&label| label != NOTHING)
    }

    pub(super) fn group_count(&self) -> usize {
        self.defaults.len()
    }

    pub(super) fn alternative_count(&self) -> usize {
        self.alternatives.len()
    }

    #[inline]
    pub(super) fn alternatives(&self, group: usize) -> Range<usize> {
        self.starts[group] as usize..self.starts[group + 1] as usize
    }

    #[inline]
    pub(super) fn options(&self, group: usize) -> impl Iterator<Item = Pick> + use<> {
        [DEFAULT].into_iter().chain(self.starts[group]..self.starts[group + 1])
    }

    #[inline]
    pub(super) fn label(&self, group: usize, pick: Pick) -> u32 {
        *self.alternatives.get(pick as usize).unwrap_or(&self.defaults[group])
    }

    /// The labels that one pick for each group comes to.
    pub(super) fn chosen(&self, picks: &[Pick]) -> Vec<u32> {
        let (mut labels, mut count) = (self.settled.clone(), self.settled.len());
        labels.resize(count + picks.len(), NOTHING);
        // Without a branch, which would be mispredicted half the time.
        for (group, &pick) in picks.iter().enumerate() {
            labels[count] = self.label(group, pick);
            count += usize::from(labels[count] != NOTHING);
        }
        labels.truncate(count);
        labels
    }

    /// The menu of the options that `keep` accepts; none if that empties a group.
    pub(super) fn filtered(&self, keep: impl Fn(usize, Pick) -> bool) -> Option<Self> {
        let mut menu = Self { settled: self.settled.clone(), ..Self::default() };
        let keep = &keep;
        let kept =
            |group| self.options(group).filter(move |&pick| keep(group, pick)).map(move |pick| self.label(group, pick));
        (0..self.group_count()).all(|group| menu.push(kept(group))).then_some(menu)
    }
}

/// A form as `base + step × Σ deltas` over the alternatives taken.
pub struct Column {
    base: i64,
    pub step: i64,
    pub deltas: Vec<i64>,
    /// The least and the most that the deltas can add up to.
    least: i64,
    most: i64,
    /// The widest range within one group.
    widest: i64,
}

impl Column {
    fn new(menu: &Menu, form: &Form) -> Self {
        let coefficient = |label| if label == NOTHING { 0 } else { form.coefficient(label) };
        let mut base = form.constant() + menu.settled().map(coefficient).sum::<i64>();
        let mut deltas = Vec::with_capacity(menu.alternatives.len());
        let (mut least, mut most, mut widest) = (0, 0, 0);
        for (group, &default) in menu.defaults.iter().enumerate() {
            let (default, mut low, mut high) = (coefficient(default), 0, 0);
            for &label in &menu.alternatives[menu.alternatives(group)] {
                let delta = coefficient(label) - default;
                (low, high) = (low.min(delta), high.max(delta));
                deltas.push(delta);
            }
            (base, least, most, widest) = (base + default, least + low, most + high, widest.max(high - low));
        }
        let step = common_divisor(deltas.iter().copied());
        if step > 1 {
            deltas.iter_mut().for_each(|delta| *delta /= step);
        }
        Self { base, step, deltas, least: least / step, most: most / step, widest: widest / step }
    }

    #[inline]
    pub fn at(&self, pick: Pick) -> i64 {
        *self.deltas.get(pick as usize).unwrap_or(&0)
    }

    pub fn total(&self, picks: &[Pick]) -> i64 {
        picks.iter().map(|&pick| self.at(pick)).sum()
    }

    pub fn span(&self) -> f64 {
        (self.most - self.least) as f64
    }

    /// The highest sum of deltas at which the form is at most `max`.
    pub fn room(&self, max: i64) -> i64 {
        max.saturating_sub(self.base).div_euclid(self.step).clamp(self.least - 1, self.most)
    }

    /// The form's value at a sum of deltas.
    pub fn value(&self, total: i64) -> i64 {
        if total > self.most { i64::MAX } else { self.base + self.step * total.max(self.least) }
    }
}

/// A limit that some choice would break: `Σ deltas ≤ room`.
pub struct Resource {
    pub usage: Column,
    pub room: i64,
    /// Its position among the model's limits.
    pub origin: usize,
}

pub struct Groups {
    pub menu: Menu,
    pub objective: Column,
    pub resources: Vec<Resource>,
}

impl Groups {
    /// Drops limits that cannot bind and options that cannot fit. None if nothing fits.
    pub fn new(mut menu: Menu, model: &Model) -> Option<Self> {
        // Each round can enable another, so their number is capped.
        let mut rounds_left = 3;
        loop {
            let mut resources = Vec::new();
            for (origin, limit) in model.limits.iter().enumerate() {
                let usage = Column::new(&menu, limit.form);
                match usage.room(limit.max) {
                    room if room < usage.least => return None,
                    room if room < usage.most => resources.push(Resource { usage, room, origin }),
                    _ => {}
                }
            }
            let tight = resources.iter().find(|it| it.usage.least + it.usage.widest > it.room);
            let Some(Resource { usage, room, .. }) = tight.filter(|_| rounds_left > 0) else {
                return Some(Self { objective: Column::new(&menu, model.minimise), menu, resources });
            };
            let lowest = |group| menu.options(group).map(|pick| usage.at(pick)).min().unwrap_or(0);
            let lowest: Vec<_> = (0..menu.group_count()).map(lowest).collect();
            menu = menu.filtered(|group, pick| usage.least + usage.at(pick) - lowest[group] <= *room)?;
            rounds_left -= 1;
        }
    }

    /// For each resource, how far the picks go beyond its room.
    pub fn excess(&self, picks: &[Pick]) -> Vec<i64> {
        self.resources.iter().map(|resource| resource.usage.total(picks) - resource.room).collect()
    }

    /// The picks of a solution that this menu can make.
    pub fn picks_of(&self, solution: &Solution) -> Vec<Pick> {
        let pick = |group| {
            let held = self.menu.options(group).find(|&pick| solution.contains(self.menu.label(group, pick)));
            let nothing = || self.menu.options(group).find(|&pick| self.menu.label(group, pick) == NOTHING);
            held.or_else(nothing).unwrap_or(DEFAULT)
        };
        (0..self.menu.group_count()).map(pick).collect()
    }
}
