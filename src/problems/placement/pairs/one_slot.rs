//! The rule that all item-to-slot problems share: an item has one slot.

use index_vec::IndexVec;

use super::Placements;
use crate::model::text::{listed, quoted};
use crate::model::{Decimal, Element, Program, Row, Slot, Solution, Unit, each_in, ones};
use crate::problems::common::{Elements, Gauge};

impl Placements {
    /// Pairs that are not allowed, and items in more slots than one or, if `places_all`, in none.
    pub fn violations(&self, solution: &Solution, places_all: bool) -> Vec<String> {
        let (item_noun, slot_noun) = self.nouns;
        let not_allowed = |pair| format!("the pair {} is not allowed", self.name(pair).quoted());
        let mut violations: Vec<_> = self.barred_in(solution).map(not_allowed).collect();
        let mut pairs: Vec<_> = self.pairs_in(solution).collect();
        pairs.sort();
        let mut rest = &pairs[..];
        for (item, name) in self.items.indices().zip(self.items.iter()) {
            let held;
            (held, rest) = rest.split_at(rest.iter().take_while(|pair| pair.0 == item).count());
            if held.len() > 1 {
                let slots = listed(held.iter().map(|pair| quoted(self.slots.get(pair.1))));
                violations.push(format!(
                    "{item_noun} {} has more than one {slot_noun}: {slots}",
                    quoted(name)
                ));
            } else if held.is_empty() && places_all {
                violations.push(format!("{item_noun} {} has no {slot_noun}", quoted(name)));
            }
        }
        violations
    }

    /// Each item takes one allowed pair or, unless `places_all`, none.
    pub fn program(&self, places_all: bool) -> Program {
        let row = |item| {
            Row::between(
                ones(each_in(self.of_item(item))),
                places_all.then_some(1),
                Some(1),
            )
        };
        let mut program = Program::with_rows(self.variable_count(), self.items.indices().map(row));
        for barred in each_in(Element::new(self.allowed_count())..Element::new(self.pair_count())) {
            program.rule_out(barred);
        }
        self.close_empty_slots(&mut program);
        program
    }

    /// About how many coefficients a model has in which each variable is in a few rows.
    pub fn program_size(&self) -> usize {
        4 * self.variable_count()
    }

    /// The load of each slot, given each pair's size and each slot's capacity.
    pub fn gauges(
        &self,
        solution: &Solution,
        size: impl Fn(Element) -> Decimal,
        capacity: impl Fn(Slot) -> Option<Decimal>,
        unit: Unit,
    ) -> Vec<Gauge<'_>> {
        let empty = |slot| Gauge {
            slot: Some(self.slots.get(slot)),
            used: Decimal::ZERO,
            capacity: capacity(slot),
            unit,
        };
        let mut gauges: IndexVec<Slot, _> = self.slots.indices().map(empty).collect();
        for pair in solution.below(self.pair_count()).iter() {
            let used = &mut gauges[self.slot_of(pair)].used;
            *used = *used + size(pair);
        }
        gauges.raw
    }
}
