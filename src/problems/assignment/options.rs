//! Each item's options once the pins are applied. Every item takes exactly one.

use std::ops::Range;

use super::Assignment;
use crate::model::{Element, Form, Pin, Solution};
use crate::search::lagrange::NOTHING;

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
    /// An item that the pins leave no choice for has no options.
    pub(super) fn new(problem: &Assignment, pins: &[Pin]) -> Self {
        let placements = &problem.placements;
        let nowhere = placements.slots.len() as u32;
        let capacities =
            (0..nowhere as usize).map(|slot| problem.capacity(slot).map_or(UNLIMITED, |it| it.min(UNLIMITED)));
        let most = pins.iter().filter(|&&pin| pin != Pin::Out).count() + placements.items.len();
        let mut options = Self {
            starts: vec![0],
            slots: Vec::with_capacity(most),
            sizes: Vec::with_capacity(most),
            labels: Vec::with_capacity(most),
            capacities: capacities.chain([UNLIMITED]).collect(),
        };
        let mut required = vec![0; placements.items.len()];
        for (element, _) in (0..).zip(pins).filter(|(_, pin)| **pin == Pin::In) {
            required[placements.pair(element).0 as usize] += if placements.is_allowed(element) { 1 } else { 2 };
        }
        for (item, &required) in (0..).zip(&required) {
            let wanted = if required == 0 { Pin::Free } else { Pin::In };
            for element in placements.of_item(item).filter(|&it| required < 2 && pins[it as usize] == wanted) {
                let (slot, size) = (placements.pair(element).1, problem.size(element));
                if size <= options.capacities[slot as usize] {
                    options.push(if size == 0 { nowhere } else { slot }, size, element);
                }
            }
            if required == 0 && !problem.places_all {
                options.push(nowhere, 0, NOTHING);
            }
            options.starts.push(options.slots.len() as u32);
        }
        options
    }

    /// Each item's options as slot, size and label. The slot past the last of `rooms` is unlimited.
    pub fn listed(rooms: &[i64], items: impl Iterator<Item = Vec<(u32, i64, Element)>>) -> Self {
        let capacities = rooms.iter().copied().chain([UNLIMITED]).collect();
        let mut options =
            Self { starts: vec![0], slots: Vec::new(), sizes: Vec::new(), labels: Vec::new(), capacities };
        for own in items {
            for (slot, size, label) in own {
                options.push(if size == 0 { rooms.len() as u32 } else { slot }, size, label);
            }
            options.starts.push(options.slots.len() as u32);
        }
        options
    }

    #[inline]
    fn push(&mut self, slot: u32, size: i64, label: Element) {
        self.slots.push(slot);
        self.sizes.push(size);
        self.labels.push(label);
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

    /// For each slot, the most items that fit, and whether any that many do in all slots.
    pub fn seats(&self) -> (Vec<u32>, bool) {
        let mut ranges = vec![(i64::MAX, 0, 0_i64); self.capacities.len()];
        for (&slot, &size) in self.slots.iter().zip(&self.sizes) {
            let (least, most, count) = &mut ranges[slot as usize];
            (*least, *most, *count) = (size.min(*least), size.max(*most), *count + 1);
        }
        let mut is_exact = true;
        let seats = |(&(least, most, count), &capacity): (&(i64, i64, i64), &i64)| {
            let fitting = |size: i64| capacity.checked_div(size).map_or(count, |fitting| fitting.min(count));
            is_exact &= count == 0 || fitting(least) == fitting(most);
            fitting(least) as u32
        };
        (ranges.iter().zip(&self.capacities).map(seats).collect(), is_exact)
    }
}
