//! First plans. Each starts from today's placement and repairs it: as it is, to a level of the
//! peak, or with slots closed one by one.

use super::bounds::first_level;
use super::model::Model;
use super::repair::{Demand, Repair};
use super::state::{Checkpoint, State};
use super::{anneal, fill};
use crate::model::{Item, Slot, Solution};
use crate::solvers::search::{Incumbent, Stop};

/// The search for a level ends when those left differ by one part in so many.
const RESOLUTION: i64 = 500;

pub fn first_plan(model: &Model, incumbent: &mut Incumbent) {
    let stop = &incumbent.control.stop;
    // A greedy repair takes long on values that are not listed, and does worse than prices do.
    let is_for_prices =
        model.guide.get().is_some() || (model.placements.is_implicit() && model.has_pair_values());
    if is_for_prices && incumbent.best().is_some() {
        return;
    }
    let mut state = State::new(model, incumbent.question.origin);
    if !model.peaks.is_empty() {
        return lower_peak(&mut state, incumbent);
    }
    if model.charges_slots() && state.violation() > 0.0 {
        let today = State::new(model, incumbent.question.origin);
        incumbent.offer_any(without_faulty_slots(today, stop));
    }
    let is_admitted = repair(&mut state, Vec::new(), stop);
    let may_restart = !is_admitted && model.has_plateaus();
    if let Some(best) = incumbent.best().filter(|_| may_restart) {
        state = State::new(model, best);
    }
    if model.charges_slots() && state.is_sound() {
        close_slots(&mut state, stop);
    }
    if state.is_admitted() {
        incumbent.offer(state.solution());
    }
}

/// The plan that sheds these items, and keeps to a level if the objective is a peak.
pub fn by_shedding(model: &Model, level: i64, shed: Vec<Item>, incumbent: &mut Incumbent) {
    let mut state = State::new(model, incumbent.question.origin);
    state.loads.set_rooms(model.rooms_at(level));
    if repair(&mut state, shed, &incumbent.control.stop) {
        incumbent.offer(state.solution());
    }
}

/// True if the state is then a solution.
fn repair(state: &mut State, shed: Vec<Item>, stop: &Stop) -> bool {
    let has_bands = state.model.setting.capacities.bands().is_some();
    // Under a budget, what must move has the first claim to it.
    let may_spend = state.is_sound() || state.model.sums.iter().all(|sum| sum.max.is_none());
    if has_bands && may_spend {
        fill::into_bands(state, stop);
    }
    Repair::new(state, stop, 0).run(shed);
    state.is_admitted() || anneal::mend(state, stop)
}

/// A level is a room for each slot, so reaching one is a repair.
fn lower_peak(state: &mut State, incumbent: &mut Incumbent) {
    let stop = &incumbent.control.stop;
    if incumbent.best().is_none() {
        if !repair(state, Vec::new(), stop) {
            return;
        }
        incumbent.offer(state.solution());
    }
    let mut best = None;
    let lowest = incumbent.enough() + incumbent.enough() / RESOLUTION;
    first_level(lowest, incumbent.cutoff(), RESOLUTION, |level| {
        state.restore(Checkpoint::BeforeAttempt);
        state.loads.set_rooms(state.model.rooms_at(level));
        let is_reached = !stop.is_due() && repair(state, Vec::new(), stop);
        if is_reached {
            best = Some(state.solution());
        }
        is_reached
    });
    incumbent.offer_any(best);
}

/// Spends the budget on emptying the slots whose items break rules most, which mends those too.
fn without_faulty_slots(mut state: State, stop: &Stop) -> Option<Solution> {
    let model = state.model;
    let mut left = model.sums[model.price].max?;
    state.close_empty_slots();
    let (mut order, mut evicted) = (state.open.members.clone(), Vec::new());
    order.sort_by_cached_key(|&slot| {
        let sound = state.members[slot]
            .iter()
            .filter(|&&it| !state.is_blamed(it));
        let share = (sound.count() << 20) / state.members[slot].len().max(1);
        (share, slot)
    });
    for slot in order {
        let costs = state.members[slot]
            .iter()
            .map(|&it| model.move_cost(it, slot));
        left -= costs.sum::<i64>();
        state.open.set(slot, left < 0);
        evicted.extend(state.members[slot].iter().filter(|_| left >= 0));
    }
    Repair::new(&mut state, stop, 0).move_out(evicted, Demand::Forced);
    repair(&mut state, Vec::new(), stop).then(|| state.solution())
}

/// Empties slots whose items fit elsewhere, first those that are cheapest to empty for their charge.
fn close_slots(state: &mut State, stop: &Stop) {
    let model = state.model;
    state.close_empty_slots();
    let cost_per_charge = |slot: Slot| {
        let costs = state.members[slot]
            .iter()
            .map(|&item| model.move_cost(item, slot));
        costs.sum::<i64>() as f64 / model.charge_of(slot)
    };
    let mut order = state.open.members.clone();
    order.retain(|&it| model.charge_of(it) > 0.0);
    order.sort_by_cached_key(|&slot| (cost_per_charge(slot).to_bits(), slot));
    for slot in order {
        if stop.is_due() || (!model.has_plateaus() && state.is_admitted()) {
            return;
        }
        state.save(Checkpoint::BeforeAttempt);
        state.open.set(slot, false);
        let members = state.members[slot].clone();
        let stuck = Repair::new(state, stop, slot.raw().into()).move_out(members, Demand::Sound);
        let mut sums = model.sums.iter().zip(&state.sums);
        let is_too_dear = sums.any(|(sum, &value)| sum.prices_pairs() && sum.excess(value) > 0);
        if is_too_dear || !stuck.is_empty() || !state.is_sound() {
            state.open.set(slot, true);
            state.restore(Checkpoint::BeforeAttempt);
        }
    }
}
