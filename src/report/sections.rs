//! The lists that describe a solution, whatever the medium: its changes, loads and elements.

use super::layout::Grid;
use crate::instance::{Action, Change, Instance};
use crate::model::text::counted;
use crate::model::{Decimal, Name, Solution};
use crate::problems::Style;

/// Grids under their headings: the changes, with forced moves apart, and the slots' loads.
pub fn grids(instance: &Instance, solution: &Solution) -> Vec<(&'static str, Grid)> {
    let changes = &instance.changes(solution);
    let mut grids = match instance.elements().style() {
        Style::Placements(item, slot) => {
            let (forced, chosen): (Vec<_>, Vec<_>) = changes.iter().partition(|change| change.action == Action::Forced);
            let heading = if forced.is_empty() { "Moves" } else { "Chosen moves" };
            vec![
                ("Forced moves", moves(&forced, item)),
                (heading, moves(&chosen, item)),
                ("Loads", loads(instance, solution, slot)),
            ]
        }
        style => vec![("Changes", steps(changes, style.noun()))],
    };
    grids.retain(|(_, grid)| !grid.rows.is_empty());
    grids
}

/// A heading, and the solution's elements.
pub fn listing(instance: &Instance, solution: &Solution) -> (String, Vec<String>) {
    let (style, names) = (instance.elements().style(), instance.listing(solution));
    let entry = |name: &Name| match (style, name) {
        (Style::Placements(..), Name::Pair(item, slot)) => format!("{item}: {slot}"),
        _ => name.to_string(),
    };
    let noun = if let Style::Placements(item, _) = style { item } else { style.noun() };
    (format!("Solution ({})", counted(names.len(), noun)), names.iter().map(entry).collect())
}

fn figures(change: &Change) -> [String; 2] {
    let sign = if change.value > Decimal::ZERO { "+" } else { "" };
    [format!("{sign}{}", change.value), change.cost.to_string()]
}

fn steps(changes: &[Change], noun: &str) -> Grid {
    let has_groups = changes.iter().any(|change| change.group.is_some());
    let mut grid = match has_groups {
        true => Grid::new(["group", "delete", "add", "value", "cost"], 3),
        false => Grid::new(["change", noun, "value", "cost"], 2),
    };
    let text = |name: Option<Name>| name.map(|name| name.to_string()).unwrap_or_default();
    for change @ &Change { group, deleted, added, action, .. } in changes {
        let verb = |verb: &str| if action == Action::Implied { format!("{verb} vertex") } else { verb.to_owned() };
        let mut row = match (has_groups, deleted) {
            (true, _) => vec![group.unwrap_or_default().to_owned(), text(deleted), text(added)],
            (false, Some(_)) => vec![verb("delete"), text(deleted)],
            (false, None) => vec![verb("add"), text(added)],
        };
        row.extend(figures(change));
        grid.rows.push(row);
    }
    grid
}

fn moves(changes: &[&Change], item_noun: &str) -> Grid {
    let mut grid = Grid::new([&format!("{item_noun}: from → to"), "value", "cost"], 1);
    for change in changes {
        let [from, to] = change.slots().map(|slot| slot.unwrap_or("(none)"));
        let described = format!("{}: {from} → {to}", change.group.unwrap_or_default());
        grid.rows.push([described].into_iter().chain(figures(change)).collect());
    }
    grid
}

/// Slots whose load changes come first, so that a shortened list keeps them.
fn loads(instance: &Instance, solution: &Solution, slot_noun: &str) -> Grid {
    let mut slots: Vec<_> =
        instance.problem.gauges(&instance.current).into_iter().zip(instance.problem.gauges(solution)).collect();
    slots.sort_by_key(|(before, after)| before.used == after.used);
    let has_capacities = slots.iter().any(|(before, _)| before.capacity.is_some());
    let mut grid = Grid::new([slot_noun, "before", "after"].into_iter().chain(has_capacities.then_some("capacity")), 1);
    for (before, after) in slots {
        let capacity =
            has_capacities.then(|| before.capacity.map_or("none".to_owned(), |capacity| capacity.to_string()));
        grid.rows.push(
            [before.name.to_owned(), before.used.to_string(), after.used.to_string()]
                .into_iter()
                .chain(capacity)
                .collect(),
        );
    }
    grid
}
