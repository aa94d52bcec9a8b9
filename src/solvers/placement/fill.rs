//! A greedy way into the bands. Each item in turn makes a move that takes some load inside a band and
//! none outside. The items come in a random order, so that a slot fills in all resources alike.

use fastrand::Rng;

use super::lanes::Lane;
use super::model::Shift;
use super::state::State;
use crate::model::{Item, Slot};
use crate::problems::common::Sizes;
use crate::solvers::search::Stop;

/// An item tries so many slots in a pass.
const TRIES: usize = 6;
/// Reading the clock costs as much as trying a few items.
const ITEMS_BETWEEN_STOP_CHECKS: usize = 256;

/// The ends of a move that must gain by it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Pass {
    /// Either, by a move that copies nothing.
    Takeovers,
    Both,
    Target,
    Source,
}

struct Filler<'s, 'm> {
    state: &'s mut State<'m>,
    /// For each lane: whether a gain in it is worth a copy. Roles can be evened out for nothing.
    is_worth_a_copy: Vec<bool>,
    /// The slots to try, in turn.
    targets: Vec<Slot>,
    next: usize,
}

pub fn into_bands(state: &mut State, stop: &Stop) {
    let model = state.model;
    let mut items: Vec<_> = model
        .homes
        .indices()
        .filter(|&it| model.required[it].is_none())
        .collect();
    Rng::with_seed(0).shuffle(&mut items);
    let is_alike = |lane: &Lane| match (&lane.sizes, model.placements.copies()) {
        (Sizes::ByItem(sizes), Some(copies)) => copies.are_alike(sizes),
        _ => true,
    };
    let is_worth_a_copy = model.lanes.each.iter().map(is_alike).collect();
    let mut filler = Filler {
        state,
        is_worth_a_copy,
        targets: Vec::new(),
        next: 0,
    };
    for pass in [
        Pass::Takeovers,
        Pass::Both,
        Pass::Target,
        Pass::Source,
        Pass::Takeovers,
    ] {
        filler.targets.clone_from(&filler.state.open.members);
        for run in items.chunks(ITEMS_BETWEEN_STOP_CHECKS) {
            let needs_a_gain = matches!(pass, Pass::Both | Pass::Target);
            let mut targets = std::mem::take(&mut filler.targets);
            targets.retain(|&slot| !needs_a_gain || filler.is_outside(slot, true));
            filler.targets = targets;
            if stop.is_due() || filler.targets.is_empty() {
                break;
            }
            match pass {
                Pass::Takeovers => run.iter().for_each(|&item| filler.take_over(item)),
                _ => run.iter().for_each(|&item| filler.send(item, pass)),
            }
        }
    }
}

impl Filler<'_, '_> {
    /// Below a band, or else above one.
    fn is_outside(&self, slot: Slot, is_below: bool) -> bool {
        let lanes = self
            .state
            .model
            .lanes
            .each
            .iter()
            .zip(&self.is_worth_a_copy);
        lanes
            .zip(self.state.loads.beyond(slot))
            .any(|((lane, &counts), &beyond)| {
                counts && beyond > 0 && lane.has_negative_sizes() == is_below
            })
    }

    fn take_over(&mut self, item: Item) {
        let (model, from) = (self.state.model, self.state.slot_of[item]);
        let Some(holders) = &model.holders else {
            return;
        };
        let siblings = holders.copies.siblings(item);
        let others = siblings
            .iter()
            .map(|&it| (Some(it), self.state.slot_of[it]));
        let spare = holders.of(item).iter().map(|&slot| (None, slot));
        let spare = spare.filter(|it| {
            siblings
                .iter()
                .all(|&other| self.state.slot_of[other] != it.1)
        });
        let shifts_to = |(other, to): (Option<Item>, Slot)| {
            let moves = [Some((item, to)), other.map(|it| (it, from))]
                .into_iter()
                .flatten();
            let shifts: Vec<_> = moves
                .filter_map(|(item, to)| self.state.shift_of(item, to))
                .collect();
            (to != from && self.gains(&shifts, true)? != [false; 2]).then_some(shifts)
        };
        let can_gain = |it: &(_, Slot)| {
            [from, it.1].iter().any(|&slot| {
                self.state
                    .loads
                    .beyond(slot)
                    .iter()
                    .any(|&beyond| beyond > 0)
            })
        };
        if let Some(shifts) = others.chain(spare).filter(can_gain).find_map(shifts_to) {
            self.make_if_sound(&shifts);
        }
    }

    fn send(&mut self, item: Item, pass: Pass) {
        let (model, from) = (self.state.model, self.state.slot_of[item]);
        let has_moved =
            from != model.nowhere && model.move_cost(item, from) == 0 && from != model.homes[item];
        if has_moved
            || (pass != Pass::Target && from != model.nowhere && !self.is_outside(from, false))
        {
            return;
        }
        for _ in 0..TRIES.min(self.targets.len()) {
            self.next = (self.next + 1) % self.targets.len();
            let Some(shift) = self
                .state
                .shift_of(item, self.targets[self.next])
                .filter(|it| it.to != from)
            else {
                continue;
            };
            let is_wanted = |[at_source, at_target]: [bool; 2]| {
                (at_source || pass == Pass::Target || from == model.nowhere)
                    && (at_target || pass == Pass::Source)
            };
            if self.gains(&[shift], false).is_some_and(is_wanted) && self.make_if_sound(&[shift]) {
                return;
            }
        }
    }

    /// Whether the slot that the first shift leaves gains, and the one that it enters. None if either loses.
    fn gains(&self, shifts: &[Shift], are_free: bool) -> Option<[bool; 2]> {
        let (lanes, mut gains) = (&self.state.model.lanes, [false; 2]);
        for (gain, slot) in gains.iter_mut().zip([shifts[0].from, shifts[0].to]) {
            for (lane, &beyond) in self.state.loads.beyond(slot).iter().enumerate() {
                let added = |it: &Shift| {
                    if it.to == slot {
                        lanes.sizes(it.to_row)[lane]
                    } else {
                        -lanes.sizes(it.from_row)[lane]
                    }
                };
                let change =
                    (beyond + shifts.iter().map(added).sum::<i64>()).max(0) - beyond.max(0);
                (change <= 0).then_some(())?;
                *gain |= change < 0 && (are_free || self.is_worth_a_copy[lane]);
            }
        }
        Some(gains)
    }

    /// Unless that breaks a rule further, or passes a budget.
    fn make_if_sound(&mut self, shifts: &[Shift]) -> bool {
        let (model, state) = (self.state.model, &mut *self.state);
        let is_affordable = model.sums.iter().zip(&state.sums).all(|(sum, value)| {
            let price: i64 = shifts.iter().map(|it| model.price_of(sum, it)).sum();
            price <= 0 || sum.excess(value + price) <= 0
        });
        let is_sound = is_affordable
            && shifts.iter().all(|it| state.allows(it.item, it.to))
            && (0..state.rules.len()).all(|rule| state.violation_added(rule, shifts) <= 0);
        shifts
            .iter()
            .filter(|_| is_sound)
            .for_each(|it| state.send(it.item, it.to));
        is_sound
    }
}
