//! The order in which moves are wanted: repairs, and then those that do most for the value.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use index_vec::{IndexVec, index_vec};

use super::journeys::{Journeys, Leg};
use crate::instance::Action;
use crate::model::Slot;

/// By resource.
type Loads = Vec<IndexVec<Slot, i64>>;

pub fn most_gain_first<'a>(journeys: &Journeys<'a>) -> Vec<Leg<'a>> {
    let instance = journeys.instance;
    let mut loads: Loads =
        vec![index_vec![0; journeys.placements.slots.len()]; journeys.sizings.len()];
    let mut residents = index_vec![0; journeys.placements.slots.len()];
    for (item, slot) in journeys.placements.pairs_in(&journeys.start) {
        residents[slot] += 1;
        for (resource, loads) in loads.iter_mut().enumerate() {
            loads[slot] += journeys.size(resource, item, slot);
        }
    }
    let is_overfull = |slot: Slot| {
        journeys
            .sizings
            .iter()
            .zip(&loads)
            .any(|(sizing, loads)| sizing.room(slot).is_some_and(|room| loads[slot] > room))
    };
    let overfull: IndexVec<Slot, bool> = residents.indices().map(is_overfull).collect();

    let legs: Vec<_> = journeys
        .own()
        .map(|journey| journeys.direct(journey))
        .collect();
    let mut legs = match instance.aims()[0].loss.is_linear() {
        true => by_own_gain(journeys, legs, &residents),
        false => from_the_fullest(journeys, legs, loads),
    };
    legs.sort_by_cached_key(|leg| {
        leg.from.is_some_and(|slot| !overfull[slot]) && instance.action(&leg.step) != Action::Forced
    });
    legs
}

/// The gain of emptying a slot is shared by the moves that do it.
fn by_own_gain<'a>(
    journeys: &Journeys,
    mut legs: Vec<Leg<'a>>,
    residents: &IndexVec<Slot, i64>,
) -> Vec<Leg<'a>> {
    let loss = &journeys.instance.aims()[0].loss;
    let mut left = residents.clone();
    for leg in &legs {
        for (slot, sign) in [(leg.from, -1), (leg.to, 1)] {
            if let Some(slot) = slot {
                left[slot] += sign;
            }
        }
    }
    let gain = |leg: &Leg| {
        let emptied = leg.from.filter(|&slot| left[slot] == 0);
        let share = emptied.and_then(|slot| {
            Some(
                loss.coefficient(journeys.placements.in_use(slot)?) as f64 / residents[slot] as f64,
            )
        });
        share.unwrap_or(0.0) - leg.step.effect(loss) as f64
    };
    legs.sort_by(|a, b| gain(b).total_cmp(&gain(a)).then(a.from.cmp(&b.from)));
    legs
}

/// Again and again, the fullest slot sends its largest item.
fn from_the_fullest<'a>(journeys: &Journeys, legs: Vec<Leg<'a>>, mut loads: Loads) -> Vec<Leg<'a>> {
    // Floats that are not negative rank as their bits do.
    let level = |slot: Slot, amount: &dyn Fn(usize) -> i64| {
        let levels = journeys
            .sizings
            .iter()
            .enumerate()
            .map(|(resource, sizing)| {
                sizing.scale.decimal(amount(resource)).to_f64() / sizing.scales[slot].to_f64()
            });
        levels.fold(0.0, f64::max).to_bits()
    };
    let size = |leg: &Leg, slot: Slot, resource: usize| {
        leg.item
            .map_or(0, |item| journeys.size(resource, item, slot))
    };
    let mut ordered = Vec::new();
    let mut leavers: IndexVec<Slot, Vec<Leg>> =
        index_vec![Vec::new(); journeys.placements.slots.len()];
    for leg in legs {
        match leg.from {
            Some(slot) => leavers[slot].push(leg),
            None => ordered.push(leg),
        }
    }
    let mut fullest = BinaryHeap::new();
    for (slot, legs) in leavers.iter_mut_enumerated() {
        legs.sort_by_cached_key(|leg| {
            (level(slot, &|it| size(leg, slot, it)), Reverse(leg.journey))
        });
        fullest.push((level(slot, &|it| loads[it][slot]), Reverse(slot)));
    }
    while let Some((_, Reverse(slot))) = fullest.pop() {
        let Some(leg) = leavers[slot].pop() else {
            continue;
        };
        for (resource, loads) in loads.iter_mut().enumerate() {
            loads[slot] -= size(&leg, slot, resource);
        }
        fullest.push((level(slot, &|it| loads[it][slot]), Reverse(slot)));
        ordered.push(leg);
    }
    ordered
}
