//! `spread`: no domain has too many of a group, each group is in enough domains, and its `skew` is small.

use anyhow::Result;
use index_vec::{IndexVec, index_vec};

use super::super::counts::Counts;
use super::super::grouping::{Domain, Domains, Group, Grouping, Groups, Presence};
use super::super::leeway::{Account, Breach, Leeway, RuleModel};
use super::super::rule::{PlacementRule, SpreadLimits, WaveRule};
use super::super::site::{Site, Source};
use super::skew::{Skew, Window};
use crate::input::{Field, Kind, Record, Shape, Value};
use crate::model::text::counted;
use crate::model::{Item, Row, Slot, Tracker, ones};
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

pub const SKEW: Field = Field::optional(
    "skew",
    Shape::Count,
    "the most by which a group's fullest and emptiest domain differ",
);

struct Spread {
    grouping: Grouping,
    /// A group that is left free has its size.
    most: IndexVec<Group, usize>,
    /// No more than the group's size.
    least_domains: IndexVec<Group, usize>,
    skew: Option<Skew>,
}

/// The accounts of too many in a domain, and of too few domains.
fn crowd((group, domain): (Group, Domain)) -> Account {
    (group.index(), domain.index())
}

fn reach(group: Group) -> Account {
    (group.index(), usize::MAX)
}

/// No two copies share a slot. `label` is the value of the key `copies`.
pub fn of_copies(label: Value, source: &Source) -> Result<Box<dyn PlacementRule>> {
    let groups = Groups::of_label(label, source.items, source.site.homes.len(), source.context)?;
    let count = groups.ids.len();
    Ok(Box::new(Spread {
        grouping: Grouping {
            groups,
            domains: Domains::read(None, source)?,
        },
        most: index_vec![1; count],
        least_domains: index_vec![0; count],
        skew: None,
    }))
}

pub fn read(rule: &Record, source: &Source) -> Result<Box<dyn PlacementRule>> {
    let grouping = Grouping::read(rule, source)?;
    let Grouping { groups, domains } = &grouping;
    let has_a_live_slot = |slots: &[Slot]| slots.iter().any(|&slot| !source.site.is_drained(slot));
    let is_live: IndexVec<Domain, _> = domains.members.iter().map(has_a_live_slot).collect();
    let live_domains = is_live.iter().filter(|&&it| it).count().max(1);
    let size = |group: Group| groups.members[group].len();

    let mut most: IndexVec<Group, _> = groups.ids.indices().map(size).collect();
    if [MAX, MIN_DOMAINS, SKEW]
        .iter()
        .all(|key| rule.get(key).is_none())
    {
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
    let skew = rule.get(&SKEW).map(Value::count).transpose()?;
    Ok(Box::new(Spread {
        grouping,
        most,
        least_domains,
        skew: skew.map(|most| Skew { most, is_live }),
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

    fn breaches(&self, _: &Site, plan: &[Pair]) -> Vec<Breach> {
        let Grouping { groups, domains } = &self.grouping;
        let presences = self.grouping.presences(plan);
        let mut breaches = Vec::new();
        let mut reached: IndexVec<Group, usize> = index_vec![0; self.most.len()];
        for &Presence {
            group,
            domain,
            count,
        } in &presences
        {
            reached[group] += 1;
            let most = self.most[group];
            breaches.extend((count > most).then(|| Breach {
                account: crowd((group, domain)),
                size: (count - most) as i64,
                words: format!(
                    "{} has {} in {}, where `spread` allows {most}",
                    groups.describe(group),
                    counted(count, "item"),
                    domains.describe(domain)
                ),
            }));
        }
        for (group, &count) in reached.iter_enumerated() {
            let least = self.least_domains[group];
            breaches.extend((count < least).then(|| Breach {
                account: reach(group),
                size: (least - count) as i64,
                words: format!(
                    "{} is in {}, and `spread` asks for {least}",
                    groups.describe(group),
                    domains.counted(count)
                ),
            }));
        }
        breaches.extend(
            self.skew
                .iter()
                .flat_map(|it| it.breaches(&self.grouping, &presences)),
        );
        breaches
    }

    fn add_rows(&self, site: &Site, model: &mut RuleModel) {
        for (group, members) in self.grouping.groups.members.iter_enumerated() {
            let size = members.len() as i64;
            let mut presences = Vec::new();
            for domain in self.grouping.domains.ids.indices() {
                let pairs = self.grouping.pairs(site, group, domain);
                if self.most[group] < members.len().min(pairs.len()) {
                    let row = Row::at_most(ones(pairs.iter().copied()), self.most[group] as i64);
                    model.bend(crowd((group, domain)), size, [row]);
                }
                if self.least_domains[group] > 0 {
                    let is_present = model.program.add_column(1, true);
                    let held = pairs.iter().map(|pair| (pair.column(), 1));
                    model
                        .program
                        .rows
                        .push(Row::at_least(held.chain([(is_present, -1)]), 0));
                    presences.push(is_present);
                }
            }
            if self.least_domains[group] > 0 {
                let row = Row::at_least(ones(presences), self.least_domains[group] as i64);
                model.bend(reach(group), size, [row]);
            }
            if let Some(skew) = &self.skew {
                skew.add_rows(&self.grouping, group, site, model);
            }
        }
    }

    /// Each of its three demands can count every item once.
    fn most(&self, _: &Site) -> i64 {
        3 * self.grouping.groups.memberships() as i64
    }

    fn in_waves(&self) -> Option<WaveRule<'_>> {
        Some(WaveRule::Spread(SpreadLimits {
            grouping: &self.grouping,
            most: &self.most,
            least_domains: &self.least_domains,
        }))
    }

    fn tracker<'a>(&'a self, _: &'a Site, leeway: &'a Leeway) -> Box<dyn Tracker + 'a> {
        let missing: IndexVec<Group, _> = self
            .least_domains
            .iter_enumerated()
            .map(|(group, &least)| least as i64 - leeway.excused(reach(group)))
            .collect();
        Box::new(Crowding {
            rule: self,
            leeway,
            windows: self
                .skew
                .as_ref()
                .map(|it| it.windows(&self.grouping, leeway))
                .unwrap_or_default(),
            skew: 0,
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
    leeway: &'a Leeway,
    counts: Counts,
    /// The items beyond what their domains allow.
    surplus: i64,
    /// The domains that each group lacks, negative if it has some to spare, and all that lack.
    missing: IndexVec<Group, i64>,
    all_missing: i64,
    /// Empty without `skew`; and how far all counts lie outside them.
    windows: IndexVec<Group, Window>,
    skew: i64,
}

impl Crowding<'_> {
    /// Whether one more item beside so many others is one too many.
    #[inline]
    fn is_full(&self, key: (Group, Domain), others: i64) -> bool {
        let beyond = others - self.rule.most[key.0] as i64;
        beyond >= 0 && beyond >= self.leeway.excused(crowd(key))
    }

    #[inline]
    fn has_window(&self, domain: Domain) -> bool {
        self.rule.skew.as_ref().is_some_and(|it| it.is_live[domain])
    }
}

impl Tracker for Crowding<'_> {
    fn put(&mut self, item: Item, slot: Slot, sign: i64) {
        for key @ (group, domain) in self.rule.grouping.keys(item, slot) {
            let others = self.counts.put(key, sign);
            if self.is_full(key, others) {
                self.surplus += sign;
            }
            if others == 0 {
                self.all_missing -= self.missing[group].max(0);
                self.missing[group] -= sign;
                self.all_missing += self.missing[group].max(0);
            }
            if self.has_window(domain) {
                self.skew += self.windows[group].put(others as usize, sign);
            }
        }
    }

    fn value(&self) -> i64 {
        self.surplus + self.all_missing + self.skew
    }

    fn least(&self) -> i64 {
        self.surplus
    }

    fn blames(&self, item: Item, slot: Slot) -> bool {
        self.rule
            .grouping
            .keys(item, slot)
            .any(|key @ (group, domain)| {
                let count = self.counts.get(key);
                self.is_full(key, count - 1)
                    || (count > 1 && self.missing[group] > 0)
                    || (self.has_window(domain) && self.windows[group].blames(count as usize))
            })
    }
}
