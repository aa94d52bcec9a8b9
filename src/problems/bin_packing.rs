//! Bin packing: every item in a slot, and the slots in use weigh as little as possible.

use anyhow::Result;

use super::common::fields::{ID, LAT, LON, MOVE_COSTS, NAME, X, Y};
use super::common::{Capacities, Elements, Explained, Kind, Modelled, Problem};
use super::placement::packing::{CAPACITY, ITEMS, Packing};
use super::placement::{
    self, ACCEPTS, CLOSE_COST, COUNT, LABELS, MINIMUM, OPEN_COST, PlacedRule, RULES,
};
use crate::input::{Aspect, Field, Range, Record, Shape};
use crate::model::{Decimal, Element, Form, Objective, Pins, Program, Row, Slot, Solution};
use crate::problems::common::Widen;

const WEIGHT: Field = Field::optional(
    "weight",
    Shape::Number(Range::NotNegative),
    "what it costs to keep the slot in use",
)
.of(Aspect::Objective);
const SLOTS: Field = Field::optional(
    "slots",
    Shape::Rows(&[
        ID,
        Field {
            required: true,
            ..CAPACITY
        },
        WEIGHT,
        MINIMUM,
        ACCEPTS,
        COUNT,
        OPEN_COST,
        CLOSE_COST,
        LABELS,
        NAME,
        X,
        Y,
        LAT,
        LON,
    ]),
    "a row for each slot, with id and capacity",
);

pub const KIND: Kind = Kind {
    name: "bin-packing",
    example: include_str!("../../instances/consolidation.toml"),
    fields: &[ITEMS, SLOTS, MOVE_COSTS, RULES],
    read: |instance, defaults| {
        let (items, slots) = placement::tables(instance, &ITEMS, &SLOTS)?;
        if instance.get(&SLOTS).is_none() {
            instance.context.warn_once(SLOTS.name, || {
                format!(
                    "{}: without `slots`, no slot has a capacity",
                    instance.at.place()
                )
            });
        }
        let mut packing = Packing::read(instance, &items, &slots, defaults)?;
        packing.placements = packing.placements.counting_slots();
        let weights = slots.column(&WEIGHT, Decimal::ONE)?;
        let in_use = packing.placements.slots_in_use().map(|(_, in_use)| in_use);
        let loss = Form::sparse(
            packing.placements.variable_count(),
            in_use.zip(weights.units),
        );
        Ok(Box::new(BinPacking {
            packing,
            objective: Objective::minimising(weights.scale, loss),
        }))
    },
};

#[derive(Clone)]
pub struct BinPacking {
    pub packing: Packing,
    objective: Objective,
}

#[derive(Clone, Copy)]
pub struct Bin {
    pub slot: Slot,
    /// The helper that says it is in use.
    pub in_use: Element,
    /// In the first resource.
    pub room: i64,
    pub weight: i64,
}

impl BinPacking {
    pub fn bins(&self) -> impl Iterator<Item = Bin> {
        self.packing
            .placements
            .slots_in_use()
            .map(|(slot, in_use)| Bin {
                slot,
                in_use,
                room: self.packing.resources.first().rooms[slot],
                weight: self.objective.loss.coefficient(in_use),
            })
    }

    /// Each item is in one slot, and a slot holds its room if it is in use and else nothing.
    pub fn loads_model(&self) -> Program {
        let placements = &self.packing.placements;
        let mut program = placements.program(true);
        for bin in self.bins() {
            let sizes = self.packing.resources.first().sizes.iter_enumerated();
            let load = sizes.map(|(item, &size)| (placements.grid_element(item, bin.slot), size));
            program
                .rows
                .push(Row::at_most(load.chain([(bin.in_use, -bin.room)]), 0).reduced());
        }
        program
    }
}

impl Problem for BinPacking {
    fn elements(&self) -> &dyn Elements {
        &self.packing.placements
    }

    fn objective(&self) -> &Objective {
        &self.objective
    }

    fn violations(&self, solution: &Solution) -> Vec<String> {
        self.packing.violations(solution)
    }

    fn with_capacities(&self, widen: Widen) -> Option<Box<dyn Problem>> {
        let mut wider = self.clone();
        wider.packing.widen(widen);
        Some(Box::new(wider))
    }

    fn capacities(&self) -> Option<&dyn Capacities> {
        Some(&self.packing)
    }

    fn placement_rules(&self, instance: &Record, current: &Solution) -> Result<Vec<PlacedRule>> {
        self.packing
            .placement_rules(instance, &ITEMS, &SLOTS, current)
    }
}

impl Modelled for BinPacking {
    /// An item is in a slot no more than that slot is in use, which also binds items of no size.
    fn model(&self) -> Program {
        let mut program = self.loads_model();
        self.packing.placements.link_slots(&mut program);
        program
    }

    fn model_size(&self) -> usize {
        self.packing.placements.program_size()
    }
}

impl Explained for BinPacking {
    fn value_name(&self) -> &'static str {
        let placements = &self.packing.placements;
        let weighs_one = |(_, in_use)| {
            self.objective
                .value(self.objective.loss.coefficient(in_use))
                == Decimal::ONE
        };
        if placements.slots_in_use().all(weighs_one) {
            "hosts in use"
        } else {
            "weight of the hosts in use"
        }
    }

    fn obstacle(&self, _: &Pins) -> Option<String> {
        self.packing.obstacle()
    }
}
