//! Items in slots: their `pairs`, their sizes (`packing`), and what operators ask of them in
//! `assignment`, `load-balance` and `bin-packing`, by keys on items and slots or in the list `rules`.
//!
//! Each rule becomes a limit of 0 on a measure, so that it joins every question as constraints do.
//! One with a penalty joins the value instead.

mod bands;
mod copies;
mod counts;
mod geography;
mod grouping;
mod labels;
mod leeway;
pub mod packing;
mod pairs;
mod penalised;
mod placed;
mod pools;
mod rule;
mod rules;
mod running;
mod site;
mod tables;

pub use bands::{Band, Bands, TOLERANCE, shares};
pub use copies::{COPIES, Copies, DOWN, SENDS, SURPLUS};
pub use counts::Counts;
pub use geography::Geography;
pub use grouping::{Domain, Group, Grouping};
pub use labels::LABELS;
pub use pairs::{CLOSE_COST, Nouns, OPEN_COST, Pair, Placements};
pub use penalised::penalised;
pub use placed::PlacedRule;
pub use pools::{POOL, Pool, Pools};
pub use rule::{SpreadLimits, WaveRule};
pub use rules::{ACCEPTS, MINIMUM, PINNED, RULES};
pub use running::running;
pub use site::Site;
pub use tables::{COUNT, named_slots, optional_tables, tables};

use std::sync::Arc;

use anyhow::Result;

use crate::input::{Record, Table};

/// Every rule of an instance, those with a penalty last. `bands` are those that must hold.
/// `site` is made only if there is one.
pub fn read(
    instance: &Record,
    items: &Table,
    slots: &Table,
    pools: Option<&Arc<Pools>>,
    bands: Option<&Bands>,
    site: impl FnOnce() -> Site,
) -> Result<Vec<PlacedRule>> {
    labels::check(items)?;
    labels::check(slots)?;
    if instance.get(&RULES).or(instance.get(&COPIES)).is_none()
        && pools.is_none()
        && bands.is_none()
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
    let mut rules = rules::read(instance, &source, pools, bands)?;
    rules.sort_by_key(|(_, leeway)| leeway.penalty.is_some());
    let placed = |(index, (rule, leeway))| PlacedRule::new(index, rule, leeway, &site);
    Ok(rules.into_iter().enumerate().map(placed).collect())
}
