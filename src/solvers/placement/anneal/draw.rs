//! Which item a trial moves, and where to: mostly those that hurt or that matter, and often home.

use fastrand::Rng;
use index_vec::{IndexVec, index_vec};

use super::super::bag::any_of;
use super::super::model::Shift;
use super::super::state::State;
use super::weights::Weights;
use crate::model::{Buckets, Item, Slot};

/// An item of mean merit is in the pool so many times more than once.
const MEAN_COPIES: f64 = 3.0;
/// Under a budget, the best bargains that cost this many budgets are worth trying most.
const BUDGETS_OF_BARGAINS: i64 = 3;
/// Where pairs have values, an item is mostly tried in so many of its best slots.
const LIKELY_SLOTS: usize = 12;
/// Items are alike if they are within so many ranks by bulk.
const ALIKE: usize = 32;
/// A move is the best of up to so many candidates.
pub const RUN: usize = 8;
const SAMPLE: [usize; 2] = [30, 1000];

#[derive(Clone, Copy)]
pub enum Source {
    Pool,
    Overfull,
    Suspects,
    Moved,
    /// Any item, on its way to a slot that holds too little.
    Filling,
}

pub struct Draw {
    source: Source,
    /// The items that may move, each as often as it deserves.
    pool: Vec<Item>,
    /// The items that may move by their bulk, and each one's rank among them.
    by_bulk: Vec<Item>,
    ranks: IndexVec<Item, Option<usize>>,
    /// The best first.
    likely_slots: Option<Buckets<Item, Slot>>,
    /// Items that a rule may blame, and the trials since all were looked at.
    suspects: Vec<Item>,
    trials_since_look: usize,
    has_minimums: bool,
}

impl Draw {
    /// None if nothing can move.
    pub fn new(state: &State) -> Option<Self> {
        let model = state.model;
        let price = &model.sums[model.price];
        // What must leave its home, as in a drain, has spent its part of the budget for good.
        let move_cost = |item| model.move_cost(item, model.homes[item]);
        let is_forced = |item| model.must_leave(item);
        let forced = model.homes.indices().filter(|&it| is_forced(it));
        let budget = price.max.unwrap_or(state.sums[model.price]);
        let spare = budget.saturating_sub(forced.map(move_cost).sum());
        let is_stuck = |item| {
            let is_too_dear = price.prices_change && price.max.is_some() && move_cost(item) > spare;
            is_too_dear
                && model.holders.is_none()
                && state.slot_of[item] == model.homes[item]
                && !is_forced(item)
        };
        let may_move = |&item: &Item| model.required[item].is_none() && !is_stuck(item);
        let free: Vec<_> = model.homes.indices().filter(may_move).collect();
        let counts_moves = price.prices_change
            && (price.max.is_some()
                || (model.minimises(model.price) && model.objective[0].terms.len() == 1));
        // Large items matter most, and fit least often.
        let bulk = |&item: &Item| model.lanes.bulk(state.row_of(item));
        let mut merits: Vec<_> = free.iter().map(bulk).collect();
        if model.has_pair_values() {
            let is_in_doubt =
                |&item: &Item| model.guide.get().is_some_and(|it| it.is_on_a_border[item]);
            merits = free.iter().map(|it| f64::from(is_in_doubt(it))).collect();
        } else if counts_moves {
            let cost = |&item: &Item| if is_forced(item) { 0 } else { move_cost(item) };
            let costs: Vec<_> = free.iter().map(cost).collect();
            let most = spare.saturating_mul(BUDGETS_OF_BARGAINS);
            keep_bargains(&mut merits, &costs, most);
        }
        let mut by_bulk = free.clone();
        by_bulk.sort_by_cached_key(|&it| state.largest_first(it));
        let mut ranks = index_vec![None; model.homes.len()];
        by_bulk
            .iter()
            .enumerate()
            .for_each(|(rank, &it)| ranks[it] = Some(rank));
        let per_merit =
            MEAN_COPIES * merits.len() as f64 / merits.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        let copies = |(&item, merit): (&Item, f64)| {
            std::iter::repeat_n(item, 1 + (merit * per_merit) as usize)
        };
        (!free.is_empty() && !state.open.members.is_empty()).then(|| Self {
            pool: free.iter().zip(merits).flat_map(copies).collect(),
            by_bulk,
            ranks,
            source: Source::Pool,
            likely_slots: None,
            suspects: Vec::new(),
            trials_since_look: usize::MAX,
            has_minimums: model.lanes.have_minimums(),
        })
    }

    /// Shifts and swaps, from which the scale of the energy is learnt.
    pub fn sample(&mut self, state: &State, trials: usize, rng: &mut Rng) -> Vec<Vec<Shift>> {
        let trial = |_| {
            self.source =
                [Source::Pool, Source::Pool, Source::Overfull, Source::Moved][rng.usize(..4)];
            let item = self.item(state, rng);
            let going = state.shift_of(item, self.slot(state, item, rng)?)?;
            let other = any_of(&state.members[going.to], rng).filter(|_| rng.bool());
            let coming = other.and_then(|other| state.shift_of(other, going.from));
            (going.from != going.to).then(|| [going].into_iter().chain(coming).collect())
        };
        (0..(trials / 32).clamp(SAMPLE[0], SAMPLE[1]))
            .filter_map(trial)
            .collect()
    }

    pub fn rank_slots(&mut self, state: &State, weights: &Weights) {
        let model = state.model;
        self.likely_slots = model.guide.get().map(|it| it.likely_slots.clone());
        if model.placements.is_implicit() || self.likely_slots.is_some() {
            return;
        }
        let mut ranked = Vec::new();
        for item in model.homes.indices() {
            let sums = || model.sums.iter().enumerate();
            let energy = |slot| {
                sums()
                    .map(|(at, sum)| weights.of_sum(at) * model.price_in(sum, item, slot) as f64)
                    .sum::<f64>()
            };
            let slots = model
                .slots_of(item)
                .chain([model.nowhere])
                .filter(|&it| model.allows(item, it));
            let mut slots: Vec<_> = slots.map(|slot| (energy(slot), slot)).collect();
            let lower = |a: &(f64, Slot), b: &(f64, Slot)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1));
            if slots.len() > LIKELY_SLOTS {
                slots.select_nth_unstable_by(LIKELY_SLOTS, lower);
                slots.truncate(LIKELY_SLOTS);
            }
            slots.sort_by(lower);
            ranked.extend(slots.into_iter().map(|(_, slot)| (item, slot)));
        }
        self.likely_slots = Some(Buckets::new(model.homes.len(), ranked.iter().copied()));
    }

    /// Before a period of so many trials. Looking at all items takes as long as a trial for each.
    pub fn look_for_suspects(&mut self, state: &State, trials: usize) {
        self.trials_since_look = self.trials_since_look.saturating_add(trials);
        if self.trials_since_look > state.slot_of.len() && state.breaks_a_rule() {
            self.trials_since_look = 0;
            self.suspects = state.blamed();
        }
    }

    pub fn suspect(&mut self, state: &State, shifts: &[Shift]) {
        let items = shifts.iter().map(|it| it.item);
        self.suspects
            .extend(items.filter(|&it| state.is_blamed(it)));
    }

    /// Sets where the items of the next few moves come from. False if there are none.
    #[inline(always)]
    pub fn turn_to(&mut self, source: Source, state: &State) -> bool {
        self.source = source;
        match source {
            Source::Pool => true,
            Source::Overfull => !state.loads.overfull.members.is_empty(),
            Source::Suspects => !self.suspects.is_empty(),
            Source::Filling => self.has_minimums && !state.loads.overfull.members.is_empty(),
            Source::Moved => !state.moved.members.is_empty(),
        }
    }

    /// The items of a slot that may make way for `item`. On the turn of those that have moved, it is
    /// one of those, whose next move is free; unless `item` comes home, and so frees some budget.
    #[inline(always)]
    pub fn residents<'s>(&self, state: &'s State, item: Item, slot: Slot) -> &'s [Item] {
        let members = &state.members[slot];
        match self.source {
            Source::Moved if slot != state.model.homes[item] => &members[..state.guests[slot]],
            _ => members,
        }
    }

    #[inline(always)]
    pub fn partners<'s>(&self, state: &'s State, going: Shift, rng: &mut Rng) -> &'s [Item] {
        run_of(self.residents(state, going.item, going.to), rng)
    }

    #[inline(always)]
    pub fn item(&mut self, state: &State, rng: &mut Rng) -> Item {
        let chosen = match self.source {
            Source::Pool | Source::Filling => None,
            Source::Overfull => any_of(&state.loads.overfull.members, rng)
                .and_then(|slot| any_of(&state.members[slot], rng)),
            Source::Suspects => self.a_suspect(state, rng),
            Source::Moved => any_of(&state.moved.members, rng),
        };
        chosen
            .or_else(|| any_of(&self.pool, rng))
            .unwrap_or_default()
    }

    #[inline]
    pub fn may_move(&self, item: Item) -> bool {
        self.ranks[item].is_some()
    }

    /// Items to swap with. Those of about the same bulk are the likeliest to fit in its place, and
    /// those on the border of its slot the likeliest to gain by it.
    #[inline(always)]
    pub fn others<'s>(
        &'s self,
        state: &'s State,
        item: Item,
        is_alike: bool,
        rng: &mut Rng,
    ) -> Option<&'s [Item]> {
        let (rank, all) = (self.ranks[item]?, &self.by_bulk);
        let border = state
            .model
            .guide
            .get()
            .map_or(&[][..], |it| &it.borders[state.slot_of[item]]);
        let others = match self.source {
            _ if !border.is_empty() => border,
            _ if is_alike => &all[rank.saturating_sub(ALIKE)..all.len().min(rank + ALIKE)],
            Source::Moved | Source::Overfull => &state.moved.members,
            _ => all,
        };
        Some(run_of(others, rng))
    }

    fn a_suspect(&mut self, state: &State, rng: &mut Rng) -> Option<Item> {
        let position = rng.usize(..self.suspects.len().max(1));
        let item = *self.suspects.get(position)?;
        if state.is_blamed(item) {
            return Some(item);
        }
        self.suspects.swap_remove(position);
        None
    }

    /// Slots for an item to go to.
    #[inline(always)]
    pub fn slots<'s>(&'s self, state: &'s State, item: Item, rng: &mut Rng) -> &'s [Slot] {
        let (home, dice) = (&state.model.homes[item], rng.u8(..) % 16);
        let holders = state
            .model
            .holders
            .as_ref()
            .filter(|_| dice == 3)
            .map_or(&[][..], |it| it.of(item));
        match &self.likely_slots {
            _ if dice < 3 && *home != state.slot_of[item] => std::slice::from_ref(home),
            _ if matches!(self.source, Source::Filling) => {
                run_of(&state.loads.overfull.members, rng)
            }
            _ if !holders.is_empty() => holders,
            Some(likely) if dice < 14 => {
                let slots = &likely[item];
                &slots[..(rng.usize(..=slots.len()) + 1).min(slots.len())]
            }
            _ => run_of(&state.open.members, rng),
        }
    }

    #[inline(always)]
    pub fn slot(&self, state: &State, item: Item, rng: &mut Rng) -> Option<Slot> {
        any_of(self.slots(state, item, rng), rng)
    }
}

/// Up to `RUN` neighbours in a list. Each is among them as often as any other.
#[inline(always)]
fn run_of<'l, T>(list: &'l [T], rng: &mut Rng) -> &'l [T] {
    let length = list.len().clamp(1, RUN);
    let end = rng.usize(1..list.len().max(1) + length);
    &list[end.saturating_sub(length)..end.min(list.len())]
}

/// Leaves a merit of 1 to the items that move most for their cost, until their costs add up to `most`.
fn keep_bargains(merits: &mut [f64], costs: &[i64], most: i64) {
    for (merit, &cost) in merits.iter_mut().zip(costs) {
        *merit /= (cost as f64).max(f64::MIN_POSITIVE.sqrt());
    }
    let mut ranked: Vec<_> = merits.iter().copied().zip(costs).collect();
    ranked.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(b.1)));
    let mut spent = 0;
    let last = ranked.iter().find(|(_, cost)| {
        spent += **cost;
        spent > most
    });
    let least = last.map_or(0.0, |it| it.0);
    merits
        .iter_mut()
        .for_each(|merit| *merit = f64::from(*merit >= least));
}
