//! A few slots for each item, with their figures side by side in memory.

use std::ops::Range;

use index_vec::IndexVec;

use super::relaxation::{Open, Relaxation};
use crate::model::{Item, Slot};

pub struct Shortlist {
    /// Where each item's entries end.
    ends: IndexVec<Item, u32>,
    /// For each entry: its slot, and its row of sizes.
    entries: Vec<(Slot, u32)>,
    figures: Vec<f64>,
    stride: usize,
}

impl Shortlist {
    pub fn new(relaxation: &Relaxation) -> Self {
        Self {
            ends: IndexVec::new(),
            entries: Vec::new(),
            figures: Vec::new(),
            stride: 1 + relaxation.budgets.len(),
        }
    }

    /// Items come in their order.
    pub fn push(&mut self, relaxation: &Relaxation, item: Item, slots: impl Iterator<Item = Slot>) {
        for slot in slots {
            self.entries
                .push((slot, relaxation.model.row(item, slot).unwrap_or(0)));
            let start = self.figures.len();
            self.figures.resize(start + self.stride, 0.0);
            relaxation.figures(item, slot, &mut self.figures[start..]);
        }
        self.ends.push(self.entries.len() as u32);
    }

    pub fn followed_by(mut self, later: Self) -> Self {
        let start = self.len() as u32;
        self.ends.extend(later.ends.iter().map(|end| start + end));
        self.entries.extend(later.entries);
        self.figures.extend(later.figures);
        self
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// The entries of each item. None is empty.
    #[inline]
    pub fn by_item(&self) -> impl Iterator<Item = Range<usize>> {
        self.ends.iter().scan(0, |start, &end| {
            Some(std::mem::replace(start, end as usize)..end as usize)
        })
    }

    #[inline]
    pub fn slot(&self, entry: usize) -> Slot {
        self.entries[entry].0
    }

    #[inline]
    pub fn row(&self, entry: usize) -> u32 {
        self.entries[entry].1
    }

    #[inline]
    pub fn figures(&self, entry: usize) -> &[f64] {
        &self.figures[entry * self.stride..][..self.stride]
    }

    #[inline(always)]
    pub fn reduced_cost(&self, relaxation: &Relaxation, multipliers: &[f64], entry: usize) -> f64 {
        let (slot, row) = self.entries[entry];
        relaxation.reduced_cost(multipliers, self.figures(entry), row, slot)
    }

    /// With each item's best open slots, in order, and its home. None if an item has no open slot.
    pub fn among(
        &self,
        relaxation: &Relaxation,
        open: &Open,
        multipliers: &[f64],
        kept: usize,
    ) -> Option<Self> {
        let (mut fewer, mut ranked) = (Self::new(relaxation), Vec::new());
        for (entries, &home) in self.by_item().zip(&relaxation.model.homes) {
            ranked.clear();
            ranked.extend(
                entries
                    .filter(|&it| open[self.slot(it)])
                    .map(|it| (self.reduced_cost(relaxation, multipliers, it), it)),
            );
            ranked.first()?;
            let lower =
                |a: &(f64, usize), b: &(f64, usize)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1));
            let kept = kept.min(ranked.len());
            ranked.select_nth_unstable_by(kept - 1, lower);
            ranked[..kept].sort_unstable_by(lower);
            for (_, &(_, entry)) in ranked
                .iter()
                .enumerate()
                .filter(|(rank, it)| *rank < kept || self.slot(it.1) == home)
            {
                fewer.entries.push(self.entries[entry]);
                fewer.figures.extend(self.figures(entry));
            }
            fewer.ends.push(fewer.entries.len() as u32);
        }
        Some(fewer)
    }

    /// For the objective and each budget: by how much it typically differs between an item's two best slots.
    pub fn typical_differences(&self) -> Vec<f64> {
        const SAMPLE: usize = 1000;
        let of_figure = |figure: usize| {
            let sample = self.by_item().step_by(1 + self.ends.len() / SAMPLE);
            let difference = |entries: Range<usize>| {
                let figures = entries.map(|it| self.figures(it)[figure]);
                let least = figures.clone().reduce(f64::min)?;
                Some(figures.filter(|&it| it > least).reduce(f64::min)? - least)
            };
            let mut differences: Vec<_> = sample.filter_map(difference).collect();
            differences.sort_by(f64::total_cmp);
            differences
                .get(differences.len() / 2)
                .copied()
                .unwrap_or(1.0)
        };
        (0..self.stride).map(of_figure).collect()
    }
}
