//! The large step, where slots in use have a charge: close and open a few, so that the open ones
//! weigh no more than a target, and let a short cooling make the items fit.
//!
//! A set of slots is tried only if it has room for all items together, and if the budget covers
//! emptying the others. One that fails is kept if it came nearer than the last.

use std::iter::zip;

use index_vec::{IndexVec, index_vec};

use super::super::bag::any_of;
use super::super::repair::{Demand, Repair};
use super::super::state::{Checkpoint, State};
use super::Annealer;
use crate::model::{Buckets, Item, Slot};

/// The trials of the shortest cooling. One that is twice as long comes half as often.
const LEAST_TRIALS: usize = 1000;
/// An exchange is the best of up to so many that will do, among so many that are drawn.
const MOST_CHOICES: u32 = 6;
const DRAWS: usize = 200;
const MOST_SLOTS_EXCHANGED: usize = 10;
/// It goes back to the best plan after up to 2 to this power of exchanges.
const MOST_PATIENCE: u32 = 5;
/// An item too many is as far from a solution as so many moves too many.
const FAULT_IN_MOVES: f64 = 3.0;

/// What a set of open slots must keep to. Each row adds up a figure for each slot that is open.
struct Row {
    figures: IndexVec<Slot, f64>,
    most: f64,
    /// What one item takes of it; none if its slack is of no help.
    unit: Option<f64>,
    /// If it is the charge of a sum that is minimised: the least that the rest of that sum adds.
    least_of_the_rest: Option<i64>,
}

fn rows(state: &State, natives: &Buckets<Slot, Item>, typical_cost: f64) -> Vec<Row> {
    let model = state.model;
    let slots = || model.placements.slots.indices();
    let mut rows = Vec::new();
    let sums = model.sums.iter().enumerate();
    for (position, sum) in sums.filter(|it| !it.1.charges.is_empty()) {
        let least = model.least_but_for_charges(sum);
        rows.push(Row {
            figures: sum.charges.iter().map(|&it| it as f64).collect(),
            most: sum.max.map_or(f64::MAX, |max| max as f64 - least as f64),
            unit: None,
            least_of_the_rest: model.minimises(position).then_some(least),
        });
    }
    for (lane, sizes) in model.lanes.plain_rooms() {
        let total = sizes.iter().sum::<i64>();
        let rooms = lane.limits.iter();
        rows.push(Row {
            figures: rooms.map(|&room| -room.min(total) as f64).collect(),
            most: -total as f64,
            unit: Some(lane.mean_size),
            least_of_the_rest: None,
        });
    }
    let costs = |slot: Slot| {
        let each = natives[slot].iter().map(|&it| model.move_cost(it, slot));
        each.sum::<i64>() as f64
    };
    let all: f64 = slots().map(costs).sum();
    let price = &model.sums[model.price];
    let spent = Some(state.sums[model.price]).filter(|_| model.minimises(model.price));
    let budget = spent.or(price.max).filter(|_| price.prices_change);
    rows.push(Row {
        figures: slots().map(|slot| -costs(slot)).collect(),
        most: budget.map_or(0.0, |budget| budget as f64 - all),
        unit: Some(typical_cost),
        least_of_the_rest: None,
    });
    rows
}

impl Annealer<'_, '_> {
    pub(super) fn exchange_slots(&mut self, trials: usize) {
        let model = self.state.model;
        let by_home = model.homes.iter().copied().zip(model.homes.indices());
        let natives = Buckets::new(self.state.members.len(), by_home);
        let mut rows = rows(self.state, &natives, self.weights.typical_sums[model.price]);
        let mut is_pinned = index_vec![false; model.nowhere.index()];
        for &slot in model.required.iter().flatten() {
            is_pinned[slot] = true;
        }
        if self.best.is_some() {
            self.state.close_empty_slots();
        }
        self.cool(trials / 4);
        let mut left = trials - trials / 4;
        while left > 0 && !self.is_done && !self.stop.is_due() {
            if self.best.is_some() {
                self.state.restore(Checkpoint::Best);
            }
            self.state.close_empty_slots();
            // At times another set of the same weight is tried, which may leave more of the budget.
            let lowers = model.has_plateaus() && self.rng.u8(..4) > 0;
            let best = self.best;
            for row in &mut rows {
                if let Some(least) = row.least_of_the_rest {
                    row.most = best.map_or(f64::MAX, |(value, _)| {
                        (value - i64::from(lowers) - least) as f64
                    });
                }
            }
            let mut nearest = f64::MAX;
            for _ in 0..1 << self.rng.u32(..=MOST_PATIENCE) {
                let length =
                    (LEAST_TRIALS << self.rng.u32(1..).trailing_zeros()).min(trials / 4 + 1);
                left = left.saturating_sub(length + LEAST_TRIALS);
                let Some(exchanged) = self.choose_slots(&rows, &is_pinned, length) else {
                    break;
                };
                self.state.save(Checkpoint::BeforeAttempt);
                self.exchange_and_cool(&exchanged, &natives, length);
                if self.best != best || left == 0 || self.stop.is_due() {
                    break;
                }
                let distance = self.distance(!lowers);
                if distance > nearest {
                    self.toggle(&exchanged);
                    self.state.restore(Checkpoint::BeforeAttempt);
                }
                nearest = nearest.min(distance);
            }
        }
    }

    fn toggle(&mut self, slots: &[Slot]) {
        for &slot in slots {
            self.state.open.set(slot, !self.state.open.contains(slot));
        }
    }

    fn exchange_and_cool(&mut self, slots: &[Slot], natives: &Buckets<Slot, Item>, trials: usize) {
        self.toggle(slots);
        let mut returning: Vec<_> = slots.iter().flat_map(|&it| &natives[it]).copied().collect();
        // A cooling that is long enough for it has the whole budget to spend anew.
        if trials > 100 * self.state.moved.members.len() && self.rng.bool() {
            returning.extend(&self.state.moved.members);
        }
        for item in returning {
            let home = self.state.model.homes[item];
            if self.state.allows(item, home) {
                self.state.send(item, home);
            }
        }
        let State { open, members, .. } = &*self.state;
        let closed = slots.iter().filter(|&&slot| !open.contains(slot));
        let evicted = closed.flat_map(|&slot| members[slot].clone()).collect();
        Repair::new(self.state, self.stop, self.rng.u64(..)).move_out(evicted, Demand::Forced);
        // A lighter plan ends the cooling, but not the search.
        let enough = self.enough;
        if let Some((value, _)) = self.best.filter(|_| self.state.model.has_plateaus()) {
            self.enough = enough.max(value - 1);
        }
        self.keep_if_best();
        self.cool(trials);
        self.enough = enough;
        self.is_done = self.best.is_some_and(|(value, _)| value <= enough);
    }

    /// How far the state is from a solution, in items; with its price, if that is to fall.
    fn distance(&self, with_price: bool) -> f64 {
        let (state, model) = (&*self.state, self.state.model);
        let faults = model.lanes.overflow_in_items(&state.loads.totals) + state.violation();
        let in_moves = |sum: usize, value: i64| value as f64 / self.weights.typical_sums[sum];
        let excesses = (0..model.sums.len())
            .map(|sum| in_moves(sum, model.sums[sum].excess(state.sums[sum]).max(0)));
        let price = f64::from(with_price) * in_moves(model.price, state.sums[model.price]);
        FAULT_IN_MOVES * faults + excesses.sum::<f64>() + price
    }

    /// Of a few exchanges that keep to the rows, the one that leaves most slack.
    fn choose_slots(
        &mut self,
        rows: &[Row],
        is_pinned: &IndexVec<Slot, bool>,
        trials: usize,
    ) -> Option<Vec<Slot>> {
        let open = &self.state.open;
        let mut in_use = open.members.clone();
        in_use.retain(|&it| it != self.state.model.nowhere);
        let slots = is_pinned.indices();
        let closed: Vec<_> = slots
            .filter(|&it| !open.contains(it) && !self.state.model.lanes.takes_nothing(it))
            .collect();
        let slack_of = |row: &Row| row.most - in_use.iter().map(|&it| row.figures[it]).sum::<f64>();
        let slacks_now: Vec<_> = rows.iter().map(slack_of).collect();
        // Slack is no guide to the rules, so a long cooling often goes to any exchange at all.
        let is_any = trials > 16 * LEAST_TRIALS && self.rng.bool();
        let choices = 1 << self.rng.u32(..=if is_any { 0 } else { MOST_CHOICES });
        let rng = &mut self.rng;
        // Each step toggles a slot that helps a row which is broken, as WalkSAT would.
        let walk = |_| {
            let (mut slacks, mut slots) = (slacks_now.clone(), Vec::new());
            for _ in 0..MOST_SLOTS_EXCHANGED {
                let broken: Vec<_> = (0..rows.len()).filter(|&row| slacks[row] < 0.0).collect();
                let broken = rng.choice(broken);
                if broken.is_none() && !slots.is_empty() {
                    let in_items = zip(rows, &slacks).filter_map(|(row, it)| Some(it / row.unit?));
                    return Some((in_items.map(f64::ln_1p).sum::<f64>(), slots));
                }
                let opens = broken.map_or(rng.bool(), |row| rows[row].unit.is_some());
                let slot = any_of(if opens { &closed } else { &in_use }, rng)?;
                if !is_pinned[slot] && !slots.contains(&slot) {
                    let sign = if opens { -1.0 } else { 1.0 };
                    zip(&mut slacks, rows).for_each(|(it, row)| *it += sign * row.figures[slot]);
                    slots.push(slot);
                }
            }
            None
        };
        let walks = (0..DRAWS).filter_map(walk).take(choices);
        walks.max_by(|a, b| a.0.total_cmp(&b.0)).map(|it| it.1)
    }
}
