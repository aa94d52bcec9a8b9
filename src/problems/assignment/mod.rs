//! Assignment: items go to slots, each pair with a value, each slot with a capacity.

mod read;

pub use read::KIND;

use anyhow::Result;

use super::common::{
    Capacities, Elements, Explained, Gauge, Modelled, PerResource, Problem, Sizes, Sizing,
};
use super::placement::Placements;
use super::placement::{self, PlacedRule, Site};
use crate::input::{Record, Table};
use crate::model::{
    Buckets, Element, Form, Name, Names, Objective, Pins, Program, Role, Rule, Slot, Solution,
};
use crate::problems::common::Widen;

#[derive(Clone)]
pub struct Assignment {
    pub placements: Placements,
    objective: Objective,
    pub resources: PerResource<Sizing>,
    /// Whether every item needs a slot.
    pub places_all: bool,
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

    fn placement_rules(&self, instance: &Record, current: &Solution) -> Result<Vec<PlacedRule>> {
        let (items, slots) = placement::optional_tables(instance, &read::ITEMS, &read::SLOTS)?;
        let or_bare = |rows: Option<_>, ids: &Names| {
            rows.unwrap_or_else(|| Table::of_ids(ids.clone(), instance.at, instance.context))
        };
        let items = or_bare(items, self.placements.items.names());
        let slots = or_bare(slots, self.placements.slots.names());
        placement::read(instance, &items, &slots, None, || {
            Site::new(&self.placements, self, self.places_all, current)
        })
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
        let rule = |(slot, pairs): (Slot, &[Element])| {
            let max = own.room(slot)?;
            let load = Form::sparse(
                placements.count(),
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
        let mut program = self.placements.program(self.places_all);
        program.add_limits(self.rules(0).iter().map(Rule::limit));
        program
    }

    fn model_size(&self) -> usize {
        self.placements.program_size()
    }
}

impl Explained for Assignment {
    fn obstacle(&self, pins: &Pins) -> Option<String> {
        let barred = self.placements.barred_in(&pins.required).next()?;
        Some(format!(
            "the pair {} is not allowed",
            self.placements.name(barred).quoted()
        ))
    }
}
