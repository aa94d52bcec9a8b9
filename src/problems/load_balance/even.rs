//! The objective "even": the standard deviation of load / scale over the slots that are not
//! drained, each weighted by its scale. Where there are pools, each slot differs from its own pool's mean.
//!
//! Each slot's square is rounded once and then added in integers. So the value depends on the loads
//! alone, not on their order or on the moves that led to them, and equal plans compare as equal.

use std::sync::Arc;

use anyhow::Result;
use index_vec::{IndexVec, index_vec};

use crate::input::Value;
use crate::model::{
    Decimal, Element, Form, Item, Measure, MostMoved, Objective, Program, Scale, Slot, Solution,
    Summand, Tracker, common_divisor, pair_in_grid,
};
use crate::problems::placement::packing::{Packing, Resource};
use crate::problems::placement::{Pool, Pools};

/// Decimal places, unless the mean level is under `SMALL_LEVEL`, where they would say too little.
const PLACES: u32 = 6;
const SMALL_LEVEL: f64 = 0.01;
/// The digits of a float that can be trusted after a few operations.
const TRUSTED_DIGITS: i32 = 14;
/// Bounds are lowered by this share, which is far more than floats can be off.
const SAFETY: f64 = 1e-12;
/// The squares add up to about 2 to this power at most.
const SQUARE_BITS: i32 = 120;

pub fn objective(
    resource: &Resource,
    packing: &Packing,
    pools: &Pools,
    slots: Value,
) -> Result<Objective> {
    let scale = |(slot, scale): (Slot, &Decimal)| {
        if packing.is_drained(slot) {
            0.0
        } else {
            scale.to_f64()
        }
    };
    let scales: IndexVec<Slot, f64> = resource.scales.iter_enumerated().map(scale).collect();
    let total_scale = scales.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    let total = resource.total_size();
    let size_unit = resource.scale.decimal(1).to_f64();
    let totals = pools.totals(&resource.sizes);
    let mut pool_scales: IndexVec<Pool, f64> = index_vec![0.0; totals.len()];
    for (&pool, scale) in pools.of_slot.iter().zip(&scales) {
        pool_scales[pool] += scale;
    }
    let mean_of = |&pool: &Pool| {
        if pool_scales[pool] > 0.0 {
            totals[pool] as f64 / pool_scales[pool]
        } else {
            0.0
        }
    };
    let means: IndexVec<Slot, f64> = pools.of_slot.iter().map(mean_of).collect();
    let mean = means.iter().copied().fold(0.0, f64::max);

    let highest = resource.highest_level();
    let wanted = if mean * size_unit < SMALL_LEVEL {
        Decimal::PLACES
    } else {
        PLACES
    };
    let trusted =
        (TRUSTED_DIGITS - (mean * size_unit).max(1.0).log10().ceil() as i32).max(0) as u32;
    let fitting = Scale::finest_for(highest)
        .ok_or_else(|| slots.fault("load / `scale` is too large to hold", "use larger scales"))?;
    let unit = Scale::of_places(wanted.min(trusted).min(fitting.places()));
    let per_unit = 10_f64.powi(unit.places() as i32);

    let largest_square = (total as f64 * highest / size_unit).max(f64::MIN_POSITIVE.sqrt());
    let deviation = Deviation {
        sizes: resource.sizes.clone(),
        scales,
        total_scale,
        total,
        means,
        highest_mean: mean,
        pool_of: pools.of_slot.clone(),
        pools: totals.into_iter().zip(pool_scales).collect(),
        to_fixed: 2_f64.powi(SQUARE_BITS - largest_square.log2().ceil() as i32),
        to_units: size_unit * per_unit,
        ceiling: (highest * per_unit) as i64 + 1,
        is_mean_fixed: drained_slots_stay_empty(resource, packing),
    };
    Ok(Objective::minimising(
        unit,
        Form::measured(Arc::new(deviation)),
    ))
}

/// Whether no item that has a size in this resource fits a drained slot.
fn drained_slots_stay_empty(resource: &Resource, packing: &Packing) -> bool {
    let mut draining = packing
        .resources
        .each
        .iter()
        .filter(|other| other.capacities.iter().any(|&it| it == Some(Decimal::ZERO)));
    draining.all(|other| {
        resource
            .sizes
            .iter()
            .zip(&other.sizes)
            .all(|(&own, &other)| own == 0 || other > 0)
    })
}

/// Loads are in the unit of the sizes.
struct Deviation {
    sizes: IndexVec<Item, i64>,
    /// 0 for a drained slot.
    scales: IndexVec<Slot, f64>,
    total_scale: f64,
    total: i64,
    /// The mean level of each slot's pool, if the drained slots are empty. Squares are taken from it.
    means: IndexVec<Slot, f64>,
    highest_mean: f64,
    pool_of: IndexVec<Slot, Pool>,
    /// The total size of each pool, and its total scale.
    pools: IndexVec<Pool, (i64, f64)>,
    to_fixed: f64,
    to_units: f64,
    ceiling: i64,
    /// Whether every solution has those means, which the bounds need.
    is_mean_fixed: bool,
}

impl Deviation {
    #[inline]
    fn square(&self, slot: Slot, load: i64) -> i128 {
        let scale = self.scales[slot];
        ((load as f64 - self.means[slot] * scale).powi(2) / scale * self.to_fixed) as i128
    }

    /// From a bound on the weighted squares.
    fn safe_bound(&self, squares: f64) -> i64 {
        let deviation = (squares / self.total_scale).sqrt();
        ((deviation - SAFETY * (deviation + self.highest_mean)) * self.to_units)
            .round()
            .max(0.0) as i64
    }
}

/// The least Σ scale × height² once `amount` is taken off. Each slot is a height and a scale.
fn squares_after_skimming(mut slots: Vec<(f64, f64)>, amount: f64) -> f64 {
    slots.sort_by(|a, b| b.0.total_cmp(&a.0));
    // Skimming any number of the highest down to one height needs at least that height.
    let mut volume = 0.0;
    let mut width = 0.0;
    let mut top = 0.0_f64;
    for &(height, scale) in &slots {
        volume += height * scale;
        width += scale;
        top = top.max((volume - amount) / width);
    }
    slots
        .iter()
        .map(|&(height, scale)| scale * height.min(top).powi(2))
        .sum()
}

impl Measure for Deviation {
    fn of(&self, solution: &Solution) -> i64 {
        let mut tracker = self.tracker();
        for (item, slot) in solution.iter().filter_map(|variable| self.pair(variable)) {
            tracker.put(item, slot, 1);
        }
        tracker.value()
    }

    /// Among like slots, loads are multiples of what divides all sizes, and at best differ by one
    /// such step.
    fn floor(&self) -> i64 {
        let live: Vec<_> = self
            .scales
            .iter()
            .copied()
            .filter(|&scale| scale > 0.0)
            .collect();
        if live.is_empty() || !self.is_mean_fixed || live.iter().any(|&scale| scale != live[0]) {
            return 0;
        }
        let step = common_divisor(self.sizes.iter().copied());
        let of_pool = |&(total, scale): &(i64, f64)| {
            let count = (scale / live[0]).round().max(1.0);
            let fuller = (total / step % count as i64) as f64;
            (step as f64).powi(2) * fuller * (count - fuller) / count / live[0]
        };
        self.safe_bound(self.pools.iter().map(of_pool).sum())
    }

    /// At best, what moves is skimmed off the highest levels and poured into the lowest.
    fn floor_near(&self, start: &Solution, most_moved: &MostMoved) -> i64 {
        if !self.is_mean_fixed || self.sizes.iter().any(|&size| size < 0) {
            return 0;
        }
        let mut loads = index_vec![0; self.scales.len()];
        let mut settled = index_vec![0; self.sizes.len()];
        for (item, slot) in start.iter().filter_map(|variable| self.pair(variable)) {
            if self.scales[slot] > 0.0 {
                loads[slot] += self.sizes[item];
                settled[item] = self.sizes[item];
            }
        }
        let moved = most_moved(&settled);
        let homeless = self.total - loads.iter().sum::<i64>();
        let beyond_the_mean = |sign: f64| {
            let live = loads
                .iter()
                .zip(&self.scales)
                .zip(&self.means)
                .filter(|((_, scale), _)| **scale > 0.0);
            live.map(|((&load, &scale), mean)| (sign * (load as f64 / scale - mean), scale))
                .filter(|slot| slot.0 > 0.0)
                .collect()
        };
        let margin = SAFETY * self.total as f64 * self.scales.len() as f64;
        let above = squares_after_skimming(beyond_the_mean(1.0), moved as f64 + margin);
        let below =
            squares_after_skimming(beyond_the_mean(-1.0), (moved + homeless) as f64 + margin);
        self.safe_bound((above + below) * (1.0 - SAFETY * self.scales.len() as f64))
    }

    fn ceiling(&self) -> i64 {
        self.ceiling
    }

    fn pair(&self, variable: Element) -> Option<(Item, Slot)> {
        pair_in_grid(variable, self.sizes.len(), self.scales.len())
    }

    fn tracker(&self) -> Box<dyn Tracker + '_> {
        let square =
            |(slot, &scale): (Slot, &f64)| if scale > 0.0 { self.square(slot, 0) } else { 0 };
        let each: IndexVec<Slot, i128> = self.scales.iter_enumerated().map(square).collect();
        let loads = index_vec![0; self.scales.len()];
        Box::new(Squares {
            deviation: self,
            loads,
            sum: each.iter().sum(),
            each,
            live_loads: index_vec![0; self.pools.len()],
        })
    }

    fn summands(&self) -> Option<Vec<(f64, Summand<'_>)>> {
        let deviation = Summand::Deviation {
            sizes: &self.sizes,
            scales: &self.scales,
            means: &self.means,
        };
        Some(vec![(self.to_units / self.total_scale.sqrt(), deviation)])
    }

    fn model_size(&self) -> Option<usize> {
        None
    }

    fn model(&self, _: &mut Program) -> Vec<(u32, i64)> {
        unreachable!("a deviation has no linear model")
    }
}

struct Squares<'a> {
    deviation: &'a Deviation,
    loads: IndexVec<Slot, i64>,
    each: IndexVec<Slot, i128>,
    sum: i128,
    live_loads: IndexVec<Pool, i64>,
}

impl Tracker for Squares<'_> {
    fn put(&mut self, item: Item, slot: Slot, sign: i64) {
        if self.deviation.scales[slot] > 0.0 {
            let change = sign * self.deviation.sizes[item];
            self.loads[slot] += change;
            self.live_loads[self.deviation.pool_of[slot]] += change;
            let square = self.deviation.square(slot, self.loads[slot]);
            self.sum += square - std::mem::replace(&mut self.each[slot], square);
        }
    }

    fn value(&self) -> i64 {
        let Deviation {
            ref pools,
            total_scale,
            to_fixed,
            to_units,
            ..
        } = *self.deviation;
        let shift_of_mean = |(load, &(total, scale)): (&i64, &(i64, f64))| {
            if scale > 0.0 {
                ((load - total) as f64 / scale).powi(2) * (scale / total_scale)
            } else {
                0.0
            }
        };
        let shifts: f64 = self.live_loads.iter().zip(pools).map(shift_of_mean).sum();
        let variance = self.sum as f64 / to_fixed / total_scale - shifts;
        (variance.max(0.0).sqrt() * to_units).round() as i64
    }

    /// What lies above the mean stays there, and at best the other slots lack it evenly.
    fn least(&self) -> i64 {
        let deviation = self.deviation;
        if !deviation.is_mean_fixed {
            return 0;
        }
        let mut squares = 0.0;
        let mut surplus = 0.0;
        let mut other_scales = 0.0;
        for ((&load, &scale), mean) in self
            .loads
            .iter()
            .zip(&deviation.scales)
            .zip(&deviation.means)
        {
            let above = load as f64 - mean * scale;
            if above > 0.0 {
                squares += above * above / scale;
                surplus += above;
            } else {
                other_scales += scale;
            }
        }
        let lacking = if other_scales > 0.0 {
            surplus * surplus / other_scales
        } else {
            0.0
        };
        deviation.safe_bound(squares + lacking)
    }
}
