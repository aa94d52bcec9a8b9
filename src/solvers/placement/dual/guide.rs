//! What the prices tell the annealer: where each item may well go, and which items are in doubt.

use index_vec::IndexVec;

use super::relaxation::Relaxation;
use super::shortlist::Shortlist;
use crate::model::{Buckets, Item, Slot};

pub const LIKELY_SLOTS: usize = 12;
/// The borders have about so many items for each slot, and one item in so many at least.
const BORDER_ITEMS: usize = 24;
const BORDER_PARTS: usize = 20;

pub struct Guide {
    /// The best first.
    pub likely_slots: Buckets<Item, Slot>,
    /// For each slot, the items that are nearly as well off in it as anywhere, and in another too.
    pub borders: Buckets<Slot, Item>,
    pub is_on_a_border: IndexVec<Item, bool>,
    /// Slot by slot: what a unit more of each room would gain.
    pub room_prices: Vec<f64>,
}

impl Guide {
    pub fn new(relaxation: &Relaxation, shortlist: &Shortlist, multipliers: &[f64]) -> Self {
        let best = shortlist.among(
            relaxation,
            &relaxation.all_open(),
            multipliers,
            LIKELY_SLOTS,
        );
        let (best, items) = (best.as_ref().unwrap_or(shortlist), &relaxation.model.homes);
        let cost = |entry| best.reduced_cost(relaxation, multipliers, entry);
        let mut regrets: Vec<_> = best
            .by_item()
            .filter(|it| it.len() > 1)
            .map(|it| cost(it.start + 1) - cost(it.start))
            .collect();
        regrets.sort_by(f64::total_cmp);
        let wanted = (BORDER_ITEMS * relaxation.slot_count()).max(items.len() / BORDER_PARTS);
        // Where slots open and close, the borders shift; and among few items, all are on one.
        let width = regrets
            .get(wanted)
            .filter(|_| !relaxation.model.charges_slots());

        let (mut likely, mut borders, mut is_on_a_border) =
            (Vec::new(), Vec::new(), IndexVec::new());
        for (item, entries) in items.indices().zip(best.by_item()) {
            likely.extend(entries.clone().map(|it| (item, best.slot(it))));
            let rivals = entries.clone().take_while(|&it| {
                width.is_some_and(|width| cost(it) <= cost(entries.start) + width)
            });
            let is_in_doubt = rivals.clone().count() > 1;
            borders.extend(
                rivals
                    .filter(|_| is_in_doubt)
                    .map(|it| (best.slot(it), item)),
            );
            is_on_a_border.push(is_in_doubt);
        }
        Self {
            likely_slots: Buckets::new(items.len(), likely.iter().copied()),
            borders: Buckets::new(relaxation.slot_count(), borders.iter().copied()),
            is_on_a_border,
            room_prices: multipliers[relaxation.budgets.len()..relaxation.limit_count()].to_vec(),
        }
    }
}
