//! Load balancing: every item in a slot, with loads that are low, even, or within their targets.

mod even;
mod excess;
mod peak;

use anyhow::Result;

use super::common::fields::{ID, MOVE_COSTS};
use super::common::prices::Defaults;
use super::common::{Capacities, Elements, Explained, Kind, Modelled, Problem};
use super::placement::packing::{CAPACITY, ITEMS, Packing, SCALE, SIGNED_ITEMS, TARGET};
use super::placement::{self, ACCEPTS, COUNT, LABELS, MINIMUM, PlacedRule, RULES};
use crate::input::{Field, Record, Shape};
use crate::model::text::quoted;
use crate::model::{Objective, Pins, Program, Rule, Slot, Solution};

const OBJECTIVE: Field = Field::optional(
    "objective",
    Shape::Word(&["peak", "even", "excess"]),
    "what is to be least: the highest load, the spread of the loads, or the load above the targets",
);
const SLOTS: Field = Field::optional(
    "slots",
    Shape::Rows(&[ID, SCALE, CAPACITY, TARGET, MINIMUM, ACCEPTS, COUNT, LABELS]),
    "the slots; by default those that `current` names",
);

pub const KIND: Kind = Kind {
    name: "load-balance",
    example: include_str!("../../../instances/shards.toml"),
    fields: &[SIGNED_ITEMS, SLOTS, MOVE_COSTS, OBJECTIVE, RULES],
    read: |instance, defaults| Ok(Box::new(LoadBalance::read(instance, defaults)?)),
};

/// Loads are far from even if a slot bears less than this share of the mean.
const FAR_FROM_EVEN: f64 = 0.5;

#[derive(Clone)]
pub struct LoadBalance {
    pub packing: Packing,
    balance: Balance,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Balance {
    Peak,
    Even,
    Excess,
}

impl Balance {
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
        let balance = match instance.word(&OBJECTIVE)? {
            "peak" => Balance::Peak,
            "even" => Balance::Even,
            _ => Balance::Excess,
        };
        let (items, slots) = placement::tables(instance, balance.items(), &SLOTS)?;
        if let Some(target) = slots
            .cells(&TARGET)
            .flatten()
            .next()
            .filter(|_| balance != Balance::Excess)
        {
            return Err(target.fault(
                "only one objective has targets",
                "add objective = \"excess\", or take `target` out",
            ));
        }
        let mut packing = Packing::read(instance, &items, &slots, defaults)?;
        let objective = |(position, resource)| match balance {
            Balance::Peak => peak::objective(position, resource, slots.at),
            Balance::Even => even::objective(resource, &packing, slots.at),
            Balance::Excess => excess::objective(resource, &packing, slots.at, instance.context),
        };
        packing.objectives = packing
            .resources
            .each
            .iter()
            .enumerate()
            .map(objective)
            .collect::<Result<_>>()?;
        packing.objectives_add_up = balance == Balance::Excess;
        Ok(Self { packing, balance })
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

    fn without_capacities(&self, resources: &[usize]) -> Option<Box<dyn Problem>> {
        let mut lifted = self.clone();
        resources
            .iter()
            .for_each(|&it| lifted.packing.lift_capacity(it));
        Some(Box::new(lifted))
    }

    fn capacities(&self) -> Option<&dyn Capacities> {
        Some(&self.packing)
    }

    fn placement_rules(&self, instance: &Record, current: &Solution) -> Result<Vec<PlacedRule>> {
        self.packing
            .placement_rules(instance, self.balance.items(), &SLOTS, current)
    }
}

impl Modelled for LoadBalance {
    fn model(&self) -> Program {
        let mut program = self.packing.placements.program(true);
        program.add_limits(self.packing.rules(0).iter().map(Rule::limit));
        program
    }

    fn model_size(&self) -> usize {
        self.packing.placements.program_size()
    }
}

impl Explained for LoadBalance {
    fn value_name(&self) -> &'static str {
        match self.balance {
            Balance::Peak => "peak load",
            Balance::Even => "spread of the loads",
            Balance::Excess => "load above the targets",
        }
    }

    fn obstacle(&self, _: &Pins) -> Option<String> {
        self.packing.obstacle()
    }

    /// The peak is blind to every slot but the fullest.
    fn shortcoming(&self, best: &Solution) -> Option<String> {
        if self.balance != Balance::Peak {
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
                     To even them out, set objective = \"even\".",
                    quoted(packing.placements.slots.get(*emptiest)),
                    load(emptiest),
                    packing.names().get(resource).map(|name| format!(" of {name}")).unwrap_or_default(),
                )
            })
        })
    }
}
