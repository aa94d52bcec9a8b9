//! What the rules share that only bar pairs, each pair by itself.

use super::super::Pair;
use super::super::leeway::{Account, Breach, Leeway, RuleModel};
use super::super::rule::PlacementRule;
use super::super::site::Site;
use crate::model::{Element, Item, Pins, Row, Slot, Tracker, ones};

/// That goes through every allowed pair.
fn barred(rule: &dyn PlacementRule, site: &Site) -> impl Iterator<Item = Element> {
    site.placements
        .allowed()
        .filter(|&pair| rule.bars(site, site.placements.pair(pair)))
}

/// An item that is excused may stay where it is, but not go to another slot that is barred.
pub fn account((item, slot): Pair) -> Account {
    (item.index(), slot.index())
}

pub fn breaches(
    rule: &dyn PlacementRule,
    site: &Site,
    plan: &[Pair],
    describe: impl Fn(Pair) -> String,
) -> Vec<Breach> {
    let breach = |&pair: &Pair| Breach {
        account: account(pair),
        size: 1,
        words: describe(pair),
    };
    plan.iter()
        .filter(|&&pair| rule.bars(site, pair))
        .map(breach)
        .collect()
}

/// A row and not bounds, which a pin on the same pair would have to cross.
pub fn add_row(rule: &dyn PlacementRule, site: &Site, model: &mut RuleModel) {
    /// The account of all pairs that are not excused.
    const THE_REST: Account = (usize::MAX, 0);
    let leeway = model.leeway;
    let pairs =
        barred(rule, site).filter(|&it| leeway.excused(account(site.placements.pair(it))) == 0);
    model.bend(THE_REST, rule.most(site), [Row::at_most(ones(pairs), 0)]);
}

/// Only where the instance itself lists the pairs.
pub fn pins(rule: &dyn PlacementRule, site: &Site) -> Option<Pins> {
    (!site.placements.is_implicit()).then(|| Pins {
        forbidden: barred(rule, site).collect(),
        ..Pins::default()
    })
}

/// An item that needs a slot, and can have none.
pub fn homeless(rule: &dyn PlacementRule, site: &Site) -> Option<Item> {
    let suits = |item, slot| !rule.bars(site, (item, slot)) && site.can_take(item, slot);
    let can_stay = |item: Item| site.homes[item].is_some_and(|home| suits(item, home));
    let is_homeless =
        |&item: &Item| !can_stay(item) && !site.options(item).any(|(_, slot)| suits(item, slot));
    site.placements
        .items
        .indices()
        .filter(|_| site.places_all)
        .find(is_homeless)
}

pub fn tracker<'a>(
    rule: &'a dyn PlacementRule,
    site: &'a Site,
    leeway: &'a Leeway,
) -> Box<dyn Tracker + 'a> {
    Box::new(Trespasses {
        rule,
        leeway,
        site,
        count: 0,
    })
}

struct Trespasses<'a> {
    rule: &'a dyn PlacementRule,
    site: &'a Site,
    leeway: &'a Leeway,
    count: i64,
}

impl Tracker for Trespasses<'_> {
    fn put(&mut self, item: Item, slot: Slot, sign: i64) {
        self.count += sign * i64::from(self.blames(item, slot));
    }

    fn value(&self) -> i64 {
        self.count
    }

    fn least(&self) -> i64 {
        self.count
    }

    fn blames(&self, item: Item, slot: Slot) -> bool {
        self.rule.bars(self.site, (item, slot)) && self.leeway.excused(account((item, slot))) == 0
    }
}
