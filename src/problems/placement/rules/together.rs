//! `together`: each group is in one domain.

use anyhow::Result;
use index_vec::{IndexVec, index_vec};

use super::super::counts::Counts;
use super::super::grouping::{Group, Grouping, Presence};
use super::super::rule::{PlacementRule, WaveRule};
use super::super::site::{Site, Source};
use crate::input::Record;
use crate::model::text::{counted, listed, quoted};
use crate::model::{Item, Program, Row, Slot, Tracker, ones};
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

    fn violations(&self, _: &Site, plan: &[Pair]) -> Vec<String> {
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
        let presences = self.0.presences(plan);
        presences
            .chunk_by(|a, b| a.group == b.group)
            .filter(|parts| parts.len() > 1)
            .map(describe)
            .collect()
    }

    /// Each group chooses one domain, and its items may be only there.
    fn add_rows(&self, site: &Site, program: &mut Program) {
        for members in self
            .0
            .groups
            .members
            .iter()
            .filter(|members| members.len() > 1)
        {
            let mut choices = Vec::new();
            for domain in self.0.domains.ids.indices() {
                let is_chosen = program.add_column(1, true);
                for &item in members {
                    let held = self
                        .0
                        .pairs_of_item(site, item, domain)
                        .into_iter()
                        .map(|pair| (pair.column(), 1));
                    program
                        .rows
                        .push(Row::at_most(held.chain([(is_chosen, -1)]), 0));
                }
                choices.push(is_chosen);
            }
            program.rows.push(Row::at_most(ones(choices), 1));
        }
    }

    fn in_waves(&self) -> Option<WaveRule<'_>> {
        Some(WaveRule::Together(&self.0))
    }

    fn tracker<'a>(&'a self, _: &'a Site) -> Box<dyn Tracker + 'a> {
        let placed = index_vec![0; self.0.groups.ids.len()];
        Box::new(Separations {
            grouping: &self.0,
            counts: Counts::new(&self.0),
            placed,
            apart: 0,
        })
    }

    fn obstacle(&self, site: &Site) -> Option<String> {
        (0..site.sizings.len())
            .filter(|_| site.places_all)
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

struct Separations<'a> {
    grouping: &'a Grouping,
    counts: Counts,
    placed: IndexVec<Group, i64>,
    /// The couples of one group that are in different domains, which fall as the smaller part joins
    /// the larger.
    apart: i64,
}

impl Tracker for Separations<'_> {
    fn put(&mut self, item: Item, slot: Slot, sign: i64) {
        let Some(key @ (group, _)) = self.grouping.key(item, slot) else {
            return;
        };
        self.placed[group] += sign;
        let others = self.placed[group] - sign.max(0);
        self.apart += sign * (others - self.counts.put(key, sign));
    }

    fn value(&self) -> i64 {
        self.apart
    }

    fn least(&self) -> i64 {
        self.apart
    }

    fn blames(&self, item: Item, slot: Slot) -> bool {
        self.grouping
            .key(item, slot)
            .is_some_and(|key| self.counts.get(key) < self.placed[key.0])
    }

    fn companions(&self, item: Item) -> &[Item] {
        self.grouping.groups.of[item].map_or(&[], |group| &self.grouping.groups.members[group])
    }

    fn domain(&self, slot: Slot) -> &[Slot] {
        let domains = &self.grouping.domains;
        &domains.members[domains.of[slot]]
    }
}
