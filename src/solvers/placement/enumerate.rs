//! The exact search where there is no linear model, or next to nothing to try: each item in turn, largest first, tries each
//! slot.
//!
//! A branch ends when an item does not fit, or when a rule, a measure or a sum cannot come back
//! within its limit whatever the other items do.

use super::model::Model;
use super::state::State;
use super::sums::Sum;
use crate::model::{Item, Role, Slot, Solution, Tracker};
use crate::solvers::search::Incumbent;

/// With more pairs, not even a tight budget lets it end. This also bounds the recursion.
const MAX_PAIRS: usize = 20_000;
const MAX_ITEMS: usize = 2_000;
/// Nodes times slots: a second or two. The nodes grow so fast that more time would rarely help.
const MAX_WORK: u64 = 100_000_000;
/// Reading the clock costs as much as a node.
const NODES_BETWEEN_STOP_CHECKS: u64 = 1024;

/// It does nothing unless every item needs a slot.
pub fn enumerate(model: &Model, incumbent: &mut Incumbent) {
    search(model, MAX_WORK, incumbent);
}

/// For a moment only, and only if there are so few placements that it may well end.
pub fn enumerate_briefly(model: &Model, incumbent: &mut Incumbent) {
    const MAX_PLACEMENTS: f64 = 1e12;
    if (model.nowhere.index() as f64).powf(model.homes.len() as f64) <= MAX_PLACEMENTS {
        search(model, MAX_WORK / 20, incumbent);
    }
}

fn search(model: &Model, max_work: u64, incumbent: &mut Incumbent) {
    let (placements, question) = (model.placements, incumbent.question);
    if !model.setting.places_all
        || placements.pair_count() > MAX_PAIRS
        || placements.items.len() > MAX_ITEMS
    {
        return;
    }
    let state = State::new(model, &Solution::default());
    let with_slots = |item: Item| {
        let mut slots: Vec<_> = model
            .slots_of(item)
            .filter(|&it| model.allows(item, it))
            .collect();
        slots.sort_by_key(|&slot| slot != model.homes[item]);
        (item, slots)
    };
    let mut order: Vec<_> = placements.items.indices().map(with_slots).collect();
    order.sort_by_cached_key(|it| state.largest_first(it.0));
    let mut least_to_come = vec![
        model
            .sums
            .iter()
            .map(Sum::least_charges)
            .collect::<Vec<_>>();
        order.len() + 1
    ];
    for (depth, (item, slots)) in order.iter().enumerate().rev() {
        for (position, sum) in model.sums.iter().enumerate() {
            let least = slots
                .iter()
                .map(|&slot| model.price_in(sum, *item, slot))
                .min();
            least_to_come[depth][position] =
                least_to_come[depth + 1][position] + least.unwrap_or(0);
        }
    }
    // The state has these in floats, which prove nothing.
    let limits = question.limit_parts();
    let limits = limits.filter(|it| !matches!(it.role(), Role::Placement(_)));
    let own = question.minimise.parts().iter().map(|form| (form, None));
    let parts = limits.map(|it| (it.form, Some(it.max))).chain(own);
    let parts = parts.filter_map(|(form, max)| Some((form.as_measured()?.tracker(), max)));
    let mut tree = Tree {
        state,
        measures: parts.collect(),
        order: &order,
        least_to_come,
        nodes: 0,
        max_work,
    };
    if tree.search(0, incumbent) {
        incumbent.exhaust();
    }
}

struct Tree<'a> {
    state: State<'a>,
    /// Each with its most, unless it is minimised.
    measures: Vec<(Box<dyn Tracker + 'a>, Option<i64>)>,
    order: &'a [(Item, Vec<Slot>)],
    /// For each depth and each sum, the least that the items from there on add.
    least_to_come: Vec<Vec<i64>>,
    nodes: u64,
    max_work: u64,
}

impl Tree<'_> {
    /// False if it ended before it had seen everything.
    fn search(&mut self, depth: usize, incumbent: &mut Incumbent) -> bool {
        self.nodes += 1;
        let is_spent = self.nodes * self.state.members.len() as u64 > self.max_work;
        if is_spent
            || (self.nodes.is_multiple_of(NODES_BETWEEN_STOP_CHECKS) && incumbent.is_finished())
        {
            return false;
        }
        if self.is_hopeless(depth, incumbent.cutoff()) {
            return true;
        }
        let Some((item, slots)) = self.order.get(depth) else {
            let is_low = |(it, max): &(Box<dyn Tracker>, Option<i64>)| {
                it.value() <= max.unwrap_or(incumbent.cutoff())
            };
            if self.state.is_sound() && self.measures.iter().all(is_low) {
                incumbent.offer(self.state.solution());
            }
            return true;
        };
        let is_whole = slots.iter().all(|&slot| {
            self.state.send(*item, slot);
            self.put(*item, slot, 1);
            let is_whole = self.search(depth + 1, incumbent);
            self.put(*item, slot, -1);
            is_whole
        });
        self.state.send(*item, self.state.model.nowhere);
        is_whole
    }

    fn put(&mut self, item: Item, slot: Slot, sign: i64) {
        for (measure, _) in &mut self.measures {
            measure.put(item, slot, sign);
        }
    }

    fn is_hopeless(&self, depth: usize, cutoff: i64) -> bool {
        let (state, model) = (&self.state, self.state.model);
        let is_too_high = |sum: usize| {
            let least = state.sums[sum] + self.least_to_come[depth][sum];
            model.sums[sum].excess(least) > 0 || (model.minimises(sum) && least > cutoff)
        };
        // A slot that holds too little may still get more.
        let is_overfull = |&slot: &Slot| {
            let mut rooms = model.lanes.rooms().iter().zip(state.loads.beyond(slot));
            rooms.any(|(lane, &beyond)| beyond > 0 && !lane.has_negative_sizes())
        };
        state.loads.overfull.members.iter().any(is_overfull)
            || (0..model.sums.len()).any(is_too_high)
            || state.hard_rules().iter().any(|rule| rule.least() > 0)
            || self
                .measures
                .iter()
                .any(|(it, max)| it.least() > max.unwrap_or(cutoff))
    }
}
