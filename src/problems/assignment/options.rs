//! States an assignment as each item's options.

use super::Assignment;
use crate::model::Pins;
use crate::problems::Elements;
use crate::search::choice::NOTHING;
use crate::search::slots::{Options, UNLIMITED};

/// The pins require only pairs that are allowed.
pub fn options(problem: &Assignment, pins: &Pins) -> Options {
    let placements = &problem.placements;
    let rooms =
        (0..placements.slots.len()).map(|slot| problem.capacity(slot).map_or(UNLIMITED, |it| it.min(UNLIMITED)));
    let (mut options, states) = (Options::new(rooms), pins.states(placements.count()));
    options.reserve(placements.allowed().min(pins.only.as_ref().map_or(usize::MAX, |only| only.len())));
    for item in 0..placements.items.len() as u32 {
        for pair in placements.candidates(item, pins, |pair| states[pair as usize]) {
            options.push(placements.pair(pair).1, problem.size(pair), pair);
        }
        if !problem.places_all && pins.required.within(&placements.of_item(item)).is_empty() {
            options.push(0, 0, NOTHING);
        }
        options.end_item();
    }
    options
}

/// For each slot, the most items that fit, and whether any that many do in all slots.
pub fn seats(options: &Options) -> (Vec<u32>, bool) {
    let mut ranges = vec![(i64::MAX, 0, 0_i64); options.capacities.len()];
    for (&slot, &size) in options.slots.iter().zip(&options.sizes) {
        let (least, most, count) = &mut ranges[slot as usize];
        (*least, *most, *count) = (size.min(*least), size.max(*most), *count + 1);
    }
    let mut is_exact = true;
    let seats = |(&(least, most, count), &capacity): (&(i64, i64, i64), &i64)| {
        let fitting = |size: i64| capacity.checked_div(size).map_or(count, |fitting| fitting.min(count));
        is_exact &= count == 0 || fitting(least) == fitting(most);
        fitting(least) as u32
    };
    (ranges.iter().zip(&options.capacities).map(seats).collect(), is_exact)
}
