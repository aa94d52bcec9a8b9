//! States the items as a menu of groups for the shared solver.

use super::Knapsack;
use crate::model::Pin;
use crate::search::choice::{self, Menu, NOTHING};
use crate::search::{Buckets, Incumbent};

pub fn search(problem: &Knapsack, incumbent: &mut Incumbent) {
    let pins = incumbent.question.pins.states(problem.items.ids.len());
    match menu(problem, &pins) {
        Some(menu) => choice::solve(menu, problem.capacity_limit(), incumbent),
        None => incumbent.exhaust(),
    }
}

/// None if the pins leave a group with no option.
fn menu(problem: &Knapsack, pins: &[Pin]) -> Option<Menu> {
    let mut menu = Menu::default();
    let Some(groups) = &problem.items.groups else {
        for (item, pin) in (0..).zip(pins) {
            match pin {
                Pin::Free => menu.push([NOTHING, item]),
                Pin::In => menu.push([item]),
                Pin::Out => continue,
            };
        }
        return Some(menu);
    };
    let allowed = (0..pins.len()).filter(|&item| pins[item] != Pin::Out);
    let members = Buckets::new(groups.names.len(), allowed.map(|item| (groups.of_item[item], item as u32)));
    let has_an_option = |members: &[u32]| {
        let mut required = members.iter().copied().filter(|&item| pins[item as usize] == Pin::In);
        match required.next() {
            Some(item) => required.next().is_none() && menu.push([item]),
            None => menu.push((!problem.needs_one).then_some(NOTHING).into_iter().chain(members.iter().copied())),
        }
    };
    members.iter().all(has_an_option).then_some(menu)
}
