//! Reads an assignment from a matrix or from a list of pairs.

use std::collections::BTreeSet;

use anyhow::Result;

use super::Assignment;
use crate::input::{Aspect, Axis, Column, Field, Matrix, Range, Record, Shape, Table};
use crate::model::text::quoted;
use crate::model::{Decimal, Item, Names, Objective, Scale, Slot};
use crate::problems::common::fields::{
    ADD_COST, DELETE_COST, ID, IS_CURRENT, IS_GOAL, MOVE_COST, MOVE_COSTS, NAME, SENSE, sense,
};
use crate::problems::common::prices::{Defaults, Prices};
use crate::problems::common::{Kind, PerResource, Sizes, Sizing};
use crate::problems::placement::{self, ACCEPTS, COUNT, LABELS, MINIMUM, PINNED, RULES};
use crate::problems::placement::{Nouns, Pair, Placements};

const SIZE: Field = Field::optional(
    "size",
    Shape::Number(Range::NotNegative),
    "what it uses of a slot's capacity",
)
.of(Aspect::Resource);
const CAPACITY: Field = Field::optional(
    "capacity",
    Shape::Limit,
    "the most that the sizes in the slot may add up to",
)
.of(Aspect::Resource);
const ITEM: Field = Field::required("item", Shape::Id, "the item's id");
const SLOT: Field = Field::required("slot", Shape::Id, "the slot's id");
const VALUE: Field = Field::optional(
    "value",
    Shape::Number(Range::Any),
    "what the item is worth in that slot",
)
.of(Aspect::Objective);
pub const ITEMS: Field = Field::optional(
    "items",
    Shape::Rows(&[
        ID,
        SIZE,
        ADD_COST,
        DELETE_COST,
        MOVE_COST,
        IS_CURRENT,
        IS_GOAL,
        PINNED,
        LABELS,
        NAME,
    ]),
    "what is placed",
);
pub const SLOTS: Field = Field::optional(
    "slots",
    Shape::Rows(&[ID, CAPACITY, MINIMUM, ACCEPTS, COUNT, LABELS, NAME]),
    "where items are placed",
);
const PAIRS: Field = Field::optional(
    "pairs",
    Shape::Rows(&[
        ITEM,
        SLOT,
        VALUE,
        SIZE,
        ADD_COST,
        DELETE_COST,
        IS_CURRENT,
        IS_GOAL,
    ]),
    "a row for each item and slot that may go together",
);
const VALUES: Field = Field::optional(
    "values",
    Shape::Matrix(Range::Any),
    "a row for each item, a column for each slot",
)
.of(Aspect::Objective);
const SIZES: Field = Field::optional(
    "sizes",
    Shape::Matrix(Range::NotNegative),
    "sizes that depend on the slot",
)
.of(Aspect::Resource);
const ASSIGN: Field = Field::optional(
    "assign",
    Shape::Word(&["all", "any"]),
    "whether every item needs a slot",
);
const NOUNS: Nouns = ("item", "slot");

pub const KIND: Kind = Kind {
    name: "assignment",
    example: include_str!("../../../instances/servers.toml"),
    fields: &[
        ITEMS, SLOTS, PAIRS, VALUES, SIZES, MOVE_COSTS, ASSIGN, SENSE, RULES,
    ],
    read: |instance, defaults| Ok(Box::new(read(instance, defaults)?)),
};

/// The allowed pairs with their data.
struct Pairs {
    placements: Placements,
    values: Column,
    resources: PerResource<Sizing>,
}

fn read(instance: &Record, defaults: Defaults) -> Result<Assignment> {
    let (items, slots) = placement::optional_tables(instance, &ITEMS, &SLOTS)?;
    let lists = Lists {
        instance,
        items,
        slots,
        defaults,
    };
    let Pairs {
        placements,
        values,
        resources,
    } = match (instance.rows_if_given(&PAIRS)?, instance.get(&VALUES)) {
        (None, Some(_)) => lists.with_matrix()?,
        (Some(pairs), None) => match instance.get(&SIZES) {
            Some(sizes) => {
                return Err(sizes.fault(
                    "`sizes` goes with `values`",
                    "give the rows of `pairs` a `size`",
                ));
            }
            None => lists.with_pairs(&pairs)?,
        },
        (Some(pairs), Some(_)) => {
            return Err(pairs
                .at
                .fault("there are both `pairs` and `values`", "keep one of the two"));
        }
        (None, None) => {
            let remedy = "add `pairs` (rows of item, slot and value) or the matrix `values`";
            return Err(instance
                .at
                .fault("the values of the pairs are missing", remedy));
        }
    };
    Ok(Assignment {
        objective: Objective::new(sense(instance)?, values.scale, values.units),
        resources,
        places_all: instance.word(&ASSIGN)? == "all",
        placements: placements.with_move_costs(instance)?,
    })
}

/// The rows of items and of slots, where they are given.
struct Lists<'a, 'd> {
    instance: &'a Record<'d>,
    items: Option<Table<'d>>,
    slots: Option<Table<'d>>,
    defaults: Defaults,
}

impl Lists<'_, '_> {
    fn with_matrix(&self) -> Result<Pairs> {
        let Self { instance, .. } = self;
        let items = self.items.as_ref().map(|rows| rows.ids(&ID)).transpose()?;
        let slots = self.slots.as_ref().map(|rows| rows.ids(&ID)).transpose()?;
        let given = axes(items.as_ref(), slots.as_ref());
        let mut values = Matrix::read(instance.need(&VALUES)?, &VALUES, given, instance.context)?;
        let [own_items, own_slots] = std::mem::take(&mut values.ids);
        let items = items.or(own_items).unwrap_or_default();
        let slots = slots.or(own_slots).unwrap_or_default();

        // A pair is barred by a hole among the values or among the sizes.
        let mut holes_by_resource = Vec::new();
        let resources = PerResource::read(instance.context, || {
            let Some(mut sizes) = instance.matrix(&SIZES, axes(Some(&items), Some(&slots)))? else {
                return self.resource(self.sizes_by_item(items.len())?, slots.len());
            };
            let holes: BTreeSet<_> = values.holes.iter().chain(&sizes.holes).copied().collect();
            let mut positions = 0..;
            sizes.cells.retain(|_| {
                positions
                    .next()
                    .is_some_and(|position| !holes.contains(&position))
            });
            holes_by_resource.push(holes);
            let column = Column::new(&sizes.cells, SIZES.name, sizes.at, instance.context)?;
            self.resource(
                (column.scale, Sizes::ByPair(column.units.into())),
                slots.len(),
            )
        })?;
        let holes = match self.common_holes(&holes_by_resource, &resources.names)? {
            Some(holes) => holes,
            None => values.holes.clone(),
        };

        let prices = Prices::read_if_given(self.items.as_ref(), items.len(), self.defaults)?;
        let placements = Placements::new(items.into(), slots.into(), NOUNS, prices)
            .without(&holes, &mut [&mut values.cells]);
        let values = Column::new(&values.cells, VALUES.name, values.at, instance.context)?;
        Ok(Pairs {
            placements,
            values,
            resources,
        })
    }

    /// The holes that all resources agree on; none without a matrix of sizes.
    /// The last readings are those by name.
    fn common_holes(
        &self,
        readings: &[BTreeSet<usize>],
        names: &[String],
    ) -> Result<Option<Vec<usize>>> {
        let by_name = &readings[readings.len().saturating_sub(names.len().max(1))..];
        if let Some(other) = by_name.iter().position(|holes| *holes != by_name[0]) {
            let cause = format!(
                "other pairs are allowed under {} than under the first name",
                quoted(&names[other])
            );
            return Err(self
                .instance
                .at
                .fault(cause, "mark the same pairs with \"-\" under every name"));
        }
        Ok(by_name.first().map(|holes| holes.iter().copied().collect()))
    }

    fn with_pairs(&self, rows: &Table) -> Result<Pairs> {
        let context = self.instance.context;
        let (items, item_of) = ids_in(rows, &ITEM, self.items.as_ref())?;
        let (mut slots, slot_of) = ids_in(rows, &SLOT, self.slots.as_ref())?;
        if self.slots.is_none() {
            for id in placement::named_slots(self.instance, self.items.as_ref())?.iter() {
                slots.insert(id);
            }
        }
        let pairs = item_of
            .iter()
            .zip(slot_of)
            .map(|(&item, slot)| (Item::from_raw(item), Slot::from_raw(slot)));
        // Each pair with its row.
        let mut order: Vec<(Pair, u32)> = pairs.zip(0..).collect();
        order.sort();
        if let Some(twins) = order.windows(2).find(|twins| twins[0].0 == twins[1].0) {
            let (item, slot) = twins[0].0;
            let [first, second] = [0, 1].map(|twin| rows.row(twins[twin].1 as usize));
            let pair = format!(
                "[{}, {}]",
                quoted(items.get(item.raw())),
                quoted(slots.get(slot.raw()))
            );
            let cause = format!("the pair {pair} is already given at {}", first.path());
            return Err(second.fault(cause, "keep one of the two"));
        }
        // A column in the order of the pairs, with the item's figure where a row has none.
        let sorted = |field: &Field, of_item: &[Decimal]| -> Result<Vec<Decimal>> {
            let numbers = rows.decimals(field, |row| of_item[item_of[row] as usize])?;
            Ok(order
                .iter()
                .map(|&(_, row)| numbers[row as usize])
                .collect())
        };

        let item_prices = Prices::read_if_given(self.items.as_ref(), items.len(), self.defaults)?;
        // A pair's own cost of adding replaces its item's, but not the item's `move_cost`.
        let moves = self.defaults.move_costs(self.items.as_ref(), items.len())?;
        let without_moves: Vec<_> = item_prices
            .add
            .iter()
            .zip(&moves)
            .map(|(&add, &moving)| add - moving)
            .collect();
        let add = sorted(&ADD_COST, &without_moves)?.into_iter().zip(&order);
        let prices = Prices {
            add: add
                .map(|(add, ((item, _), _))| add + moves[item.index()])
                .collect(),
            delete: sorted(&DELETE_COST, &item_prices.delete)?,
        };
        let values = Column::new(
            &sorted(&VALUE, &vec![Decimal::ZERO; items.len()])?,
            VALUE.name,
            rows.at,
            context,
        )?;
        let resources = PerResource::read(context, || {
            if !rows.has(&SIZE) {
                return self.resource(self.sizes_by_item(items.len())?, slots.len());
            }
            let column = Column::new(
                &sorted(&SIZE, &self.item_sizes(items.len())?)?,
                SIZE.name,
                rows.at,
                context,
            )?;
            self.resource(
                (column.scale, Sizes::ByPair(column.units.into())),
                slots.len(),
            )
        })?;
        let pairs = order.iter().map(|&(pair, _)| pair).collect();
        let placements = Placements::new(items.into(), slots.into(), NOUNS, item_prices)
            .only(pairs, Some(prices));
        Ok(Pairs {
            placements,
            values,
            resources,
        })
    }

    fn item_sizes(&self, items: usize) -> Result<Vec<Decimal>> {
        match &self.items {
            Some(rows) => rows.decimals(&SIZE, |_| Decimal::ONE),
            None => Ok(vec![Decimal::ONE; items]),
        }
    }

    fn sizes_by_item(&self, items: usize) -> Result<(Scale, Sizes)> {
        let at = self.items.as_ref().map_or(self.instance.at, |rows| rows.at);
        let column = Column::new(
            &self.item_sizes(items)?,
            SIZE.name,
            at,
            self.instance.context,
        )?;
        Ok((column.scale, Sizes::ByItem(column.units.into())))
    }

    fn resource(&self, (scale, sizes): (Scale, Sizes), slots: usize) -> Result<Sizing> {
        let capacities = match &self.slots {
            Some(rows) => rows.limits(&CAPACITY, Some(Decimal::ONE))?,
            None => vec![Some(Decimal::ONE); slots],
        };
        Ok(Sizing {
            scale,
            unit: self.instance.context.unit_of_sizes(),
            sizes,
            capacities: capacities.into(),
            scales: vec![Decimal::ONE; slots].into(),
        })
    }
}

fn axes<'a>(items: Option<&'a Names>, slots: Option<&'a Names>) -> [Axis<'a>; 2] {
    [
        Axis {
            noun: "item",
            ids: items,
        },
        Axis {
            noun: "slot",
            ids: slots,
        },
    ]
}

/// The ids that a column of the pairs may use, and each row's index among them.
/// Without a list, it names its own.
fn ids_in(rows: &Table, field: &Field, listed: Option<&Table>) -> Result<(Names, Vec<u32>)> {
    let Some(listed) = listed else {
        let mut names = Names::default();
        let indices = rows.labels(field, &mut names)?;
        return Ok((names, indices));
    };
    let names = listed.ids(&ID)?;
    let indices = rows.references(field, field.name, &names)?;
    Ok((names, indices))
}
