//! The heuristic: rank the candidate changes, delete and add greedily, improve by exchanges.
//!
//! A change is ranked by its reduced cost: what it loses once the capacity and the budget that it
//! uses or frees are priced in.

use super::Sink;
use super::groups::{Groups, Pick};
use super::relaxation::{Relaxation, Swap};

/// A quick solution from the rounded relaxation, to give the exact search a cutoff.
pub fn round(relaxation: &Relaxation, sink: &mut dyn Sink) {
    const CANDIDATES: usize = 64;
    let candidates = ranked(relaxation, CANDIDATES);
    let mut plan = Plan::new(&relaxation.groups, relaxation.base.clone());
    if plan.repair(relaxation, &candidates, sink) {
        plan.fill(&candidates);
        plan.submit(sink);
    }
}

/// The whole scheme, from the rounded relaxation and from `start`, which obeys the limits.
pub fn improve(relaxation: &Relaxation, start: Option<Vec<Pick>>, sink: &mut dyn Sink) {
    /// Exchanges try every two of this many candidates.
    const EXCHANGED: usize = 600;
    let everything = ranked(relaxation, usize::MAX);
    let best = ranked(relaxation, EXCHANGED);
    for picks in [relaxation.base.clone()].into_iter().chain(start) {
        let mut plan = Plan::new(&relaxation.groups, picks);
        if plan.repair(relaxation, &best, sink) || plan.repair(relaxation, &everything, sink) {
            plan.fill(&everything);
            // Far from the relaxation an exchange gains little, so their number is bounded.
            let mut rounds = 0..EXCHANGED / 4;
            while rounds.next().is_some() && !sink.is_finished() && plan.exchange(&best) {
                plan.fill(&best);
            }
            plan.fill(&everything);
            plan.submit(sink);
        }
    }
}

/// The cheapest swaps, each beside the one that takes it back.
fn ranked(relaxation: &Relaxation, count: usize) -> Vec<Swap> {
    let (swaps, _) = relaxation.cheapest_swaps(f64::INFINITY, count);
    let back = |swap: Swap| Swap { pick: relaxation.base[swap.group as usize], ..swap };
    swaps.into_iter().flat_map(|swap| [swap, back(swap)]).collect()
}

struct Plan<'a> {
    groups: &'a Groups,
    picks: Vec<Pick>,
    excess: Vec<i64>,
}

impl<'a> Plan<'a> {
    fn new(groups: &'a Groups, picks: Vec<Pick>) -> Self {
        Self { groups, excess: groups.excess(&picks), picks }
    }

    fn loss(&self, swap: &Swap) -> i64 {
        self.groups.objective.at(swap.pick) - self.groups.objective.at(self.picks[swap.group as usize])
    }

    fn usage(&self, limit: usize, swap: &Swap) -> i64 {
        let usage = &self.groups.resources[limit].usage;
        usage.at(swap.pick) - usage.at(self.picks[swap.group as usize])
    }

    fn apply(&mut self, swap: &Swap) {
        for limit in 0..self.excess.len() {
            self.excess[limit] += self.usage(limit, swap);
        }
        self.picks[swap.group as usize] = swap.pick;
    }

    /// How far the limits are broken after a change in usage, each relative to its range.
    fn violation(&self, change: impl Fn(usize) -> i64) -> f64 {
        let over = |limit: usize| (self.excess[limit] + change(limit)).max(0) as f64;
        (0..self.excess.len()).map(|limit| over(limit) / self.groups.resources[limit].usage.span()).sum()
    }

    /// Makes the changes that relieve the limits most cheaply, until they hold or none helps.
    fn repair(&mut self, relaxation: &Relaxation, candidates: &[Swap], sink: &dyn Sink) -> bool {
        const MAX_CHANGES: usize = 64;
        for _ in 0..MAX_CHANGES {
            let before = self.violation(|_| 0);
            if before == 0.0 || sink.is_finished() {
                break;
            }
            let rated = candidates.iter().filter_map(|swap| {
                let relief = before - self.violation(|limit| self.usage(limit, swap));
                let reduced = relaxation.reduced(swap.group as usize, swap.pick);
                (relief > 0.0).then(|| (swap, (reduced + 1e-9) / relief))
            });
            let Some((swap, _)) = rated.min_by(|a, b| a.1.total_cmp(&b.1)) else { break };
            self.apply(swap);
        }
        self.excess.iter().all(|&excess| excess <= 0)
    }

    /// Makes each change that gains and fits, in the order given.
    fn fill(&mut self, candidates: &[Swap]) {
        for swap in candidates {
            let fits = |limit| self.excess[limit] + self.usage(limit, swap) <= 0;
            if self.loss(swap) < 0 && (0..self.excess.len()).all(fits) {
                self.apply(swap);
            }
        }
    }

    /// Makes the best pair of changes, if any pair gains and fits.
    fn exchange(&mut self, candidates: &[Swap]) -> bool {
        let is_a_change = |swap: &&Swap| swap.pick != self.picks[swap.group as usize];
        let mut changes: Vec<_> = candidates.iter().filter(is_a_change).map(|swap| (self.loss(swap), swap)).collect();
        changes.sort_by_key(|&(loss, _)| loss);
        let (mut least, mut best) = (0, None);
        for (position, &(loss, first)) in changes.iter().enumerate() {
            let room: Vec<_> =
                (0..self.excess.len()).map(|limit| -self.excess[limit] - self.usage(limit, first)).collect();
            let fits = |second: &Swap| room.iter().enumerate().all(|(limit, &room)| self.usage(limit, second) <= room);
            let mut gaining = changes[position + 1..].iter().take_while(|(other, _)| loss + other < least);
            if let Some(&(other, second)) = gaining.find(|(_, second)| second.group != first.group && fits(second)) {
                (least, best) = (loss + other, Some([first, second]));
            }
        }
        best.into_iter().flatten().for_each(|swap| self.apply(swap));
        best.is_some()
    }

    fn submit(&self, sink: &mut dyn Sink) {
        if self.groups.objective.total(&self.picks) <= self.groups.objective.room(sink.cutoff()) {
            sink.accept(self.groups.menu.chosen(&self.picks));
        }
    }
}
