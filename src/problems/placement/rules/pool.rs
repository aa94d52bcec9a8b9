//! `pool`: every item stays among the slots of its pool.

use std::sync::Arc;

use super::super::leeway::{Breach, Leeway, RuleModel};
use super::super::rule::PlacementRule;
use super::super::site::Site;
use super::super::{Pair, Pools};
use super::barring;
use crate::model::Tracker;
use crate::model::text::quoted;

pub struct StayInPool(pub Arc<Pools>);

impl PlacementRule for StayInPool {
    fn name(&self) -> String {
        "`pool`".to_owned()
    }

    fn breaches(&self, site: &Site, plan: &[Pair]) -> Vec<Breach> {
        barring::breaches(self, site, plan, |(item, slot)| {
            let pool = quoted(self.0.ids.get(self.0.of_item[item]));
            format!(
                "{} belongs to the pool {pool}, and is in {}",
                site.item(item),
                site.slot(slot)
            )
        })
    }

    fn add_rows(&self, site: &Site, model: &mut RuleModel) {
        barring::add_row(self, site, model);
    }

    fn tracker<'a>(&'a self, site: &'a Site, leeway: &'a Leeway) -> Box<dyn Tracker + 'a> {
        barring::tracker(self, site, leeway)
    }

    fn obstacle(&self, site: &Site) -> Option<String> {
        let item = barring::homeless(self, site)?;
        let pool = quoted(self.0.ids.get(self.0.of_item[item]));
        Some(format!(
            "no slot of the pool {pool} can take {}",
            site.item(item)
        ))
    }

    fn bars(&self, _: &Site, (item, slot): Pair) -> bool {
        self.0.of_item[item] != self.0.of_slot[slot]
    }
}
