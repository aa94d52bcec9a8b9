//! The objective "peak": the largest load / scale.

use anyhow::Result;
use index_vec::index_vec;

use crate::input::Value;
use crate::model::{Decimal, Form, Objective, Peak, Scale, Terms, common_divisor};
use crate::problems::placement::packing::Resource;

pub fn objective(position: usize, resource: &Resource, slots: Value) -> Result<Objective> {
    let scales = &resource.scales;
    let unit = if scales.iter().all(|&scale| scale == Decimal::ONE) {
        resource.scale
    } else {
        // A quotient gets nine decimal places, or as many as the highest possible one leaves room
        // for.
        Scale::finest_for(resource.highest_level()).ok_or_else(|| {
            slots.fault("load / `scale` is too large to hold", "use larger scales")
        })?
    };
    let peak = Peak {
        resource: position,
        sizes: resource.sizes.clone(),
        factor: resource.scale.decimal(1).billionths() * 10_i128.pow(unit.places()),
        divisors: scales.iter().map(|scale| scale.billionths()).collect(),
        allowances: index_vec![0; scales.len()],
        step: 1,
        grain: common_divisor(resource.sizes.iter().copied()),
    };
    Ok(Objective::minimising(
        unit,
        Form::of_terms(0, Terms::Peak(peak)),
    ))
}
