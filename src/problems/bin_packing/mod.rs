//! Bin packing: every item in a slot, and the slots in use weigh as little as possible.

mod flow;

use super::assignment::Knapsacks;
use super::general::search_locally;
use super::packing::{CAPACITY, ITEMS, Packing, Shedding};
use super::placements::MOVE_COSTS;
use super::seating::Seating;
use super::{Elements, Gauge, ID, Kind, Problem};
use crate::input::{Field, Range, Role, Shape};
use crate::model::{Decimal, Element, Form, Objective, Pin, Pins, Rule, Solution};
use crate::search::anneal::Neighbourhood;
use crate::search::choice::NOTHING;
use crate::search::milp::{Program, Row};
use crate::search::slots::{self, Options};
use crate::search::{Incumbent, Method};

const WEIGHT: Field =
    Field::optional("weight", Shape::Number(Range::NotNegative), "what it costs to keep the slot in use")
        .of(Role::Objective);
const SLOTS: Field = Field::required(
    "slots",
    Shape::Rows(&[ID, Field { required: true, ..CAPACITY }, WEIGHT]),
    "a row for each slot, with id and capacity",
);

pub const KIND: Kind = Kind {
    name: "bin-packing",
    example: include_str!("../../../instances/consolidation.toml"),
    fields: &[ITEMS, SLOTS, MOVE_COSTS],
    read: |instance, defaults| {
        let slots = instance.rows(&SLOTS)?;
        let (mut packing, weights) = (Packing::read(instance, &slots, defaults)?, slots.column(&WEIGHT, Decimal::ONE)?);
        packing.placements = packing.placements.counting_slots();
        let in_use = (0..).map_while(|slot| packing.placements.in_use(slot));
        let loss = Form::sparse(
            packing.placements.variable_count(),
            weights.units.into_iter().zip(in_use).map(|(weight, used)| (used, weight)),
        );
        Ok(Box::new(BinPacking { packing, objective: Objective::minimising(weights.scale, loss) }))
    },
};

struct BinPacking {
    packing: Packing,
    objective: Objective,
}

impl BinPacking {
    /// Each slot's index, its variable and its room.
    fn slots(&self) -> impl Iterator<Item = (u32, Element, i64)> {
        (0..)
            .zip(&self.packing.rooms)
            .filter_map(|(slot, &room)| Some((slot, self.packing.placements.in_use(slot)?, room)))
    }

    /// Closes as many slots as the rest can be packed for, those first that are cheapest to empty for their weight.
    fn close_slots(&self, shedding: &Shedding, allowance: i64, incumbent: &mut Incumbent) {
        let weighty = self.slots().map(|(slot, used, room)| (slot, self.objective.loss.coefficient(used), room));
        let mut order: Vec<_> = weighty
            .filter(|&(_, weight, _)| weight > 0)
            .map(|(slot, weight, room)| {
                (shedding.price_of_emptying(slot) / weight as f64, room as f64 / weight as f64, slot)
            })
            .collect();
        order.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let (stop, mut counts) = (&incumbent.control.stop, 0..order.len() + 1);
        while !counts.is_empty() && !incumbent.is_finished() {
            let (closed, mut rooms) = (counts.start.midpoint(counts.end), self.packing.rooms.clone());
            order[..closed].iter().for_each(|&(.., slot)| rooms[slot as usize] = 0);
            let packed = shedding.plan(&rooms, false, stop).and_then(|plan| plan.pack_within(allowance));
            counts = if packed.is_some() { closed + 1..counts.end } else { counts.start..closed };
            packed.map(|solution| incumbent.offer(solution));
        }
    }

    /// Looks for a cheaper way into the slots that the best solution uses.
    fn repack(&self, shedding: &Shedding, incumbent: &mut Incumbent) {
        let (Some(best), stop) = (incumbent.best(), &incumbent.control.stop) else { return };
        let rooms: Vec<_> = self.slots().map(|(_, used, room)| if best.contains(used) { room } else { 0 }).collect();
        shedding.plan(&rooms, false, stop).into_iter().for_each(|plan| plan.pack_cheapest(incumbent));
    }

    /// The flow is the strongest model, where it applies. The assignment has as good a bound, which is quicker
    /// on a few pairs, but slots that are alike make its search long.
    fn prove(&self, incumbent: &mut Incumbent) {
        const FEW_PAIRS: usize = 2000;
        const MAX_LISTED_PAIRS: usize = 200_000;
        let pairs = self.packing.placements.count();
        if pairs <= FEW_PAIRS && !incumbent.is_finished() {
            self.search_as_assignment(1, incumbent);
        }
        if !incumbent.is_finished() && !flow::search(self, incumbent) && pairs <= MAX_LISTED_PAIRS {
            search_locally(self, 150, incumbent);
            self.search_as_assignment(100, incumbent);
        }
    }

    /// As an assignment with one more item for each slot: a plug, which either fills it or puts it in use.
    fn options(&self, pins: &Pins) -> Options {
        let mut options = self.packing.options(&self.packing.rooms, pins);
        for (slot, used, room) in self.slots() {
            if pins.state(used) != Pin::Out {
                options.push(slot, 0, used);
            }
            options.push(slot, room, NOTHING);
            options.end_item();
        }
        options
    }

    /// The assignment may call an empty slot used, or a slot with only weightless items unused. So its
    /// bound holds, but its solution has to be read anew.
    fn search_as_assignment(&self, max_nodes: u64, incumbent: &mut Incumbent) {
        let (placements, options) = (&self.packing.placements, self.options(incumbent.question.pins));
        incumbent.learn_from(
            incumbent.question,
            Method::Exact,
            |relaxed| slots::search(&options, Knapsacks::default(), &self.objective.loss, max_nodes, relaxed),
            |solution| placements.with_helpers(solution.below(placements.count()), &[]),
        );
    }

    /// Each item is in one slot, and a slot holds its room if it is in use and else nothing.
    fn loads_model(&self) -> Program {
        let (placements, mut program) = (&self.packing.placements, self.packing.placements.program(true));
        for (slot, used, room) in self.slots() {
            let sizes =
                (0..).zip(&self.packing.sizes.units).map(|(item, &size)| (placements.of_item(item).start + slot, size));
            program.rows.push(Row::at_most(sizes.chain([(used, -room)]), 0).reduced());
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

    fn obstacle(&self, _: &Pins) -> Option<String> {
        self.packing.obstacle()
    }

    fn model(&self) -> Program {
        let mut program = self.loads_model();
        for (slot, used, _) in self.slots() {
            let pairs = (0..self.packing.sizes.units.len() as u32)
                .map(|item| self.packing.placements.of_item(item).start + slot);
            program.rows.extend(pairs.map(|pair| Row::at_most([(pair, 1), (used, -1)], 0)));
        }
        program
    }

    fn lean_model(&self) -> Option<Program> {
        Some(self.loads_model())
    }

    /// An item is in a slot no more than that slot is in use.
    fn violated_rows(&self, values: &[f64]) -> Vec<Row> {
        let placements = &self.packing.placements;
        let links = (0..placements.allowed() as Element).filter(|&pair| values[pair as usize] > 0.0);
        let links = links.filter_map(|pair| Some((pair, placements.in_use(placements.pair(pair).1)?)));
        let broken = links.filter(|&(pair, used)| values[pair as usize] > values[used as usize] + 1e-4);
        broken.map(|(pair, used)| Row::at_most([(pair, 1), (used, -1)], 0)).collect()
    }

    fn is_decisive(&self, variable: Element) -> bool {
        !self.packing.placements.is_allowed(variable)
    }

    /// The sizes poured into the slots that give the most room for their weight.
    fn least_loss(&self) -> i64 {
        let roomy = self.slots().filter(|slot| slot.2 > 0);
        let mut slots: Vec<_> = roomy
            .map(|(_, used, room)| (i128::from(self.objective.loss.coefficient(used)), i128::from(room)))
            .collect();
        slots.sort_by(|a, b| (a.0 * b.1).cmp(&(b.0 * a.1)));
        let mut left = i128::from(self.packing.sizes.units.iter().sum::<i64>());
        let pour = |(weight, room): (i128, i128)| {
            let poured = left.min(room);
            left -= poured;
            ((weight * poured + room - 1) / room) as i64
        };
        slots.into_iter().map(pour).sum()
    }

    /// The packing takes one linear form into account; the incumbent checks the rest.
    fn search(&self, incumbent: &mut Incumbent) -> bool {
        let question = incumbent.question;
        if std::ptr::eq(question.minimise, &self.objective.loss) {
            let moves = self.packing.placements.distance_form(question.origin);
            let (price, allowance) = question.price_limit().map_or((&moves, i64::MAX), |it| (it.form, it.max));
            if let Some(shedding) = Shedding::new(&self.packing, price, question.pins, question.origin) {
                self.close_slots(&shedding, allowance, incumbent);
            }
        } else if question.minimise.is_linear()
            && let Some(shedding) = Shedding::new(&self.packing, question.minimise, question.pins, question.origin)
        {
            self.repack(&shedding, incumbent);
        }
        if question.is_plain() && incumbent.control.method == Method::Exact {
            self.prove(incumbent);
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
