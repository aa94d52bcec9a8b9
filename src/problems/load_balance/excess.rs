//! The objective "excess": the load above each slot's target, added up.

use std::sync::Arc;

use anyhow::Result;

use crate::input::{Column, Context, Value};
use crate::model::{Decimal, Excess, Form, Objective};
use crate::problems::placement::packing::{Packing, Resource};
use crate::problems::placement::{Pools, shares};

pub fn objective(
    resource: &Resource,
    packing: &Packing,
    slots: Value,
    context: &Context,
) -> Result<Objective> {
    let shares = shares(
        &resource.sizes,
        &resource.scales,
        |slot| packing.is_drained(slot),
        &Pools::single(&packing.placements),
    );
    let sizes = resource
        .sizes
        .iter()
        .map(|&size| resource.scale.decimal(size));
    let targets =
        resource.targets.iter().zip(shares).map(|(target, share)| {
            target.unwrap_or(resource.scale.decimal(share.ceil(Decimal::ONE)))
        });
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
