//! Reads an assignment from a matrix or from a list of pairs.

use anyhow::Result;

use super::{Assignment, Sizes};
use crate::input::{Axis, Column, Field, Matrix, Range, Record, Role, Shape, Table};
use crate::model::text::quoted;
use crate::model::{Decimal, Names, Objective};
use crate::problems::placements::{MOVE_COSTS, Pair, Placements};
use crate::problems::prices::{ADD_COST, DELETE_COST, IS_CURRENT, IS_GOAL, Prices};
use crate::problems::{Defaults, ID, Kind, SENSE, sense};

const SIZE: Field =
    Field::optional("size", Shape::Number(Range::NotNegative), "what it uses of a slot's capacity").of(Role::Resource);
const CAPACITY: Field =
    Field::optional("capacity", Shape::Limit, "the most that the sizes in the slot may add up to").of(Role::Resource);
const ITEM: Field = Field::required("item", Shape::Id, "the item's id");
const SLOT: Field = Field::required("slot", Shape::Id, "the slot's id");
const VALUE: Field =
    Field::required("value", Shape::Number(Range::Any), "what the item is worth in that slot").of(Role::Objective);
const ITEMS: Field =
    Field::optional("items", Shape::Rows(&[ID, SIZE, ADD_COST, DELETE_COST, IS_CURRENT, IS_GOAL]), "what is placed");
const SLOTS: Field = Field::optional("slots", Shape::Rows(&[ID, CAPACITY]), "where items are placed");
const PAIRS: Field = Field::optional(
    "pairs",
    Shape::Rows(&[ITEM, SLOT, VALUE, SIZE, ADD_COST, DELETE_COST, IS_CURRENT, IS_GOAL]),
    "a row for each item and slot that may go together",
);
const VALUES: Field =
    Field::optional("values", Shape::Matrix(Range::Any), "a row for each item, a column for each slot")
        .of(Role::Objective);
const SIZES: Field =
    Field::optional("sizes", Shape::Matrix(Range::NotNegative), "sizes that depend on the slot").of(Role::Resource);
const ASSIGN: Field = Field::optional("assign", Shape::Word(&["all", "any"]), "whether every item needs a slot");

pub const KIND: Kind = Kind {
    name: "assignment",
    example: include_str!("../../../instances/servers.toml"),
    fields: &[ITEMS, SLOTS, PAIRS, VALUES, SIZES, MOVE_COSTS, ASSIGN, SENSE],
    read: |instance, defaults| Ok(Box::new(read(instance, defaults)?)),
};

/// The allowed pairs with their data.
struct Pairs {
    placements: Placements,
    values: Column,
    sizes: Option<Column>,
}

fn read(instance: &Record, defaults: Defaults) -> Result<Assignment> {
    let (items, slots) = (instance.rows_if_given(&ITEMS)?, instance.rows_if_given(&SLOTS)?);
    let lists = Lists { items: items.as_ref(), slots: slots.as_ref(), defaults };
    let Pairs { placements, values, sizes } = match (instance.rows_if_given(&PAIRS)?, instance.get(&VALUES)) {
        (None, Some(_)) => from_matrix(instance, &lists)?,
        (Some(pairs), None) => match instance.get(&SIZES) {
            Some(sizes) => return Err(sizes.fault("`sizes` goes with `values`", "give the rows of `pairs` a `size`")),
            None => from_rows(instance, &pairs, &lists)?,
        },
        (Some(pairs), Some(_)) => {
            return Err(pairs.at.fault("there are both `pairs` and `values`", "keep one of the two"));
        }
        (None, None) => {
            let remedy = "add `pairs` (rows of item, slot and value) or the matrix `values`";
            return Err(instance.at.fault("the values of the pairs are missing", remedy));
        }
    };
    let (size_scale, sizes) = match sizes {
        Some(sizes) => (sizes.scale, Sizes::ByPair(sizes.units)),
        None => {
            let sizes = lists.item_sizes(&placements.items)?;
            let sizes = Column::new(&sizes, SIZE.name, items.map_or(instance.at, |it| it.at), instance.context)?;
            (sizes.scale, Sizes::ByItem(sizes.units))
        }
    };
    Ok(Assignment {
        objective: Objective::new(sense(instance)?, values.scale, values.units),
        sizes,
        size_scale,
        capacities: match slots {
            Some(slots) => slots.limits(&CAPACITY, Some(Decimal::ONE))?,
            None => vec![Some(Decimal::ONE); placements.slots.len()],
        },
        places_all: instance.word(&ASSIGN)? == "all",
        placements: placements.with_move_costs(instance)?,
    })
}

/// The rows of items and of slots, where they are given.
struct Lists<'a, 'd> {
    items: Option<&'a Table<'d>>,
    slots: Option<&'a Table<'d>>,
    defaults: Defaults,
}

impl Lists<'_, '_> {
    fn item_prices(&self, items: &Names) -> Result<Prices> {
        self.items
            .map_or_else(|| Ok(Prices::uniform(items.len(), self.defaults)), |rows| Prices::read(rows, self.defaults))
    }

    fn item_sizes(&self, items: &Names) -> Result<Vec<Decimal>> {
        self.items.map_or_else(|| Ok(vec![Decimal::ONE; items.len()]), |rows| rows.decimals(&SIZE, |_| Decimal::ONE))
    }
}

fn axes([items, slots]: [Option<&Names>; 2]) -> [Axis<'_>; 2] {
    [Axis { noun: "item", ids: items }, Axis { noun: "slot", ids: slots }]
}

fn from_matrix(instance: &Record, lists: &Lists) -> Result<Pairs> {
    let [items, slots] = [lists.items, lists.slots].map(|rows| rows.map(|rows| rows.ids(&ID)).transpose());
    let (items, slots) = (items?, slots?);
    let mut values =
        Matrix::read(instance.need(&VALUES)?, &VALUES, axes([items.as_ref(), slots.as_ref()]), instance.context)?;
    let [own_items, own_slots] = std::mem::take(&mut values.ids);
    let (items, slots) = (items.or(own_items).unwrap_or_default(), slots.or(own_slots).unwrap_or_default());
    let mut sizes = instance.matrix(&SIZES, axes([Some(&items), Some(&slots)]))?;
    let holes: Vec<_> = [&values].into_iter().chain(&sizes).flat_map(|matrix| &matrix.holes).copied().collect();
    let prices = lists.item_prices(&items)?;
    let mut matrices: Vec<_> =
        [&mut values.cells].into_iter().chain(sizes.iter_mut().map(|sizes| &mut sizes.cells)).collect();
    let placements = Placements::new(items, slots, ("item", "slot"), prices).without(&holes, &mut matrices);
    let column = |matrix: Matrix, field: Field| Column::new(&matrix.cells, field.name, matrix.at, instance.context);
    Ok(Pairs { placements, values: column(values, VALUES)?, sizes: sizes.map(|it| column(it, SIZES)).transpose()? })
}

fn from_rows(instance: &Record, rows: &Table, lists: &Lists) -> Result<Pairs> {
    let ids = |listed: Option<&Table>, field: &Field| -> Result<_> {
        let mut names = listed.map_or_else(|| Ok(Names::default()), |listed| listed.ids(&ID))?;
        let indices = if listed.is_some() {
            rows.references(field, field.name, &names)?
        } else {
            rows.labels(field, &mut names)?
        };
        Ok((names, indices))
    };
    let ((items, item_of), (slots, slot_of)) = (ids(lists.items, &ITEM)?, ids(lists.slots, &SLOT)?);
    let mut order: Vec<(Pair, u32)> = item_of.iter().copied().zip(slot_of).zip(0..).collect();
    order.sort();
    if let Some(twins) = order.windows(2).find(|twins| twins[0].0 == twins[1].0) {
        let ((item, slot), row) = (twins[0].0, |at: usize| rows.row(twins[at].1 as usize));
        let pair = format!("[{}, {}]", quoted(items.get(item)), quoted(slots.get(slot)));
        return Err(
            row(1).fault(format!("the pair {pair} is already given at {}", row(0).path()), "keep one of the two")
        );
    }

    let sorted = |field: &Field, of_item: &[Decimal]| -> Result<Vec<Decimal>> {
        let numbers = rows.decimals(field, |row| of_item[item_of[row] as usize])?;
        Ok(order.iter().map(|&(_, row)| numbers[row as usize]).collect())
    };
    let column = |field: &Field, of_item: &[Decimal]| {
        Column::new(&sorted(field, of_item)?, field.name, rows.at, instance.context)
    };
    let item_prices = lists.item_prices(&items)?;
    let prices =
        Prices { add: sorted(&ADD_COST, &item_prices.add)?, delete: sorted(&DELETE_COST, &item_prices.delete)? };
    Ok(Pairs {
        values: column(&VALUE, &[])?,
        sizes: if rows.has(&SIZE) { Some(column(&SIZE, &lists.item_sizes(&items)?)?) } else { None },
        placements: Placements::new(items, slots, ("item", "slot"), item_prices)
            .only(order.iter().map(|&(pair, _)| pair).collect(), Some(prices)),
    })
}
