//! Removes the last overflow, which no single move or swap can.
//!
//! A step draws a few items of two slots and tries every way to share them out, for the least overflow
//! plus weighted price. The weight rises while the price is too high, and falls while it is not.

use std::ops::RangeInclusive;

use fastrand::Rng;

use super::loads::Loads;
use crate::model::Solution;
use crate::search::Stop;

/// A step looks at this many items of each slot, and shares out this many of them.
const CANDIDATES: usize = 40;
const SHARED: usize = 9;
/// How much chance adds to the move of an item, in typical sizes.
const NOISE: f64 = 0.02;
const WEIGHT_STEP: f64 = 1.02;

/// The scale of sizes and of the prices of moves; both are positive.
#[derive(Clone, Copy)]
pub struct TypicalItem {
    pub size: f64,
    pub price: f64,
}

/// The cheapest solution found without overflow; it stops early at the low end of `prices`.
pub fn resplit(
    loads: &mut Loads,
    typical: TypicalItem,
    prices: RangeInclusive<i64>,
    rng: &mut Rng,
    stop: &Stop,
) -> Option<Solution> {
    let (slots, items) = (loads.members.len() as u32, loads.members.iter().map(Vec::len).sum::<usize>());
    let patience = (2 * items * items).min(10_000);
    let ((enough, mut allowance), mut best) = (prices.into_inner(), None);
    let (mut weight, mut least_overflow, mut idle, mut next_copy) = (0.1_f64, i64::MAX, 0, 0);
    for step in 0.. {
        if loads.price <= allowance && loads.overflow < least_overflow {
            (least_overflow, idle) = (loads.overflow, 0);
        }
        // Copying out a solution takes a pass over it, so a large one is copied only now and then.
        if loads.price <= allowance && loads.overflow == 0 && (step >= next_copy || loads.price <= enough) {
            (best, allowance, least_overflow) = (Some(loads.solution()), loads.price - 1, i64::MAX);
            next_copy = step + items / 200;
        }
        if allowance < enough || idle >= patience || slots < 2 || stop.is_due() {
            break;
        }
        idle += 1;
        weight = (weight * if loads.price > allowance { WEIGHT_STEP } else { 1.0 / WEIGHT_STEP }).clamp(1e-3, 1e3);
        let overfull = loads.by_free.range(..(0, 0)).nth(rng.usize(..2) * rng.usize(..16)).filter(|_| rng.bool());
        let first = overfull.map_or_else(|| rng.u32(..slots), |entry| entry.1);
        share_out(loads, [first, (first + rng.u32(1..slots)) % slots], typical, weight, rng);
    }
    best
}

fn share_out(loads: &mut Loads, [first, second]: [u32; 2], typical: TypicalItem, weight: f64, rng: &mut Rng) {
    // Items that are cheap to move are the likelier to be drawn.
    let mut drawn = Vec::new();
    for (from, to) in [(first, second), (second, first)] {
        let members = &loads.members[from as usize];
        let (later, earlier) = members.split_at(rng.usize(..=members.len()));
        for &item in earlier.iter().chain(later).take(CANDIDATES).filter(|&&item| loads.allows(item, to)) {
            let price = (loads.price_of(item, to) - loads.price_of(item, from)) as f64 / typical.price;
            drawn.push(((price.max(0.0) + 0.1) * rng.f64(), price, item, from, to));
        }
    }
    drawn.sort_by(|a, b| a.0.total_cmp(&b.0));
    drawn.truncate(SHARED);

    // For each subset that changes sides, by its bits: the size that leaves `first`, and the weighted price.
    let mut subsets = Vec::with_capacity(1 << drawn.len());
    subsets.push((0, 0.0));
    for &(_, price, item, from, _) in &drawn {
        let size = if from == first { loads.size(item) } else { -loads.size(item) };
        let energy = typical.size * (weight * price + NOISE * (rng.f64() - 0.5));
        let without = subsets.len();
        subsets.extend_from_within(..);
        subsets[without..].iter_mut().for_each(|subset| *subset = (subset.0 + size, subset.1 + energy));
    }
    let free = [first, second].map(|slot| loads.free[slot as usize]);
    let energy = |&(size, price): &(i64, f64)| price - ((free[0] + size).min(0) + (free[1] - size).min(0)) as f64;
    let lowest = subsets.iter().map(energy).enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |it| it.0);
    for (_, &(.., item, from, to)) in drawn.iter().enumerate().filter(|(bit, _)| lowest >> bit & 1 == 1) {
        loads.shift(item, from, to);
    }
}
