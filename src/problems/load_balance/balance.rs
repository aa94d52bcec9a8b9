//! The objective "balance": the load that lies outside the bands, as a percentage of each resource's
//! total, added up. It is rounded up, so that it is 0 only if every slot is in its band.

use std::cmp::Reverse;
use std::sync::Arc;

use crate::model::{
    Element, Excess, Form, Item, Measure, MostMoved, Objective, Program, Row, Scale, Slot,
    Solution, Summand, Tracker, common_divisor,
};
use crate::problems::placement::Band;
use crate::problems::placement::packing::Resource;

const PLACES: u32 = 6;
/// 100% in those places.
const WHOLE: i64 = 100 * 10_i64.pow(PLACES);
/// Up to this common denominator, the percentages are added exactly.
const MOST_EXACT_DIVISOR: i128 = 1_000_000;

/// Over these resources.
pub fn objective(resources: &[(&Resource, &Band)]) -> Objective {
    let totals: Vec<_> = resources
        .iter()
        .map(|it| it.0.total_size().max(1))
        .collect();
    let divisor = divisor(&totals);
    let part = |(&(resource, band), total): (&(&Resource, &Band), i64)| Part {
        weight: (i128::from(WHOLE) * i128::from(divisor) / i128::from(total)).max(1) as i64,
        above: Excess {
            sizes: resource.sizes.clone(),
            targets: band.highs.clone(),
        },
        below: Excess {
            sizes: resource.sizes.iter().map(|it| -it).collect(),
            targets: band.lows.iter().map(|it| -it).collect(),
        },
    };
    let parts = resources.iter().zip(totals).map(part).collect();
    Objective::minimising(
        Scale::of_places(PLACES),
        Form::measured(Arc::new(Imbalance { parts, divisor })),
    )
}

/// A denominator over which `WHOLE ÷ total` is a whole number for each total, or else very nearly one.
fn divisor(totals: &[i64]) -> i64 {
    let divisor_of = |a: i64, b: i64| common_divisor([a, b].into_iter());
    let exact = totals.iter().try_fold(1, |common: i64, &total| {
        let own = total / divisor_of(total, WHOLE);
        let multiple = i128::from(common / divisor_of(common, own)) * i128::from(own);
        (multiple <= MOST_EXACT_DIVISOR).then_some(multiple as i64)
    });
    exact.unwrap_or_else(|| {
        // The largest total divides the common one. The next then needs seven digits in its weight.
        let mut totals = totals.to_vec();
        totals.sort_by_key(|&it| Reverse(it));
        let wanted = totals
            .get(1)
            .unwrap_or(&0)
            .saturating_mul(10_000_000)
            .max(WHOLE * MOST_EXACT_DIVISOR as i64);
        let common =
            (wanted.min(Scale::MAX_SUM / 4 / totals.len() as i64) / totals[0]).max(1) * totals[0];
        (common + WHOLE - 1) / WHOLE
    })
}

struct Imbalance {
    parts: Vec<Part>,
    divisor: i64,
}

/// What lies below a band is the excess of the negated loads.
struct Part {
    weight: i64,
    above: Excess,
    below: Excess,
}

impl Imbalance {
    /// From the load outside the bands in each resource.
    fn value(&self, outside: impl Iterator<Item = i64>) -> i64 {
        let weighted = self
            .parts
            .iter()
            .zip(outside)
            .map(|(part, load)| part.weight as u128 * load as u128);
        weighted.sum::<u128>().div_ceil(self.divisor as u128) as i64
    }
}

impl Part {
    /// What no band has room for in an item by itself, and the bands for which no item is left.
    fn least_outside(&self) -> i64 {
        let highest = self.above.targets.iter().max().unwrap_or(&0);
        let too_large: i64 = self
            .above
            .sizes
            .iter()
            .map(|size| (size - highest).max(0))
            .sum();
        let mut lows: Vec<_> = self.below.targets.iter().map(|it| -it).collect();
        lows.sort_unstable_by_key(|&it| Reverse(it));
        let items = self.above.sizes.iter().filter(|&&size| size > 0).count();
        too_large + lows.iter().skip(items).sum::<i64>()
    }
}

impl Measure for Imbalance {
    fn of(&self, solution: &Solution) -> i64 {
        self.value(
            self.parts
                .iter()
                .map(|it| it.above.of(solution) + it.below.of(solution)),
        )
    }

    fn floor(&self) -> i64 {
        self.value(self.parts.iter().map(Part::least_outside))
    }

    /// At best, all that moves comes from above a band and goes to below one.
    fn floor_near(&self, start: &Solution, most_moved: &MostMoved) -> i64 {
        let least = |part: &Part| {
            let Part { above, below, .. } = part;
            let moved = most_moved(&above.sizes);
            let placed: i64 = start
                .iter()
                .filter_map(|it| self.pair(it))
                .map(|(item, _)| above.sizes[item])
                .sum();
            let homeless = above.sizes.iter().sum::<i64>() - placed;
            let left =
                (above.of(start) - moved).max(0) + (below.of(start) - moved - homeless).max(0);
            left.max(part.least_outside())
        };
        self.value(self.parts.iter().map(least))
    }

    fn ceiling(&self) -> i64 {
        self.value(
            self.parts
                .iter()
                .map(|it| it.above.ceiling() + it.below.ceiling()),
        )
    }

    fn pair(&self, variable: Element) -> Option<(Item, Slot)> {
        self.parts[0].above.pair(variable)
    }

    fn tracker(&self) -> Box<dyn Tracker + '_> {
        let sides = self
            .parts
            .iter()
            .map(|it| [it.above.tracker(), it.below.tracker()]);
        Box::new(Outside {
            imbalance: self,
            sides: sides.collect(),
        })
    }

    fn model_size(&self) -> Option<usize> {
        Some(2 * self.parts.len() * self.parts[0].above.model_size()?)
    }

    /// A column for what lies outside in each resource keeps the weighted sum within 64 bits.
    fn model(&self, program: &mut Program) -> Vec<(u32, i64)> {
        let mut weighted = Vec::new();
        for Part {
            weight,
            above,
            below,
        } in &self.parts
        {
            let terms = [above.model(program), below.model(program)].concat();
            let outside = program.add_column(above.ceiling() + below.ceiling(), true);
            program
                .rows
                .push(Row::at_most(terms.into_iter().chain([(outside, -1)]), 0));
            weighted.push((outside, *weight));
        }
        let value = program.add_column(self.ceiling(), true);
        weighted.push((value, -self.divisor));
        program.rows.push(Row::at_most(weighted, 0).reduced());
        vec![(value, 1)]
    }

    fn summands(&self) -> Option<Vec<(f64, Summand<'_>)>> {
        let mut summands = Vec::new();
        for part in &self.parts {
            let weight = part.weight as f64 / self.divisor as f64;
            summands.extend([
                (weight, part.above.as_summand()),
                (weight, part.below.as_summand()),
            ]);
        }
        Some(summands)
    }

    fn rounds_up(&self) -> bool {
        true
    }
}

struct Outside<'a> {
    imbalance: &'a Imbalance,
    sides: Vec<[Box<dyn Tracker + 'a>; 2]>,
}

impl Tracker for Outside<'_> {
    fn put(&mut self, item: Item, slot: Slot, sign: i64) {
        self.sides
            .iter_mut()
            .flatten()
            .for_each(|side| side.put(item, slot, sign));
    }

    fn value(&self) -> i64 {
        self.imbalance.value(
            self.sides
                .iter()
                .map(|[above, below]| above.value() + below.value()),
        )
    }

    fn least(&self) -> i64 {
        self.imbalance.value(
            self.sides
                .iter()
                .map(|[above, below]| above.least() + below.least()),
        )
    }
}
