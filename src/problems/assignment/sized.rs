//! Assignment of items with sizes (generalized assignment), after Posta, Ferland and Michelon (2012).
//!
//! With the items priced, each slot is a knapsack, whose bound is well above the linear one.

use std::ops::Range;

use super::chains;
use super::knapsack::Knapsack;
use crate::search::Incumbent;
use crate::search::slots::{Slots, State};

#[derive(Default)]
pub struct Knapsacks {
    /// The sizes of the node's options, and each slot's stretch of them with its room.
    sizes: Vec<i64>,
    slots: Vec<(Range<usize>, i64)>,
    knapsack: Knapsack,
}

impl Slots for Knapsacks {
    fn enter(&mut self, state: &State, options: &[u32]) {
        self.sizes = options.iter().map(|&option| state.options.sizes[option as usize]).collect();
        self.slots = state.options.stretches(options).map(|(slot, stretch)| (stretch, state.room[slot])).collect();
    }

    fn best_profit(&mut self, profits: &[f64], chosen: &mut Vec<(usize, f64)>) -> f64 {
        let fill = |(stretch, room): &(Range<usize>, i64)| {
            let take = |position, share| chosen.push((stretch.start + position, share));
            self.knapsack.solve(&profits[stretch.clone()], &self.sizes[stretch.clone()], *room, take)
        };
        self.slots.iter().map(fill).sum()
    }

    fn regrets(&mut self, profits: &[f64]) -> Vec<(f64, f64)> {
        let of_slot = |(stretch, room): &(Range<usize>, i64)| {
            self.knapsack.regrets(&profits[stretch.clone()], &self.sizes[stretch.clone()], *room)
        };
        self.slots.iter().flat_map(of_slot).collect()
    }

    fn round(&self, state: &State, shares: &[(u32, f64)], multipliers: &[f64], incumbent: &mut Incumbent) {
        let picks = likeliest(state, shares).into_iter().map(|(option, _)| option).collect();
        chains::Search::new(state.options, multipliers, incumbent).improve(picks, incumbent);
    }

    /// Large items that the relaxation splits move the bound most.
    fn branch(&self, state: &State, shares: &[(u32, f64)], _: i64, _: &mut Incumbent) -> Option<u32> {
        let score = |&(option, share): &(u32, f64)| {
            share.min(1.0 - share).max(1e-3) * (state.options.sizes[option as usize] as f64).powi(2)
        };
        let undecided = likeliest(state, shares).into_iter().filter(|&(option, _)| state.is_undecided(option));
        undecided.max_by(|a, b| score(a).total_cmp(&score(b))).map(|(option, _)| option)
    }
}

/// Each item's option with the largest share.
fn likeliest(state: &State, shares: &[(u32, f64)]) -> Vec<(u32, f64)> {
    let mut best: Vec<_> = state.picks.iter().map(|pick| (pick.unwrap_or(0), -1.0)).collect();
    for &(option, share) in shares {
        let best = &mut best[state.item_of[option as usize] as usize];
        *best = if share > best.1 { (option, share) } else { *best };
    }
    best
}
