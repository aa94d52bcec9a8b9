//! `tolerance` in an assignment: every slot's load lies in its band.

use index_vec::{IndexVec, index_vec};

use super::super::Bands;
use super::super::leeway::{Breach, Leeway, RuleModel};
use super::super::rule::PlacementRule;
use super::super::site::Site;
use crate::model::{Item, Row, Slot, Summand, Tracker};
use crate::problems::placement::Pair;

/// In one resource.
struct InBand {
    resource: usize,
    sizes: IndexVec<Item, i64>,
    highs: IndexVec<Slot, i64>,
    /// Both negated, so that too little is an excess as well.
    negated_sizes: IndexVec<Item, i64>,
    negated_lows: IndexVec<Slot, i64>,
}

/// With bands, an item has one size in all slots.
pub fn of(bands: &Bands, site: &Site) -> Vec<Box<dyn PlacementRule>> {
    let mut rules = Vec::<Box<dyn PlacementRule>>::new();
    for (resource, band) in bands.each.iter().enumerate() {
        let sizes: IndexVec<Item, _> = site
            .homes
            .indices()
            .map(|item| site.size(resource, item, Slot::new(0)))
            .collect();
        rules.push(Box::new(InBand {
            resource,
            negated_sizes: sizes.iter().map(|size| -size).collect(),
            sizes,
            highs: band.highs.clone(),
            negated_lows: band.lows.iter().map(|low| -low).collect(),
        }));
    }
    rules
}

impl InBand {
    fn outside(&self, slot: Slot, load: i64) -> i64 {
        (load - self.highs[slot])
            .max(-self.negated_lows[slot] - load)
            .max(0)
    }
}

impl PlacementRule for InBand {
    fn name(&self) -> String {
        "the `tolerance`".to_owned()
    }

    fn breaches(&self, site: &Site, plan: &[Pair]) -> Vec<Breach> {
        let mut loads: IndexVec<Slot, i64> = index_vec![0; self.highs.len()];
        plan.iter()
            .for_each(|&(item, slot)| loads[slot] += self.sizes[item]);
        let breach = |(slot, &load): (Slot, &i64)| {
            let band = -self.negated_lows[slot]..=self.highs[slot];
            let [shown, low, high] =
                [load, *band.start(), *band.end()].map(|it| site.sizings[self.resource].show(it));
            (!band.contains(&load)).then(|| {
                Breach::plain(format!(
                    "{}{} holds {shown}, outside its band of {low} to {high}",
                    site.in_resource(self.resource),
                    site.slot(slot)
                ))
            })
        };
        loads.iter_enumerated().filter_map(breach).collect()
    }

    fn add_rows(&self, site: &Site, model: &mut RuleModel) {
        for (slot, pairs) in site.pairs_by_slot().into_iter_enumerated() {
            let load = || pairs.iter().map(|&(item, pair)| (pair, self.sizes[item]));
            model.program.rows.extend([
                Row::at_least(load(), -self.negated_lows[slot]).reduced(),
                Row::at_most(load(), self.highs[slot]).reduced(),
            ]);
        }
    }

    fn tracker<'a>(&'a self, _: &'a Site, _: &'a Leeway) -> Box<dyn Tracker + 'a> {
        Box::new(Outside {
            rule: self,
            loads: index_vec![0; self.highs.len()],
            sum: self.highs.indices().map(|slot| self.outside(slot, 0)).sum(),
        })
    }

    fn as_excesses<'a>(&'a self, _: &'a Site) -> Option<Vec<Summand<'a>>> {
        let excess = |(sizes, targets)| Summand::Excess {
            sizes,
            targets,
            counts_at_home: true,
        };
        Some(
            [
                (&self.sizes, &self.highs),
                (&self.negated_sizes, &self.negated_lows),
            ]
            .map(excess)
            .into(),
        )
    }

    fn obstacle(&self, site: &Site) -> Option<String> {
        let (sizing, prefix) = (
            &site.sizings[self.resource],
            site.in_resource(self.resource),
        );
        let is_too_small = |slot: &Slot| {
            sizing
                .room(*slot)
                .is_some_and(|room| room < -self.negated_lows[*slot])
        };
        if let Some(slot) = self.highs.indices().find(is_too_small) {
            return Some(format!(
                "{prefix}the band of {} starts at {}, which is above its capacity",
                site.slot(slot),
                sizing.show(-self.negated_lows[slot])
            ));
        }
        let highest = *self.highs.iter().max()?;
        let item = self
            .sizes
            .position(|&size| size > highest)
            .filter(|_| site.places_all)?;
        Some(format!(
            "{prefix}{} has a size of {}, and no band reaches above {}",
            site.item(item),
            sizing.show(self.sizes[item]),
            sizing.show(highest)
        ))
    }
}

struct Outside<'a> {
    rule: &'a InBand,
    loads: IndexVec<Slot, i64>,
    sum: i64,
}

impl Tracker for Outside<'_> {
    fn put(&mut self, item: Item, slot: Slot, sign: i64) {
        self.sum -= self.rule.outside(slot, self.loads[slot]);
        self.loads[slot] += sign * self.rule.sizes[item];
        self.sum += self.rule.outside(slot, self.loads[slot]);
    }

    fn value(&self) -> i64 {
        self.sum
    }

    fn least(&self) -> i64 {
        0
    }
}
