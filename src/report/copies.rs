//! Changes under `copies`, as an operator thinks of them: by group, and by what is copied.

use std::collections::BTreeMap;

use super::layout::Grid;
use crate::instance::wording::Quantity;
use crate::instance::{Change, Instance, Transfer};
use crate::model::text::joined;
use crate::model::{Decimal, Figure, with_separators};

/// `912 new copies (2.8 TiB) and 31 changes of role`.
pub fn tally<'c>(
    instance: &Instance,
    changes: impl Iterator<Item = &'c Change<'c>>,
    cost: &Figure,
) -> String {
    let (mut made, mut dropped, mut has_copied) = (0, 0, BTreeMap::new());
    for change in changes {
        let is_made = change.transfer != Transfer::Nothing;
        made += usize::from(is_made);
        dropped += usize::from(change.added.is_none());
        *has_copied.entry(change.copy_of).or_insert(false) |= is_made || change.added.is_none();
    }
    let reordered = has_copied.values().filter(|&&it| !it).count();
    let part = |count: usize, one: &str, many: &str| {
        (count > 0).then(|| {
            format!(
                "{} {}",
                with_separators(Decimal::whole(count as i64)),
                if count == 1 { one } else { many }
            )
        })
    };
    let quantity = Quantity::cost(instance);
    let spent = format!(
        " ({}{})",
        if quantity.is_in_bytes() { "" } else { "cost " },
        quantity.figure(cost)
    );
    let is_a_count = !quantity.is_in_bytes() && *cost == Figure::Plain(Decimal::whole(made as i64));
    let spent = if is_a_count { String::new() } else { spent };
    let parts = [
        part(made, "new copy", "new copies").map(|it| it + &spent),
        part(dropped, "dropped copy", "dropped copies"),
        part(reordered, "change of roles", "changes of roles")
            .map(|it| it + if made == 0 { " (no copying)" } else { "" }),
    ];
    joined(&parts.into_iter().flatten().collect::<Vec<_>>())
}

/// A row for each group in each wave, with its slots in the order of its items. None without `copies`.
pub fn grid(instance: &Instance, waves: &[&[Change]], has_numbers: bool) -> Option<Grid> {
    let (placements, copies) = instance.elements().placements().zip(instance.copies())?;
    let cost = Quantity::cost(instance);
    let figure = |numbers: Vec<Decimal>| Figure::new(&instance.cost_names, numbers);
    let nothing = vec![Decimal::ZERO; instance.costs.len()];
    let words = ["wave", &copies.groups.label, "before", "after"];
    let words = &words[usize::from(!has_numbers)..];
    let mut grid = Grid::new(words.iter().copied(), words.len());
    grid.header.extend(cost.headings(&figure(nothing.clone())));

    let mut slots: index_vec::IndexVec<_, _> = placements
        .homes(&instance.current)
        .into_iter()
        .map(|it| Some(placements.slots.get(it?)))
        .collect();
    for (wave, number) in waves.iter().zip(1_usize..) {
        let mut by_group = BTreeMap::<_, Vec<_>>::new();
        wave.iter()
            .for_each(|it| by_group.entry(it.copy_of).or_default().push(it));
        let mut rows = Vec::new();
        for (group, changes) in by_group {
            let members = group.map_or(&[][..], |it| &copies.groups.members[it]);
            let mut before: Vec<_> = members.iter().filter_map(|&it| slots[it]).collect();
            let mut spent = nothing.clone();
            for change in changes {
                let [from, to] = change.slots();
                match change.group.and_then(|it| placements.items.find(it)) {
                    Some(item) => slots[item] = to,
                    None => before.extend(from),
                }
                spent
                    .iter_mut()
                    .zip(change.cost.numbers())
                    .for_each(|(sum, it)| *sum = *sum + it);
            }
            let after: Vec<_> = members.iter().filter_map(|&it| slots[it]).collect();
            let name = group.map_or("(gone)", |it| copies.groups.ids.get(it));
            let words = [
                number.to_string(),
                name.to_owned(),
                before.join(", "),
                after.join(", "),
            ];
            let cells = words
                .into_iter()
                .skip(usize::from(!has_numbers))
                .chain(cost.cells(&figure(spent.clone())));
            rows.push((spent, cells.collect()));
        }
        rows.sort_by(|a, b| b.0.cmp(&a.0));
        grid.rows.extend(rows.into_iter().map(|it| it.1));
    }
    Some(grid)
}
