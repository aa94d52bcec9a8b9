//! Packs what was shed, largest first into the tightest slot, then moves and swaps away any overflow.

use std::cmp::Reverse;
use std::ops::RangeInclusive;

use fastrand::Rng;

use super::loads::Loads;
use super::resplit::resplit;
use super::shed::{Plan, Shedding};
use crate::model::Solution;
use crate::search::Incumbent;

/// An overfull slot looks at this many partners in a step, and at this many items on either side.
const PARTNERS: usize = 6;
const ITEMS: usize = 64;

impl Plan<'_> {
    /// Looks for any solution that costs at most `allowance`.
    pub fn pack_within(&self, allowance: i64) -> Option<Solution> {
        self.pack(allowance..=allowance)
    }

    /// Looks for the cheapest solution, where the price is what the incumbent minimises.
    pub fn pack_cheapest(&self, incumbent: &mut Incumbent) {
        let prices = self.least_price.max(incumbent.bound())..=incumbent.cutoff();
        self.pack(prices).map(|solution| incumbent.offer(solution));
    }

    /// Looks for a solution within `prices`, and for cheaper ones until it is at their low end.
    fn pack(&self, prices: RangeInclusive<i64>) -> Option<Solution> {
        let Self { shedding, rooms, stop, .. } = *self;
        if prices.is_empty() || self.least_price > *prices.end() {
            return None;
        }
        let (mut loads, mut rng, mut failures) = (best_fit(shedding, &self.shed, rooms)?, Rng::with_seed(1), 0);
        while let Some(&(_, slot)) = loads.by_free.first().filter(|fullest| fullest.0 < 0) {
            failures = if relieve(&mut loads, slot, *prices.end(), &mut rng) { 0 } else { failures + 1 };
            if failures > 20 + rooms.len() / PARTNERS || stop.is_due() {
                break;
            }
        }
        resplit(&mut loads, shedding.typical_item(), prices, &mut rng, stop)
    }
}

fn best_fit<'a>(shedding: &'a Shedding, shed: &[u32], rooms: &[i64]) -> Option<Loads<'a>> {
    let (sizes, mut loads) = (&shedding.packing.sizes.units, Loads::empty(shedding, rooms));
    let mut is_shed = vec![false; sizes.len()];
    shed.iter().for_each(|&item| is_shed[item as usize] = true);
    for item in (0..sizes.len() as u32).filter(|&item| !is_shed[item as usize]) {
        loads.enter(item, shedding.homes[item as usize]);
    }
    let mut shed = shed.to_vec();
    shed.sort_by_key(|&item| Reverse(sizes[item as usize]));
    for item in shed {
        let is_allowed = |slot: &u32| loads.allows(item, *slot);
        let fitting = loads.by_free.range((sizes[item as usize], 0)..).map(|entry| entry.1).filter(is_allowed);
        let cheapest = fitting.take(32).min_by_key(|&slot| loads.price_of(item, slot));
        loads.enter(item, cheapest.or_else(|| loads.by_free.iter().rev().map(|entry| entry.1).find(is_allowed))?);
    }
    Some(loads)
}

/// Makes the move or swap out of `slot` that removes overflow most cheaply; false if none was seen.
fn relieve(loads: &mut Loads, slot: u32, allowance: i64, rng: &mut Rng) -> bool {
    let roomy: Vec<_> = loads.by_free.range((1, 0)..).rev().map(|entry| entry.1).collect();
    let partners: Vec<_> =
        roomy.first().into_iter().chain(rng.choose_multiple(&roomy, PARTNERS - 1)).copied().collect();
    // Each with its size and what the move adds to the price.
    let mut movable = |from: u32, to: u32| -> Vec<_> {
        let sample = rng.choose_multiple(loads.members[from as usize].iter().copied(), ITEMS).into_iter();
        let priced = |item| (Some(item), loads.size(item), loads.price_of(item, to) - loads.price_of(item, from));
        sample.filter(|&item| loads.allows(item, to)).map(priced).collect()
    };
    let (overflow, mut best) = (-loads.free[slot as usize], None);
    for partner in partners {
        let (room, leaving, mut returning) =
            (loads.free[partner as usize], movable(slot, partner), movable(partner, slot));
        returning.push((None, 0, 0));
        for (&(out, size, price), &(back, other_size, other_price)) in
            leaving.iter().flat_map(|a| returning.iter().map(move |b| (a, b)))
        {
            let (moved, price) = (size - other_size, price + other_price);
            let relief = moved.min(overflow) - (moved - room).max(0);
            if relief > 0 && (price <= 0 || loads.price + price <= allowance) {
                let rank = (price.max(0) as f64 / relief as f64, -relief, price);
                if best.is_none_or(|(least, _)| rank < least) {
                    best = Some((rank, (out, back, partner)));
                }
            }
        }
    }
    let Some((_, (out, back, partner))) = best else { return false };
    out.into_iter().for_each(|item| loads.shift(item, slot, partner));
    back.into_iter().for_each(|item| loads.shift(item, partner, slot));
    true
}
