//! `transient`: an item that moves counts against the capacity of its old slot as well. So a slot
//! must hold all that it has today and all that arrives.

use anyhow::Result;
use index_vec::IndexVec;

use super::super::leeway::{Breach, Leeway, RuleModel};
use super::super::rule::PlacementRule;
use super::super::site::{Site, Source};
use crate::input::{Field, Record, Shape};
use crate::model::text::{listed, quoted, suggest};
use crate::model::{Item, Row, Scale, Slot, Summand, Tracker};
use crate::problems::common::Sizes;
use crate::problems::placement::Pair;

pub const RESOURCE: Field = Field::optional(
    "resource",
    Shape::Id,
    "the resource that a moving item holds at both ends",
);

struct Transient {
    resource: usize,
    /// What today's load leaves of each capacity.
    spare: IndexVec<Slot, i64>,
}

pub fn read(rule: &Record, source: &Source) -> Result<Box<dyn PlacementRule>> {
    let site = source.site;
    let names = &site.resource_names;
    let choices = match names.is_empty() {
        true => "leave `resource` out: the sizes are plain numbers".to_owned(),
        false => format!(
            "set `resource` to one of {}",
            listed(names.iter().map(|name| quoted(name)))
        ),
    };
    let resource = match rule.get(&RESOURCE) {
        None if names.len() > 1 => {
            return Err(rule.at.fault("there are several resources", choices));
        }
        None => 0,
        Some(value) => {
            let id = value.id()?;
            let remedy = || suggest(id, names.iter().map(String::as_str), &choices);
            names.iter().position(|name| name == id).ok_or_else(|| {
                value.fault(format!("there is no resource {}", quoted(id)), remedy())
            })?
        }
    };
    let mut spare: IndexVec<Slot, _> = site
        .placements
        .slots
        .indices()
        .map(|slot| site.sizings[resource].room_or_unlimited(slot))
        .collect();
    for (item, home) in site.homes.iter_enumerated() {
        if let Some(home) = *home {
            spare[home] -= site.size(resource, item, home);
        }
    }
    Ok(Box::new(Transient { resource, spare }))
}

impl Transient {
    #[inline]
    fn arriving(&self, site: &Site, item: Item, slot: Slot) -> i64 {
        if site.homes[item] == Some(slot) {
            0
        } else {
            site.size(self.resource, item, slot)
        }
    }
}

impl PlacementRule for Transient {
    fn name(&self) -> String {
        "the rule transient".to_owned()
    }

    fn breaches(&self, site: &Site, plan: &[Pair]) -> Vec<Breach> {
        let sizing = &site.sizings[self.resource];
        let stays = site.stays(plan);
        let leavers = site
            .homes
            .iter_enumerated()
            .filter_map(|(item, home)| Some((item, home.filter(|_| !stays[item])?)));
        let mut loads: IndexVec<Slot, i64> = vec![0; self.spare.len()].into();
        for (item, slot) in plan.iter().copied().chain(leavers) {
            loads[slot] += site.size(self.resource, item, slot);
        }
        let overload = |(slot, &load): (Slot, &i64)| {
            let size = load - sizing.room(slot)?;
            let load = sizing.scale.decimal(load);
            let capacity = sizing.capacities[slot].filter(|&capacity| load > capacity)?;
            let [load, capacity] = [load, capacity].map(|it| sizing.unit.show(it));
            let prefix = site.in_resource(self.resource);
            let words = format!(
                "{prefix}{} holds {load} while items move, which exceeds its capacity {capacity}",
                site.slot(slot)
            );
            Some(Breach {
                account: (slot.index(), 0),
                size,
                words,
            })
        };
        loads.iter_enumerated().filter_map(overload).collect()
    }

    fn add_rows(&self, site: &Site, model: &mut RuleModel) {
        for (slot, pairs) in site.pairs_by_slot().into_iter_enumerated() {
            let arrivals = pairs
                .into_iter()
                .map(|(item, pair)| (pair, self.arriving(site, item, slot)));
            if site.sizings[self.resource].capacities[slot].is_some() {
                model.bend(
                    (slot.index(), 0),
                    self.most(site),
                    [Row::at_most(arrivals, self.spare[slot])],
                );
            }
        }
    }

    /// Every item counts in two slots at most.
    fn most(&self, site: &Site) -> i64 {
        2 * site.sizings[self.resource].magnitude()
    }

    fn scale(&self, site: &Site) -> Scale {
        site.sizings[self.resource].scale
    }

    fn as_excesses<'a>(&'a self, site: &'a Site) -> Option<Vec<Summand<'a>>> {
        let Sizes::ByItem(sizes) = &site.sizings[self.resource].sizes else {
            return None;
        };
        Some(vec![Summand::Excess {
            sizes,
            targets: &self.spare,
            counts_at_home: false,
        }])
    }

    fn tracker<'a>(&'a self, site: &'a Site, leeway: &'a Leeway) -> Box<dyn Tracker + 'a> {
        let with_excuse = |(slot, spare): (Slot, &i64)| spare + leeway.excused((slot.index(), 0));
        let spare: IndexVec<Slot, _> = self.spare.iter_enumerated().map(with_excuse).collect();
        let overflow = spare.iter().map(|spare| (-spare).max(0)).sum();
        let mean_size = site.sizings[self.resource].sizes.mean();
        Box::new(Arrivals {
            rule: self,
            site,
            spare,
            overflow,
            mean_size,
        })
    }

    fn obstacle(&self, site: &Site) -> Option<String> {
        let slot = self.spare.position(|&spare| spare < 0)?;
        Some(format!(
            "{}{} is over its capacity today, and under the rule transient what leaves it still counts there \
             (to empty a slot, give it the capacity 0 in another resource)",
            site.in_resource(self.resource),
            site.slot(slot)
        ))
    }
}

struct Arrivals<'a> {
    rule: &'a Transient,
    site: &'a Site,
    spare: IndexVec<Slot, i64>,
    overflow: i64,
    mean_size: f64,
}

impl Tracker for Arrivals<'_> {
    fn put(&mut self, item: Item, slot: Slot, sign: i64) {
        let spare = &mut self.spare[slot];
        self.overflow -= (-*spare).max(0);
        *spare -= sign * self.rule.arriving(self.site, item, slot);
        self.overflow += (-*spare).max(0);
    }

    fn value(&self) -> i64 {
        self.overflow
    }

    fn unit(&self) -> f64 {
        self.mean_size
    }

    fn least(&self) -> i64 {
        self.overflow
    }

    fn blames(&self, item: Item, slot: Slot) -> bool {
        self.spare[slot] < 0 && self.rule.arriving(self.site, item, slot) > 0
    }
}
