//! The objective "excess": the load above each slot's target, added up.

use std::sync::Arc;

use anyhow::Result;

use crate::input::{Column, Context, Value};
use crate::model::{Decimal, Excess, Form, Objective, Slot};
use crate::problems::placement::packing::{Packing, Resource};

pub fn objective(
    resource: &Resource,
    packing: &Packing,
    slots: Value,
    context: &Context,
) -> Result<Objective> {
    let shares = fair_shares(resource, packing);
    let sizes = resource
        .sizes
        .iter()
        .map(|&size| resource.scale.decimal(size));
    let targets = resource
        .targets
        .iter()
        .zip(shares)
        .map(|(target, share)| target.unwrap_or(share));
    // Targets may have more decimal places than sizes, so the two find a unit together.
    let mut column = Column::new(
        &sizes.chain(targets).collect::<Vec<_>>(),
        "size` and `target",
        slots,
        context,
    )?;
    let targets = column.units.split_off(resource.sizes.len()).into();
    let excess = Excess {
        sizes: column.units.into(),
        targets,
    };
    Ok(Objective::minimising(
        column.scale,
        Form::measured(Arc::new(excess)),
    ))
}

/// Each slot's share of the total by scale, rounded up to the sizes' unit. A drained slot has none.
fn fair_shares(resource: &Resource, packing: &Packing) -> Vec<Decimal> {
    let weight = |(slot, scale): (Slot, &Decimal)| {
        if packing.is_drained(slot) {
            0
        } else {
            scale.billionths()
        }
    };
    let mut weights: Vec<_> = resource.scales.iter_enumerated().map(weight).collect();
    // Digits go only where a weight times the total would not fit.
    while weights.iter().any(|&weight| weight > i128::from(i64::MAX)) {
        for weight in &mut weights {
            *weight /= 10;
        }
    }
    let all = weights.iter().sum::<i128>().max(1);
    let total = i128::from(resource.total_size());
    let share = |weight: &i128| {
        resource
            .scale
            .decimal(-(-total * weight).div_euclid(all) as i64)
    };
    weights.iter().map(share).collect()
}
