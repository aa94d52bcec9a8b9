//! Finds good prices by subgradient steps with momentum, each limit at a pace of its own (after
//! Kingma and Ba's Adam, 2015). Nothing here has to be exact.

use index_vec::{IndexVec, index_vec};

use super::relaxation::{Multipliers, Open, Relaxation};
use super::shortlist::Shortlist;
use crate::model::{Item, Slot};
use crate::solvers::search::Stop;

/// How much of the mean subgradient, and of its mean square, a step keeps.
const MEMORY: [f64; 2] = [0.7, 0.9];
/// A step grows by this share of its multiplier, so that a high price is reached soon.
const GROWTH: f64 = 0.15;

/// Paces are in typical differences between two slots.
#[derive(Clone, Copy)]
pub struct Effort {
    pub steps: usize,
    first_pace: f64,
    last_pace: f64,
}

impl Effort {
    pub const FIRST: Self = Self {
        steps: 250,
        first_pace: 0.7,
        last_pace: 0.004,
    };
    pub const FURTHER: Self = Self {
        steps: 150,
        first_pace: 0.1,
        last_pace: 0.001,
    };
    /// From the prices of nearly the same open slots.
    pub const BRIEF: Self = Self {
        steps: 50,
        first_pace: 0.3,
        last_pace: 0.01,
    };
}

pub struct Ascent {
    pub best: Multipliers,
    /// The bound that those give on the shortlist.
    pub value: f64,
    /// How often each slot was open in the last steps.
    pub openness: IndexVec<Slot, f64>,
    pub steps: usize,
}

/// The relaxation's answer to some prices.
struct Answer<'a> {
    relaxation: &'a Relaxation<'a>,
    shortlist: &'a Shortlist,
    /// By how much it exceeds each limit. For an item, by how much it lacks a slot.
    excesses: Vec<f64>,
    open: Open,
    slots: IndexVec<Item, Slot>,
}

impl Ascent {
    /// Without `open`, the prices decide which slots are. It ends early if the bound reaches `enough`.
    pub fn run(
        relaxation: &Relaxation,
        shortlist: &Shortlist,
        open: Option<&Open>,
        mut multipliers: Multipliers,
        effort: Effort,
        enough: f64,
        stop: &Stop,
    ) -> Self {
        let mut answer = Answer::new(
            relaxation,
            shortlist,
            open.cloned().unwrap_or_else(|| relaxation.all_open()),
        );
        match open {
            Some(_) => multipliers.truncate(relaxation.limit_count()),
            None if multipliers.len() > relaxation.limit_count() => {}
            None => multipliers.extend(
                shortlist
                    .by_item()
                    .map(|entries| answer.best_entry(&multipliers, entries).0)
                    .collect::<Vec<_>>(),
            ),
        }
        let units = units(relaxation, shortlist, multipliers.len());
        let mut means = vec![[0.0; 2]; multipliers.len()];
        let mut ascent = Self {
            best: multipliers.clone(),
            value: f64::MIN,
            openness: index_vec![0.0; relaxation.slot_count()],
            steps: 0,
        };
        // Prices on items are many, and take longer to settle.
        let steps = effort.steps * if open.is_some() { 1 } else { 2 };
        while ascent.steps < steps && ascent.value < enough && !stop.is_due() {
            let value = if open.is_some() {
                answer.among_open_slots(&multipliers)
            } else {
                answer.with_free_slots(&multipliers)
            };
            if value > ascent.value {
                ascent.value = value;
                ascent.best.clone_from(&multipliers);
            }
            for (openness, &is_open) in ascent.openness.iter_mut().zip(&answer.open) {
                *openness += (f64::from(is_open) - *openness) * (5.0 / steps as f64);
            }
            let pace = effort.first_pace
                * (effort.last_pace / effort.first_pace).powf(ascent.steps as f64 / steps as f64);
            ascent.steps += 1;
            let mut has_moved = false;
            for (position, (multiplier, [mean, square])) in
                multipliers.iter_mut().zip(&mut means).enumerate()
            {
                let is_of_a_limit = position < relaxation.limit_count();
                let excess = Some(answer.excesses[position])
                    .filter(|&it| !is_of_a_limit || it > 0.0 || *multiplier > 0.0)
                    .unwrap_or(0.0);
                has_moved |= excess != 0.0;
                *mean = MEMORY[0] * *mean + (1.0 - MEMORY[0]) * excess;
                *square = MEMORY[1] * *square + (1.0 - MEMORY[1]) * excess * excess;
                let step = pace * *mean / (square.sqrt() + f64::MIN_POSITIVE);
                *multiplier = match is_of_a_limit {
                    true => {
                        (*multiplier + step * (units[position] + GROWTH * *multiplier)).max(0.0)
                    }
                    false => *multiplier + step * units[position],
                };
            }
            if !has_moved {
                break;
            }
        }
        ascent
    }
}

/// Each item's slot, once the prices of the limits that are exceeded have risen until none is. If
/// that does not happen, the slots that came nearest.
pub fn until_all_hold(
    relaxation: &Relaxation,
    shortlist: &Shortlist,
    open: &Open,
    mut multipliers: Multipliers,
    stop: &Stop,
) -> IndexVec<Item, Slot> {
    const STEPS: usize = 200;
    const FIRST_PACE: f64 = 0.001;
    /// A limit's pace grows by this factor each time that it is exceeded.
    const HASTE: f64 = 1.1;
    const MOST_PACE: f64 = 0.1;
    multipliers.truncate(relaxation.limit_count());
    let units = units(relaxation, shortlist, multipliers.len());
    let mut answer = Answer::new(relaxation, shortlist, open.clone());
    let (mut paces, mut nearest) = (
        vec![FIRST_PACE; units.len()],
        (f64::INFINITY, IndexVec::new()),
    );
    for step in 0..STEPS {
        answer.among_open_slots(&multipliers);
        let excess: f64 = answer
            .excesses
            .iter()
            .zip(&units)
            .map(|(excess, unit)| excess.max(0.0) * unit)
            .sum();
        if step == 0 || excess < nearest.0 {
            nearest = (excess, answer.slots.clone());
        }
        if excess == 0.0 || stop.is_due() {
            break;
        }
        for position in (0..units.len()).filter(|&it| answer.excesses[it] > 0.0) {
            multipliers[position] +=
                paces[position] * (units[position] + GROWTH * multipliers[position]);
            paces[position] = MOST_PACE.min(HASTE * paces[position]);
        }
    }
    nearest.1
}

/// For each of so many multipliers, the change that makes a typical item think again.
fn units(relaxation: &Relaxation, shortlist: &Shortlist, count: usize) -> Vec<f64> {
    let (model, differences) = (relaxation.model, shortlist.typical_differences());
    let no_prices = relaxation.no_prices();
    let charges: f64 = model
        .placements
        .slots
        .indices()
        .map(|slot| relaxation.charge(&no_prices, slot).abs())
        .sum();
    let of_budgets = differences[1..]
        .iter()
        .zip(&relaxation.budgets)
        .map(|(own, (sum, _))| {
            let own_charges: f64 = sum.charges.iter().map(|&it| it.abs() as f64).sum();
            differences[0] / own.max(own_charges / model.homes.len() as f64)
        });
    let of_rooms = model
        .lanes
        .rooms()
        .iter()
        .map(|lane| differences[0] / lane.mean_size);
    let mut units: Vec<_> = of_budgets
        .chain(
            of_rooms
                .cycle()
                .take(relaxation.slot_count() * relaxation.rooms),
        )
        .collect();
    units.resize(
        count,
        differences[0].max(charges / model.homes.len() as f64 / 4.0),
    );
    units
}

impl<'a> Answer<'a> {
    fn new(relaxation: &'a Relaxation<'a>, shortlist: &'a Shortlist, open: Open) -> Self {
        Self {
            relaxation,
            shortlist,
            excesses: Vec::new(),
            open,
            slots: relaxation.model.homes.clone(),
        }
    }

    #[inline(always)]
    fn best_entry(&self, multipliers: &[f64], entries: std::ops::Range<usize>) -> (f64, usize) {
        let mut best = (f64::INFINITY, entries.start);
        for entry in entries {
            let cost = self
                .shortlist
                .reduced_cost(self.relaxation, multipliers, entry);
            if cost < best.0 {
                best = (cost, entry);
            }
        }
        best
    }

    /// The bound if each item takes its best entry. All entries are of open slots.
    fn among_open_slots(&mut self, multipliers: &[f64]) -> f64 {
        let mut value = self.begin(multipliers);
        for (item, entries) in self.shortlist.by_item().enumerate() {
            let (cost, entry) = self.best_entry(multipliers, entries);
            value += cost;
            self.take(entry);
            self.slots[item] = self.shortlist.slot(entry);
        }
        value + self.count_open_slots(multipliers)
    }

    /// The bound if a slot opens when the items that it undercuts pay for it, and takes all of those.
    fn with_free_slots(&mut self, multipliers: &[f64]) -> f64 {
        let (relaxation, shortlist) = (self.relaxation, self.shortlist);
        let first_item = relaxation.limit_count();
        let mut value = self.begin(multipliers);
        let mut gains: IndexVec<Slot, f64> = index_vec![0.0; self.open.len()];
        let mut undercutting = Vec::new();
        for (entries, position) in shortlist.by_item().zip(first_item..) {
            value += multipliers[position];
            self.excesses[position] = 1.0;
            for entry in entries {
                let gain =
                    shortlist.reduced_cost(relaxation, multipliers, entry) - multipliers[position];
                if gain < 0.0 {
                    gains[shortlist.slot(entry)] += gain;
                    undercutting.push((entry, position));
                }
            }
        }
        for (slot, gain) in gains.into_iter_enumerated() {
            self.open[slot] = !relaxation.may_close(slot)
                || relaxation.of_open_slot(multipliers, slot) + gain < 0.0;
            value += if self.open[slot] { gain } else { 0.0 };
        }
        for (entry, position) in undercutting {
            if self.open[shortlist.slot(entry)] {
                self.take(entry);
                self.excesses[position] -= 1.0;
            }
        }
        value + self.count_open_slots(multipliers)
    }

    fn begin(&mut self, multipliers: &[f64]) -> f64 {
        self.excesses.clear();
        self.excesses.extend(self.relaxation.first_excesses());
        self.excesses.resize(multipliers.len(), 0.0);
        self.relaxation.base(multipliers).0
    }

    #[inline(always)]
    fn take(&mut self, entry: usize) {
        let (relaxation, slot) = (self.relaxation, self.shortlist.slot(entry));
        for (excess, figure) in self
            .excesses
            .iter_mut()
            .zip(&self.shortlist.figures(entry)[1..])
        {
            *excess += figure;
        }
        if slot != relaxation.model.nowhere {
            let of_rooms = &mut self.excesses[relaxation.of_slot(slot)..][..relaxation.rooms];
            for (excess, &size) in of_rooms
                .iter_mut()
                .zip(relaxation.model.lanes.sizes(self.shortlist.row(entry)))
            {
                *excess += size as f64;
            }
        }
    }

    /// Returns their part of the bound.
    fn count_open_slots(&mut self, multipliers: &[f64]) -> f64 {
        let (relaxation, mut value) = (self.relaxation, 0.0);
        for slot in self.open.indices().filter(|&it| self.open[it]) {
            value += relaxation.of_open_slot(multipliers, slot);
            for (excess, (sum, _)) in self.excesses.iter_mut().zip(&relaxation.budgets) {
                *excess += sum.charge(slot) as f64;
            }
            for (excess, limit) in self.excesses[relaxation.of_slot(slot)..]
                .iter_mut()
                .zip(relaxation.limits_of(slot))
            {
                *excess -= limit;
            }
        }
        value
    }
}
