//! The heuristic: rank the candidate changes, delete and add greedily, improve by exchanges.
//!
//! A change is ranked by its reduced cost: what it loses once the capacity and the budget that it
//! uses or frees are priced in.

use super::Collector;
use super::groups::Pick;
use super::normalised::Normalised;
use super::relaxation::{Relaxation, Swap};

/// The rounded relaxation is off by an option or so for each limit, which a few cheap swaps mend.
const CANDIDATES: usize = 64;
/// Each change of a repair looks at every candidate, and a start that needs more is a poor one.
const MAX_CHANGES: usize = 64;
/// An exchange tries every two of this many candidates.
const EXCHANGED: usize = 600;
/// Far from the relaxation an exchange gains little.
const MAX_EXCHANGES: usize = 150;
/// Lets relief rank the changes that cost nothing.
const LEAST_COST: f64 = 1e-9;

/// A quick solution from the rounded relaxation, to give the exact search a cutoff.
pub fn round(relaxation: &Relaxation, collector: &mut dyn Collector) {
    let candidates = ranked(relaxation, CANDIDATES);
    let mut plan = Plan::new(&relaxation.normalised, relaxation.base.clone());
    if plan.repair(relaxation, &candidates, collector) {
        plan.fill(&candidates);
        plan.submit(collector);
    }
}

/// The whole scheme, from the rounded relaxation and from `start`, which obeys the limits.
pub fn improve(relaxation: &Relaxation, start: Option<Vec<Pick>>, collector: &mut dyn Collector) {
    let everything = ranked(relaxation, usize::MAX);
    let best = ranked(relaxation, EXCHANGED);
    for picks in [relaxation.base.clone()].into_iter().chain(start) {
        let mut plan = Plan::new(&relaxation.normalised, picks);
        if plan.repair(relaxation, &best, collector)
            || plan.repair(relaxation, &everything, collector)
        {
            plan.fill(&everything);
            for _ in 0..MAX_EXCHANGES {
                if collector.is_finished() || !plan.exchange(&best) {
                    break;
                }
                plan.fill(&best);
            }
            if collector.is_finished() {
                return plan.submit(collector);
            }
            plan.fill(&everything);
            plan.submit(collector);
        }
    }
}

/// The cheapest swaps, each beside the one that takes it back.
fn ranked(relaxation: &Relaxation, count: usize) -> Vec<Swap> {
    let (swaps, _) = relaxation.cheapest_swaps(f64::INFINITY, count);
    let back = |swap: Swap| Swap {
        pick: relaxation.base[swap.group as usize],
        ..swap
    };
    swaps
        .into_iter()
        .flat_map(|swap| [swap, back(swap)])
        .collect()
}

struct Plan<'a> {
    normalised: &'a Normalised,
    picks: Vec<Pick>,
    excess: Vec<i64>,
}

impl<'a> Plan<'a> {
    fn new(normalised: &'a Normalised, picks: Vec<Pick>) -> Self {
        Self {
            normalised,
            excess: normalised.excess(&picks),
            picks,
        }
    }

    fn loss(&self, swap: &Swap) -> i64 {
        self.normalised.objective.at(swap.pick)
            - self
                .normalised
                .objective
                .at(self.picks[swap.group as usize])
    }

    fn usage(&self, limit: usize, swap: &Swap) -> i64 {
        let usage = &self.normalised.resources[limit].usage;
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
        (0..self.excess.len())
            .map(|limit| over(limit) / self.normalised.resources[limit].usage.span())
            .sum()
    }

    /// Makes the changes that relieve the limits most cheaply, until they hold or none helps.
    fn repair(
        &mut self,
        relaxation: &Relaxation,
        candidates: &[Swap],
        collector: &dyn Collector,
    ) -> bool {
        for _ in 0..MAX_CHANGES {
            let before = self.violation(|_| 0);
            if before == 0.0 || collector.is_finished() {
                break;
            }
            let rated = candidates.iter().filter_map(|swap| {
                let relief = before - self.violation(|limit| self.usage(limit, swap));
                let reduced = relaxation.reduced(swap.group as usize, swap.pick);
                (relief > 0.0).then(|| (swap, (reduced + LEAST_COST) / relief))
            });
            let Some((swap, _)) = rated.min_by(|a, b| a.1.total_cmp(&b.1)) else {
                break;
            };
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
        let mut changes: Vec<_> = candidates
            .iter()
            .filter(is_a_change)
            .map(|swap| (self.loss(swap), swap))
            .collect();
        changes.sort_by_key(|&(loss, _)| loss);
        let mut least = 0;
        let mut best = None;
        for (position, &(loss, first)) in changes.iter().enumerate() {
            let room: Vec<_> = (0..self.excess.len())
                .map(|limit| -self.excess[limit] - self.usage(limit, first))
                .collect();
            let fits = |second: &Swap| {
                room.iter()
                    .enumerate()
                    .all(|(limit, &room)| self.usage(limit, second) <= room)
            };
            let mut gaining = changes[position + 1..]
                .iter()
                .take_while(|(other, _)| loss + other < least);
            if let Some(&(other, second)) =
                gaining.find(|(_, second)| second.group != first.group && fits(second))
            {
                least = loss + other;
                best = Some([first, second]);
            }
        }
        let Some([first, second]) = best else {
            return false;
        };
        self.apply(first);
        self.apply(second);
        true
    }

    fn submit(&self, collector: &mut dyn Collector) {
        if self.normalised.objective.total(&self.picks)
            <= self.normalised.objective.room(collector.cutoff())
        {
            collector.accept(self.normalised.groups.chosen(&self.picks));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::tests::for_each_relaxation;
    use super::*;

    #[test]
    fn a_swap_changes_the_totals_as_a_recount_does() {
        for_each_relaxation(|relaxation, _, _| {
            let normalised = &relaxation.normalised;
            let mut plan = Plan::new(normalised, relaxation.base.clone());
            for swap in ranked(relaxation, usize::MAX).iter().rev() {
                let expected = normalised.objective.total(&plan.picks) + plan.loss(swap);
                plan.apply(swap);
                assert_eq!(normalised.objective.total(&plan.picks), expected);
                assert_eq!(plan.excess, normalised.excess(&plan.picks));
            }
        });
    }
}
