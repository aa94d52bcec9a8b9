//! Reads an assignment: from a matrix, from a list of pairs, or with all pairs allowed.

use std::collections::BTreeSet;
use std::sync::Arc;

use anyhow::Result;

use super::Assignment;
use super::keys::{
    ASSIGN, CAPACITY, FIXED_COST, ITEM, ITEMS, PAIRS, SIZE, SIZES, SLOT, SLOTS, VALUE, VALUES,
    WEIGHT,
};
use super::unlisted;
use crate::input::{Axis, Column, Field, Matrix, Record, Table, Value};
use crate::model::text::quoted;
use crate::model::{Decimal, Item, Names, Objective, Scale, Sense, Slot};
use crate::problems::common::fields::{ADD_COST, DELETE_COST, ID, MOVE_COSTS, SENSE, sense};
use crate::problems::common::prices::{Defaults, Prices};
use crate::problems::common::{Kind, PerResource, Sizes, Sizing};
use crate::problems::placement::packing::SCALE;
use crate::problems::placement::{
    self, CLOSE_COST, Geography, Nouns, OPEN_COST, Pair, Placements, RULES, TOLERANCE,
};

pub const NOUNS: Nouns = ("item", "slot");

pub const KIND: Kind = Kind {
    name: "assignment",
    example: include_str!("../../../instances/servers.toml"),
    fields: &[
        ITEMS, SLOTS, PAIRS, VALUES, SIZES, MOVE_COSTS, ASSIGN, SENSE, RULES, TOLERANCE,
    ],
    read: |instance, defaults| Ok(Box::new(read(instance, defaults)?)),
};

/// The allowed pairs with their data. The objective has a term for each slot if the placements count those.
pub struct Pairs {
    pub placements: Placements,
    pub objective: Objective,
    pub resources: PerResource<Sizing>,
}

fn read(instance: &Record, defaults: Defaults) -> Result<Assignment> {
    let is_by_distance = instance.get(&VALUES).is_some_and(unlisted::says_distance);
    let has_list = !is_by_distance && instance.get(&PAIRS).or(instance.get(&VALUES)).is_some();
    let (items, slots) = if has_list || instance.get(&ITEMS).is_none() {
        placement::optional_tables(instance, &ITEMS, &SLOTS)?
    } else {
        let (items, slots) = placement::tables(instance, &ITEMS, &SLOTS)?;
        (Some(items), Some(slots))
    };
    let usual_capacity = usual_capacity(instance, items.as_ref().zip(slots.as_ref()), has_list);
    if let Some(weight) = items
        .iter()
        .flat_map(|rows| rows.cells(&WEIGHT))
        .flatten()
        .next()
        .filter(|_| !is_by_distance)
    {
        refuse_or_pass_over(
            weight,
            "`weight` counts only under values = \"distance\"",
            "take it out, or call it `size` if it is what fills a slot",
            instance,
        )?;
    }
    if let Some(scale) = slots
        .iter()
        .flat_map(|rows| rows.cells(&SCALE))
        .flatten()
        .next()
        .filter(|_| instance.get(&TOLERANCE).is_none())
    {
        refuse_or_pass_over(
            scale,
            "`scale` counts only beside a `tolerance`",
            "add one, or take `scale` out",
            instance,
        )?;
    }
    let lists = Lists {
        instance,
        items,
        slots,
        defaults,
        usual_capacity,
    };
    let Pairs {
        mut placements,
        objective,
        resources,
    } = match (instance.rows_if_given(&PAIRS)?, instance.get(&VALUES)) {
        (Some(pairs), Some(_)) => {
            return Err(pairs
                .at
                .fault("there are both `pairs` and `values`", "keep one of the two"));
        }
        (None, _) if !has_list => unlisted::read(&lists, is_by_distance)?,
        (None, _) => lists.with_matrix()?,
        (Some(pairs), None) => match instance.get(&SIZES) {
            Some(sizes) => {
                return Err(sizes.fault(
                    "`sizes` goes with `values`",
                    "give the rows of `pairs` a `size`",
                ));
            }
            None => lists.with_pairs(&pairs)?,
        },
    };
    placements.geography = Arc::new(Geography::read(lists.items.as_ref(), lists.slots.as_ref())?);
    Ok(Assignment {
        objective,
        resources,
        places_all: instance.word(&ASSIGN)? == "all",
        placements: placements.with_move_costs(instance)?,
        is_by_distance,
        bands: None,
    })
}

/// That of a slot which has none. It is 1, except where one item a slot cannot be meant.
fn usual_capacity(
    instance: &Record,
    rows: Option<(&Table, &Table)>,
    has_list: bool,
) -> Option<Decimal> {
    if instance.get(&TOLERANCE).is_some() {
        return None;
    }
    let Some((items, slots)) = rows else {
        return Some(Decimal::ONE);
    };
    let may_share = !has_list
        || [&FIXED_COST, &OPEN_COST, &CLOSE_COST]
            .iter()
            .any(|it| slots.has(it));
    let must_share = items.len() > slots.len() || items.has(&SIZE);
    if !may_share || !must_share || slots.has(&CAPACITY) {
        return Some(Decimal::ONE);
    }
    instance.context.warn_once(CAPACITY.name, || format!("{}: no slot has a `capacity`, so each may take any number of items; give the slots one, which may be inf, or set a `tolerance`", instance.at.place()));
    None
}

/// A key that has no meaning here. A sheet may well have such a column for other readers.
fn refuse_or_pass_over(cell: Value, cause: &str, remedy: &str, instance: &Record) -> Result<()> {
    if !cell.is_in_a_sheet() {
        return Err(cell.fault(cause, remedy));
    }
    instance.context.warn_once(cause, || {
        format!("{}: {cause}, and is passed over", cell.source().name)
    });
    Ok(())
}

/// The rows of items and of slots, where they are given.
pub struct Lists<'a, 'd> {
    pub instance: &'a Record<'d>,
    pub items: Option<Table<'d>>,
    pub slots: Option<Table<'d>>,
    pub defaults: Defaults,
    /// Of a slot that has none of its own.
    usual_capacity: Option<Decimal>,
}

impl Lists<'_, '_> {
    /// With a helper for each slot if that is needed. Then also each slot's fixed cost.
    pub fn with_slots(&self, placements: Placements) -> Result<(Placements, Vec<Decimal>)> {
        let Some(slots) = &self.slots else {
            return Ok((placements, Vec::new()));
        };
        let placements = placements.with_slot_costs(slots)?;
        let placements = if slots.has(&FIXED_COST) {
            placements.counting_slots()
        } else {
            placements
        };
        let mut fixed_costs = slots.decimals(&FIXED_COST, |_| Decimal::ZERO)?;
        fixed_costs.retain(|_| placements.counts_slots());
        Ok((placements, fixed_costs))
    }

    /// `values` has one for each allowed pair. Messages call them `name` and point at `at`.
    fn with_values(
        &self,
        placements: Placements,
        mut values: Vec<Decimal>,
        (name, at): (&str, Value),
        resources: PerResource<Sizing>,
    ) -> Result<Pairs> {
        let (sense, (placements, fixed_costs)) =
            (sense(self.instance)?, self.with_slots(placements)?);
        values.extend(fixed_costs.into_iter().map(|cost| {
            if sense == Sense::Maximise {
                -cost
            } else {
                cost
            }
        }));
        let values = Column::new(&values, name, at, self.instance.context)?;
        Ok(Pairs {
            placements,
            objective: Objective::new(sense, values.scale, values.units),
            resources,
        })
    }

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
        self.with_values(
            placements,
            values.cells,
            (VALUES.name, values.at),
            resources,
        )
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
        let values = sorted(&VALUE, &vec![Decimal::ZERO; items.len()])?;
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
        self.with_values(placements, values, (VALUE.name, rows.at), resources)
    }

    fn item_sizes(&self, items: usize) -> Result<Vec<Decimal>> {
        match &self.items {
            Some(rows) => rows.decimals(&SIZE, |_| Decimal::ONE),
            None => Ok(vec![Decimal::ONE; items]),
        }
    }

    pub fn sizes_by_item(&self, items: usize) -> Result<(Scale, Sizes)> {
        let at = self.items.as_ref().map_or(self.instance.at, |rows| rows.at);
        let column = Column::new(
            &self.item_sizes(items)?,
            SIZE.name,
            at,
            self.instance.context,
        )?;
        Ok((column.scale, Sizes::ByItem(column.units.into())))
    }

    pub fn resource(&self, (scale, sizes): (Scale, Sizes), slots: usize) -> Result<Sizing> {
        let capacities = match &self.slots {
            Some(rows) => rows.limits(&CAPACITY, self.usual_capacity)?,
            None => vec![self.usual_capacity; slots],
        };
        let scales = match self
            .slots
            .as_ref()
            .filter(|_| self.instance.get(&TOLERANCE).is_some())
        {
            Some(rows) => rows.decimals(&SCALE, |_| Decimal::ONE)?,
            None => vec![Decimal::ONE; slots],
        };
        Ok(Sizing {
            scale,
            unit: self.instance.context.unit_of_sizes(),
            sizes,
            capacities: capacities.into(),
            scales: scales.into(),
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
