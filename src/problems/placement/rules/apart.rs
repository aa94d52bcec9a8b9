//! `apart`: linked items are in different domains.

use anyhow::Result;

use super::super::grouping::{ACROSS, Domains};
use super::super::leeway::{Breach, Leeway, RuleModel};
use super::super::rule::PlacementRule;
use super::super::site::{Site, Source};
use super::links::{Links, account};
use crate::input::Record;
use crate::model::{Row, Scale, Slot, Tracker, ones};
use crate::problems::placement::Pair;

struct Apart {
    links: Links,
    domains: Domains,
}

pub fn read(rule: &Record, source: &Source) -> Result<Box<dyn PlacementRule>> {
    Ok(Box::new(Apart {
        links: Links::read(rule, source)?,
        domains: Domains::read(rule.get(&ACROSS), source)?,
    }))
}

impl Apart {
    #[inline]
    fn count(&self, link: usize, own: Slot, other: Slot) -> i64 {
        self.links.weights[link] * i64::from(self.domains.of[own] == self.domains.of[other])
    }
}

impl PlacementRule for Apart {
    fn name(&self) -> String {
        self.links.name("apart") + &self.domains.across()
    }

    fn breaches(&self, site: &Site, plan: &[Pair]) -> Vec<Breach> {
        let state = |slot: Slot, _| {
            format!(
                "must be apart, and are both in {}",
                self.domains.describe(self.domains.of[slot])
            )
        };
        self.links.breaches(
            site,
            plan,
            |link, own, other| self.count(link, own, other),
            state,
        )
    }

    fn add_rows(&self, site: &Site, model: &mut RuleModel) {
        for (link, ends) in self.links.ends.iter().enumerate() {
            let rows = self.domains.ids.indices().filter_map(|domain| {
                let pairs = ends.map(|item| self.domains.pairs_of_item(site, item, domain));
                pairs
                    .iter()
                    .all(|it| !it.is_empty())
                    .then(|| Row::at_most(ones(pairs.concat()), 1))
            });
            model.bend_at_a_weight(account(link), 1, self.links.weights[link], rows);
        }
    }

    fn model_size(&self, site: &Site) -> usize {
        3 * self.links.ends.len() * site.placements.slots.len()
    }

    fn tracker<'a>(&'a self, _: &'a Site, leeway: &'a Leeway) -> Box<dyn Tracker + 'a> {
        self.links.tracker(
            leeway,
            |link, own, other| self.count(link, own, other),
            None,
        )
    }

    fn most(&self, _: &Site) -> i64 {
        self.links.weights.iter().sum()
    }

    fn scale(&self, _: &Site) -> Scale {
        self.links.scale
    }
}
