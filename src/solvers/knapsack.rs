//! Knapsack and multiple choice, stated as groups of options for `engines::choice`.

use super::engines::choice::{self, Groups, NOTHING};
use super::search::Incumbent;
use super::solver::Solver;
use crate::model::{Element, Pin, Pins};
use crate::problems::Elements;
use crate::problems::knapsack::Knapsack;
use crate::problems::multiple_choice::MultipleChoice;

impl Solver for Knapsack {
    fn search(&self, incumbent: &mut Incumbent) -> bool {
        if !incumbent.question.is_plain() {
            return false;
        }
        let groups = in_or_out(self.items.count(), incumbent.question.pins);
        choice::solve(groups, self.weights.first().limit(), incumbent);
        true
    }
}

impl Solver for MultipleChoice {
    fn search(&self, incumbent: &mut Incumbent) -> bool {
        if !incumbent.question.is_plain() {
            return false;
        }
        match groups_within(self, incumbent.question.pins) {
            Some(groups) => choice::solve(groups, self.weights.first().limit(), incumbent),
            None => incumbent.exhaust(),
        }
        true
    }
}

/// A group for each item that the pins do not keep out.
pub fn in_or_out(items: usize, pins: &Pins) -> Groups {
    let mut groups = Groups::default();
    for (item, pin) in pins.states(items).iter_enumerated() {
        match pin {
            Pin::Free => groups.push([NOTHING, item]),
            Pin::In => groups.push([item]),
            Pin::Out => continue,
        };
    }
    groups
}

/// None if the pins leave a group with no option.
fn groups_within(problem: &MultipleChoice, pins: &Pins) -> Option<Groups> {
    let pins = pins.states(problem.count());
    let allowed = problem.by_group(pins.indices().filter(|&item| pins[item] != Pin::Out));
    let nothing = (!problem.needs_one).then_some(NOTHING);
    let mut groups = Groups::default();
    let add_group = |members: &[Element]| {
        let mut required = members
            .iter()
            .copied()
            .filter(|&item| pins[item] == Pin::In);
        match required.next() {
            Some(item) => required.next().is_none() && groups.push([item]),
            None => groups.push(nothing.into_iter().chain(members.iter().copied())),
        }
    };
    allowed.iter().all(add_group).then_some(groups)
}
