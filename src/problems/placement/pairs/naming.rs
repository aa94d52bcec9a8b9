//! Pairs as the elements of a problem.

use super::Placements;
use crate::model::text::{quoted, suggest};
use crate::model::{Decimal, Element, Form, Name, Solution};
use crate::problems::common::{Elements, Style};

impl Elements for Placements {
    fn style(&self) -> Style {
        Style::Placements(self.nouns.0, self.nouns.1)
    }

    fn count(&self) -> usize {
        self.pair_count()
    }

    fn variable_count(&self) -> usize {
        self.pair_count()
            + if self.counts_slots() {
                self.slots.len()
            } else {
                0
            }
    }

    fn placements(&self) -> Option<&Placements> {
        Some(self)
    }

    fn with_helpers(&self, pairs: Solution, _: &[Name]) -> Solution {
        self.solution(pairs.iter())
    }

    fn name(&self, element: Element) -> Name<'_> {
        let (item, slot) = self.pair(element);
        Name::Pair(self.items.get(item), self.slots.get(slot))
    }

    fn find(&self, name: Name) -> Option<Element> {
        let (item, slot) = self.pair_named(name)?;
        self.element(item, slot)
            .or_else(|| self.barred_index.get(&(item, slot)).copied())
    }

    fn unknown(&self, name: Name) -> (String, String) {
        let (item_noun, slot_noun) = self.nouns;
        let (noun, id, known) = match name {
            Name::Id(id) => {
                return (
                    format!("{} is no pair", quoted(id)),
                    format!("write [{item_noun}, {slot_noun}]"),
                );
            }
            Name::Pair(item, _) if self.items.find(item).is_none() => {
                (item_noun, item, self.items.names())
            }
            Name::Pair(item, slot) if self.slots.find(slot).is_some() => {
                return (
                    format!(
                        "{item_noun} {} is not allowed on {slot_noun} {}",
                        quoted(item),
                        quoted(slot)
                    ),
                    "give that pair a value in the data, or name another".to_owned(),
                );
            }
            Name::Pair(_, slot) => (slot_noun, slot, self.slots.names()),
        };
        let remedy = suggest(id, known.iter(), "add it to the data, or take it out here");
        (format!("there is no {noun} {}", quoted(id)), remedy)
    }

    fn prices(&self, current: &Solution) -> Vec<Decimal> {
        if self.is_implicit {
            self.implicit_prices(current)
        } else {
            self.listed_prices(current)
        }
    }

    fn cost_form(&self, current: &Solution, prices: Vec<i64>) -> Form {
        if self.is_implicit {
            self.implicit_cost(current, prices)
        } else {
            Form::change_from(current, prices)
        }
    }

    fn distance_form(&self, other: &Solution) -> Form {
        let held = other.below(self.pair_count());
        if !self.is_implicit {
            let mut counts = vec![1; self.pair_count()];
            counts.resize(self.variable_count(), 0);
            return Form::change_from(&held, counts);
        }
        self.count_of_changes(&held, vec![1; self.items.len()].into())
    }

    fn group(&self, element: Element) -> Option<&str> {
        (element.index() < self.pair_count()).then(|| self.items.get(self.item_of(element)))
    }
}
