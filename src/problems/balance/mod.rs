//! Load balancing: every item in a slot, and the highest load, relative to its slot's scale, is least.

mod search;

use anyhow::Result;

use super::packing::{CAPACITY, ITEMS, Packing};
use super::placements::MOVE_COSTS;
use super::seating::Seating;
use super::{Defaults, Elements, Gauge, ID, Kind, Problem};
use crate::input::{Field, Range, Record, Role, Shape};
use crate::model::{Decimal, Element, Form, Objective, Peak, Pins, Rule, Scale, Solution, Terms};
use crate::search::Incumbent;
use crate::search::anneal::Neighbourhood;
use crate::search::milp::Program;

const SCALE: Field =
    Field::optional("scale", Shape::Number(Range::Positive), "how much the slot can bear, relative to others")
        .of(Role::Resource);
const SLOTS: Field = Field::required("slots", Shape::Rows(&[ID, SCALE, CAPACITY]), "the slots");

pub const KIND: Kind = Kind {
    name: "load-balance",
    example: include_str!("../../../instances/shards.toml"),
    fields: &[ITEMS, SLOTS, MOVE_COSTS],
    read: |instance, defaults| Ok(Box::new(Balance::read(instance, defaults)?)),
};

struct Balance {
    packing: Packing,
    objective: Objective,
}

impl Balance {
    fn read(instance: &Record, defaults: Defaults) -> Result<Self> {
        let slots = instance.rows(&SLOTS)?;
        let (packing, scales) = (Packing::read(instance, &slots, defaults)?, slots.decimals(&SCALE, |_| Decimal::ONE)?);
        let (sizes, size_scale) = (packing.sizes.units.clone(), packing.sizes.scale);
        // A quotient gets nine decimal places, or as many as the highest possible one leaves room for.
        let smallest = scales.iter().min().map_or(1.0, |scale| scale.to_f64());
        let highest = size_scale.decimal(sizes.iter().sum()).to_f64() / smallest;
        let scale = match scales.iter().all(|&scale| scale == Decimal::ONE) {
            true => size_scale,
            false => Scale::finest_for(highest)
                .ok_or_else(|| slots.at.fault("load / `scale` is too large to hold", "use larger scales"))?,
        };
        let factor = size_scale.decimal(1).billionths() * 10_i128.pow(scale.places());
        let divisors = scales.iter().map(|scale| scale.billionths()).collect();
        let peak = Peak { sizes, factor, divisors, allowances: vec![0; scales.len()], step: 1 };
        Ok(Self { packing, objective: Objective::minimising(scale, Form::of_terms(0, Terms::Peak(peak))) })
    }
}

impl Problem for Balance {
    fn elements(&self) -> &dyn Elements {
        &self.packing.placements
    }

    fn objective(&self) -> &Objective {
        &self.objective
    }

    fn violations(&self, solution: &Solution) -> Vec<String> {
        self.packing.violations(solution)
    }

    fn obstacle(&self, _: &Pins) -> Option<String> {
        self.packing.obstacle()
    }

    fn model(&self) -> Program {
        let mut program = self.packing.placements.program(true);
        self.capacity_rules().iter().for_each(|rule| program.add_limit(rule.limit()));
        program
    }

    fn search(&self, incumbent: &mut Incumbent) -> bool {
        search::search(self, incumbent);
        incumbent.is_finished()
    }

    fn capacity_rules(&self) -> Vec<Rule> {
        self.packing.capacity_rules()
    }

    fn neighbourhood(&self, start: &Solution, origin: &Solution) -> Option<Box<dyn Neighbourhood + '_>> {
        Some(Box::new(Seating::new(&self.packing.placements, false, None, start, origin)))
    }

    fn gauges(&self, solution: &Solution) -> Vec<Gauge<'_>> {
        self.packing.gauges(solution)
    }

    fn rules_out(&self, pair: Element) -> bool {
        self.packing.rules_out(pair)
    }
}
