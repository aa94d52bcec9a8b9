//! The table of each slot's load, before and after.

use super::layout::Grid;
use crate::instance::Instance;
use crate::instance::wording::{Quantity, for_the_eye};
use crate::model::{Decimal, Slot, Solution};

/// A row for each slot and resource.
/// Slots that change or end up empty come first, and are never left out.
pub fn loads(instance: &Instance, solution: &Solution, slot_noun: &str) -> Grid {
    let before = instance.gauges(&instance.current);
    let after = instance.gauges(solution);
    let sizings = instance
        .problem
        .capacities()
        .map(|capacities| capacities.sizings())
        .unwrap_or_default();
    let has_capacities = before
        .iter()
        .flat_map(|(_, gauges)| gauges)
        .any(|gauge| gauge.capacity.is_some());
    let has_scales = sizings
        .iter()
        .flat_map(|sizing| &sizing.scales)
        .any(|&scale| scale != Decimal::ONE);

    let bands = instance
        .problem
        .capacities()
        .and_then(|it| it.required_bands());

    let resources = 0..before.len();
    let changes = |slot: usize| {
        resources
            .clone()
            .any(|it| before[it].1[slot].used != after[it].1[slot].used)
    };
    let is_empty = |slot: usize| {
        after
            .iter()
            .all(|(_, gauges)| gauges[slot].used == Decimal::ZERO)
    };
    // Colours and centres that are never used are no news.
    let is_telling = |&slot: &usize| !sizings.is_empty() || changes(slot) || !is_empty(slot);
    let mut slots: Vec<_> = (0..before[0].1.len()).filter(is_telling).collect();
    slots.sort_by_key(|&slot| (!changes(slot), !is_empty(slot)));
    let essential = slots
        .iter()
        .filter(|&&slot| changes(slot) || is_empty(slot))
        .count();

    let size = Quantity::size(instance);
    let row = |slot: usize, resource: usize| {
        let (name, gauges) = &before[resource];
        let size = size.part(*name);
        let id = instance.slot_label(gauges[slot].slot.unwrap_or_default());
        let mut row = vec![
            name.map_or(id.clone(), |name| format!("{id} ({name})")),
            size.number(gauges[slot].used),
            size.number(after[resource].1[slot].used),
        ];
        row.extend(bands.map(|it| {
            let band = &it.each[resource];
            let [low, high] = [&band.lows, &band.highs]
                .map(|ends| size.number(sizings[resource].scale.decimal(ends[Slot::new(slot)])));
            format!("{low} to {high}")
        }));
        row.extend(has_capacities.then(|| {
            gauges[slot]
                .capacity
                .map_or("none".to_owned(), |it| size.number(it))
        }));
        row.extend(has_scales.then(|| for_the_eye(sizings[resource].scales[Slot::new(slot)])));
        row
    };
    let header = [slot_noun, "before", "after"]
        .into_iter()
        .chain(bands.map(|_| "band"))
        .chain(has_capacities.then_some("capacity"))
        .chain(has_scales.then_some("scale"));
    let rows = slots
        .iter()
        .flat_map(|&slot| resources.clone().map(move |resource| row(slot, resource)))
        .collect();
    Grid {
        rows,
        essential_rows: essential * resources.len(),
        ..Grid::new(header, 1)
    }
}
