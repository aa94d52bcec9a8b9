//! Assignment of items with sizes (generalized assignment), after Posta, Ferland and Michelon
//! (2012).
//!
//! With the items priced, each slot is a knapsack, whose bound is well above the linear one.

use std::ops::Range;

use index_vec::IndexVec;

use super::knapsack::Knapsack;
use crate::model::Item;
use crate::solvers::engines::slots::{OptionId, Regret, Share, Slots, State};
use crate::solvers::placement::{Model, polish};
use crate::solvers::search::Incumbent;

/// An item that the relaxation does not split is still ranked by its size.
const LEAST_DOUBT: f64 = 1e-3;

#[derive(Default)]
pub struct Knapsacks<'a> {
    /// For mending the relaxation's plans, which mostly overfill some slots.
    model: Option<Model<'a>>,
    /// The sizes of the node's options, and each slot's stretch of them with its room.
    sizes: Vec<i64>,
    slots: Vec<(Range<usize>, i64)>,
    knapsack: Knapsack,
}

impl<'a> Knapsacks<'a> {
    pub fn mending(model: Option<Model<'a>>) -> Self {
        Self {
            model,
            ..Self::default()
        }
    }
}

impl Slots for Knapsacks<'_> {
    fn enter(&mut self, state: &State, options: &[OptionId]) {
        self.sizes = options
            .iter()
            .map(|&option| state.options.sizes[option])
            .collect();
        self.slots = state
            .options
            .stretches(options)
            .map(|(slot, stretch)| (stretch, state.room[slot]))
            .collect();
    }

    fn best_profit(&mut self, profits: &[f64], chosen: &mut Vec<(usize, f64)>) -> f64 {
        let fill = |(stretch, room): &(Range<usize>, i64)| {
            let take = |position, share| chosen.push((stretch.start + position, share));
            self.knapsack.solve(
                &profits[stretch.clone()],
                &self.sizes[stretch.clone()],
                *room,
                take,
            )
        };
        self.slots.iter().map(fill).sum()
    }

    fn regrets(&mut self, profits: &[f64]) -> Vec<Regret> {
        let of_slot = |(stretch, room): &(Range<usize>, i64)| {
            self.knapsack.regrets(
                &profits[stretch.clone()],
                &self.sizes[stretch.clone()],
                *room,
            )
        };
        self.slots.iter().flat_map(of_slot).collect()
    }

    fn round(&self, state: &State, shares: &[Share], _: &[f64], incumbent: &mut Incumbent) {
        let picks = likeliest(state, shares)
            .into_iter()
            .map(|(option, _)| option);
        let mut rooms = state.options.capacities.clone();
        for option in picks.clone() {
            rooms[state.options.slots[option]] -= state.options.sizes[option];
        }
        if rooms.iter().all(|&room| room >= 0) {
            incumbent.offer(state.options.solution(picks));
        } else if let Some(model) = &self.model {
            polish(model, &state.options.solution(picks), incumbent);
        }
    }

    /// Large items that the relaxation splits move the bound most.
    fn branch(
        &self,
        state: &State,
        shares: &[Share],
        _: i64,
        _: &mut Incumbent,
    ) -> Option<OptionId> {
        let score = |&(option, share): &Share| {
            share.min(1.0 - share).max(LEAST_DOUBT) * (state.options.sizes[option] as f64).powi(2)
        };
        let undecided = likeliest(state, shares)
            .into_iter()
            .filter(|&(option, _)| state.is_undecided(option));
        undecided
            .max_by(|a, b| score(a).total_cmp(&score(b)))
            .map(|(option, _)| option)
    }
}

/// Each item's option with the largest share, or the one that it has been given.
fn likeliest(state: &State, shares: &[Share]) -> IndexVec<Item, Share> {
    let mut best: IndexVec<Item, _> = state
        .picks
        .iter()
        .map(|pick| (pick.unwrap_or_default(), -1.0))
        .collect();
    for &(option, share) in shares {
        let best = &mut best[state.item_of[option]];
        if share > best.1 {
            *best = (option, share);
        }
    }
    best
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problems::assignment::Assignment;
    use crate::solvers::assignment::options::options;
    use crate::solvers::engines::slots;
    use crate::solvers::testing::check_search;

    #[test]
    fn the_root_bound_and_its_fixings_spare_every_optimum() {
        check_search("assignment", |problem: &Assignment, incumbent| {
            let options = options(problem, problem.resources.first(), incumbent.question.pins);
            slots::search(&options, Knapsacks::default(), 0, incumbent);
        });
    }
}
