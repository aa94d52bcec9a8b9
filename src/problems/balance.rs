//! Load balancing: every item in a slot, and the highest load, relative to its slot's scale, is least.
//!
//! To get every slot down to a level, each must shed its excess, and the cheapest way to do that is a
//! small knapsack for each slot. That gives the bound. What is shed is then packed into the room that
//! is left; when it fits, as it mostly does, the bound is met. Nothing lists all items × slots.

use anyhow::Result;

use super::packing::{CAPACITY, ITEMS, Packing, Shedding};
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
    example: include_str!("../../instances/shards.toml"),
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

    /// The least level that the limit on the price allows, then the least at which a packing is found.
    fn lower_peak(&self, peak: &Peak, shedding: &Shedding, allowance: i64, incumbent: &mut Incumbent) {
        let stop = &incumbent.control.stop;
        for is_exact in [false, true] {
            let is_possible = |level| {
                stop.is_due()
                    || shedding
                        .plan(&self.rooms(Some((peak, level))), is_exact, stop)
                        .is_some_and(|it| it.least_price <= allowance)
            };
            incumbent.raise_bound(first_level(incumbent.bound(), incumbent.cutoff(), is_possible));
        }
        first_level(incumbent.bound(), incumbent.cutoff(), |level| {
            let rooms = self.rooms(Some((peak, level)));
            if level <= incumbent.cutoff() && !incumbent.is_finished() {
                let packed = shedding.plan(&rooms, true, stop).and_then(|plan| plan.pack_within(allowance));
                packed.map(|solution| incumbent.offer(solution));
            }
            level > incumbent.cutoff() || incumbent.is_finished()
        });
    }

    /// The form as a peak, unless it is none or that of another resource.
    fn own_peak<'a>(&self, form: &'a Form) -> Option<&'a Peak> {
        form.as_peak().filter(|peak| peak.sizes == self.packing.sizes.units)
    }

    /// What each slot may hold, by its capacity and by a level.
    fn rooms(&self, level: Option<(&Peak, i64)>) -> Vec<i64> {
        let room = |(slot, &room): (usize, &i64)| level.map_or(room, |(peak, level)| room.min(peak.room(slot, level)));
        self.packing.rooms.iter().enumerate().map(room).collect()
    }
}

/// The first level from `low` at which `holds`, trying those near `low` first; `high + 1` if none.
fn first_level(mut low: i64, high: i64, mut holds: impl FnMut(i64) -> bool) -> i64 {
    let (mut end, mut stride) = (high + 1, (low.abs() >> 14).max(1));
    let mut level = low;
    while low < end {
        if holds(level) {
            end = level;
        } else {
            (low, stride) = (level + 1, stride.saturating_mul(4));
        }
        level = low + stride.min((end - low) / 2);
    }
    end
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

    /// Takes one linear form and the peak into account; the incumbent checks the rest.
    fn search(&self, incumbent: &mut Incumbent) -> bool {
        let (question, stop) = (incumbent.question, &incumbent.control.stop);
        let pins = question.pins;
        if question.minimise.is_linear() {
            let mut levels =
                question.limits.iter().flat_map(|limit| limit.form.parts().iter().map(|form| (form, limit.max)));
            let level = levels.find_map(|(form, max)| Some((self.own_peak(form)?, max)));
            let (rooms, shedding) =
                (self.rooms(level), Shedding::new(&self.packing, question.minimise, pins, question.origin));
            match shedding.as_ref().and_then(|shedding| shedding.plan(&rooms, true, stop)) {
                Some(plan) => {
                    incumbent.raise_bound(plan.least_price);
                    plan.pack_cheapest(incumbent);
                }
                None => incumbent.exhaust(),
            }
        } else if let Some(peak) = self.own_peak(question.minimise) {
            // With no budget, staying put still makes the better start for the tie rule.
            let moves = self.packing.placements.distance_form(question.origin);
            let (price, allowance) = question.price_limit().map_or((&moves, i64::MAX), |it| (it.form, it.max));
            match Shedding::new(&self.packing, price, pins, question.origin) {
                Some(shedding) => self.lower_peak(peak, &shedding, allowance, incumbent),
                None => incumbent.exhaust(),
            }
        }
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
