//! What must arrive in other slots costs at least so much, wherever it comes from. That is all that
//! cannot stay under an upper limit, and all that a slot lacks of a lower one.

use index_vec::{IndexVec, index_vec};

use super::super::lanes::Lane;
use super::super::model::Model;
use super::super::sums::Prices;
use super::costs::Bargain;
use crate::model::{Item, Slot};
use crate::problems::common::Sizes;

/// Without `copies`, each item is a group by itself, and its home is its one holder.
struct Arrivals {
    /// The cost if only those arrive that have no holder left to be in.
    least: i64,
    forced: Vec<Item>,
    /// The others, each with what its arrival would add.
    optional: Vec<(Item, i64)>,
    /// Each holder that can keep its copy, with an item of that size.
    held: Vec<(Item, Slot)>,
}

/// Of the model's price. None where that is not so simple, or no lower limit or copy calls for it.
pub fn least_cost(model: &Model) -> Option<i64> {
    (model.holders.is_some() || model.lanes.have_minimums()).then_some(())?;
    let arrivals = Arrivals::new(model)?;
    let more = model
        .lanes
        .rooms()
        .iter()
        .filter_map(|lane| arrivals.cost_for(lane, model));
    Some(arrivals.least + more.max().unwrap_or(0))
}

impl Arrivals {
    fn new(model: &Model) -> Option<Self> {
        let sum = Some(&model.sums[model.price])
            .filter(|it| it.prices_change && it.charges.is_empty())?;
        let away_and_staying = |item: Item| match &sum.prices {
            Prices::ByItem(prices, _) => {
                Some((prices[item][0], prices[item][1].min(prices[item][0])))
            }
            prices => prices
                .of_copy(item)
                .map(|[away, held, home]| (away, away.min(held).min(home))),
        };
        let mut arrivals = Self {
            least: sum.constant,
            forced: Vec::new(),
            optional: Vec::new(),
            held: Vec::new(),
        };
        for item in model.homes.indices() {
            let (alone, home) = ([item], [model.homes[item]]);
            let (members, holders) = match &model.holders {
                Some(holders) => (holders.copies.siblings(item), holders.of(item)),
                None => (&alone[..], &home[..]),
            };
            if members[0] != item {
                continue;
            }
            let can_be_in = |it: Item, slot: Slot| {
                model.allows(it, slot)
                    && model
                        .row(it, slot)
                        .is_some_and(|row| model.lanes.fits_alone(row, slot))
            };
            let before = arrivals.held.len();
            let usable = holders
                .iter()
                .filter(|&&slot| members.iter().any(|&it| can_be_in(it, slot)));
            arrivals.held.extend(usable.map(|&slot| (item, slot)));
            let mut extras = Vec::new();
            for &member in members {
                let (away, staying) = away_and_staying(member)?;
                arrivals.least += staying;
                extras.push((member, away - staying));
            }
            extras.sort_unstable_by_key(|it| it.1);
            let (forced, optional) =
                extras.split_at(members.len().saturating_sub(arrivals.held.len() - before));
            arrivals.least += forced.iter().map(|it| it.1).sum::<i64>();
            arrivals.forced.extend(forced.iter().map(|it| it.0));
            arrivals.optional.extend(optional);
        }
        Some(arrivals)
    }

    /// Beyond the forced ones. None unless the room's sizes are all of one sign, and alike among copies.
    fn cost_for(&self, lane: &Lane, model: &Model) -> Option<i64> {
        let Sizes::ByItem(sizes) = &lane.sizes else {
            return None;
        };
        let is_a_minimum = sizes.iter().all(|&size| size <= 0);
        let is_alike = model
            .placements
            .copies()
            .is_none_or(|it| it.are_alike(sizes));
        (lane.counts_at_home && is_alike && (is_a_minimum || lane.plain_sizes().is_some()))
            .then_some(())?;
        let mut held: IndexVec<Slot, i64> = index_vec![0; lane.limits.len()];
        self.held
            .iter()
            .for_each(|&(item, slot)| held[slot] += sizes[item].abs());
        let slots = held.iter().zip(&lane.limits);
        let arriving: i64 = match is_a_minimum {
            true => slots.map(|(held, limit)| (-limit - held).max(0)).sum(),
            false => {
                sizes.iter().sum::<i64>()
                    - slots
                        .map(|(&held, &limit)| held.min(limit.max(0)))
                        .sum::<i64>()
            }
        };
        let mut left = arriving - self.forced.iter().map(|&it| sizes[it].abs()).sum::<i64>();
        let bargain = |&(item, cost): &(Item, i64)| Bargain {
            item,
            size: sizes[item].abs(),
            cost,
        };
        let mut bargains: Vec<_> = self
            .optional
            .iter()
            .map(bargain)
            .filter(|it| it.size > 0 && left > 0)
            .collect();
        bargains.sort_unstable_by(Bargain::by_cost_per_size);
        let mut cost = 0;
        for bargain in bargains {
            let part = bargain.size.min(left);
            cost += (bargain.cost as u128 * part as u128).div_ceil(bargain.size as u128) as i64;
            left -= part;
        }
        Some(cost)
    }
}
