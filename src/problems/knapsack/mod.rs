//! Knapsack and multiple choice: items with a value and a weight, which may come in groups.

mod rules;
mod search;

use anyhow::Result;

use super::prices::{ADD_COST, DELETE_COST, Prices};
use super::{Defaults, Gauge, Kind, Problem};
use crate::input::{Field, Range, Record, Shape, Table};
use crate::model::text::suggest;
use crate::model::{Decimal, Element, Form, Name, Names, Objective, Pins, Scale, Sense, Solution};
use crate::search::Incumbent;

const ID: Field = Field::required("id", Shape::Id, "a name or number for the item");
const VALUE: Field = Field::required("value", Shape::Number(Range::Any), "what the item is worth");
const WEIGHT: Field = Field::required("weight", Shape::Number(Range::NotNegative), "what it uses of the capacity");
const GROUP: Field = Field::required("group", Shape::Id, "the group whose items exclude each other");
const CAPACITY: Field = Field::required("capacity", Shape::Limit, "the most that the weights may add up to");
const CHOOSE: Field =
    Field::optional("choose", Shape::Word(&["at-most-one", "exactly-one"]), "how many items of each group to take");
const ITEMS: Field = Field::required(
    "items",
    Shape::Rows(&[ID, VALUE, WEIGHT, ADD_COST, DELETE_COST]),
    "a row for each item, with id, value and weight",
);
const GROUPED_ITEMS: Field = Field::required(
    "items",
    Shape::Rows(&[ID, GROUP, VALUE, Field { required: false, ..WEIGHT }, ADD_COST, DELETE_COST]),
    "a row for each item, with id, group and value",
);

pub const KNAPSACK: Kind = Kind {
    name: "knapsack",
    fields: &[ITEMS, CAPACITY],
    read: |instance, defaults| Ok(Box::new(Knapsack::read(instance, &instance.rows(&ITEMS)?, defaults)?)),
};

pub const MULTIPLE_CHOICE: Kind = Kind {
    name: "multiple-choice",
    fields: &[GROUPED_ITEMS, Field { required: false, ..CAPACITY }, CHOOSE],
    read: |instance, defaults| {
        let rows = instance.rows(&GROUPED_ITEMS)?;
        let mut names = Names::default();
        let of_item = rows.labels(&GROUP, &mut names)?;
        let groups = Groups { names, of_item, needs_one: instance.word(&CHOOSE)? == "exactly-one" };
        Ok(Box::new(Knapsack { groups: Some(groups), ..Knapsack::read(instance, &rows, defaults)? }))
    },
};

struct Knapsack {
    ids: Names,
    objective: Objective,
    weight: Form,
    weight_scale: Scale,
    capacity: Option<Decimal>,
    groups: Option<Groups>,
    prices: Prices,
}

struct Groups {
    names: Names,
    of_item: Vec<u32>,
    needs_one: bool,
}

impl Knapsack {
    fn read(instance: &Record, rows: &Table, defaults: Defaults) -> Result<Self> {
        let ids = rows.ids(&ID)?;
        let values = rows.column(&VALUE, Decimal::ZERO)?;
        let weights = rows.column(&WEIGHT, Decimal::ZERO)?;
        Ok(Self {
            ids,
            objective: Objective::new(Sense::Maximise, values.scale, values.units),
            weight: Form::new(0, weights.units),
            weight_scale: weights.scale,
            capacity: instance.limit(&CAPACITY)?,
            groups: None,
            prices: Prices::read(rows, defaults)?,
        })
    }

    fn weight_of(&self, solution: &Solution) -> Decimal {
        self.weight_scale.decimal(self.weight.of(solution))
    }
}

impl Problem for Knapsack {
    fn noun(&self) -> &'static str {
        "item"
    }

    fn element_count(&self) -> usize {
        self.ids.len()
    }

    fn name(&self, element: Element) -> Name<'_> {
        Name::Id(self.ids.get(element))
    }

    fn find(&self, name: Name) -> Option<Element> {
        match name {
            Name::Id(id) => self.ids.find(id),
            Name::Pair(..) => None,
        }
    }

    fn unknown(&self, name: Name) -> (String, String) {
        let remedy = match name {
            Name::Id(id) => suggest(id, self.ids.iter(), "add it to `items`, or take it out here"),
            Name::Pair(..) => "name an item by its id alone".to_owned(),
        };
        (format!("there is no item {}", name.quoted()), remedy)
    }

    fn objective(&self) -> &Objective {
        &self.objective
    }

    fn prices(&self, current: &Solution) -> Vec<Decimal> {
        self.prices.seen_from(current)
    }

    fn violations(&self, solution: &Solution) -> Vec<String> {
        rules::violations(self, solution)
    }

    fn obstacle(&self, pins: &Pins) -> Option<String> {
        rules::obstacle(self, pins)
    }

    fn search(&self, incumbent: &mut Incumbent) {
        search::search(self, incumbent);
    }

    fn gauges(&self, solution: &Solution) -> Vec<Gauge<'_>> {
        let gauge = |capacity| Gauge { name: "capacity", used: self.weight_of(solution), capacity: Some(capacity) };
        self.capacity.map(gauge).into_iter().collect()
    }

    fn group(&self, element: Element) -> Option<&str> {
        self.groups.as_ref().map(|groups| groups.names.get(groups.of_item[element as usize]))
    }
}
