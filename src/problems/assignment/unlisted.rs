//! An assignment in which every pair is allowed, and is worth its distance or nothing.

use std::sync::Arc;

use anyhow::Result;

use super::keys::{ASSIGN, FIXED_COST, SIZES, VALUES, WEIGHT};
use super::read::{Lists, NOUNS, Pairs};
use crate::input::{Aspect, Column, Kind, Record, Table, Value};
use crate::model::{Decimal, Element, Form, Formula, Objective, Scale, Sense, Terms};
use crate::problems::common::PerResource;
use crate::problems::common::fields::{ID, SENSE, check_pair_count, sense};
use crate::problems::common::places::{Places, Weighing};
use crate::problems::common::prices::Prices;
use crate::problems::placement::{Geography, Placements};

/// Up to so many distances are listed, which the exact searches need.
const MAX_LISTED: usize = 300_000;

pub fn says_distance(values: Value) -> bool {
    values.kind() == Kind::Text && values.text().eq_ignore_ascii_case("distance")
}

pub fn read(lists: &Lists, is_by_distance: bool) -> Result<Pairs> {
    let instance = lists.instance;
    let Some((items, slots)) = lists.items.as_ref().zip(lists.slots.as_ref()) else {
        return Err(instance.at.fault(
            "the items are missing",
            "add `items`, or `pairs` (rows of item, slot and value), or the matrix `values`",
        ));
    };
    if let Some(sizes) = instance.get(&SIZES) {
        return Err(sizes.fault(
            "`sizes` goes with a matrix of `values`",
            "give each item a `size`",
        ));
    }
    let sense = instance
        .get(&SENSE)
        .map_or(Ok(Sense::Minimise), |_| sense(instance))?;
    if let Some(sense) = instance
        .get(&SENSE)
        .filter(|_| is_by_distance && sense == Sense::Maximise)
    {
        return Err(sense.fault("distances are to be least", "take `sense` out"));
    }
    // Reading these tells whether there are several objectives, which are combined pair by pair.
    let weights = is_by_distance
        .then(|| items.decimals(&WEIGHT, |_| Decimal::ONE))
        .transpose()?;
    slots.decimals(&FIXED_COST, |_| Decimal::ZERO)?;
    let is_listed = (is_by_distance && items.len() * slots.len() <= MAX_LISTED)
        || instance.word(&ASSIGN)? != "all"
        || !instance.context.names(Aspect::Objective).is_empty();

    let (ids, prices) = (
        (items.ids(&ID)?.into(), slots.ids(&ID)?.into()),
        Prices::read(items, lists.defaults)?,
    );
    let placements = if is_listed {
        check_pair_count(items.len(), slots.len(), instance.at)?;
        Placements::new(ids.0, ids.1, NOUNS, prices)
    } else {
        Placements::implicit(ids.0, ids.1, NOUNS, prices, instance)?
    };
    let (placements, fixed_costs) = lists.with_slots(placements)?;
    let (scale, loss) = match weights {
        Some(weights) => distances(instance, [items, slots], &weights, &fixed_costs)?,
        None => {
            let Column { scale, units } =
                Column::new(&fixed_costs, FIXED_COST.name, slots.at, instance.context)?;
            let in_use = placements.slots_in_use().map(|(_, in_use)| in_use);
            (
                scale,
                Form::sparse(placements.pair_count() + units.len(), in_use.zip(units)),
            )
        }
    };
    Ok(Pairs {
        objective: Objective {
            sense,
            ..Objective::minimising(scale, if is_listed { loss.listed() } else { loss })
        },
        resources: PerResource::read(instance.context, || {
            lists.resource(lists.sizes_by_item(items.len())?, slots.len())
        })?,
        placements,
    })
}

/// Each pair's weight times its distance, and then the fixed costs.
fn distances(
    instance: &Record,
    rows: [&Table; 2],
    weights: &[Decimal],
    fixed_costs: &[Decimal],
) -> Result<(Scale, Form)> {
    let remedy = "under values = \"distance\", each item and each slot needs `lat` and `lon`, or `x` and `y`";
    let (items, slots) = (
        Places::read(rows[0], "item", remedy)?,
        Places::read(rows[1], "slot", remedy)?,
    );
    Geography::check_surfaces(&items, &slots, rows[1])?;
    let sum = |numbers: &[Decimal]| numbers.iter().map(|it| it.to_f64()).sum::<f64>();
    let span = items.span(&slots) + 1.0;
    let all_terms = (sum(weights) + 1.0) * span * slots.len() as f64 + sum(fixed_costs);
    let at = instance.need(&VALUES)?;
    let weighing = Scale::finest_for(all_terms).and_then(|finest| {
        Weighing::new(
            weights,
            items.surface,
            Scale::exact_for(fixed_costs),
            finest,
        )
    });
    let Some((weighing, span)) = weighing.zip(items.surface.in_units(span)) else {
        return Err(at.fault(
            "the weights times the distances are too large to hold",
            "use a larger unit for either",
        ));
    };
    let scale = weighing.scale;
    if !weighing.is_exact() && scale.places() < Decimal::PLACES {
        instance.context.warn_once(VALUES.name, || format!("{}: each weight times its distance is rounded to {} decimal places, the most that their sum can hold", at.place(), scale.places()));
    }
    let fixed_costs: Vec<_> = fixed_costs.iter().map(|&it| scale.round(it)).collect();
    let pairs = items.len() * slots.len();
    let (variables, most) = (
        pairs + fixed_costs.len(),
        (0..items.len())
            .map(|item| weighing.of(item, span))
            .chain(fixed_costs.iter().copied())
            .sum(),
    );
    let coefficient = move |variable: Element| match variable.index().checked_sub(pairs) {
        Some(slot) => fixed_costs.get(slot).copied().unwrap_or(0),
        None => {
            let (item, slot) = (
                variable.index() / slots.len(),
                variable.index() % slots.len(),
            );
            weighing.of(item, items.distance(item, &slots, slot))
        }
    };
    let formula = Formula {
        variables,
        coefficient: Arc::new(coefficient),
        least: 0,
        most,
    };
    Ok((scale, Form::of_terms(0, Terms::Formula(formula))))
}
