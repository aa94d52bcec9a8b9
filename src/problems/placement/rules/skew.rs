//! The part of `spread` that asks for a group's fullest and emptiest domain to differ by little.
//!
//! That difference says nothing of how many domains are full, and so would not guide a search. The
//! violation is therefore how far the domains' counts lie outside the nearest window of the allowed
//! width. It is 0 just when the difference is small enough.

use index_vec::IndexVec;

use super::super::grouping::{Domain, Group, Grouping, Presence};
use super::super::leeway::{Account, Breach, Leeway, RuleModel};
use super::super::site::Site;
use crate::model::text::counted;
use crate::model::{Row, ones};

pub struct Skew {
    pub most: usize,
    /// Whether each domain has a slot that is not drained. The others do not count.
    pub is_live: IndexVec<Domain, bool>,
}

/// `spread` numbers no domain so high.
fn account(group: Group) -> Account {
    (group.index(), usize::MAX - 1)
}

impl Skew {
    fn live(&self) -> impl Iterator<Item = Domain> {
        self.is_live.indices().filter(|&it| self.is_live[it])
    }

    /// An excuse widens the window.
    fn width(&self, group: Group, leeway: &Leeway) -> usize {
        self.most + leeway.excused(account(group)) as usize
    }

    pub fn breaches(&self, grouping: &Grouping, presences: &[Presence]) -> Vec<Breach> {
        let live_count = self.live().count();
        let of_group = |own: &[Presence]| {
            let own: Vec<_> = own.iter().filter(|it| self.is_live[it.domain]).collect();
            let fullest = own.iter().max_by_key(|it| it.count)?;
            let fewest = match own.len() < live_count {
                true => 0,
                false => own.iter().map(|it| it.count).min()?,
            };
            let size = (fullest.count - fewest) as i64 - self.most as i64;
            (size > 0).then(|| Breach {
                account: account(fullest.group),
                size,
                words: format!(
                    "{} has {} in {} and {fewest} in another, where `spread` allows a skew of {}",
                    grouping.groups.describe(fullest.group),
                    counted(fullest.count, "item"),
                    grouping.domains.describe(fullest.domain),
                    self.most
                ),
            })
        };
        presences
            .chunk_by(|a, b| a.group == b.group)
            .filter_map(of_group)
            .collect()
    }

    /// A column says where the group's window starts.
    pub fn add_rows(&self, grouping: &Grouping, group: Group, site: &Site, model: &mut RuleModel) {
        /// The excuse is in the width already.
        const NOT_EXCUSED: Account = (usize::MAX, 0);
        let size = grouping.groups.members[group].len() as i64;
        let width = self.width(group, model.leeway) as i64;
        let start = model.program.add_column(size, true);
        for domain in self.live() {
            let pairs = grouping.pairs(site, group, domain);
            let terms = || ones(pairs.iter().map(|it| it.column())).chain([(start, -1)]);
            model.bend(
                NOT_EXCUSED,
                size,
                [Row::at_most(terms(), width), Row::at_least(terms(), 0)],
            );
        }
    }

    /// With no item placed.
    pub fn windows(&self, grouping: &Grouping, leeway: &Leeway) -> IndexVec<Group, Window> {
        let live_count = self.live().count() as i64;
        let window = |group| Window {
            width: self.width(group, leeway),
            domains_with: vec![live_count],
            ..Window::default()
        };
        grouping.groups.ids.indices().map(window).collect()
    }
}

/// The window that a group's counts are nearest to.
#[derive(Default)]
pub struct Window {
    start: usize,
    width: usize,
    /// How many domains have no item of the group, how many have one, and so on.
    domains_with: Vec<i64>,
    /// The domains on each side of the window, and how far they lie from it in all.
    below: i64,
    above: i64,
    distance: i64,
}

impl Window {
    /// A domain gains an item or loses one, and has `others` beside it. Returns what that adds to the
    /// distance.
    pub fn put(&mut self, others: usize, sign: i64) -> i64 {
        let before = self.distance;
        self.count(others, -sign);
        self.count(others + 1, sign);
        // The distance is convex in the start, so a window that gains by no step is the nearest.
        loop {
            let with = |count: usize| self.domains_with.get(count).copied().unwrap_or(0);
            let end = self.start + self.width;
            let (left_below, left_above) = (self.below + with(self.start), self.above + with(end));
            if left_below < self.above {
                self.distance += left_below - self.above;
                (self.below, self.above) = (left_below, self.above - with(end + 1));
                self.start += 1;
            } else if left_above < self.below {
                self.distance += left_above - self.below;
                (self.below, self.above) = (self.below - with(self.start - 1), left_above);
                self.start -= 1;
            } else {
                return self.distance - before;
            }
        }
    }

    fn count(&mut self, items: usize, domains: i64) {
        if items >= self.domains_with.len() {
            self.domains_with.resize(items + 1, 0);
        }
        self.domains_with[items] += domains;
        let [lacking, beyond] = [
            self.start.saturating_sub(items),
            items.saturating_sub(self.start + self.width),
        ];
        self.below += domains * i64::from(lacking > 0);
        self.above += domains * i64::from(beyond > 0);
        self.distance += domains * (lacking + beyond) as i64;
    }

    /// Whether it might help if a domain with so many items gave one up.
    pub fn blames(&self, count: usize) -> bool {
        self.distance > 0 && count > self.start
    }
}
