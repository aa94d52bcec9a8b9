//! What `together` and `exclusive` share. Each wants a whole to be in one part: a group in one domain,
//! or a domain with one group.
//!
//! Where the rule must hold, its violation is the couples that are in different parts, which every
//! step towards one part lowers. Where it has leeway, a breach is what users would count: the items
//! outside the largest part.

use super::super::counts::Counts;
use super::super::grouping::{Domain, Group, Grouping, Presence};
use super::super::leeway::{Breach, Leeway, RuleModel};
use super::super::site::Site;
use crate::model::{Item, Row, Slot, Tracker, ones};

#[derive(Clone, Copy)]
pub enum Whole {
    Group,
    Domain,
}

impl Whole {
    #[inline]
    fn of(self, (group, domain): (Group, Domain)) -> usize {
        match self {
            Self::Group => group.index(),
            Self::Domain => domain.index(),
        }
    }

    /// `describe` is given the parts of one whole.
    pub fn breaches(
        self,
        mut presences: Vec<Presence>,
        describe: impl Fn(&[Presence]) -> String,
    ) -> Vec<Breach> {
        let whole = |it: &Presence| self.of((it.group, it.domain));
        presences.sort_by_key(whole);
        let breach = |parts: &[Presence]| {
            let counts = parts.iter().map(|it| it.count as i64);
            Breach {
                account: (whole(&parts[0]), 0),
                size: counts.clone().sum::<i64>() - counts.max().unwrap_or(0),
                words: describe(parts),
            }
        };
        let wholes = presences.chunk_by(|a, b| whole(a) == whole(b));
        wholes.filter(|parts| parts.len() > 1).map(breach).collect()
    }

    /// One whole chooses one of its parts, and its items may be only there.
    pub fn add_rows(
        self,
        grouping: &Grouping,
        parts: &[(Group, Domain)],
        site: &Site,
        model: &mut RuleModel,
    ) {
        let (mut choices, mut rows) = (Vec::new(), Vec::new());
        for &(group, domain) in parts {
            let is_chosen = model.program.add_column(1, true);
            for &item in &grouping.groups.members[group] {
                let pairs = grouping.domains.pairs_of_item(site, item, domain);
                let held = pairs.into_iter().map(|pair| (pair.column(), 1));
                rows.push(Row::at_most(held.chain([(is_chosen, -1)]), 0));
            }
            choices.push(is_chosen);
        }
        model.bend((parts.first().map_or(0, |&it| self.of(it)), 0), 1, rows);
        model.program.rows.push(Row::at_most(ones(choices), 1));
    }

    pub fn tracker<'a>(self, grouping: &'a Grouping, leeway: &'a Leeway) -> Box<dyn Tracker + 'a> {
        let wholes = match self {
            Self::Group => grouping.groups.ids.len(),
            Self::Domain => grouping.domains.ids.len(),
        };
        Box::new(Divisions {
            whole: self,
            grouping,
            leeway,
            counts: Counts::new(grouping),
            sizes: vec![0; wholes],
            parts: (!leeway.is_none()).then(|| vec![Vec::new(); wholes]),
            violation: 0,
        })
    }
}

struct Divisions<'a> {
    whole: Whole,
    grouping: &'a Grouping,
    leeway: &'a Leeway,
    counts: Counts,
    /// The items of each whole.
    sizes: Vec<i64>,
    /// Only with leeway: for each whole, how many of its parts have more than 0 items, more than 1, and
    /// so on. The length of that list is thus the size of the largest part.
    parts: Option<Vec<Vec<u32>>>,
    violation: i64,
}

impl Tracker for Divisions<'_> {
    fn put(&mut self, item: Item, slot: Slot, sign: i64) {
        for key in self.grouping.keys(item, slot) {
            let (whole, in_its_part) = (self.whole.of(key), self.counts.put(key, sign));
            self.sizes[whole] += sign;
            let size = self.sizes[whole];
            let Some(parts) = self.parts.as_mut().map(|it| &mut it[whole]) else {
                self.violation += sign * (size - sign.max(0) - in_its_part);
                continue;
            };
            self.violation -= self
                .leeway
                .counted((whole, 0), size - sign - parts.len() as i64);
            match parts.get_mut(in_its_part as usize) {
                None => parts.push(1),
                Some(1) if sign < 0 => _ = parts.pop(),
                Some(count) => *count = count.wrapping_add_signed(sign as i32),
            }
            self.violation += self.leeway.counted((whole, 0), size - parts.len() as i64);
        }
    }

    fn value(&self) -> i64 {
        self.violation
    }

    fn least(&self) -> i64 {
        self.violation
    }

    fn blames(&self, item: Item, slot: Slot) -> bool {
        let mut keys = self.grouping.keys(item, slot);
        keys.any(|key| self.counts.get(key) < self.sizes[self.whole.of(key)])
    }

    fn companions(&self, item: Item) -> &[Item] {
        let groups = &self.grouping.groups;
        let own = groups.of(item).iter().map(|&group| &groups.members[group]);
        match self.whole {
            Whole::Group => own.max_by_key(|it| it.len()).unwrap_or(&[]),
            Whole::Domain => &[],
        }
    }

    fn domain(&self, slot: Slot) -> &[Slot] {
        let domains = &self.grouping.domains;
        &domains.members[domains.of[slot]]
    }
}
