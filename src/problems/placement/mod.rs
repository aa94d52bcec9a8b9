//! Items in slots: their `pairs`, their sizes (`packing`), and what operators ask of them in
//! `assignment`, `load-balance` and `bin-packing`, by keys on items and slots or in the list `rules`.
//!
//! Each rule becomes a limit of 0 on a measure, so that it joins every question as constraints do.

mod counts;
mod grouping;
mod labels;
pub mod packing;
mod pairs;
mod placed;
mod rule;
mod rules;
mod site;
mod tables;

pub use counts::Counts;
pub use grouping::{Domain, Group, Grouping};
pub use labels::LABELS;
pub use pairs::{Nouns, Pair, Placements};
pub use placed::PlacedRule;
pub use rule::{SpreadLimits, WaveRule};
pub use rules::{ACCEPTS, MINIMUM, PINNED, RULES};
pub use site::Site;
pub use tables::{COUNT, named_slots, optional_tables, tables};

use std::sync::Arc;

use anyhow::Result;

use crate::input::{Record, Table};

/// Every rule of an instance. `site` is made only if there is one.
pub fn read(
    instance: &Record,
    items: &Table,
    slots: &Table,
    site: impl FnOnce() -> Site,
) -> Result<Vec<PlacedRule>> {
    labels::check(items)?;
    labels::check(slots)?;
    if instance.get(&RULES).is_none()
        && !items.has(&PINNED)
        && !slots.has(&ACCEPTS)
        && !slots.has(&MINIMUM)
    {
        return Ok(Vec::new());
    }
    let site = Arc::new(site());
    let source = site::Source {
        site: &site,
        items,
        slots,
        context: instance.context,
    };
    let rules = rules::read(instance, &source)?.into_iter().enumerate();
    Ok(rules
        .map(|(index, rule)| PlacedRule::new(index, rule, &site))
        .collect())
}
