//! `exclusive`: no domain holds two groups.

use anyhow::Result;
use index_vec::{IndexVec, index_vec};

use super::super::counts::Counts;
use super::super::grouping::{Domain, Grouping, Presence};
use super::super::rule::{PlacementRule, WaveRule};
use super::super::site::{Site, Source};
use crate::input::Record;
use crate::model::text::{counted, listed, quoted};
use crate::model::{Item, Program, Row, Slot, Tracker, ones};
use crate::problems::placement::Pair;

struct Exclusive(Grouping);

pub fn read(rule: &Record, source: &Source) -> Result<Box<dyn PlacementRule>> {
    Ok(Box::new(Exclusive(Grouping::read(rule, source)?)))
}

impl PlacementRule for Exclusive {
    fn name(&self) -> String {
        self.0.name("exclusive")
    }

    fn violations(&self, _: &Site, plan: &[Pair]) -> Vec<String> {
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
        let mut presences = self.0.presences(plan);
        presences.sort_by_key(|presence| presence.domain);
        presences
            .chunk_by(|a, b| a.domain == b.domain)
            .filter(|tenants| tenants.len() > 1)
            .map(describe)
            .collect()
    }

    /// Each domain chooses one group, and only that one's items may be there.
    fn add_rows(&self, site: &Site, program: &mut Program) {
        for domain in self.0.domains.ids.indices() {
            let mut tenants = Vec::new();
            for members in self.0.groups.members.iter() {
                let is_tenant = program.add_column(1, true);
                for &item in members {
                    let held = self
                        .0
                        .pairs_of_item(site, item, domain)
                        .into_iter()
                        .map(|pair| (pair.column(), 1));
                    program
                        .rows
                        .push(Row::at_most(held.chain([(is_tenant, -1)]), 0));
                }
                tenants.push(is_tenant);
            }
            program.rows.push(Row::at_most(ones(tenants), 1));
        }
    }

    fn in_waves(&self) -> Option<WaveRule<'_>> {
        Some(WaveRule::Exclusive(&self.0))
    }

    fn tracker<'a>(&'a self, _: &'a Site) -> Box<dyn Tracker + 'a> {
        let residents = index_vec![0; self.0.domains.ids.len()];
        Box::new(Clashes {
            grouping: &self.0,
            counts: Counts::new(&self.0),
            residents,
            strangers: 0,
        })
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

struct Clashes<'a> {
    grouping: &'a Grouping,
    counts: Counts,
    /// The items of any group.
    residents: IndexVec<Domain, i64>,
    /// The couples in one domain that are of different groups.
    strangers: i64,
}

impl Tracker for Clashes<'_> {
    fn put(&mut self, item: Item, slot: Slot, sign: i64) {
        let Some(key @ (_, domain)) = self.grouping.key(item, slot) else {
            return;
        };
        self.residents[domain] += sign;
        let others = self.residents[domain] - sign.max(0);
        self.strangers += sign * (others - self.counts.put(key, sign));
    }

    fn value(&self) -> i64 {
        self.strangers
    }

    fn least(&self) -> i64 {
        self.strangers
    }

    fn blames(&self, item: Item, slot: Slot) -> bool {
        self.grouping
            .key(item, slot)
            .is_some_and(|key| self.counts.get(key) < self.residents[key.1])
    }
}
