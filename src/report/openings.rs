//! The slots that a plan opens and closes, where that has a price.

use serde::Serialize;

use super::layout::Grid;
use crate::instance::Instance;
use crate::instance::wording::Quantity;
use crate::model::{Figure, Objective, Solution};

#[derive(Serialize)]
pub struct Opening<'a> {
    slot: &'a str,
    cost: Figure,
    #[serde(skip)]
    value: Figure,
}

#[derive(Serialize)]
pub struct Openings<'a> {
    opened: Vec<Opening<'a>>,
    closed: Vec<Opening<'a>>,
}

impl<'a> Openings<'a> {
    /// None unless slots have fixed costs, or costs of opening and closing.
    pub fn of(instance: &'a Instance, solution: &Solution) -> Option<Self> {
        let placements = instance.elements().placements()?;
        (placements.has_slot_costs()
            || (placements.values_slots() && instance.kind == "assignment"))
            .then_some(())?;
        let only_in = |own: &Solution, other: &Solution, sign: i64| {
            let slots = placements
                .slots_in_use()
                .filter(|&(_, it)| own.contains(it) && !other.contains(it));
            let opening = |(slot, in_use)| {
                let effect = |it: &Objective| {
                    it.value(sign * it.loss.without_penalties().coefficient(in_use))
                };
                Opening {
                    slot: placements.slots.get(slot),
                    cost: Figure::new(&instance.cost_names, instance.costs.iter().map(effect)),
                    value: Figure::new(
                        &instance.aim_names(),
                        instance.aims().into_iter().map(effect),
                    ),
                }
            };
            slots.map(opening).collect()
        };
        Some(Self {
            opened: only_in(solution, &instance.current, 1),
            closed: only_in(&instance.current, solution, -1),
        })
    }

    pub fn grid(&self, instance: &Instance) -> Grid {
        let (value, cost) = (Quantity::value(instance), Quantity::cost(instance));
        let all = || {
            [("open", &self.opened), ("close", &self.closed)]
                .into_iter()
                .flat_map(|(verb, slots)| slots.iter().map(move |it| (verb, it)))
        };
        let has_values = all().any(|it| {
            it.1.value
                .numbers()
                .iter()
                .any(|&number| number != Default::default())
        });
        let mut grid = Grid::new(["change", "slot"], 2);
        if let Some((_, first)) = all().next() {
            grid.header.extend(
                value
                    .headings(&first.value)
                    .into_iter()
                    .filter(|_| has_values)
                    .chain(cost.headings(&first.cost)),
            );
        }
        for (verb, it) in all() {
            let values = value
                .signed_cells(&it.value)
                .into_iter()
                .filter(|_| has_values);
            grid.rows.push(
                [verb.to_owned(), instance.slot_label(it.slot)]
                    .into_iter()
                    .chain(values)
                    .chain(cost.cells(&it.cost))
                    .collect(),
            );
        }
        grid
    }
}
