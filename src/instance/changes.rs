//! The way from today's solution to another, as the steps that a person would take.

use rustc_hash::FxHashMap;

use super::Instance;
use crate::model::{Decimal, Name, Solution};

/// A deletion, an addition, or both within one group.
pub struct Change<'a> {
    pub group: Option<&'a str>,
    pub deleted: Option<Name<'a>>,
    pub added: Option<Name<'a>>,
    /// What it adds to the value.
    pub value: Decimal,
    pub cost: Decimal,
}

impl Instance {
    /// Deletions and swaps first, each in the order of the data.
    pub fn changes(&self, solution: &Solution) -> Vec<Change<'_>> {
        let (problem, objective) = (&self.problem, self.problem.objective());
        let value = |element| objective.value(objective.loss.coefficient(element));
        let price = |element| self.cost_scale.decimal(self.cost.coefficient(element).abs());

        let vanished = self.vanished.iter().map(|(name, cost)| Change {
            group: None,
            deleted: Some(name.as_name()),
            added: None,
            value: Decimal::ZERO,
            cost: self.cost_scale.decimal(*cost),
        });
        let deleted = self.current.without(solution).map(|element| Change {
            group: problem.group(element),
            deleted: Some(problem.name(element)),
            added: None,
            value: -value(element),
            cost: price(element),
        });
        let mut changes: Vec<_> = vanished.chain(deleted).collect();

        let mut vacated: FxHashMap<_, _> =
            changes.iter().enumerate().filter_map(|(row, change)| Some((change.group?, row))).collect();
        for element in solution.without(&self.current) {
            let group = problem.group(element);
            let row = group.and_then(|group| vacated.remove(group)).unwrap_or_else(|| {
                changes.push(Change { group, deleted: None, added: None, value: Decimal::ZERO, cost: Decimal::ZERO });
                changes.len() - 1
            });
            let change = &mut changes[row];
            change.added = Some(problem.name(element));
            (change.value, change.cost) = (change.value + value(element), change.cost + price(element));
        }
        changes
    }
}
