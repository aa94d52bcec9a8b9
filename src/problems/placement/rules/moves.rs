//! `moves`: no more than so many items leave a slot, enter a slot, or move in a group.

use anyhow::Result;

use super::super::grouping::{GROUP, Group, Groups};
use super::super::leeway::{Breach, Leeway, RuleModel};
use super::super::rule::PlacementRule;
use super::super::site::{Site, Source};
use crate::input::{Field, Record, Shape};
use crate::model::text::{counted, quoted};
use crate::model::{Item, Row, Slot, Tracker};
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
    Group(Box<Groups>),
}

pub fn read(rule: &Record, source: &Source) -> Result<Box<dyn PlacementRule>> {
    let per = match (rule.get(&PER), rule.get(&GROUP)) {
        (Some(_), None) if rule.word(&PER)? == "source" => Per::Source,
        (Some(_), None) => Per::Target,
        (None, Some(_)) => Per::Group(Box::new(Groups::read(rule, source)?)),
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
            for (account, _) in home.iter().flat_map(|&home| self.entries(site, item, home)) {
                balances[account] += 1;
            }
        }
        balances
    }

    /// The accounts that holding a pair changes, each with the change.
    #[inline]
    fn entries(
        &self,
        site: &Site,
        item: Item,
        slot: Slot,
    ) -> impl Iterator<Item = (usize, i64)> + use<'_> {
        let home = site.homes[item];
        let stays = home == Some(slot);
        let (of_slot, groups) = match &self.per {
            Per::Source => (stays.then_some(slot), &[][..]),
            Per::Target => ((!stays).then_some(slot), &[][..]),
            Per::Group(groups) if stays || home.is_none() => (None, groups.of(item)),
            Per::Group(_) => (None, &[][..]),
        };
        let accounts = groups
            .iter()
            .map(|it| it.index())
            .chain(of_slot.map(|it| it.index()));
        accounts.map(move |account| (account, if stays { -1 } else { 1 }))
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

    fn breaches(&self, site: &Site, plan: &[Pair]) -> Vec<Breach> {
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
                    .flat_map(|(item, _)| groups.of(item).iter().map(|it| it.index()))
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
            Breach {
                account: (moves[0], 0),
                size: moves.len() as i64 - self.most,
                words: format!(
                    "it makes {} {place}, where `moves` allows {}",
                    counted(moves.len(), "move"),
                    self.most
                ),
            }
        };
        accounts
            .chunk_by(|a, b| a == b)
            .filter(|moves| moves.len() as i64 > self.most)
            .map(describe)
            .collect()
    }

    fn add_rows(&self, site: &Site, model: &mut RuleModel) {
        let balances = self.opening_balances(site);
        let mut terms = vec![Vec::new(); balances.len()];
        for pair in site.placements.allowed() {
            let (item, slot) = site.placements.pair(pair);
            for (account, change) in self.entries(site, item, slot) {
                terms[account].push((pair, change));
            }
        }
        for (account, (terms, balance)) in terms.into_iter().zip(balances).enumerate() {
            model.bend(
                (account, 0),
                self.most(site),
                [Row::at_most(terms, self.most - balance)],
            );
        }
    }

    fn most(&self, site: &Site) -> i64 {
        match &self.per {
            Per::Group(groups) => groups.memberships() as i64,
            Per::Source | Per::Target => site.homes.len() as i64,
        }
    }

    /// Nothing has moved today, so nothing is excused.
    fn tracker<'a>(&'a self, site: &'a Site, _: &'a Leeway) -> Box<dyn Tracker + 'a> {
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
        for (account, change) in self.rule.entries(self.site, item, slot) {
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
