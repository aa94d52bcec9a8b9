//! `accepts = false` on a slot: nothing arrives there.

use anyhow::Result;
use index_vec::IndexVec;

use super::super::leeway::{Breach, Leeway, RuleModel};
use super::super::rule::{PlacementRule, WaveRule};
use super::super::site::{Site, Source};
use super::barring;
use crate::input::{Field, Shape};
use crate::model::{Pins, Slot, Tracker};
use crate::problems::placement::Pair;

pub const ACCEPTS: Field = Field::optional(
    "accepts",
    Shape::Flag,
    "false if nothing may arrive; what is there may stay or leave",
);

struct Accepts(IndexVec<Slot, bool>);

pub fn read(source: &Source) -> Result<Option<Box<dyn PlacementRule>>> {
    let mut accepts = source.slots.flags(&ACCEPTS, true)?;
    if let Some(copies) = source.site.placements.copies() {
        accepts
            .iter_mut()
            .zip(&copies.is_down)
            .for_each(|(it, is_down)| *it &= !is_down);
    }
    Ok(if accepts.contains(&false) {
        Some(Box::new(Accepts(accepts.into())))
    } else {
        None
    })
}

impl PlacementRule for Accepts {
    fn name(&self) -> String {
        "`accepts`".to_owned()
    }

    fn breaches(&self, site: &Site, plan: &[Pair]) -> Vec<Breach> {
        let describe = |(item, slot): Pair| {
            format!(
                "{} accepts nothing, and {} arrives there",
                site.slot(slot),
                site.item(item)
            )
        };
        barring::breaches(self, site, plan, describe)
    }

    fn add_rows(&self, site: &Site, model: &mut RuleModel) {
        barring::add_row(self, site, model);
    }

    fn in_waves(&self) -> Option<WaveRule<'_>> {
        Some(WaveRule::Accepts(&self.0))
    }

    fn tracker<'a>(&'a self, site: &'a Site, leeway: &'a Leeway) -> Box<dyn Tracker + 'a> {
        barring::tracker(self, site, leeway)
    }

    fn obstacle(&self, site: &Site) -> Option<String> {
        let item = barring::homeless(self, site)?;
        Some(format!(
            "no slot that accepts items can take {}",
            site.item(item)
        ))
    }

    fn bars(&self, site: &Site, (item, slot): Pair) -> bool {
        !self.0[slot] && site.homes[item] != Some(slot)
    }

    fn pins(&self, site: &Site) -> Option<Pins> {
        barring::pins(self, site)
    }
}
