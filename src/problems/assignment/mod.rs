//! Assignment: items go to slots, each pair with a value, each slot with a capacity.

mod chains;
mod flow;
mod network;
mod options;
mod read;
mod search;
mod sized;

pub use read::KIND;

use super::placements::Placements;
use super::{Elements, Gauge, Problem};
use crate::model::{Decimal, Element, Name, Objective, Pins, Scale, Solution};
use crate::search::milp::{Program, Row, ones};
use crate::search::{Buckets, Incumbent};

struct Assignment {
    placements: Placements,
    objective: Objective,
    sizes: Sizes,
    size_scale: Scale,
    capacities: Vec<Option<Decimal>>,
    /// Whether every item needs a slot.
    places_all: bool,
}

enum Sizes {
    ByItem(Vec<i64>),
    ByPair(Vec<i64>),
}

impl Assignment {
    /// A pair that is not allowed may have no size, and then takes no room.
    #[inline]
    fn size(&self, element: Element) -> i64 {
        match &self.sizes {
            Sizes::ByItem(sizes) => sizes[self.placements.pair(element).0 as usize],
            Sizes::ByPair(sizes) => sizes.get(element as usize).copied().unwrap_or(0),
        }
    }

    /// In the unit of the sizes.
    fn capacity(&self, slot: usize) -> Option<i64> {
        self.capacities[slot].map(|capacity| self.size_scale.floor(capacity))
    }
}

impl Problem for Assignment {
    fn elements(&self) -> &dyn Elements {
        &self.placements
    }

    fn admit(&mut self, name: Name) -> Option<Element> {
        let element = self.placements.admit(name)?;
        self.objective.loss.extend_to(self.placements.count());
        Some(element)
    }

    fn objective(&self) -> &Objective {
        &self.objective
    }

    fn violations(&self, solution: &Solution) -> Vec<String> {
        let mut violations = self.placements.violations(solution, self.places_all);
        violations.extend(self.gauges(solution).iter().filter_map(Gauge::overload));
        violations
    }

    fn obstacle(&self, pins: &Pins) -> Option<String> {
        search::obstacle(self, pins)
    }

    fn model(&self) -> Program {
        let placements = &self.placements;
        let mut program = Program::new(placements.count());
        program.columns[placements.allowed()..].iter_mut().for_each(|barred| barred.upper = 0);
        for item in 0..placements.items.len() as u32 {
            program.rows.push(Row::between(ones(placements.of_item(item)), self.places_all.then_some(1), Some(1)));
        }
        let pairs = (0..placements.allowed() as Element).map(|element| (placements.pair(element).1, element));
        for (slot, pairs) in Buckets::new(placements.slots.len(), pairs).iter().enumerate() {
            let sizes = pairs.iter().map(|&element| (element, self.size(element)));
            program.rows.extend(self.capacity(slot).map(|capacity| Row::at_most(sizes, capacity).reduced()));
        }
        program
    }

    fn search(&self, incumbent: &mut Incumbent) {
        search::search(self, incumbent);
    }

    fn gauges(&self, solution: &Solution) -> Vec<Gauge<'_>> {
        let mut loads = vec![0; self.capacities.len()];
        solution.iter().for_each(|element| loads[self.placements.pair(element).1 as usize] += self.size(element));
        let slots = self.placements.slots.iter().zip(loads).zip(&self.capacities);
        slots.map(|((name, load), &capacity)| Gauge { name, used: self.size_scale.decimal(load), capacity }).collect()
    }

    fn rules_out(&self, element: Element) -> bool {
        let capacity = self.capacity(self.placements.pair(element).1 as usize);
        !self.placements.is_allowed(element) || capacity.is_some_and(|capacity| self.size(element) > capacity)
    }
}
