//! The user's own rows, each beside its decision.

use rustc_hash::FxHashMap;

use super::Decisions;
use crate::input::sheet::{Cell, DECISIONS, Planned};
use crate::instance::Instance;
use crate::linear;
use crate::model::{Element, Item, Name, Solution, indices};
use crate::problems::Style;

fn text(text: &str) -> Cell {
    Cell::Text(text.to_owned())
}

impl Decisions {
    pub fn of_sets(instance: &Instance, solution: &Solution) -> Self {
        let (kind, decided) = decided(instance, solution);
        let has_ends = decided.iter().any(|it| matches!(it.0, Name::Pair(..)));
        let own = instance.own_rows.as_ref();
        // An edge's ends are no key if it has an id.
        let keys = own.map_or(&[][..], |it| {
            &it.0.key_columns[..it.0.key_columns.len().min(usize::from(!has_ends))]
        });
        let mut headers = match (has_ends, own.zip(keys.first())) {
            (true, _) => vec!["from".to_owned(), "to".to_owned()],
            (_, Some((own, &column))) => vec![own.0.headers[column].clone()],
            _ => vec![instance.item_noun().to_owned()],
        };
        let decision_column = headers.len();
        headers.push(kind.header().to_owned());
        match kind {
            Planned::Slot => headers.push("Slot today".to_owned()),
            Planned::Rank => headers.push("Rank today".to_owned()),
            _ => {}
        }
        let is_shown = |column: &usize| {
            let is_an_end = has_ends
                && own.is_some_and(|it| {
                    it.0.key_columns.len() == 2 && it.0.key_columns.contains(column)
                });
            !(is_an_end || keys.contains(column))
        };
        let columns: Vec<_> = (0..own.map_or(0, |it| it.0.headers.len()))
            .filter(is_shown)
            .collect();
        headers.extend(
            own.iter()
                .flat_map(|own| columns.iter().map(|&it| own.0.headers[it].clone())),
        );
        // The problem may know an edge by its ends in the other order.
        let known = |name| {
            instance
                .elements()
                .find(name)
                .filter(|_| has_ends)
                .map_or(name, |it| instance.elements().name(it))
        };
        let by_name: FxHashMap<_, _> = own
            .iter()
            .flat_map(|(own, names)| names.iter().zip(&own.rows))
            .filter_map(|(name, row)| Some((known(name.as_ref()?.as_name()), row)))
            .collect();
        let row = |(name, decision): (Name, Vec<Cell>)| {
            let ids = match name {
                Name::Id(id) => [id, ""],
                Name::Pair(from, to) => [from, to],
            };
            let own = columns.iter().map(|&column| {
                by_name
                    .get(&name)
                    .and_then(|it| it.get(column))
                    .cloned()
                    .unwrap_or(text(""))
            });
            ids[..decision_column]
                .iter()
                .map(|it| text(it))
                .chain(decision)
                .chain(own)
                .collect()
        };
        Self {
            kind,
            headers,
            decision_column,
            rows: decided.into_iter().map(row).collect(),
        }
    }

    /// Of a very large model, only the variables that are or were not 0.
    pub fn of_model(instance: &linear::Instance, solution: &[f64]) -> Self {
        const MANY: usize = 100_000;
        let is_shown = |&at: &usize| {
            solution.len() <= MANY || solution[at] != 0.0 || instance.current[at] != 0.0
        };
        let row = |at: usize| {
            vec![
                text(instance.model.name(at)),
                Cell::Number(solution[at]),
                Cell::Number(instance.current[at]),
            ]
        };
        Self {
            kind: Planned::Value,
            headers: ["variable", Planned::Value.header(), "Value today"]
                .map(str::to_owned)
                .to_vec(),
            decision_column: 1,
            rows: (0..solution.len()).filter(is_shown).map(row).collect(),
        }
    }
}

/// Each item or element with its decision; a slot or a rank has today's after it.
fn decided<'a>(
    instance: &'a Instance,
    solution: &Solution,
) -> (Planned, Vec<(Name<'a>, Vec<Cell>)>) {
    let elements = instance.elements();
    if let Some(placements) = elements.placements() {
        let homes = [solution, &instance.current].map(|it| placements.homes(it));
        let slots = |item: Item| {
            homes
                .iter()
                .map(|it| text(it[item].map_or("", |slot| placements.slots.get(slot))))
                .collect()
        };
        return (
            Planned::Slot,
            placements
                .items
                .indices()
                .map(|item| (Name::Id(placements.items.get(item)), slots(item)))
                .collect(),
        );
    }
    if elements.style() == Style::Order {
        let today = instance
            .listing(&instance.current)
            .into_iter()
            .filter(|_| !instance.current.is_empty());
        let today: FxHashMap<_, u32> = today.zip(1..).collect();
        let ranks = |(name, rank): (Name<'a>, u32)| {
            (
                name,
                vec![
                    Cell::Number(rank.into()),
                    today
                        .get(&name)
                        .map_or(text(""), |&it| Cell::Number(it.into())),
                ],
            )
        };
        return (
            Planned::Rank,
            instance
                .listing(solution)
                .into_iter()
                .zip(1..)
                .map(ranks)
                .collect(),
        );
    }
    let decision = |element| {
        DECISIONS[usize::from(solution.contains(element))]
            [usize::from(instance.current.contains(element))]
    };
    let all = indices::<Element>(elements.count());
    (
        Planned::Decision,
        all.map(|it| (elements.name(it), vec![text(decision(it))]))
            .collect(),
    )
}
