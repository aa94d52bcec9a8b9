//! `together`: each group is in one domain.

use anyhow::Result;

use super::super::grouping::{Grouping, Presence};
use super::super::leeway::{Breach, Leeway, RuleModel};
use super::super::rule::{PlacementRule, WaveRule};
use super::super::site::{Site, Source};
use super::unity::Whole;
use crate::input::Record;
use crate::model::text::{counted, listed, quoted};
use crate::model::{Item, Slot, Tracker};
use crate::problems::common::Sizes;
use crate::problems::placement::Pair;

struct Together(Grouping);

pub fn read(rule: &Record, source: &Source) -> Result<Box<dyn PlacementRule>> {
    Ok(Box::new(Together(Grouping::read(rule, source)?)))
}

impl PlacementRule for Together {
    fn name(&self) -> String {
        self.0.name("together")
    }

    fn breaches(&self, _: &Site, plan: &[Pair]) -> Vec<Breach> {
        let describe = |parts: &[Presence]| {
            let domains = listed(
                parts
                    .iter()
                    .map(|part| self.0.domains.describe(part.domain)),
            );
            format!(
                "{} must be together, and is in {domains}",
                self.0.groups.describe(parts[0].group)
            )
        };
        Whole::Group.breaches(self.0.presences(plan), describe)
    }

    fn add_rows(&self, site: &Site, model: &mut RuleModel) {
        let groups = self.0.groups.members.iter_enumerated();
        for (group, _) in groups.filter(|(_, members)| members.len() > 1) {
            let parts: Vec<_> = self.0.domains.ids.indices().map(|it| (group, it)).collect();
            Whole::Group.add_rows(&self.0, &parts, site, model);
        }
    }

    fn in_waves(&self) -> Option<WaveRule<'_>> {
        Some(WaveRule::Together(&self.0))
    }

    fn tracker<'a>(&'a self, _: &'a Site, leeway: &'a Leeway) -> Box<dyn Tracker + 'a> {
        Whole::Group.tracker(&self.0, leeway)
    }

    fn most(&self, _: &Site) -> i64 {
        self.0.groups.memberships() as i64
    }

    fn obstacle(&self, site: &Site) -> Option<String> {
        (0..site.sizings.len())
            .filter(|_| site.places_all && !self.0.groups.overlap())
            .find_map(|resource| self.lack_of_room(site, resource))
    }
}

impl Together {
    /// Groups of at least some size are more than the domains can hold whole.
    fn lack_of_room(&self, site: &Site, resource: usize) -> Option<String> {
        /// Each size that is tried takes a pass over the domains.
        const MOST_SIZES: usize = 200;
        let Grouping { groups, domains } = &self.0;
        let sizing = &site.sizings[resource];
        let Sizes::ByItem(sizes) = &sizing.sizes else {
            return None;
        };
        let room_of = |slots: &[Slot]| -> Option<i128> {
            slots
                .iter()
                .map(|&slot| sizing.room(slot).map(i128::from))
                .sum()
        };
        let rooms: Vec<_> = domains.members.iter().map(room_of).collect::<Option<_>>()?;
        let size_of = |members: &[Item]| members.iter().map(|&item| sizes[item]).sum::<i64>();
        let mut totals: Vec<_> = groups
            .members
            .iter()
            .map(size_of)
            .filter(|&it| it > 0)
            .collect();
        totals.sort_unstable_by(|a, b| b.cmp(a));
        let mut count = 0;
        totals.chunk_by(|a, b| a == b).take(MOST_SIZES).find_map(|alike| {
            count += alike.len();
            let held: i128 = rooms.iter().map(|room| room / i128::from(alike[0])).sum();
            (held < count as i128).then(|| {
                format!(
                    "{}{} has {} of size {} or more, each to be kept together, and the {} can hold only {held} of those",
                    site.in_resource(resource),
                    quoted(&groups.label),
                    counted(count, "group"),
                    sizing.show(alike[0]),
                    domains.counted(rooms.len()),
                )
            })
        })
    }
}
