//! `exclusive`: no domain holds two groups.

use anyhow::Result;

use super::super::grouping::{Grouping, Presence};
use super::super::leeway::{Breach, Leeway, RuleModel};
use super::super::rule::{PlacementRule, WaveRule};
use super::super::site::{Site, Source};
use super::unity::Whole;
use crate::input::Record;
use crate::model::text::{counted, listed, quoted};
use crate::model::{Slot, Tracker};
use crate::problems::placement::Pair;

struct Exclusive(Grouping);

pub fn read(rule: &Record, source: &Source) -> Result<Box<dyn PlacementRule>> {
    Ok(Box::new(Exclusive(Grouping::read(rule, source)?)))
}

impl PlacementRule for Exclusive {
    fn name(&self) -> String {
        self.0.name("exclusive")
    }

    fn breaches(&self, _: &Site, plan: &[Pair]) -> Vec<Breach> {
        let describe = |tenants: &[Presence]| {
            let groups = listed(
                tenants
                    .iter()
                    .map(|tenant| self.0.groups.describe(tenant.group)),
            );
            format!(
                "{} must be exclusive, and holds {groups}",
                self.0.domains.describe(tenants[0].domain)
            )
        };
        Whole::Domain.breaches(self.0.presences(plan), describe)
    }

    fn add_rows(&self, site: &Site, model: &mut RuleModel) {
        for domain in self.0.domains.ids.indices() {
            let parts: Vec<_> = self.0.groups.ids.indices().map(|it| (it, domain)).collect();
            Whole::Domain.add_rows(&self.0, &parts, site, model);
        }
    }

    fn in_waves(&self) -> Option<WaveRule<'_>> {
        Some(WaveRule::Exclusive(&self.0))
    }

    fn tracker<'a>(&'a self, _: &'a Site, leeway: &'a Leeway) -> Box<dyn Tracker + 'a> {
        Whole::Domain.tracker(&self.0, leeway)
    }

    fn most(&self, _: &Site) -> i64 {
        self.0.groups.memberships() as i64
    }

    fn obstacle(&self, site: &Site) -> Option<String> {
        let Grouping { groups, domains } = &self.0;
        let grouped = || groups.members.iter().flatten();
        let can_take_any = |slots: &&[Slot]| {
            slots
                .iter()
                .any(|&slot| grouped().any(|&item| site.can_take(item, slot)))
        };
        let open = domains
            .members
            .iter()
            .filter(can_take_any)
            .take(groups.ids.len())
            .count();
        (site.places_all && open < groups.ids.len()).then(|| {
            let values = counted(groups.ids.len(), "value");
            format!(
                "{} has {values} that must be kept apart, and only {} can take any",
                quoted(&groups.label),
                domains.counted(open)
            )
        })
    }
}
