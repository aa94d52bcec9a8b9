//! The rows of items and of slots, with like slots multiplied out and missing ones taken from
//! `current`.

use anyhow::Result;

use super::rules;
use crate::input::{Field, Kind, Record, Shape, Table};
use crate::model::Names;
use crate::problems::common::fields::{ID, IS_CURRENT};

pub const COUNT: Field = Field::optional(
    "count",
    Shape::Count,
    "so many like slots, called id-1, id-2 and so on",
);

/// For a problem that needs both lists.
pub fn tables<'d>(
    instance: &Record<'d>,
    items: &Field,
    slots: &Field,
) -> Result<(Table<'d>, Table<'d>)> {
    let (item_rows, slot_rows) = optional_tables(instance, items, slots)?;
    let items = item_rows.map_or_else(|| instance.rows(items), Ok)?;
    if let Some(slots) = slot_rows {
        return Ok((items, slots));
    }
    let ids = named_slots(instance, Some(&items))?;
    if ids.len() == 0 {
        let remedy = "add `slots`, or give each item its `current` slot";
        return Err(instance
            .at
            .fault("`slots` is missing, and `current` names none", remedy));
    }
    Ok((items, Table::of_ids(ids, instance.at, instance.context)))
}

pub fn optional_tables<'d>(
    instance: &Record<'d>,
    items: &Field,
    slots: &Field,
) -> Result<(Option<Table<'d>>, Option<Table<'d>>)> {
    // A sheet is read only after it is known which of its columns are labels.
    instance.context.set_labels(rules::labels_named(instance)?);
    let slots = instance
        .rows_if_given(slots)?
        .map(|rows| rows.multiplied(&ID, &COUNT))
        .transpose()?;
    Ok((instance.rows_if_given(items)?, slots))
}

/// The slots that today's solution names, wherever it is given.
pub fn named_slots(instance: &Record, items: Option<&Table>) -> Result<Names> {
    let mut ids = Names::default();
    for cell in items
        .iter()
        .flat_map(|items| items.cells(&IS_CURRENT))
        .flatten()
    {
        if cell.kind() != Kind::Truth && !cell.text().is_empty() {
            ids.insert(cell.id()?);
        }
    }
    for id in instance.context.named_slots() {
        ids.insert(&id);
    }
    instance
        .context
        .warn_of_twins(items.map_or(instance.at, |items| items.at), "slots", &ids);
    Ok(ids)
}
