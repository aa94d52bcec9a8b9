//! Multiple choice: a knapsack whose items come in groups, with at most one or exactly one of each.

use anyhow::Result;
use index_vec::{IndexVec, index_vec};

use super::common::fields::{
    ADD_COST, DELETE_COST, EXCLUDES, ID, IS_CURRENT, IS_GOAL, NAME, NEEDS, REQUIRED, VALUE,
};
use super::common::prices::Defaults;
use super::common::weights::{self, CAPACITY, WEIGHT, Weight, Weights};
use super::common::{Capacities, Elements, Explained, Kind, Modelled, Problem, RowElements, Style};
use crate::input::{Field, Record, Shape};
use crate::model::text::{listed, quoted};
use crate::model::{
    Buckets, Decimal, Element, Ids, Name, Names, Objective, Pin, Pins, Program, Row, Sense,
    Solution, index_type, ones,
};
use crate::problems::common::Widen;

const GROUP: Field = Field::required(
    "group",
    Shape::Id,
    "the group whose items exclude each other",
);
const CHOOSE: Field = Field::optional(
    "choose",
    Shape::Word(&["at-most-one", "exactly-one"]),
    "how many items of each group to take",
);
const ITEMS: Field = Field::required(
    "items",
    Shape::Rows(&[
        ID,
        GROUP,
        VALUE,
        Field {
            required: false,
            ..WEIGHT
        },
        ADD_COST,
        DELETE_COST,
        IS_CURRENT,
        IS_GOAL,
        NAME,
        NEEDS,
        EXCLUDES,
        REQUIRED,
    ]),
    "a row for each item, with id, group and value",
);

pub const KIND: Kind = Kind {
    name: "multiple-choice",
    example: include_str!("../../instances/machine-sizes.toml"),
    fields: &[
        ITEMS,
        Field {
            required: false,
            ..CAPACITY
        },
        CHOOSE,
    ],
    read: |instance, defaults| Ok(Box::new(MultipleChoice::read(instance, defaults)?)),
};

index_type! {
    /// Items that exclude each other.
    Group
}

#[derive(Clone)]
pub struct MultipleChoice {
    items: RowElements,
    objective: Objective,
    pub weights: Weights,
    groups: Ids<Group>,
    pub group_of: IndexVec<Element, Group>,
    /// Whether each group must have an item.
    pub needs_one: bool,
}

impl MultipleChoice {
    fn read(instance: &Record, defaults: Defaults) -> Result<Self> {
        let rows = instance.rows(&ITEMS)?;
        let mut groups = Names::default();
        let group_of = rows
            .labels(&GROUP, &mut groups)?
            .into_iter()
            .map(Group::from_raw)
            .collect();
        let items = RowElements::read("item", &rows, defaults)?;
        let values = rows.column(&VALUE, Decimal::ZERO)?;
        Ok(Self {
            items,
            objective: Objective::new(Sense::Maximise, values.scale, values.units),
            weights: weights::read(instance, &rows)?,
            groups: groups.into(),
            group_of,
            needs_one: instance.word(&CHOOSE)? == "exactly-one",
        })
    }

    /// These items, group by group.
    pub fn by_group(
        &self,
        items: impl Iterator<Item = Element> + Clone,
    ) -> Buckets<Group, Element> {
        Buckets::new(
            self.groups.len(),
            items.map(|item| (self.group_of[item], item)),
        )
    }

    fn broken_groups(&self, solution: &Solution) -> Vec<String> {
        let fault = |(group, taken): (Group, &[Element])| {
            let name = || quoted(self.groups.get(group));
            match taken {
                [] if self.needs_one => {
                    Some(format!("group {} needs one item but has none", name()))
                }
                [] | [_] => None,
                _ => {
                    let items = listed(taken.iter().map(|&item| quoted(self.items.ids.get(item))));
                    Some(format!("group {} takes one item but has {items}", name()))
                }
            }
        };
        self.by_group(solution.iter())
            .iter_enumerated()
            .filter_map(fault)
            .collect()
    }

    /// The required items, and the lightest allowed item of each other group that needs one.
    fn lightest_choice(&self, weight: &Weight, pins: &Pins) -> Solution {
        if !self.needs_one {
            return pins.required.clone();
        }
        let mut lightest: IndexVec<Group, _> = index_vec![None; self.groups.len()];
        for (item, &pin) in pins
            .states(self.count())
            .iter_enumerated()
            .filter(|(_, pin)| **pin != Pin::Out)
        {
            let rank = (pin != Pin::In, weight.sum.coefficient(item), item);
            let best = &mut lightest[self.group_of[item]];
            *best = Some(best.map_or(rank, |other| rank.min(other)));
        }
        pins.required.union(
            &lightest
                .into_iter()
                .flatten()
                .map(|(.., item)| item)
                .collect(),
        )
    }
}

impl Elements for MultipleChoice {
    fn style(&self) -> Style {
        self.items.style()
    }

    fn count(&self) -> usize {
        self.items.count()
    }

    fn name(&self, item: Element) -> Name<'_> {
        self.items.name(item)
    }

    fn find(&self, name: Name) -> Option<Element> {
        self.items.find(name)
    }

    fn unknown(&self, name: Name) -> (String, String) {
        self.items.unknown(name)
    }

    fn prices(&self, current: &Solution) -> Vec<Decimal> {
        self.items.prices(current)
    }

    fn group(&self, item: Element) -> Option<&str> {
        Some(self.groups.get(self.group_of[item]))
    }
}

impl Problem for MultipleChoice {
    fn elements(&self) -> &dyn Elements {
        self
    }

    fn objective(&self) -> &Objective {
        &self.objective
    }

    fn violations(&self, solution: &Solution) -> Vec<String> {
        let mut faults = [
            self.weights.overloads(solution),
            self.broken_groups(solution),
        ];
        // In every problem, named resources are listed last.
        if !self.weights.names().is_empty() {
            faults.reverse();
        }
        faults.concat()
    }

    fn with_capacities(&self, widen: Widen) -> Option<Box<dyn Problem>> {
        let mut wider = self.clone();
        wider.weights.widen(widen);
        Some(Box::new(wider))
    }

    fn capacities(&self) -> Option<&dyn Capacities> {
        Some(&self.weights)
    }
}

impl Modelled for MultipleChoice {
    fn model(&self) -> Program {
        let mut program = Program::new(self.count());
        program.add_limits(self.weights.first().limit());
        for members in self.by_group(self.group_of.indices()).iter() {
            program.rows.push(Row::between(
                ones(members.iter().copied()),
                self.needs_one.then_some(1),
                Some(1),
            ));
        }
        program
    }

    fn model_size(&self) -> usize {
        4 * self.count()
    }
}

impl Explained for MultipleChoice {
    /// The lightest solution that the pins allow is feasible if any is, so its faults are the
    /// reason.
    fn obstacle(&self, pins: &Pins) -> Option<String> {
        let fault = self
            .weights
            .each
            .iter()
            .enumerate()
            .find_map(|(resource, weight)| {
                let lightest = self.lightest_choice(weight, pins);
                let overload = weight
                    .gauge(&lightest)
                    .and_then(|gauge| gauge.overload(self.weights.names.get(resource)));
                overload.or_else(|| self.broken_groups(&lightest).into_iter().next())
            })?;
        Some(format!("even in the lightest choice, {fault}"))
    }
}
