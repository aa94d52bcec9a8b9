//! The way from today's solution to another, as the steps that a person would take.

use rustc_hash::FxHashMap;

use super::Instance;
use crate::model::{Decimal, Element, Name, Solution};
use crate::problems::Style;

/// A deletion, an addition, or both within one group.
pub struct Change<'a> {
    pub group: Option<&'a str>,
    pub deleted: Option<Name<'a>>,
    pub added: Option<Name<'a>>,
    /// What it adds to the value.
    pub value: Decimal,
    pub cost: Decimal,
    pub action: Action,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Action {
    /// What is deleted could not have stayed in any solution.
    Forced,
    Chosen,
    /// A vertex that leaves or enters with its edges.
    Implied,
}

impl Instance {
    /// By action; within each, deletions and swaps before additions, in the order of the data.
    pub fn changes(&self, solution: &Solution) -> Vec<Change<'_>> {
        let (elements, objective) = (self.elements(), self.problem.objective());
        let value = |variable| objective.value(objective.loss.coefficient(variable));
        let price = |variable| self.cost_scale.decimal(self.cost.coefficient(variable).abs());
        let is_shown = |&variable: &Element| self.is_element(variable) || elements.style() == Style::Edges;
        let action = |variable| match self.is_element(variable) {
            true if self.problem.rules_out(variable) || self.pins.forbidden.contains(variable) => Action::Forced,
            true => Action::Chosen,
            false => Action::Implied,
        };

        let vanished = self.vanished.iter().map(|(name, cost)| Change {
            group: match (elements.style(), name.as_name()) {
                (Style::Placements(..), Name::Pair(item, _)) => Some(item),
                _ => None,
            },
            deleted: Some(name.as_name()),
            added: None,
            value: Decimal::ZERO,
            cost: self.cost_scale.decimal(*cost),
            action: Action::Forced,
        });
        let deleted = self.current.without(solution).filter(is_shown).map(|variable| Change {
            group: elements.group(variable),
            deleted: Some(elements.name(variable)),
            added: None,
            value: -value(variable),
            cost: price(variable),
            action: action(variable),
        });
        let mut changes: Vec<_> = vanished.chain(deleted).collect();

        let mut vacated: FxHashMap<_, _> =
            changes.iter().enumerate().filter_map(|(row, change)| Some((change.group?, row))).collect();
        for variable in solution.without(&self.current).filter(is_shown) {
            let group = elements.group(variable);
            let row = group.and_then(|group| vacated.remove(group)).unwrap_or_else(|| {
                let (value, cost, action) = (Decimal::ZERO, Decimal::ZERO, action(variable));
                changes.push(Change { group, deleted: None, added: None, value, cost, action });
                changes.len() - 1
            });
            let change = &mut changes[row];
            change.added = Some(elements.name(variable));
            (change.value, change.cost) = (change.value + value(variable), change.cost + price(variable));
        }
        changes.sort_by_key(|change| change.action);
        changes
    }
}

impl<'a> Change<'a> {
    /// For a change of an item's slot: the slot that it leaves, and the one that it enters.
    pub fn slots(&self) -> [Option<&'a str>; 2] {
        [self.deleted, self.added].map(|name| match name? {
            Name::Pair(_, slot) => Some(slot),
            Name::Id(_) => None,
        })
    }
}
