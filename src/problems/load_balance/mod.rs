//! Load balancing: every item in a slot, with loads that are balanced, low, even, or within their targets.

mod balance;
mod even;
mod excess;
mod peak;

use std::sync::Arc;

use anyhow::Result;

use super::common::fields::{
    ADD_COST, DELETE_COST, ID, IS_CURRENT, IS_GOAL, LAT, LON, MOVE_COST, MOVE_COSTS, NAME, X, Y,
};
use super::common::prices::Defaults;
use super::common::{Capacities, Elements, Explained, Kind, Modelled, Overall, Problem, Tolerance};
use super::placement::packing::{self, CAPACITY, Packing, SCALE, SIZE, TARGET};
use super::placement::{
    self, ACCEPTS, Bands, CLOSE_COST, COPIES, COUNT, Copies, DOWN, LABELS, MINIMUM, OPEN_COST,
    PINNED, POOL, PlacedRule, Pools, RULES, SENDS, SURPLUS, TOLERANCE,
};
use crate::input::{Field, Range, Record, Shape};
use crate::model::text::quoted;
use crate::model::{Objective, Pins, Program, Rule, Slot, Solution};
use crate::problems::common::Widen;

const OBJECTIVE: Field = Field::optional(
    "objective",
    Shape::Word(&["peak", "even", "excess", "balance"]),
    "what is to be least: the highest load, the spread of the loads, the load above the targets, or the load outside the bands",
);
const SLOTS: Field = Field::optional(
    "slots",
    Shape::Rows(&[
        ID, SCALE, CAPACITY, TARGET, MINIMUM, ACCEPTS, DOWN, COUNT, OPEN_COST, CLOSE_COST, LABELS,
        NAME, X, Y, LAT, LON,
    ]),
    "the slots; by default those that `current` names",
);
const ITEMS: Field = Field {
    shape: Shape::Rows(&columns(SIZE)),
    ..packing::ITEMS
};
/// Under "excess", sizes may be negative.
const SIGNED_ITEMS: Field = Field {
    shape: Shape::Rows(&columns(Field {
        shape: Shape::Number(Range::Any),
        ..SIZE
    })),
    ..ITEMS
};

const fn columns(size: Field) -> [Field; 15] {
    [
        ID,
        size,
        ADD_COST,
        DELETE_COST,
        MOVE_COST,
        IS_CURRENT,
        IS_GOAL,
        PINNED,
        SENDS,
        LABELS,
        NAME,
        X,
        Y,
        LAT,
        LON,
    ]
}

pub const KIND: Kind = Kind {
    name: "load-balance",
    example: include_str!("../../../instances/shards.toml"),
    fields: &[
        SIGNED_ITEMS,
        SLOTS,
        MOVE_COSTS,
        OBJECTIVE,
        TOLERANCE,
        POOL,
        COPIES,
        SURPLUS,
        RULES,
    ],
    read: |instance, defaults| Ok(Box::new(LoadBalance::read(instance, defaults)?)),
};

/// Loads are far from even if a slot bears less than this share of the mean.
const FAR_FROM_EVEN: f64 = 0.5;

#[derive(Clone)]
pub struct LoadBalance {
    pub packing: Packing,
    aim: Aim,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Aim {
    Peak,
    Even,
    Excess,
    Balance,
}

impl Aim {
    fn items(self) -> &'static Field {
        if self == Self::Excess {
            &SIGNED_ITEMS
        } else {
            &ITEMS
        }
    }
}

impl LoadBalance {
    fn read(instance: &Record, defaults: Defaults) -> Result<Self> {
        let aim = match instance.word(&OBJECTIVE)? {
            "peak" => Aim::Peak,
            "even" => Aim::Even,
            "excess" => Aim::Excess,
            _ => Aim::Balance,
        };
        let (items, slots) = placement::tables(instance, aim.items(), &SLOTS)?;
        let has_shares = matches!(aim, Aim::Even | Aim::Balance);
        for (value, key, has_a_meaning, objective) in [
            (
                slots.cells(&TARGET).flatten().next(),
                TARGET.name,
                aim == Aim::Excess,
                "excess",
            ),
            (
                instance.get(&TOLERANCE),
                TOLERANCE.name,
                aim == Aim::Balance,
                "balance",
            ),
            (instance.get(&POOL), POOL.name, has_shares, "balance"),
        ] {
            if let Some(value) = value.filter(|_| !has_a_meaning) {
                let remedy = format!("set objective = \"{objective}\", or take `{key}` out");
                return Err(value.fault(format!("this objective has no `{key}`"), remedy));
            }
        }
        let mut packing = Packing::read(instance, &items, &slots, defaults)?;
        let copies = Copies::read(
            instance,
            &items,
            &slots,
            &packing,
            packing.placements.item_prices(),
        )?;
        if let Some(copies) = instance
            .get(&COPIES)
            .filter(|_| packing.placements.has_slot_costs())
        {
            return Err(copies.fault(
                "under `copies`, only copying has a cost",
                "take out the slots' `open_cost` and `close_cost`",
            ));
        }
        packing.placements.set_copies(copies);
        // Shares depend on the pools, and those on today's solution, so their objectives come later.
        let resources = packing.resources.each.iter().enumerate();
        let objective = |(position, resource)| match aim {
            Aim::Peak => peak::objective(position, resource, slots.at),
            _ => excess::objective(resource, &packing, slots.at, instance.context),
        };
        packing.objectives = resources
            .filter(|_| !has_shares)
            .map(objective)
            .collect::<Result<_>>()?;
        if aim == Aim::Excess {
            packing.overall = Overall::Sum;
        }
        Ok(Self { packing, aim })
    }
}

impl Problem for LoadBalance {
    fn elements(&self) -> &dyn Elements {
        &self.packing.placements
    }

    fn objective(&self) -> &Objective {
        &self.packing.objectives[0]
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

    fn complete(
        &mut self,
        instance: &Record,
        current: &Solution,
        tolerance: &Tolerance,
    ) -> Result<()> {
        if !matches!(self.aim, Aim::Even | Aim::Balance) {
            return Ok(());
        }
        let packing = &mut self.packing;
        let (items, slots) = placement::tables(instance, &ITEMS, &SLOTS)?;
        let pools = Arc::new(Pools::read(
            instance,
            &items,
            &slots,
            &packing.placements,
            current,
        )?);
        packing.pools = pools.are_several().then(|| Arc::clone(&pools));
        let resources = packing.resources.each.iter();
        if self.aim == Aim::Even {
            let objectives = resources.map(|it| even::objective(it, packing, &pools, slots.at));
            packing.objectives = objectives.collect::<Result<_>>()?;
            return Ok(());
        }
        let bands = Bands::read(instance, tolerance, packing, pools)?;
        let banded: Vec<_> = resources.zip(&bands.each).collect();
        packing.objectives = banded.chunks(1).map(balance::objective).collect();
        packing.overall = Overall::Joint(balance::objective(&banded));
        packing.bands = Some(Arc::new(bands));
        Ok(())
    }

    fn placement_rules(&self, instance: &Record, current: &Solution) -> Result<Vec<PlacedRule>> {
        self.packing
            .placement_rules(instance, self.aim.items(), &SLOTS, current)
    }
}

impl Modelled for LoadBalance {
    fn model(&self) -> Program {
        let mut program = self.packing.placements.program(true);
        program.add_limits(self.packing.rules(0).iter().map(Rule::limit));
        self.packing.placements.link_slots(&mut program);
        program
    }

    fn model_size(&self) -> usize {
        self.packing.placements.program_size()
    }
}

impl Explained for LoadBalance {
    fn value_name(&self) -> &'static str {
        match self.aim {
            Aim::Peak => "peak load",
            Aim::Even => "spread of the loads",
            Aim::Excess => "load above the targets",
            Aim::Balance => "imbalance",
        }
    }

    fn obstacle(&self, _: &Pins) -> Option<String> {
        self.packing.obstacle()
    }

    /// The peak is blind to every slot but the fullest.
    fn shortcoming(&self, best: &Solution) -> Option<String> {
        if self.aim != Aim::Peak {
            return None;
        }
        let packing = &self.packing;
        let live: Vec<_> = packing
            .placements
            .slots
            .indices()
            .filter(|&slot| !packing.is_drained(slot))
            .collect();
        (0..packing.count()).find_map(|resource| {
            let gauges = packing.gauges(resource, best);
            let scales = &packing.resources.each[resource].scales;
            let load = |slot: &Slot| gauges[slot.index()].used;
            let level = |slot: &Slot| load(slot).to_f64() / scales[*slot].to_f64();
            let total: f64 = live.iter().map(|slot| load(slot).to_f64()).sum();
            let mean = total / live.iter().map(|&slot| scales[slot].to_f64()).sum::<f64>();
            let emptiest = live.iter().min_by(|a, b| level(a).total_cmp(&level(b)))?;
            let could_be_evener = packing.placements.items.len() > live.len();
            (could_be_evener && level(emptiest) < FAR_FROM_EVEN * mean).then(|| {
                format!(
                    "The peak falls no further, but the loads are far from even: slot {} holds {}{}. \
                     To balance them, set objective = \"balance\" or \"even\".",
                    quoted(packing.placements.slots.get(*emptiest)),
                    load(emptiest),
                    packing.names().get(resource).map(|name| format!(" of {name}")).unwrap_or_default(),
                )
            })
        })
    }
}
