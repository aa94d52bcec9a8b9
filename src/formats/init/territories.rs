//! The settings for items with positions, such as accounts, that go to slots nearby.

use super::Hints;
use super::choose::{Layout, List};
use super::text::Page;
use crate::instance::Instance;
use crate::model::text::quoted;
use crate::report::json_line;

pub fn settings(page: &mut Page, layout: &Layout, hints: &Hints) {
    let (items, slots) = (&layout.lists[0], layout.lists.get(1));
    let has = |list: Option<&List>, keys: &[&str]| {
        keys.iter()
            .any(|key| list.is_some_and(|it| it.column(key).is_some()))
    };
    let distance = |page: &mut Page| {
        page.line(
            "values",
            "\"distance\"",
            "the total distance from each item to its slot is to be least",
        )
    };
    match slots {
        Some(slots) if slots.has_positions() => distance(page),
        Some(_) => page.must_set(
            "# values",
            "\"distance\"",
            "it needs the slots' positions, and no columns seem to have them",
        ),
        None if hints.middles.is_empty() => {}
        None => {
            distance(page);
            let [east, north] = if items.column("x").is_some() {
                ["x", "y"]
            } else {
                ["lon", "lat"]
            };
            page.must_set("slots", "[", "where each slot is; these are the middles of their items, and `init` takes a second file that lists them");
            for (id, spot) in &hints.middles {
                page.add(&format!(
                    "  {{ id = {}, {north} = {:.4}, {east} = {:.4} }},",
                    json_line(id),
                    spot[1],
                    spot[0]
                ));
            }
            page.add("]");
        }
    }
    if !has(slots, &["capacity", "fixed_cost"]) {
        let load = items
            .column("size")
            .map_or("number of items".to_owned(), |it| quoted(&it.header));
        page.must_set(
            "tolerance",
            "\"15%\"",
            &format!("how far a slot's {load} may be from an equal share"),
        );
    }
    if has(slots, &["fixed_cost"]) {
        page.must_set("# items.columns.weight", "\"Cost per km\"", "what a unit of distance costs for each item; without it, each counts 1 beside the fixed costs");
    }
    page.line(
        "instant",
        "true",
        "GUESS: a move takes no time, and so needs no room at both ends",
    );
    let what = if has(slots, &["open_cost", "close_cost"]) {
        page.line(
            "defaults.move_cost",
            "0",
            "GUESS: giving an item another slot is free",
        );
        "the most that opening and closing slots may cost"
    } else if has(Some(items), &["add_cost", "delete_cost", "move_cost"]) {
        "the most that all moves may cost"
    } else {
        page.line("defaults.move_cost", "1", "");
        "the most items that may move"
    };
    match hints.budget {
        Some(budget) => page.must_set(
            "budget",
            &budget.to_string(),
            &format!("{what}; this is only a start"),
        ),
        None => page.must_set("# budget", "10", what),
    }
}

/// Empty unless the items have positions.
pub fn middles(instance: &Instance) -> Vec<(String, [f64; 2])> {
    let Some((placements, places)) = instance
        .elements()
        .placements()
        .and_then(|it| Some((it, it.geography.items.as_ref()?)))
    else {
        return Vec::new();
    };
    let mut members = vec![Vec::new(); placements.slots.len()];
    for (item, slot) in placements.pairs_in(&instance.current) {
        members[slot.index()].push(item.index());
    }
    let mut middles: Vec<_> = placements
        .slots
        .iter()
        .zip(members)
        .map(|(id, rows)| (id.to_owned(), places.middle(&rows)))
        .collect();
    middles.sort_by(|a, b| a.0.cmp(&b.0));
    middles
}
