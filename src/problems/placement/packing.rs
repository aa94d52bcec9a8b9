//! Items with sizes in slots with capacities, as bin packing and load balancing share them.

use std::sync::Arc;

use anyhow::Result;
use index_vec::IndexVec;

use super::{Bands, Geography, LABELS, PINNED, PlacedRule, Placements, Pools, Site};
use crate::input::{Aspect, Context, Field, Range, Record, Shape, Table};
use crate::model::{
    Decimal, Element, Form, Item, Objective, Peak, Role, Rule, Scale, Slot, Solution, Terms, Unit,
};
use crate::problems::common::fields::{
    ADD_COST, DELETE_COST, ID, IS_CURRENT, IS_GOAL, LAT, LON, MOVE_COST, NAME, X, Y,
};
use crate::problems::common::prices::{Defaults, Prices};
use crate::problems::common::{Capacities, Gauge, Overall, PerResource, Sizes, Sizing};

pub const SIZE: Field = Field::required(
    "size",
    Shape::Number(Range::NotNegative),
    "the load that it puts on a slot",
)
.of(Aspect::Resource);
pub const CAPACITY: Field =
    Field::optional("capacity", Shape::Limit, "the most that the slot may hold")
        .of(Aspect::Resource);
pub const SCALE: Field = Field::optional(
    "scale",
    Shape::Number(Range::Positive),
    "how much the slot can bear, relative to others",
)
.of(Aspect::Resource);
pub const TARGET: Field = Field::optional(
    "target",
    Shape::Number(Range::Any),
    "the load above which the objective \"excess\" counts",
)
.of(Aspect::Resource);
pub const ITEMS: Field = Field::required(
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
        X,
        Y,
        LAT,
        LON,
    ]),
    "a row for each item, with id and size",
);

#[derive(Clone)]
pub struct Packing {
    pub placements: Placements,
    pub resources: PerResource<Resource>,
    /// In load balancing, the objective in each resource, and how those count together.
    pub objectives: Vec<Objective>,
    pub overall: Overall,
    pub bands: Option<Arc<Bands>>,
    /// None unless there are several.
    pub pools: Option<Arc<Pools>>,
}

#[derive(Clone)]
pub struct Resource {
    pub scale: Scale,
    pub unit: Unit,
    pub sizes: IndexVec<Item, i64>,
    pub capacities: IndexVec<Slot, Option<Decimal>>,
    /// The capacities in the unit of the sizes, and no more than all items need.
    pub rooms: IndexVec<Slot, i64>,
    pub scales: IndexVec<Slot, Decimal>,
    pub targets: IndexVec<Slot, Option<Decimal>>,
}

impl Resource {
    fn read(items: &Table, slots: &Table, context: &Context) -> Result<Self> {
        let sizes = items.column(items.own(&SIZE), Decimal::ZERO)?;
        let capacities = slots.limits(&CAPACITY, None)?;
        if let Some(row) = sizes
            .units
            .iter()
            .position(|&size| size < 0)
            .filter(|_| capacities.iter().any(Option::is_some))
        {
            return Err(items.row(row).fault(
                "`size` is negative in a resource that has a capacity",
                "write 0 or more, or make the capacities inf",
            ));
        }
        let most: i64 = sizes.units.iter().map(|&size| size.max(0)).sum();
        let room = |capacity: &Option<Decimal>| {
            capacity.map_or(most, |it| sizes.scale.floor(it).min(most))
        };
        Ok(Self {
            scale: sizes.scale,
            unit: context.unit_of_sizes(),
            rooms: capacities.iter().map(room).collect(),
            sizes: sizes.units.into(),
            capacities: capacities.into(),
            scales: slots.decimals(&SCALE, |_| Decimal::ONE)?.into(),
            targets: slots.optional_decimals(&TARGET)?.into(),
        })
    }

    pub fn total_size(&self) -> i64 {
        self.sizes.iter().sum()
    }

    /// The load / scale of all items in the slot of the least scale.
    pub fn highest_level(&self) -> f64 {
        let smallest = self.scales.iter().min().map_or(1.0, |scale| scale.to_f64());
        self.scale.decimal(self.total_size()).to_f64() / smallest
    }
}

impl Packing {
    pub fn read(
        instance: &Record,
        items: &Table,
        slots: &Table,
        defaults: Defaults,
    ) -> Result<Self> {
        let item_ids = items.ids(&ID)?.into();
        let slot_ids = slots.ids(&ID)?.into();
        let prices = Prices::read(items, defaults)?;
        let mut placements =
            Placements::implicit(item_ids, slot_ids, ("item", "slot"), prices, instance)?
                .with_slot_costs(slots)?;
        placements.geography = Arc::new(Geography::read(Some(items), Some(slots))?);
        let resources = PerResource::read(instance.context, || {
            Resource::read(items, slots, instance.context)
        })?;
        Ok(Self {
            placements,
            resources,
            objectives: Vec::new(),
            overall: Overall::Worst,
            bands: None,
            pools: None,
        })
    }

    /// `items` and `slots` are the fields that it was read from.
    pub fn placement_rules(
        &self,
        instance: &Record,
        items: &Field,
        slots: &Field,
        current: &Solution,
    ) -> Result<Vec<PlacedRule>> {
        let (items, slots) = super::tables(instance, items, slots)?;
        super::read(instance, &items, &slots, self.pools.as_ref(), None, || {
            Site::new(&self.placements, self, true, current)
        })
    }

    pub fn widen(&mut self, widen: crate::problems::common::Widen) {
        for (position, resource) in self.resources.each.iter_mut().enumerate() {
            let all: i64 = resource.sizes.iter().map(|&size| size.max(0)).sum();
            for (capacity, room) in resource.capacities.iter_mut().zip(&mut resource.rooms) {
                *capacity = capacity.and_then(|most| widen(position, most));
                *room = capacity.map_or(all, |most| resource.scale.floor(most).min(all));
            }
        }
    }

    pub fn is_drained(&self, slot: Slot) -> bool {
        self.resources
            .each
            .iter()
            .any(|resource| resource.capacities[slot] == Some(Decimal::ZERO))
    }

    pub fn violations(&self, solution: &Solution) -> Vec<String> {
        [
            self.placements.violations(solution, true),
            self.overloads(solution),
        ]
        .concat()
    }

    pub fn obstacle(&self) -> Option<String> {
        let of = |(at, sizing): (usize, &Sizing)| {
            Some(self.in_resource(at) + &sizing.lack_of_room(&self.placements)?)
        };
        self.sizings().iter().enumerate().find_map(of)
    }
}

impl Capacities for Packing {
    fn names(&self) -> &[String] {
        &self.resources.names
    }

    fn gauges(&self, resource: usize, solution: &Solution) -> Vec<Gauge<'_>> {
        let Resource {
            scale,
            unit,
            sizes,
            capacities,
            ..
        } = &self.resources.each[resource];
        let size = |pair| scale.decimal(sizes[self.placements.item_of(pair)]);
        self.placements
            .gauges(solution, size, |slot| capacities[slot], *unit)
    }

    /// One rule for all slots, since a row for each would list every pair.
    fn rules(&self, resource: usize) -> Vec<Rule> {
        let Resource {
            sizes,
            capacities,
            rooms,
            ..
        } = &self.resources.each[resource];
        if capacities.iter().all(Option::is_none) {
            return Vec::new();
        }
        let overload = Form::of_terms(
            0,
            Terms::Peak(Peak::overload(resource, sizes.clone(), rooms.clone())),
        );
        vec![Rule {
            form: overload.in_role(Role::Capacity {
                resource,
                slot: None,
            }),
            max: 0,
        }]
    }

    fn rules_out(&self, pair: Element) -> bool {
        let (item, slot) = self.placements.pair(pair);
        self.resources
            .each
            .iter()
            .any(|resource| resource.sizes[item] > resource.rooms[slot])
    }

    fn objectives(&self) -> &[Objective] {
        &self.objectives
    }

    fn overall(&self) -> &Overall {
        &self.overall
    }

    fn bands(&self) -> Option<&Bands> {
        self.bands.as_deref()
    }

    fn sizings(&self) -> Vec<Sizing> {
        let sizing = |resource: &Resource| Sizing {
            scale: resource.scale,
            unit: resource.unit,
            sizes: Sizes::ByItem(resource.sizes.clone()),
            capacities: resource.capacities.clone(),
            scales: resource.scales.clone(),
        };
        self.resources.each.iter().map(sizing).collect()
    }
}
