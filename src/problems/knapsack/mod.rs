//! Knapsack and multiple choice: items with a value and a weight, which may come in groups.

mod rules;
mod search;

use anyhow::Result;

use super::prices::{ADD_COST, DELETE_COST, IS_CURRENT, IS_GOAL, Prices};
use super::subset::{Bond, Subset};
use super::things::{Groups, Things};
use super::{Defaults, Elements, Gauge, ID, Kind, Problem};
use crate::input::{Field, Range, Record, Role, Shape, Table};
use crate::model::{Decimal, Form, Limit, Names, Objective, Pins, Rule, Scale, Sense, Solution};
use crate::search::anneal::Neighbourhood;
use crate::search::milp::{Program, Row, ones};
use crate::search::{Buckets, Incumbent};

const VALUE: Field = Field::required("value", Shape::Number(Range::Any), "what the item is worth").of(Role::Objective);
const WEIGHT: Field =
    Field::required("weight", Shape::Number(Range::NotNegative), "what it uses of the capacity").of(Role::Resource);
const GROUP: Field = Field::required("group", Shape::Id, "the group whose items exclude each other");
const CAPACITY: Field =
    Field::required("capacity", Shape::Limit, "the most that the weights may add up to").of(Role::Resource);
const CHOOSE: Field =
    Field::optional("choose", Shape::Word(&["at-most-one", "exactly-one"]), "how many items of each group to take");
const ITEMS: Field = Field::required(
    "items",
    Shape::Rows(&[ID, VALUE, WEIGHT, ADD_COST, DELETE_COST, IS_CURRENT, IS_GOAL]),
    "a row for each item, with id, value and weight",
);
const GROUPED_ITEMS: Field = Field::required(
    "items",
    Shape::Rows(&[ID, GROUP, VALUE, Field { required: false, ..WEIGHT }, ADD_COST, DELETE_COST, IS_CURRENT, IS_GOAL]),
    "a row for each item, with id, group and value",
);

pub const KNAPSACK: Kind = Kind {
    name: "knapsack",
    example: include_str!("../../../instances/portfolio.toml"),
    fields: &[ITEMS, CAPACITY],
    read: |instance, defaults| Ok(Box::new(Knapsack::read(instance, &instance.rows(&ITEMS)?, defaults)?)),
};

pub const MULTIPLE_CHOICE: Kind = Kind {
    name: "multiple-choice",
    example: include_str!("../../../instances/machine-sizes.toml"),
    fields: &[GROUPED_ITEMS, Field { required: false, ..CAPACITY }, CHOOSE],
    read: |instance, defaults| {
        let rows = instance.rows(&GROUPED_ITEMS)?;
        let mut names = Names::default();
        let of_item = rows.labels(&GROUP, &mut names)?;
        let mut problem = Knapsack::read(instance, &rows, defaults)?;
        problem.items.groups = Some(Groups { names, of_item });
        problem.needs_one = instance.word(&CHOOSE)? == "exactly-one";
        Ok(Box::new(problem))
    },
};

struct Knapsack {
    items: Things,
    objective: Objective,
    weight: Form,
    weight_scale: Scale,
    capacity: Option<Decimal>,
    /// Whether each group must have an item.
    needs_one: bool,
}

impl Knapsack {
    fn read(instance: &Record, rows: &Table, defaults: Defaults) -> Result<Self> {
        let ids = rows.ids(&ID)?;
        let values = rows.column(&VALUE, Decimal::ZERO)?;
        let weights = rows.column(&WEIGHT, Decimal::ZERO)?;
        Ok(Self {
            items: Things { noun: "item", ids, prices: Prices::read(rows, defaults)?, groups: None },
            objective: Objective::new(Sense::Maximise, values.scale, values.units),
            weight: Form::new(0, weights.units),
            weight_scale: weights.scale,
            capacity: instance.limit(&CAPACITY)?,
            needs_one: false,
        })
    }

    fn capacity_limit(&self) -> Option<Limit<'_>> {
        self.capacity.map(|capacity| Limit { form: &self.weight, max: self.weight_scale.floor(capacity) })
    }

    fn weight_of(&self, solution: &Solution) -> Decimal {
        self.weight_scale.decimal(self.weight.of(solution))
    }
}

impl Problem for Knapsack {
    fn elements(&self) -> &dyn Elements {
        &self.items
    }

    fn objective(&self) -> &Objective {
        &self.objective
    }

    fn violations(&self, solution: &Solution) -> Vec<String> {
        rules::violations(self, solution)
    }

    fn obstacle(&self, pins: &Pins) -> Option<String> {
        rules::obstacle(self, pins)
    }

    fn model(&self) -> Program {
        let mut program = Program::new(self.items.count());
        self.capacity_limit().into_iter().for_each(|capacity| program.add_limit(capacity));
        if let Some(groups) = &self.items.groups {
            for members in Buckets::new(groups.names.len(), groups.of_item.iter().copied().zip(0..)).iter() {
                program.rows.push(Row::between(ones(members.iter().copied()), self.needs_one.then_some(1), Some(1)));
            }
        }
        program
    }

    fn search(&self, incumbent: &mut Incumbent) -> bool {
        let is_taken = incumbent.question.is_plain();
        if is_taken {
            search::search(self, incumbent);
        }
        is_taken
    }

    fn neighbourhood(&self, start: &Solution, _: &Solution) -> Option<Box<dyn Neighbourhood + '_>> {
        let bond =
            self.items.groups.as_ref().map_or(Bond::None, |groups| Bond::Groups(&groups.of_item, self.needs_one));
        Some(Box::new(Subset::new(self.items.count(), bond, start)))
    }

    fn capacity_rules(&self) -> Vec<Rule> {
        self.capacity_limit().map(|Limit { form, max }| Rule { form: form.clone(), max }).into_iter().collect()
    }

    fn gauges(&self, solution: &Solution) -> Vec<Gauge<'_>> {
        let gauge = |capacity| Gauge { slot: None, used: self.weight_of(solution), capacity: Some(capacity) };
        self.capacity.map(gauge).into_iter().collect()
    }
}
