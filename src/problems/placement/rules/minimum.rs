//! `minimum` on a slot: its least load. Where the value counts the slots in use, it binds only one that is in use.

use anyhow::Result;
use index_vec::{IndexVec, index_vec};

use super::super::leeway::{Breach, Leeway, RuleModel};
use super::super::rule::PlacementRule;
use super::super::site::{Site, Source};
use crate::input::{Aspect, Field, Range, Shape};
use crate::model::{Decimal, Item, Row, Slot, Summand, Tracker};
use crate::problems::common::Sizes;
use crate::problems::placement::Pair;

pub const MINIMUM: Field = Field::optional(
    "minimum",
    Shape::Number(Range::NotNegative),
    "the least load of the slot",
)
.of(Aspect::Resource);

/// In one resource.
struct Minimum {
    resource: usize,
    given: IndexVec<Slot, Option<Decimal>>,
    /// In the unit of the sizes, rounded up.
    least: IndexVec<Slot, Option<i64>>,
    /// The sizes and the least loads, both negated, if a shortfall is simply an excess of those.
    negated: Option<(IndexVec<Item, i64>, IndexVec<Slot, i64>)>,
}

pub fn read(source: &Source) -> Result<Vec<Box<dyn PlacementRule>>> {
    let site = source.site;
    let mut rules = Vec::<Box<dyn PlacementRule>>::new();
    source.slots.check_parts(&MINIMUM, &site.resource_names)?;
    for (resource, sizing) in site.sizings.iter().enumerate() {
        source
            .context
            .choose(Aspect::Resource, site.resource_names.get(resource));
        let given = source.slots.optional_decimals(&MINIMUM)?;
        if given.iter().any(Option::is_some) {
            // Past all that the items have, one minimum is as impossible as another.
            let beyond_reach = sizing.magnitude() + 1;
            let least: IndexVec<Slot, _> = given
                .iter()
                .map(|minimum| Some((-sizing.scale.floor(-(*minimum)?)).min(beyond_reach)))
                .collect();
            let negated = match &sizing.sizes {
                Sizes::ByItem(sizes) if !site.placements.values_slots() => Some((
                    sizes.iter().map(|size| -size).collect(),
                    least
                        .iter()
                        .map(|it| it.map_or(beyond_reach, |least| -least))
                        .collect(),
                )),
                _ => None,
            };
            rules.push(Box::new(Minimum {
                negated,
                resource,
                given: given.into(),
                least,
            }));
        }
    }
    Ok(rules)
}

impl PlacementRule for Minimum {
    fn name(&self) -> String {
        "`minimum`".to_owned()
    }

    fn breaches(&self, site: &Site, plan: &[Pair]) -> Vec<Breach> {
        let mut loads: IndexVec<Slot, Option<i64>> = index_vec![None; self.given.len()];
        for &(item, slot) in plan {
            *loads[slot].get_or_insert(0) += site.size(self.resource, item, slot);
        }
        let shortfall = |(slot, minimum): (Slot, &Option<Decimal>)| {
            let is_idle = loads[slot].is_none() && site.placements.values_slots();
            let load = site.sizings[self.resource]
                .scale
                .decimal(loads[slot].unwrap_or(0));
            let minimum = minimum.filter(|&minimum| load < minimum && !is_idle)?;
            let [load, minimum] =
                [load, minimum].map(|it| site.sizings[self.resource].unit.show(it));
            Some(format!(
                "{}{} holds {load}, under its minimum {minimum}",
                site.in_resource(self.resource),
                site.slot(slot)
            ))
        };
        self.given
            .iter_enumerated()
            .filter_map(shortfall)
            .map(Breach::plain)
            .collect()
    }

    fn add_rows(&self, site: &Site, model: &mut RuleModel) {
        for (slot, pairs) in site.pairs_by_slot().into_iter_enumerated() {
            let Some(least) = self.least[slot] else {
                continue;
            };
            let load = pairs
                .into_iter()
                .map(|(item, pair)| (pair, site.size(self.resource, item, slot)));
            model.program.rows.push(
                match site
                    .placements
                    .in_use(slot)
                    .filter(|_| site.placements.values_slots())
                {
                    Some(in_use) => Row::at_least(load.chain([(in_use, -least)]), 0).reduced(),
                    None => Row::at_least(load, least).reduced(),
                },
            );
        }
    }

    fn tracker<'a>(&'a self, site: &'a Site, _: &'a Leeway) -> Box<dyn Tracker + 'a> {
        let mut tracker = Shortfalls {
            rule: self,
            site,
            loads: index_vec![0; self.least.len()],
            residents: index_vec![0; self.least.len()],
            is_short: index_vec![false; self.least.len()],
            sum: 0,
            mean_size: site.sizings[self.resource].sizes.mean(),
        };
        for slot in self.least.indices() {
            tracker.count(slot, 1);
        }
        Box::new(tracker)
    }

    fn as_excesses<'a>(&'a self, _: &'a Site) -> Option<Vec<Summand<'a>>> {
        let (sizes, targets) = self.negated.as_ref()?;
        Some(vec![Summand::Excess {
            sizes,
            targets,
            counts_at_home: true,
        }])
    }

    fn obstacle(&self, site: &Site) -> Option<String> {
        let sizing = &site.sizings[self.resource];
        let binds = |_: &Slot| !site.placements.values_slots();
        let is_over_capacity = |slot: &Slot| {
            self.given[*slot]
                .zip(sizing.capacities[*slot])
                .is_some_and(|(least, most)| least > most)
        };
        let prefix = site.in_resource(self.resource);
        if let Some(slot) = self.given.indices().filter(binds).find(is_over_capacity) {
            return Some(format!(
                "{prefix}the minimum of {} is above its capacity",
                site.slot(slot)
            ));
        }
        let needed = self
            .given
            .indices()
            .filter(binds)
            .filter_map(|slot| self.given[slot])
            .fold(Decimal::ZERO, |sum, it| sum + it);
        let most = sizing.scale.decimal(sizing.magnitude());
        (needed > most).then(|| {
            let [needed, most] = [needed, most].map(|it| sizing.unit.show(it));
            format!(
                "{prefix}the minimums add up to {needed}, and the items have no more than {most}"
            )
        })
    }
}

struct Shortfalls<'a> {
    rule: &'a Minimum,
    site: &'a Site,
    loads: IndexVec<Slot, i64>,
    residents: IndexVec<Slot, i64>,
    is_short: IndexVec<Slot, bool>,
    /// Many minimums can add up to more than all sizes do.
    sum: i128,
    mean_size: f64,
}

impl Shortfalls<'_> {
    /// Adds the slot's shortfall to the sum, or takes it off.
    fn count(&mut self, slot: Slot, sign: i128) {
        let is_idle = self.residents[slot] == 0 && self.site.placements.values_slots();
        let shortfall = self.rule.least[slot].map_or(0, |least| least - self.loads[slot]);
        if shortfall > 0 && !is_idle {
            self.sum += sign * i128::from(shortfall);
            self.is_short[slot] = sign > 0;
        }
    }
}

impl Tracker for Shortfalls<'_> {
    fn put(&mut self, item: Item, slot: Slot, sign: i64) {
        self.count(slot, -1);
        self.loads[slot] += sign * self.site.size(self.rule.resource, item, slot);
        self.residents[slot] += sign;
        self.count(slot, 1);
    }

    fn value(&self) -> i64 {
        self.sum.min(i64::MAX.into()) as i64
    }

    fn unit(&self) -> f64 {
        self.mean_size
    }

    fn least(&self) -> i64 {
        0
    }

    fn blames(&self, _: Item, slot: Slot) -> bool {
        self.sum > 0 && !self.is_short[slot]
    }
}
