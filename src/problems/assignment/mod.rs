//! Assignment: items go to slots, each pair with a value, each slot with a capacity.

mod keys;
mod read;
mod unlisted;

pub use read::KIND;

use std::sync::Arc;

use anyhow::Result;

use super::common::{
    Capacities, Elements, Explained, Gauge, Modelled, PerResource, Problem, Sizes, Sizing,
    Tolerance,
};
use super::placement::Placements;
use super::placement::{self, Bands, PlacedRule, Pools, Site, TOLERANCE};
use crate::input::{Record, Table};
use crate::model::{
    Buckets, Element, Form, Name, Names, Objective, Peak, Pins, Program, Role, Row, Rule, Slot,
    Solution, Terms,
};
use crate::problems::common::Widen;

#[derive(Clone)]
pub struct Assignment {
    pub placements: Placements,
    objective: Objective,
    pub resources: PerResource<Sizing>,
    /// Whether every item needs a slot.
    pub places_all: bool,
    is_by_distance: bool,
    /// Under a tolerance, every load must lie in these.
    bands: Option<Arc<Bands>>,
}

impl Assignment {
    /// A pair that is not allowed may have no size, and then takes no room.
    #[inline]
    pub fn size(&self, resource: &Sizing, pair: Element) -> i64 {
        match &resource.sizes {
            Sizes::ByItem(sizes) => sizes[self.placements.item_of(pair)],
            Sizes::ByPair(sizes) => sizes.get(pair).copied().unwrap_or(0),
        }
    }

    /// Each item takes a pair, and each slot holds its room. Where slots are counted, it does so only while it is in use.
    pub fn loads_model(&self) -> Program {
        let (placements, resource) = (&self.placements, self.resources.first());
        let mut program = placements.program(self.places_all);
        if !placements.counts_slots() {
            program.add_limits(self.rules(0).iter().map(Rule::limit));
            return program;
        }
        let by_slot = Buckets::new(
            placements.slots.len(),
            placements
                .allowed()
                .map(|pair| (placements.slot_of(pair), pair)),
        );
        for (slot, in_use) in placements.slots_in_use() {
            let load = || {
                by_slot[slot]
                    .iter()
                    .map(|&pair| (pair, self.size(resource, pair)))
            };
            let room = resource
                .room_or_unlimited(slot)
                .min(load().map(|it| it.1).sum());
            program
                .rows
                .push(Row::at_most(load().chain([(in_use, -room)]), 0).reduced());
        }
        program
    }
}

impl Problem for Assignment {
    fn elements(&self) -> &dyn Elements {
        &self.placements
    }

    fn objective(&self) -> &Objective {
        &self.objective
    }

    fn violations(&self, solution: &Solution) -> Vec<String> {
        [
            self.placements.violations(solution, self.places_all),
            self.overloads(solution),
        ]
        .concat()
    }

    fn with_capacities(&self, widen: Widen) -> Option<Box<dyn Problem>> {
        let mut wider = self.clone();
        for (resource, sizing) in wider.resources.each.iter_mut().enumerate() {
            sizing
                .capacities
                .iter_mut()
                .for_each(|it| *it = it.and_then(|most| widen(resource, most)));
        }
        Some(Box::new(wider))
    }

    fn capacities(&self) -> Option<&dyn Capacities> {
        Some(self)
    }

    fn complete(&mut self, instance: &Record, _: &Solution, tolerance: &Tolerance) -> Result<()> {
        if instance.get(&TOLERANCE).is_some() || !tolerance.is_empty() {
            let pools = Arc::new(Pools::single(&self.placements));
            self.bands = Some(Arc::new(Bands::read(instance, tolerance, self, pools)?));
        }
        Ok(())
    }

    fn placement_rules(&self, instance: &Record, current: &Solution) -> Result<Vec<PlacedRule>> {
        let (items, slots) = placement::optional_tables(instance, &keys::ITEMS, &keys::SLOTS)?;
        let or_bare = |rows: Option<_>, ids: &Names| {
            rows.unwrap_or_else(|| Table::of_ids(ids.clone(), instance.at, instance.context))
        };
        let items = or_bare(items, self.placements.items.names());
        let slots = or_bare(slots, self.placements.slots.names());
        placement::read(
            instance,
            &items,
            &slots,
            None,
            self.bands.as_deref(),
            || Site::new(&self.placements, self, self.places_all, current),
        )
    }

    fn admit(&mut self, name: Name) -> Option<Element> {
        self.placements.admit(name, &mut self.objective)
    }
}

impl Capacities for Assignment {
    fn names(&self) -> &[String] {
        &self.resources.names
    }

    fn gauges(&self, resource: usize, solution: &Solution) -> Vec<Gauge<'_>> {
        let resource = &self.resources.each[resource];
        let size = |pair| resource.scale.decimal(self.size(resource, pair));
        self.placements.gauges(
            solution,
            size,
            |slot| resource.capacities[slot],
            resource.unit,
        )
    }

    fn rules(&self, resource: usize) -> Vec<Rule> {
        let placements = &self.placements;
        let own = &self.resources.each[resource];
        if let (true, Sizes::ByItem(sizes)) = (placements.is_implicit(), &own.sizes) {
            // One rule for all slots, since a row for each would list every pair.
            let all = own.magnitude();
            let rooms = placements
                .slots
                .indices()
                .map(|slot| own.room_or_unlimited(slot).min(all))
                .collect();
            let overload = Form::of_terms(
                0,
                Terms::Peak(Peak::overload(resource, sizes.clone(), rooms)),
            );
            let rule = Rule {
                form: overload.in_role(Role::Capacity {
                    resource,
                    slot: None,
                }),
                max: 0,
            };
            return own
                .capacities
                .iter()
                .any(Option::is_some)
                .then_some(rule)
                .into_iter()
                .collect();
        }
        let rule = |(slot, pairs): (Slot, &[Element])| {
            let max = own.room(slot)?;
            let load = Form::sparse(
                placements.variable_count(),
                pairs.iter().map(|&pair| (pair, self.size(own, pair))),
            );
            Some(Rule {
                form: load.in_role(Role::Capacity {
                    resource,
                    slot: Some(slot),
                }),
                max,
            })
        };
        let by_slot = placements
            .allowed()
            .map(|pair| (placements.slot_of(pair), pair));
        Buckets::new(placements.slots.len(), by_slot)
            .iter_enumerated()
            .filter_map(rule)
            .collect()
    }

    fn required_bands(&self) -> Option<&Bands> {
        self.bands.as_deref()
    }

    fn sizings(&self) -> Vec<Sizing> {
        self.resources.each.clone()
    }

    fn rules_out(&self, pair: Element) -> bool {
        let slot = self.placements.slot_of(pair);
        self.resources.each.iter().any(|resource| {
            resource
                .room(slot)
                .is_some_and(|room| self.size(resource, pair) > room)
        })
    }
}

impl Modelled for Assignment {
    fn model(&self) -> Program {
        let mut program = self.loads_model();
        self.placements.link_slots(&mut program);
        program
    }

    fn model_size(&self) -> usize {
        self.placements.program_size()
    }
}

impl Explained for Assignment {
    fn value_name(&self) -> &'static str {
        match (self.is_by_distance, self.placements.values_slots()) {
            (true, true) => "distance and fixed costs",
            (true, false) => "total distance",
            (false, true) if self.placements.is_implicit() => "fixed costs",
            (false, false) if self.placements.is_implicit() => "value",
            (false, _) => "total value",
        }
    }

    fn obstacle(&self, pins: &Pins) -> Option<String> {
        let barred = self.placements.barred_in(&pins.required).next()?;
        Some(format!(
            "the pair {} is not allowed",
            self.placements.name(barred).quoted()
        ))
    }
}
