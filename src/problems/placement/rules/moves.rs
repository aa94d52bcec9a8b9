//! `moves`: no more than so many items leave a slot, enter a slot, or move in a group.

use anyhow::Result;

use super::super::grouping::{GROUP, Group, Groups};
use super::super::rule::PlacementRule;
use super::super::site::{Site, Source};
use crate::input::{Field, Record, Shape};
use crate::model::text::{counted, quoted};
use crate::model::{Item, Program, Row, Slot, Tracker};
use crate::problems::placement::Pair;

pub const MAX: Field = Field::required("max", Shape::Count, "the most items that may move");
pub const PER: Field = Field::optional(
    "per",
    Shape::Word(&["source", "target"]),
    "whether moves count where they start or where they end",
);

struct Moves {
    most: i64,
    per: Per,
}

/// What has an account of moves.
enum Per {
    Source,
    Target,
    Group(Groups),
}

pub fn read(rule: &Record, source: &Source) -> Result<Box<dyn PlacementRule>> {
    let per = match (rule.get(&PER), rule.get(&GROUP)) {
        (Some(_), None) if rule.word(&PER)? == "source" => Per::Source,
        (Some(_), None) => Per::Target,
        (None, Some(_)) => Per::Group(Groups::read(rule, source)?),
        _ => {
            let remedy = "give exactly one of the two; `max_changes` caps all moves together";
            return Err(rule
                .at
                .fault("the rule moves has either `per` or `group`", remedy));
        }
    };
    Ok(Box::new(Moves {
        most: rule.need(&MAX)?.count()? as i64,
        per,
    }))
}

impl Moves {
    /// Each account with no item placed: an item that has a home has left it.
    fn opening_balances(&self, site: &Site) -> Vec<i64> {
        let accounts = if let Per::Group(groups) = &self.per {
            groups.ids.len()
        } else {
            site.placements.slots.len()
        };
        let mut balances = vec![0; accounts];
        for (item, home) in site.homes.iter_enumerated() {
            if let Some((account, _)) = home.and_then(|home| self.entry(site, item, home)) {
                balances[account] += 1;
            }
        }
        balances
    }

    /// The account that holding a pair changes, and by how much.
    #[inline]
    fn entry(&self, site: &Site, item: Item, slot: Slot) -> Option<(usize, i64)> {
        let home = site.homes[item];
        let stays = home == Some(slot);
        match &self.per {
            Per::Source => stays.then_some((slot.index(), -1)),
            Per::Target => (!stays).then_some((slot.index(), 1)),
            Per::Group(groups) if stays => Some((groups.of[item]?.index(), -1)),
            Per::Group(groups) => home.is_none().then_some((groups.of[item]?.index(), 1)),
        }
    }
}

impl PlacementRule for Moves {
    fn name(&self) -> String {
        let per = match &self.per {
            Per::Source => "out of a slot".to_owned(),
            Per::Target => "into a slot".to_owned(),
            Per::Group(groups) => format!("for each {}", quoted(&groups.label)),
        };
        format!(
            "the rule of at most {} {per}",
            counted(self.most as usize, "move")
        )
    }

    fn violations(&self, site: &Site, plan: &[Pair]) -> Vec<String> {
        let stays = site.stays(plan);
        let leavers = site
            .homes
            .iter_enumerated()
            .filter_map(|(item, home)| Some((item, home.filter(|_| !stays[item])?)));
        let arrivals = plan
            .iter()
            .copied()
            .filter(|&(item, slot)| site.homes[item] != Some(slot));
        let mut accounts: Vec<usize> = match &self.per {
            Per::Source => leavers.map(|(_, home)| home.index()).collect(),
            Per::Target => arrivals.map(|(_, slot)| slot.index()).collect(),
            Per::Group(groups) => {
                let newcomers = arrivals.filter(|&(item, _)| site.homes[item].is_none());
                leavers
                    .chain(newcomers)
                    .filter_map(|(item, _)| Some(groups.of[item]?.index()))
                    .collect()
            }
        };
        accounts.sort_unstable();
        let describe = |moves: &[usize]| {
            let place = match &self.per {
                Per::Source => format!("out of {}", site.slot(Slot::new(moves[0]))),
                Per::Target => format!("into {}", site.slot(Slot::new(moves[0]))),
                Per::Group(groups) => format!("in {}", groups.describe(Group::new(moves[0]))),
            };
            format!(
                "it makes {} {place}, where `moves` allows {}",
                counted(moves.len(), "move"),
                self.most
            )
        };
        accounts
            .chunk_by(|a, b| a == b)
            .filter(|moves| moves.len() as i64 > self.most)
            .map(describe)
            .collect()
    }

    fn add_rows(&self, site: &Site, program: &mut Program) {
        let balances = self.opening_balances(site);
        let mut terms = vec![Vec::new(); balances.len()];
        for pair in site.placements.allowed() {
            let (item, slot) = site.placements.pair(pair);
            if let Some((account, change)) = self.entry(site, item, slot) {
                terms[account].push((pair, change));
            }
        }
        let row = |(terms, balance)| Row::at_most(terms, self.most - balance);
        program
            .rows
            .extend(terms.into_iter().zip(balances).map(row));
    }

    fn tracker<'a>(&'a self, site: &'a Site) -> Box<dyn Tracker + 'a> {
        let balances = self.opening_balances(site);
        let surplus = balances
            .iter()
            .map(|balance| (balance - self.most).max(0))
            .sum();
        Box::new(Accounts {
            rule: self,
            site,
            balances,
            surplus,
        })
    }

    fn is_a_cap(&self) -> bool {
        true
    }
}

struct Accounts<'a> {
    rule: &'a Moves,
    site: &'a Site,
    balances: Vec<i64>,
    surplus: i64,
}

impl Tracker for Accounts<'_> {
    fn put(&mut self, item: Item, slot: Slot, sign: i64) {
        if let Some((account, change)) = self.rule.entry(self.site, item, slot) {
            self.surplus -= (self.balances[account] - self.rule.most).max(0);
            self.balances[account] += sign * change;
            self.surplus += (self.balances[account] - self.rule.most).max(0);
        }
    }

    fn value(&self) -> i64 {
        self.surplus
    }

    /// Only arrivals cannot be undone by placing more items.
    fn least(&self) -> i64 {
        if matches!(self.rule.per, Per::Target) {
            self.surplus
        } else {
            0
        }
    }

    fn blames(&self, item: Item, slot: Slot) -> bool {
        self.surplus > 0 && self.site.homes[item] != Some(slot)
    }
}
