//! `needs`: for each pair of groups, a domain that has an item of the first has one of the second.

use std::collections::BTreeSet;

use anyhow::Result;

use super::super::counts::Counts;
use super::super::grouping::{Domain, Group, Grouping};
use super::super::rule::PlacementRule;
use super::super::site::{Site, Source};
use crate::input::{Field, Record, Shape, Value};
use crate::model::{Buckets, Item, Name, Program, Row, Slot, Tracker};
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

impl PlacementRule for Needs {
    fn name(&self) -> String {
        self.grouping.name("needs")
    }

    fn violations(&self, _: &Site, plan: &[Pair]) -> Vec<String> {
        let Grouping { groups, domains } = &self.grouping;
        let present: Vec<_> = self
            .grouping
            .presences(plan)
            .iter()
            .map(|it| (it.group, it.domain))
            .collect();
        let mut violations = Vec::new();
        for &(group, domain) in &present {
            for &needed in &self.needed[group] {
                if present.binary_search(&(needed, domain)).is_err() {
                    let [group, needed] = [group, needed].map(|it| groups.describe(it));
                    violations.push(format!(
                        "{group} needs {needed} in {}, which has none",
                        domains.describe(domain)
                    ));
                }
            }
        }
        violations
    }

    /// A column says that a needed group is in a domain, and each item that needs it there implies
    /// that.
    fn add_rows(&self, site: &Site, program: &mut Program) {
        for (needed, needers) in self
            .needers
            .iter_enumerated()
            .filter(|(_, needers)| !needers.is_empty())
        {
            for domain in self.grouping.domains.ids.indices() {
                let is_present = program.add_column(1, true);
                let held = self
                    .grouping
                    .pairs(site, needed, domain)
                    .into_iter()
                    .map(|pair| (pair.column(), 1));
                program
                    .rows
                    .push(Row::at_least(held.chain([(is_present, -1)]), 0));
                for &item in needers
                    .iter()
                    .flat_map(|&needer| &self.grouping.groups.members[needer])
                {
                    let held = self
                        .grouping
                        .pairs_of_item(site, item, domain)
                        .into_iter()
                        .map(|pair| (pair.column(), 1));
                    program
                        .rows
                        .push(Row::at_most(held.chain([(is_present, -1)]), 0));
                }
            }
        }
    }

    fn tracker<'a>(&'a self, _: &'a Site) -> Box<dyn Tracker + 'a> {
        Box::new(Wants {
            rule: self,
            counts: Counts::new(&self.grouping),
            unmet: 0,
        })
    }
}

struct Wants<'a> {
    rule: &'a Needs,
    counts: Counts,
    /// Over all items, the groups that each lacks in its domain.
    unmet: i64,
}

impl Wants<'_> {
    fn lacked_by(&self, group: Group, domain: Domain) -> i64 {
        self.rule.needed[group]
            .iter()
            .filter(|&&needed| self.counts.get((needed, domain)) == 0)
            .count() as i64
    }
}

impl Tracker for Wants<'_> {
    fn put(&mut self, item: Item, slot: Slot, sign: i64) {
        let Some(key @ (group, domain)) = self.rule.grouping.key(item, slot) else {
            return;
        };
        self.unmet += sign * self.lacked_by(group, domain);
        if self.counts.put(key, sign) == 0 {
            let served: i64 = self.rule.needers[group]
                .iter()
                .map(|&needer| self.counts.get((needer, domain)))
                .sum();
            self.unmet -= sign * served;
        }
    }

    fn value(&self) -> i64 {
        self.unmet
    }

    fn least(&self) -> i64 {
        0
    }

    fn blames(&self, item: Item, slot: Slot) -> bool {
        self.rule
            .grouping
            .key(item, slot)
            .is_some_and(|(group, domain)| self.lacked_by(group, domain) > 0)
    }
}
