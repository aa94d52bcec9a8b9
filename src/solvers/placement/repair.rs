//! The greedy repair: gives every item a slot, mends the rules, and has overfull slots shed the
//! items that relieve them most for their cost. What it leaves broken is for the annealing.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::iter::zip;

use fastrand::Rng;
use rustc_hash::FxHashSet;

use super::model::Shift;
use super::state::State;
use crate::model::{Item, Slot};
use crate::solvers::search::Stop;

/// Each round sheds other items in place of those that found no slot.
const ROUNDS: usize = 8;
/// Once a slot will do, the search for one ends after so many that fit, or so many in all. The best
/// of them is nearly the best of all.
const ENOUGH_CHOICES: usize = 16;
const ENOUGH_LOOKS: usize = 64;
/// A repair that has looked at so many slots for each item is going in circles.
const LOOKS_PER_ITEM: usize = 600;
const LEAST_LOOKS: usize = 100_000;
/// Lets relief rank the items that move for free.
const LEAST_COST: f64 = 1e-9;

pub struct Repair<'s, 'm> {
    state: &'s mut State<'m>,
    stop: &'s Stop,
    rng: Rng,
    looks_left: usize,
}

/// What a move must not make worse.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Demand {
    /// It fits, and adds nothing to the rules' violation.
    Sound,
    /// It takes from the violation, and fits if it can.
    Mending,
    /// Any slot will do: the one that breaks least.
    Forced,
}

impl<'s, 'm> Repair<'s, 'm> {
    pub fn new(state: &'s mut State<'m>, stop: &'s Stop, seed: u64) -> Self {
        Self {
            looks_left: LEAST_LOOKS + LOOKS_PER_ITEM * state.slot_of.len(),
            state,
            stop,
            rng: Rng::with_seed(seed),
        }
    }

    /// `shed` are items that are known to be the best to leave their slots.
    pub fn run(&mut self, shed: Vec<Item>) {
        let model = self.state.model;
        let mut stuck = FxHashSet::from_iter(self.move_out(shed, Demand::Sound));
        let homeless = self.state.members[model.nowhere].iter().copied();
        let homeless = homeless
            .filter(|&item| !model.allows(item, model.nowhere))
            .collect();
        self.move_out(homeless, Demand::Forced);
        for _ in 0..ROUNDS {
            if self.state.is_sound() || self.is_spent() {
                return;
            }
            self.mend_rules();
            let overfull = self.state.loads.overfull.members.iter();
            let shed = overfull
                .flat_map(|&slot| self.choose_to_shed(slot, &stuck))
                .collect();
            stuck.extend(self.move_out(shed, Demand::Sound));
        }
    }

    fn is_spent(&self) -> bool {
        self.looks_left == 0 || self.stop.is_due()
    }

    /// Moves the items that a rule blames, cheapest first.
    fn mend_rules(&mut self) {
        let state = &*self.state;
        let mut blamed = state.blamed();
        blamed.sort_by_cached_key(|&item| state.model.move_cost(item, state.slot_of[item]));
        for item in blamed {
            if self.state.is_blamed(item) && !self.is_spent() {
                self.move_item(item, Demand::Mending);
            }
        }
    }

    /// Largest first, into the room that all of them leave. Returns those that found no slot.
    pub fn move_out(&mut self, mut items: Vec<Item>, demand: Demand) -> Vec<Item> {
        items.sort_by_cached_key(|&item| self.state.largest_first(item));
        let place_of = |&item: &Item| (item, self.state.row_of(item), self.state.slot_of[item]);
        let places: Vec<_> = items.iter().map(place_of).collect();
        for &(_, row, slot) in &places {
            self.state.loads.put(row, slot, -1);
        }
        items.clear();
        for (item, row, slot) in places {
            self.state.loads.put(row, slot, 1);
            let may_go_on =
                !self.stop.is_due() && (self.looks_left > 0 || demand == Demand::Forced);
            // It may have gone already, as a companion.
            if self.state.slot_of[item] == slot && !(may_go_on && self.move_item(item, demand)) {
                items.push(item);
            }
        }
        items
    }

    /// To its best other slot, and with it the companions that cannot stay behind.
    fn move_item(&mut self, item: Item, demand: Demand) -> bool {
        let (model, from) = (self.state.model, self.state.slot_of[item]);
        let is_bound = |it: &(&[Item], &dyn crate::model::Tracker)| {
            from != model.nowhere && it.1.domain(from).len() == 1
        };
        let mut convoy = self
            .state
            .companions(item)
            .filter(is_bound)
            .map_or(vec![item], |it| it.0.to_vec());
        convoy.retain(|&it| self.state.slot_of[it] == from);

        let open = self.state.open.members.len();
        let start = self.rng.usize(..open.max(1));
        // A large item decides more, and deserves a wider look.
        let bulk = model.lanes.bulk(self.state.row_of(item)) / model.lanes.each.len().max(1) as f64;
        let reach = (bulk as usize).max(1);
        let has_pair_values = model.has_pair_values();
        let (mut best, mut choices, mut shifts) = (None, 0, Vec::new());
        for position in 0..=open {
            let to = match position {
                0 => model.homes[item],
                _ => self.state.open.members[(start + position) % open],
            };
            self.looks_left = self.looks_left.saturating_sub(1);
            let is_tired = self.looks_left == 0 || (choices > 0 && position > reach * ENOUGH_LOOKS);
            // Where pairs have values of their own, any slot may be the cheapest.
            if best.is_some() && (is_tired || choices >= reach * ENOUGH_CHOICES) && !has_pair_values
            {
                break;
            }
            if demand == Demand::Sound && !self.fits(item, to) {
                continue;
            }
            shifts.clear();
            shifts.extend(convoy.iter().filter_map(|&it| self.state.shift_of(it, to)));
            if to == from || shifts.len() < convoy.len() {
                continue;
            }
            let (overflow, crowding) = self.crowding(&shifts, to);
            if (overflow > 0.0 && demand == Demand::Sound)
                || !convoy.iter().all(|&it| self.state.allows(it, to))
            {
                continue;
            }
            let opens =
                to == model.nowhere || (model.charges_slots() && self.state.members[to].is_empty());
            let price: i64 = shifts
                .iter()
                .map(|it| model.price_of(&model.sums[model.price], it))
                .sum();
            let violation = self.violation_added(&shifts);
            let rank = (violation, overflow, opens, price, crowding);
            let will_do = violation < 0.0 || (violation == 0.0 && demand != Demand::Mending);
            if (will_do || demand == Demand::Forced) && best.is_none_or(|(least, _)| rank < least) {
                best = Some((rank, to));
            }
            choices += usize::from(will_do && overflow == 0.0 && !opens);
        }
        let Some((_, to)) = best else { return false };
        convoy.iter().for_each(|&it| self.state.send(it, to));
        true
    }

    #[inline]
    fn fits(&self, item: Item, slot: Slot) -> bool {
        let (model, beyond) = (self.state.model, self.state.loads.beyond(slot));
        let sizes = model
            .row(item, slot)
            .map(|row| &model.lanes.sizes(row)[..model.lanes.room_count]);
        sizes.is_some_and(|it| zip(it, beyond).all(|(&size, over)| size <= 0 || over + size <= 0))
    }

    fn violation_added(&mut self, shifts: &[Shift]) -> f64 {
        let rules = 0..self.state.model.hard_rules();
        let of_rule =
            |rule| self.state.violation_added(rule, shifts) as f64 / self.state.rules[rule].unit();
        rules.map(of_rule).sum()
    }

    /// What arrivals add to a slot's overflow, in mean items, and how crowded they make it. That
    /// weighs each room by how much of it they need, so that unlike items share a slot.
    #[inline]
    fn crowding(&self, shifts: &[Shift], to: Slot) -> (f64, f64) {
        let (lanes, loads) = (&self.state.model.lanes, &self.state.loads);
        let (mut overflow, mut crowding) = (0.0, LEAST_COST * self.state.members[to].len() as f64);
        for (position, lane) in lanes.each.iter().enumerate() {
            let size: i64 = shifts
                .iter()
                .map(|it| lanes.sizes(it.to_row)[position])
                .sum();
            let beyond = loads.beyond(to)[position] + size;
            let limit = loads.limits[position].get(to);
            if position < lanes.room_count {
                overflow += beyond.min(size).max(0) as f64 / lane.mean_size;
            }
            crowding += size as f64 / lane.mean_size * beyond as f64
                / limit.map_or(f64::MAX, |&it| it.abs().max(1) as f64);
        }
        (overflow, crowding)
    }

    /// Enough of a slot's items to end its overflow, if there are enough.
    fn choose_to_shed(&self, slot: Slot, stuck: &FxHashSet<Item>) -> Vec<Item> {
        let (state, model) = (&*self.state, self.state.model);
        let rooms = model.lanes.rooms();
        let mut overflows = state.loads.beyond(slot)[..rooms.len()].to_vec();
        let sizes = |item| model.lanes.sizes(state.row_of(item)).iter();
        // Floats that are not negative rise with their bits.
        let cost_per_relief = |item: Item, overflows: &[i64]| {
            let parts = sizes(item)
                .zip(overflows)
                .map(|(&size, &overflow)| size.min(overflow).max(0));
            let relief: f64 = parts
                .zip(rooms)
                .map(|(part, lane)| part as f64 / lane.mean_size)
                .sum();
            (relief > 0.0).then(|| {
                Reverse((
                    ((model.move_cost(item, slot) as f64 + LEAST_COST) / relief).to_bits(),
                    item,
                ))
            })
        };
        let movable = state.members[slot]
            .iter()
            .filter(|&&it| model.required[it].is_none() && !stuck.contains(&it));
        let mut queue: BinaryHeap<_> = movable
            .filter_map(|&item| cost_per_relief(item, &overflows))
            .collect();

        // Relief only falls as the overflow does, so an entry that is still right is the best.
        let mut chosen = Vec::new();
        while overflows.iter().any(|&overflow| overflow > 0)
            && let Some(entry @ Reverse((_, item))) = queue.pop()
        {
            match cost_per_relief(item, &overflows) {
                Some(now) if now == entry => {
                    zip(&mut overflows, sizes(item)).for_each(|(left, size)| *left -= size);
                    chosen.push(item);
                }
                now => queue.extend(now),
            }
        }
        chosen
    }
}
