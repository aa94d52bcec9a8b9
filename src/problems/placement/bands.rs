//! Each slot's share of a resource, and the band around it in which its load counts as balanced.

use std::sync::Arc;

use anyhow::Result;
use index_vec::{IndexVec, index_vec};

use super::{Pool, Pools};
use crate::input::{Aspect, Fault, Field, Kind, Range, Record, Shape, Value};
use crate::model::text::{quoted, suggest};
use crate::model::{Decimal, Item, Slot};
use crate::problems::common::{Capacities, Sizes, Sizing};

pub const TOLERANCE: Field = Field::optional(
    "tolerance",
    Shape::Number(Range::NotNegative),
    "how far from its share a slot's load may be, such as \"5%\"",
)
.of(Aspect::Resource);

pub struct Bands {
    pub pools: Arc<Pools>,
    /// One for each resource.
    pub each: Vec<Band>,
}

/// In the unit of the sizes.
pub struct Band {
    pub tolerance: Decimal,
    pub lows: IndexVec<Slot, i64>,
    pub highs: IndexVec<Slot, i64>,
}

/// A slot's part of a total: `total × weight ÷ all_weights`.
#[derive(Clone, Copy)]
pub struct Share {
    total: i128,
    weight: i128,
    all_weights: i128,
}

impl Share {
    /// Times a factor from −2 to 2, rounded down. No product here passes 128 bits.
    fn floor(self, factor: Decimal) -> i64 {
        let (load, factor) = (self.total * self.weight, factor.billionths());
        let (whole, rest) = (
            load.div_euclid(self.all_weights),
            load.rem_euclid(self.all_weights),
        );
        let billionths = whole * factor + (rest * factor).div_euclid(self.all_weights);
        billionths.div_euclid(Decimal::ONE.billionths()) as i64
    }

    pub fn ceil(self, factor: Decimal) -> i64 {
        -self.floor(-factor)
    }
}

/// Each slot's share of its pool's total, by scale. A drained slot has none.
pub fn shares(
    sizes: &IndexVec<Item, i64>,
    scales: &IndexVec<Slot, Decimal>,
    is_drained: impl Fn(Slot) -> bool,
    pools: &Pools,
) -> IndexVec<Slot, Share> {
    let weight = |(slot, scale): (Slot, &Decimal)| {
        if is_drained(slot) {
            0
        } else {
            scale.billionths()
        }
    };
    let mut weights: Vec<_> = scales.iter_enumerated().map(weight).collect();
    // Digits go only where a weight times the total would not fit.
    while weights.iter().any(|&weight| weight > i128::from(i64::MAX)) {
        weights.iter_mut().for_each(|weight| *weight /= 10);
    }
    let mut all_weights: IndexVec<Pool, i128> = index_vec![0; pools.ids.len()];
    for (&pool, weight) in pools.of_slot.iter().zip(&weights) {
        all_weights[pool] += weight;
    }
    let totals = pools.totals(sizes);
    let share = |(&pool, weight): (&Pool, i128)| Share {
        total: totals[pool].into(),
        weight,
        all_weights: all_weights[pool].max(1),
    };
    pools.of_slot.iter().zip(weights).map(share).collect()
}

impl Bands {
    /// `flag` stands in for the instance's tolerance, in the resource that each part names or in all.
    pub fn read(
        instance: &Record,
        flag: &[(Option<String>, Decimal)],
        capacities: &dyn Capacities,
        pools: Arc<Pools>,
    ) -> Result<Self> {
        let (names, sizings) = (capacities.names(), capacities.sizings());
        let mut tolerances = vec![Self::USUAL_TOLERANCE; sizings.len()];
        let mut set = |name: Option<&str>, tolerance| {
            match name.map(|name| names.iter().position(|it| it == name).ok_or(name)) {
                None => tolerances.fill(tolerance),
                Some(Ok(resource)) => tolerances[resource] = tolerance,
                Some(Err(name)) => {
                    let remedy = suggest(
                        name,
                        names.iter().map(String::as_str),
                        "use the names that the sizes have",
                    );
                    return Err((format!("there is no resource {}", quoted(name)), remedy));
                }
            }
            Ok(())
        };
        let parts: Vec<(_, Value)> = match instance.get(&TOLERANCE) {
            Some(table) if table.kind() == Kind::Table => {
                table.children().map(|it| (Some(it.key()), it)).collect()
            }
            value => value.map(|it| (None, it)).into_iter().collect(),
        };
        for (name, value) in parts {
            let tolerance =
                Self::tolerance(value.text()).ok_or_else(|| value.unexpected(Self::TOLERANCES))?;
            set(name, tolerance).map_err(|(cause, remedy)| value.fault(cause, remedy))?;
        }
        for (name, tolerance) in flag {
            set(name.as_deref(), *tolerance)
                .map_err(|(cause, remedy)| Fault::new("--tolerance", cause, remedy))?;
        }
        let is_drained = |slot: Slot| {
            sizings
                .iter()
                .any(|it| it.capacities[slot] == Some(Decimal::ZERO))
        };
        let band = |(sizing, tolerance): (&Sizing, Decimal)| {
            let Sizes::ByItem(sizes) = &sizing.sizes else {
                let at = instance.get(&TOLERANCE).unwrap_or(instance.at);
                return Err(at.fault("sizes that depend on the slot have no total to share out", "give each item one `size`, or give the slots a `minimum` and a `capacity` in place of the tolerance"));
            };
            let shares = shares(sizes, &sizing.scales, is_drained, &pools);
            Ok(Band {
                tolerance,
                lows: shares
                    .iter()
                    .map(|it| it.floor(Decimal::ONE - tolerance))
                    .collect(),
                highs: shares
                    .iter()
                    .map(|it| it.ceil(Decimal::ONE + tolerance))
                    .collect(),
            })
        };
        let each = sizings
            .iter()
            .zip(tolerances)
            .map(band)
            .collect::<Result<_>>()?;
        Ok(Self { pools, each })
    }

    pub const USUAL_TOLERANCE: Decimal = Decimal::from_billionths(50_000_000);

    /// What `tolerance` takes, for a message.
    pub const TOLERANCES: &str =
        "a percentage up to 100, such as \"5%\", or a fraction under 1, such as 0.05";

    /// A bare 1 is refused, since it could be meant as 1% or as 100%.
    pub fn tolerance(text: &str) -> Option<Decimal> {
        const PERCENT: Decimal = Decimal::from_billionths(10_000_000);
        let number = |text: &str| {
            Decimal::parse(text.trim())
                .ok()
                .map(|it| it.0)
                .filter(|it| !it.is_negative())
        };
        match text.trim().strip_suffix('%') {
            Some(percent) => Some(number(percent)?.times(PERCENT)).filter(|&it| it <= Decimal::ONE),
            None => number(text).filter(|&it| it < Decimal::ONE),
        }
    }
}
