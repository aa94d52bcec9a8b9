//! States an assignment as each item's options.

use index_vec::{IndexVec, index_vec};

use crate::model::{Pins, Slot};
use crate::problems::Elements;
use crate::problems::assignment::Assignment;
use crate::problems::common::Sizing;
use crate::solvers::engines::slots::{Options, UNLIMITED};

/// The pins require only pairs that are allowed.
pub fn options(problem: &Assignment, resource: &Sizing, pins: &Pins) -> Options {
    let placements = &problem.placements;
    let room = |slot| {
        resource
            .room(slot)
            .map_or(UNLIMITED, |room| room.min(UNLIMITED))
    };
    let mut options = Options::new(placements.slots.indices().map(room));
    let most = pins.only.as_ref().map_or(usize::MAX, |only| only.len());
    options.reserve(placements.allowed_count().min(most));
    let states = pins.states(placements.count());
    for item in placements.items.indices() {
        for pair in placements.candidates(item, pins, |pair| states[pair]) {
            options.push(placements.slot_of(pair), problem.size(resource, pair), pair);
        }
        if !problem.places_all && pins.required.within(&placements.of_item(item)).is_empty() {
            options.push_nothing();
        }
        options.end_item();
    }
    options
}

/// Capacities as numbers of items.
pub struct ItemCapacities {
    /// The most items that fit each slot.
    pub most: IndexVec<Slot, u32>,
    /// Whether any that many do, so that sizes say nothing more.
    pub are_exact: bool,
}

/// The sizes of one slot's options.
#[derive(Clone, Copy)]
struct Sizes {
    least: i64,
    most: i64,
    count: i64,
}

impl ItemCapacities {
    pub fn of(options: &Options) -> Self {
        let mut by_slot: IndexVec<Slot, _> =
            index_vec![Sizes { least: i64::MAX, most: 0, count: 0 }; options.capacities.len()];
        for (&slot, &size) in options.slots.iter().zip(&options.sizes) {
            let Sizes { least, most, count } = by_slot[slot];
            by_slot[slot] = Sizes {
                least: least.min(size),
                most: most.max(size),
                count: count + 1,
            };
        }
        let mut capacities = Self {
            most: IndexVec::new(),
            are_exact: true,
        };
        for (sizes, capacity) in by_slot.iter().zip(&options.capacities) {
            let fitting = |size: i64| {
                capacity
                    .checked_div(size)
                    .map_or(sizes.count, |fitting| fitting.min(sizes.count))
            };
            capacities.are_exact &= sizes.count == 0 || fitting(sizes.least) == fitting(sizes.most);
            capacities.most.push(fitting(sizes.least) as u32);
        }
        capacities
    }
}

/// The least total size and the total capacity, if the one is more than the other.
pub fn overflow(options: &Options) -> Option<[i64; 2]> {
    let least = |item| {
        let sizes = options.sizes[options.range_of(item)].iter();
        sizes.copied().min().unwrap_or(0)
    };
    let needed = options.items().map(least).sum();
    let (_, real_slots) = options.capacities.raw.split_last()?;
    let room = real_slots
        .iter()
        .fold(0, |room, capacity| UNLIMITED.min(room + capacity));
    (needed > room).then_some([needed, room])
}
