//! Assignment: items go to slots, each pair with a value, each slot with a capacity.

mod chains;
mod flow;
mod knapsack;
mod network;
mod options;
mod read;
mod search;
mod sized;

pub use read::KIND;
pub use sized::Knapsacks;

use super::placements::Placements;
use super::seating::Seating;
use super::{Elements, Gauge, Problem};
use crate::model::{Decimal, Element, Form, Name, Objective, Pins, Rule, Scale, Solution};
use crate::search::anneal::Neighbourhood;
use crate::search::milp::Program;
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
        self.placements.admit(name, &mut self.objective)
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
        let mut program = self.placements.program(self.places_all);
        self.capacity_rules().iter().for_each(|rule| program.add_limit(rule.limit()));
        program
    }

    fn search(&self, incumbent: &mut Incumbent) -> bool {
        let is_taken = incumbent.question.is_plain();
        if is_taken {
            search::search(self, incumbent);
        }
        is_taken
    }

    fn neighbourhood(&self, start: &Solution, origin: &Solution) -> Option<Box<dyn Neighbourhood + '_>> {
        Some(Box::new(Seating::new(&self.placements, !self.places_all, None, start, origin)))
    }

    fn capacity_rules(&self) -> Vec<Rule> {
        let placements = &self.placements;
        let pairs = (0..placements.allowed() as Element).map(|element| (placements.pair(element).1, element));
        let rule = |(slot, pairs): (usize, &[Element])| {
            let form = Form::sparse(placements.count(), pairs.iter().map(|&element| (element, self.size(element))));
            Some(Rule { form, max: self.capacity(slot)? })
        };
        Buckets::new(placements.slots.len(), pairs).iter().enumerate().filter_map(rule).collect()
    }

    fn gauges(&self, solution: &Solution) -> Vec<Gauge<'_>> {
        self.placements.gauges(solution, |element| self.size_scale.decimal(self.size(element)), &self.capacities)
    }

    fn rules_out(&self, element: Element) -> bool {
        let capacity = self.capacity(self.placements.pair(element).1 as usize);
        !self.placements.is_allowed(element) || capacity.is_some_and(|capacity| self.size(element) > capacity)
    }
}
