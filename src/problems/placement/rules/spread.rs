//! `spread`: no domain has too many of a group, and each group is in enough domains.

use anyhow::Result;
use index_vec::{IndexVec, index_vec};

use super::super::counts::Counts;
use super::super::grouping::{Group, Grouping, Presence};
use super::super::rule::{PlacementRule, SpreadLimits, WaveRule};
use super::super::site::{Site, Source};
use crate::input::{Field, Kind, Record, Shape, Value};
use crate::model::text::counted;
use crate::model::{Item, Program, Row, Slot, Tracker, ones};
use crate::problems::placement::Pair;

pub const MAX: Field = Field::optional(
    "max",
    Shape::CountByGroup,
    "the most: of a group in a domain, or of moves",
);
pub const MIN_DOMAINS: Field = Field::optional(
    "min_domains",
    Shape::CountByGroup,
    "the fewest domains that a group is in",
);

struct Spread {
    grouping: Grouping,
    /// A group that is left free has its size.
    most: IndexVec<Group, usize>,
    /// No more than the group's size.
    least_domains: IndexVec<Group, usize>,
}

pub fn read(rule: &Record, source: &Source) -> Result<Box<dyn PlacementRule>> {
    let grouping = Grouping::read(rule, source)?;
    let Grouping { groups, domains } = &grouping;
    let is_live = |slots: &&[Slot]| slots.iter().any(|&slot| !source.site.is_drained(slot));
    let live_domains = domains.members.iter().filter(is_live).count().max(1);
    let size = |group: Group| groups.members[group].len();

    let mut most: IndexVec<Group, _> = groups.ids.indices().map(size).collect();
    if rule.get(&MAX).or(rule.get(&MIN_DOMAINS)).is_none() {
        most.raw.fill(1);
    }
    for (group, value) in by_group(rule.get(&MAX), &grouping)? {
        most[group] = match value.text().trim().eq_ignore_ascii_case("even") {
            true => size(group).div_ceil(live_domains),
            false => value.count().map_err(|_| {
                value.unexpected("a whole number, \"even\", or a table of those by group")
            })?,
        };
    }
    let mut least_domains = index_vec![0; most.len()];
    for (group, value) in by_group(rule.get(&MIN_DOMAINS), &grouping)? {
        least_domains[group] = value.count()?.min(size(group));
    }
    Ok(Box::new(Spread {
        grouping,
        most,
        least_domains,
    }))
}

/// The groups that a figure is for: all, or those that a table names.
fn by_group<'d>(value: Option<Value<'d>>, grouping: &Grouping) -> Result<Vec<(Group, Value<'d>)>> {
    let groups = &grouping.groups;
    match value {
        None => Ok(Vec::new()),
        Some(table) if table.kind() == Kind::Table => table
            .children()
            .map(|entry| Ok((groups.named(entry.key(), entry)?, entry)))
            .collect(),
        Some(value) => Ok(groups.ids.indices().map(|group| (group, value)).collect()),
    }
}

impl PlacementRule for Spread {
    fn name(&self) -> String {
        self.grouping.name("spread")
    }

    fn violations(&self, _: &Site, plan: &[Pair]) -> Vec<String> {
        let Grouping { groups, domains } = &self.grouping;
        let mut violations = Vec::new();
        let mut reach: IndexVec<Group, usize> = index_vec![0; self.most.len()];
        for Presence {
            group,
            domain,
            count,
        } in self.grouping.presences(plan)
        {
            reach[group] += 1;
            if count > self.most[group] {
                violations.push(format!(
                    "{} has {} in {}, where `spread` allows {}",
                    groups.describe(group),
                    counted(count, "item"),
                    domains.describe(domain),
                    self.most[group]
                ));
            }
        }
        for group in groups
            .ids
            .indices()
            .filter(|&group| reach[group] < self.least_domains[group])
        {
            violations.push(format!(
                "{} is in {}, and `spread` asks for {}",
                groups.describe(group),
                domains.counted(reach[group]),
                self.least_domains[group]
            ));
        }
        violations
    }

    fn add_rows(&self, site: &Site, program: &mut Program) {
        for (group, members) in self.grouping.groups.members.iter_enumerated() {
            let mut presences = Vec::new();
            for domain in self.grouping.domains.ids.indices() {
                let pairs = self.grouping.pairs(site, group, domain);
                if self.most[group] < members.len().min(pairs.len()) {
                    program.rows.push(Row::at_most(
                        ones(pairs.iter().copied()),
                        self.most[group] as i64,
                    ));
                }
                if self.least_domains[group] > 0 {
                    let is_present = program.add_column(1, true);
                    let held = pairs.iter().map(|pair| (pair.column(), 1));
                    program
                        .rows
                        .push(Row::at_least(held.chain([(is_present, -1)]), 0));
                    presences.push(is_present);
                }
            }
            if self.least_domains[group] > 0 {
                program.rows.push(Row::at_least(
                    ones(presences),
                    self.least_domains[group] as i64,
                ));
            }
        }
    }

    fn in_waves(&self) -> Option<WaveRule<'_>> {
        Some(WaveRule::Spread(SpreadLimits {
            grouping: &self.grouping,
            most: &self.most,
            least_domains: &self.least_domains,
        }))
    }

    fn tracker<'a>(&'a self, _: &'a Site) -> Box<dyn Tracker + 'a> {
        let missing: IndexVec<Group, _> = self
            .least_domains
            .iter()
            .map(|&least| least as i64)
            .collect();
        Box::new(Crowding {
            rule: self,
            counts: Counts::new(&self.grouping),
            surplus: 0,
            all_missing: missing.iter().sum(),
            missing,
        })
    }

    fn obstacle(&self, site: &Site) -> Option<String> {
        let Grouping { groups, domains } = &self.grouping;
        groups
            .members
            .iter_enumerated()
            .find_map(|(group, members)| {
                let to_place = if site.places_all { members.len() } else { 0 };
                if self.most[group] == 0 && to_place > 0 {
                    return Some(format!(
                        "{} has {}, and `spread` allows none anywhere",
                        groups.describe(group),
                        counted(to_place, "item")
                    ));
                }
                let needed = to_place
                    .div_ceil(self.most[group].max(1))
                    .max(self.least_domains[group]);
                let can_take_any = |slots: &&[Slot]| {
                    slots
                        .iter()
                        .any(|&slot| members.iter().any(|&item| site.can_take(item, slot)))
                };
                let open = domains
                    .members
                    .iter()
                    .filter(can_take_any)
                    .take(needed)
                    .count();
                let terms = match self.most[group] {
                    _ if needed == members.len() => String::new(),
                    _ if needed == self.least_domains[group] => {
                        format!(", to be in {needed} at least")
                    }
                    most => format!(", at most {most} together"),
                };
                (open < needed).then(|| {
                    let closed = domains
                        .members
                        .iter()
                        .filter(|it| !can_take_any(it))
                        .flatten();
                    let why = site
                        .lack_of_capacity(members[0], closed.copied())
                        .unwrap_or_default();
                    format!(
                        "{} has {}{terms}, and only {} can take any{why}",
                        groups.describe(group),
                        counted(members.len(), "item"),
                        domains.counted(open)
                    )
                })
            })
    }
}

struct Crowding<'a> {
    rule: &'a Spread,
    counts: Counts,
    /// The items beyond what their domains allow.
    surplus: i64,
    /// The domains that each group lacks, negative if it has some to spare, and all that lack.
    missing: IndexVec<Group, i64>,
    all_missing: i64,
}

impl Tracker for Crowding<'_> {
    fn put(&mut self, item: Item, slot: Slot, sign: i64) {
        let Some(key @ (group, _)) = self.rule.grouping.key(item, slot) else {
            return;
        };
        let others = self.counts.put(key, sign);
        if others >= self.rule.most[group] as i64 {
            self.surplus += sign;
        }
        if others == 0 {
            self.all_missing -= self.missing[group].max(0);
            self.missing[group] -= sign;
            self.all_missing += self.missing[group].max(0);
        }
    }

    fn value(&self) -> i64 {
        self.surplus + self.all_missing
    }

    fn least(&self) -> i64 {
        self.surplus
    }

    fn blames(&self, item: Item, slot: Slot) -> bool {
        self.rule
            .grouping
            .key(item, slot)
            .is_some_and(|key @ (group, _)| {
                let count = self.counts.get(key);
                count > self.rule.most[group] as i64 || (count > 1 && self.missing[group] > 0)
            })
    }
}
