//! `needs`: for each pair of groups, a domain that has an item of the first has one of the second.

use std::collections::BTreeSet;

use anyhow::Result;

use super::super::counts::Counts;
use super::super::grouping::{Domain, Group, Grouping, Presence};
use super::super::leeway::{Account, Breach, Leeway, RuleModel};
use super::super::rule::PlacementRule;
use super::super::site::{Site, Source};
use crate::input::{Field, Record, Shape, Value};
use crate::model::{Buckets, Item, Name, Row, Slot, Tracker};
use crate::problems::placement::Pair;

pub const PAIRS: Field = Field::optional(
    "pairs",
    Shape::Elements,
    "pairs [a, b] of groups, where a needs b near it",
);

struct Needs {
    grouping: Grouping,
    /// The groups that each needs, and those that need it.
    needed: Buckets<Group, Group>,
    needers: Buckets<Group, Group>,
}

pub fn read(rule: &Record, source: &Source) -> Result<Box<dyn PlacementRule>> {
    let grouping = Grouping::read(rule, source)?;
    let mut pairs = BTreeSet::new();
    for (at, needer, needed) in named_pairs(rule.need(&PAIRS)?)? {
        pairs.insert((
            grouping.groups.named(needer, at)?,
            grouping.groups.named(needed, at)?,
        ));
    }
    pairs.retain(|(needer, needed)| needer != needed);
    let count = grouping.groups.ids.len();
    let needed = Buckets::new(count, pairs.iter().copied());
    let needers = Buckets::new(
        count,
        pairs.iter().map(|&(needer, needed)| (needed, needer)),
    );
    Ok(Box::new(Needs {
        grouping,
        needed,
        needers,
    }))
}

/// In a sheet they are one cell, as in `a/b; a/c`.
fn named_pairs<'d>(list: Value<'d>) -> Result<Vec<(Value<'d>, &'d str, &'d str)>> {
    if list.is_in_a_sheet() {
        let pair = |text: &'d str| {
            let (needer, needed) = text
                .split_once('/')
                .ok_or_else(|| list.unexpected("pairs such as a/b; a/c"))?;
            Ok((list, needer.trim(), needed.trim()))
        };
        return list
            .text()
            .split(';')
            .filter(|text| !text.trim().is_empty())
            .map(pair)
            .collect();
    }
    let pair = |entry: Value<'d>| match entry.name()? {
        Name::Pair(needer, needed) => Ok((entry, needer, needed)),
        Name::Id(_) => Err(entry.unexpected("a pair of groups [a, b]")),
    };
    list.list("a list of pairs of groups, such as [[\"web\", \"db\"]]")?
        .map(pair)
        .collect()
}

impl Needs {
    #[inline]
    fn account(&self, needer: Group, needed: Group, domain: Domain) -> Account {
        (
            needer.index() * self.needed.key_count() + needed.index(),
            domain.index(),
        )
    }
}

impl PlacementRule for Needs {
    fn name(&self) -> String {
        self.grouping.name("needs")
    }

    fn breaches(&self, _: &Site, plan: &[Pair]) -> Vec<Breach> {
        let Grouping { groups, domains } = &self.grouping;
        let presences = self.grouping.presences(plan);
        let mut breaches = Vec::new();
        for &Presence {
            group,
            domain,
            count,
        } in &presences
        {
            for &needed in &self.needed[group] {
                let key = (needed, domain);
                if presences
                    .binary_search_by_key(&key, |it| (it.group, it.domain))
                    .is_err()
                {
                    let [needer, lacked] = [group, needed].map(|it| groups.describe(it));
                    breaches.push(Breach {
                        account: self.account(group, needed, domain),
                        size: count as i64,
                        words: format!(
                            "{needer} needs {lacked} in {}, which has none",
                            domains.describe(domain)
                        ),
                    });
                }
            }
        }
        breaches
    }

    /// A column says that a needed group is in a domain, and each item that needs it there implies
    /// that.
    fn add_rows(&self, site: &Site, model: &mut RuleModel) {
        for (needed, needers) in self
            .needers
            .iter_enumerated()
            .filter(|(_, needers)| !needers.is_empty())
        {
            for domain in self.grouping.domains.ids.indices() {
                let is_present = model.program.add_column(1, true);
                let held = self
                    .grouping
                    .pairs(site, needed, domain)
                    .into_iter()
                    .map(|pair| (pair.column(), 1));
                model
                    .program
                    .rows
                    .push(Row::at_least(held.chain([(is_present, -1)]), 0));
                for &needer in needers {
                    let row = |&item: &Item| {
                        let pairs = self.grouping.domains.pairs_of_item(site, item, domain);
                        let held = pairs.into_iter().map(|pair| (pair.column(), 1));
                        Row::at_most(held.chain([(is_present, -1)]), 0)
                    };
                    let rows = self.grouping.groups.members[needer].iter().map(row);
                    model.bend(self.account(needer, needed, domain), 1, rows);
                }
            }
        }
    }

    fn tracker<'a>(&'a self, _: &'a Site, leeway: &'a Leeway) -> Box<dyn Tracker + 'a> {
        Box::new(Wants {
            rule: self,
            leeway,
            counts: Counts::new(&self.grouping),
            unmet: 0,
        })
    }

    fn most(&self, _: &Site) -> i64 {
        let each = self.needed.iter().zip(self.grouping.groups.members.iter());
        each.map(|(needed, members)| (needed.len() * members.len()) as i64)
            .sum()
    }
}

struct Wants<'a> {
    rule: &'a Needs,
    leeway: &'a Leeway,
    counts: Counts,
    /// Over all items, the groups that each lacks in its domain.
    unmet: i64,
}

impl Wants<'_> {
    fn lacked_by(&self, group: Group, domain: Domain) -> impl Iterator<Item = Group> {
        let needed = self.rule.needed[group].iter().copied();
        needed.filter(move |&needed| self.counts.get((needed, domain)) == 0)
    }
}

impl Tracker for Wants<'_> {
    fn put(&mut self, item: Item, slot: Slot, sign: i64) {
        let (rule, leeway) = (self.rule, self.leeway);
        for key @ (group, domain) in rule.grouping.keys(item, slot) {
            let others = self.counts.put(key, sign);
            let is_counted =
                |&needed: &Group| others >= leeway.excused(rule.account(group, needed, domain));
            self.unmet += sign * self.lacked_by(group, domain).filter(is_counted).count() as i64;
            if others == 0 {
                let served = |&needer: &Group| {
                    leeway.counted(
                        rule.account(needer, group, domain),
                        self.counts.get((needer, domain)),
                    )
                };
                self.unmet -= sign * rule.needers[group].iter().map(served).sum::<i64>();
            }
        }
    }

    fn value(&self) -> i64 {
        self.unmet
    }

    fn least(&self) -> i64 {
        0
    }

    fn blames(&self, item: Item, slot: Slot) -> bool {
        let mut keys = self.rule.grouping.keys(item, slot);
        keys.any(|(group, domain)| self.lacked_by(group, domain).next().is_some())
    }
}
