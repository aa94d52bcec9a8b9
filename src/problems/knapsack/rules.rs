//! What makes a set of items feasible.

use super::Knapsack;
use crate::model::text::{listed, quoted};
use crate::model::{Pin, Pins, Solution};
use crate::problems::{Gauge, Problem};

pub fn violations(problem: &Knapsack, solution: &Solution) -> Vec<String> {
    let mut violations: Vec<_> = problem.gauges(solution).iter().filter_map(Gauge::overload).collect();
    let Some(groups) = &problem.items.groups else { return violations };
    let mut members: Vec<_> = solution.iter().map(|item| (groups.of_item[item as usize], item)).collect();
    members.sort_unstable();
    let mut rest = &members[..];
    for (group, name) in groups.names.iter().enumerate() {
        let taken;
        (taken, rest) = rest.split_at(rest.iter().take_while(|member| member.0 as usize == group).count());
        if taken.len() > 1 {
            let items = listed(taken.iter().map(|&(_, item)| quoted(problem.items.ids.get(item))));
            violations.push(format!("group {} takes one item but has {items}", quoted(name)));
        } else if taken.is_empty() && problem.needs_one {
            violations.push(format!("group {} needs one item but has none", quoted(name)));
        }
    }
    violations
}

/// The lightest solution that the pins allow is feasible if any is, so its faults are the reason.
pub fn obstacle(problem: &Knapsack, pins: &Pins) -> Option<String> {
    let mut lightest = pins.required.clone();
    if let Some(groups) = problem.items.groups.as_ref().filter(|_| problem.needs_one) {
        let mut best = vec![None; groups.names.len()];
        for (item, pin) in (0..).zip(pins.states(problem.items.ids.len())).filter(|&(_, pin)| pin != Pin::Out) {
            let rank = (pin != Pin::In, problem.weight.coefficient(item), item);
            let best = &mut best[groups.of_item[item as usize] as usize];
            *best = Some(best.map_or(rank, |other| rank.min(other)));
        }
        lightest = lightest.union(&best.into_iter().flatten().map(|(.., item)| item).collect());
    }
    let violation = violations(problem, &lightest).into_iter().next()?;
    Some(format!("even in the lightest choice, {violation}"))
}
