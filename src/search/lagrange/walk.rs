//! Patches together two sets that are optimal for the same multipliers, on either side of a limit.
//!
//! With many ties they lie far apart. Nudging the prices of the first t differing elements one way
//! and the rest the other gives a path of optimal sets between them, an exchange a step.

use super::Structure;
use super::part::Part;
use super::relax::Relaxed;
use crate::model::Pin;
use crate::search::Incumbent;

/// The last set on that path that is within the limit.
pub fn toward_the_limit<S: Structure>(
    part: &Part<S>,
    relaxed: &Relaxed,
    incumbent: &mut Incumbent,
) -> Option<Vec<u32>> {
    let [first, second, ..] = &relaxed.corners[..] else { return None };
    let fits = |limit: usize, set: &[u32]| part.usage[limit].sum(set) <= relaxed.rooms[limit];
    let limit = (0..part.usage.len()).find(|&limit| fits(limit, first) != fits(limit, second))?;
    let (within, beyond) = if fits(limit, first) { (first, second) } else { (second, first) };

    let (mut pins, mut is_beyond) = (vec![Pin::Out; part.len()], vec![false; part.len()]);
    within.iter().for_each(|&element| pins[element as usize] = Pin::Free);
    for element in beyond.iter().map(|&element| element as usize) {
        is_beyond[element] = pins[element] == Pin::Out;
        pins[element] = if is_beyond[element] { Pin::Free } else { Pin::In };
    }
    let (mut between, kept) = part.restricted(&pins)?;
    let shared = within.iter().filter(|element| kept.binary_search(element).is_err());
    let shared: Vec<_> = shared.copied().collect();
    let steps: Vec<_> = (0..kept.len()).filter(|&element| is_beyond[kept[element] as usize]).collect();
    let (prices, unit) = (between.prices(&relaxed.pricing), relaxed.pricing.unit());
    // Larger than the rounding noise that separates ties, and smaller than any real difference.
    let largest = prices.iter().map(|price| price.abs()).max()?;
    let nudge = 1 + (largest >> 30) + ((unit * 1e-4) as i64).min(largest >> 12);

    let (mut low, mut high, mut best) = (0, steps.len(), within.clone());
    while high - low > 1 {
        let middle = low.midpoint(high);
        let mut prices = prices.clone();
        for (rank, &element) in steps.iter().enumerate() {
            prices[element] += if rank < middle { -nudge } else { nudge };
        }
        let set = between.structure.cheapest(&prices, unit, &incumbent.control.stop)?;
        let set: Vec<_> = shared.iter().copied().chain(set.iter().map(|&element| kept[element as usize])).collect();
        if fits(limit, &set) {
            (low, best) = (middle, set);
        } else {
            high = middle;
        }
    }
    part.offer(&best, incumbent);
    Some(best)
}
