//! What one wave may hold.

use rustc_hash::{FxHashMap, FxHashSet};

use super::cost_of;
use crate::instance::{Action, Change, Instance, Transfer};
use crate::model::Decimal;

#[derive(Clone, PartialEq, Eq)]
pub struct WaveLimits {
    /// Counted as for `max_changes`.
    pub changes: Option<usize>,
    /// Moves into and out of one slot.
    pub per_slot: Option<usize>,
    /// One for each kind of cost.
    pub budget: Vec<Option<Decimal>>,
}

/// What some changes take of those limits.
pub struct Usage {
    pub changes: usize,
    pub per_slot: usize,
    pub cost: Vec<Decimal>,
}

impl Usage {
    pub fn of(instance: &Instance, changes: &[Change]) -> Self {
        let mut usage = Self {
            changes: 0,
            per_slot: 0,
            cost: cost_of(instance, changes),
        };
        let mut traffic = FxHashMap::<&str, usize>::default();
        let mut copied = FxHashSet::default();
        for change in changes
            .iter()
            .filter(|change| change.action != Action::Implied)
        {
            let Some(placements) = instance.elements().placements() else {
                usage.changes += change.deleted.iter().chain(&change.added).count();
                continue;
            };
            let [from, to] = change.slots();
            let ends = match change.transfer {
                Transfer::Direct => [from, to, None],
                Transfer::Nothing => continue,
                Transfer::Copy { sender, replaces } => {
                    copied.insert(change.copy_of);
                    let source = replaces.filter(|&it| {
                        Some(it) != sender
                            && !instance.copies().is_some_and(|copies| copies.is_down[it])
                    });
                    let [sender, source] =
                        [sender, source].map(|slot| Some(placements.slots.get(slot?)));
                    [source, to, sender]
                }
            };
            usage.changes += 1;
            ends.into_iter()
                .flatten()
                .for_each(|slot| *traffic.entry(slot).or_default() += 1);
        }
        // All that a group changes without copying counts as one.
        let is_free = |it: &&Change| {
            it.transfer == Transfer::Nothing && (it.copy_of.is_none() || copied.insert(it.copy_of))
        };
        usage.changes += changes.iter().filter(is_free).count();
        usage.per_slot = traffic.into_values().max().unwrap_or(0);
        usage
    }
}

impl WaveLimits {
    pub fn none(instance: &Instance) -> Self {
        Self {
            changes: None,
            per_slot: None,
            budget: vec![None; instance.costs.len()],
        }
    }

    /// Those of the saved rollout that the instance's plan came from.
    pub fn saved(instance: &Instance) -> Option<Self> {
        let saved = instance.saved_waves.as_ref()?;
        let most = |kind: usize| {
            let is_own =
                |name: &String| instance.cost_names.get(kind).is_none_or(|own| own == name);
            saved.budget.iter().find(|it| is_own(&it.0)).map(|it| it.1)
        };
        Some(Self {
            changes: saved.changes,
            per_slot: saved.per_slot,
            budget: (0..instance.costs.len()).map(most).collect(),
        })
    }

    pub fn is_none(&self) -> bool {
        self.changes.or(self.per_slot).is_none() && self.budget.iter().all(Option::is_none)
    }

    pub(super) fn affords(&self, cost: &[Decimal]) -> bool {
        cost.iter()
            .zip(&self.budget)
            .all(|(&cost, most)| most.is_none_or(|most| cost <= most))
    }

    /// The fewest waves over which so much can be spread.
    pub(super) fn waves_for(&self, usage: &Usage) -> usize {
        let for_count =
            |count: usize, most: Option<usize>| count.div_ceil(most.unwrap_or(count).max(1));
        let for_cost = |(cost, most): (&Decimal, &Option<Decimal>)| {
            let most = most.as_ref()?.billionths().unsigned_abs().max(1);
            Some(
                usize::try_from(cost.billionths().unsigned_abs().div_ceil(most))
                    .unwrap_or(usize::MAX),
            )
        };
        let by_cost = usage
            .cost
            .iter()
            .zip(&self.budget)
            .filter_map(for_cost)
            .max();
        for_count(usage.changes, self.changes)
            .max(for_count(usage.per_slot, self.per_slot))
            .max(by_cost.unwrap_or(0))
    }

    /// How many times over one wave can take this many changes, at this cost.
    pub(super) fn times_admitted(&self, usage: &Usage) -> usize {
        let for_cost = |(cost, most): (&Decimal, &Option<Decimal>)| {
            usize::try_from(most.as_ref()?.billionths().checked_div(cost.billionths())?).ok()
        };
        let by_cost = usage.cost.iter().zip(&self.budget).filter_map(for_cost);
        let by_count = self
            .changes
            .and_then(|most| most.checked_div(usage.changes));
        by_cost.chain(by_count).min().unwrap_or(usize::MAX)
    }

    pub(super) fn admits(&self, usage: &Usage) -> bool {
        self.waves_for(usage) <= 1 && self.affords(&usage.cost)
    }
}

pub fn add_to(total: &mut [Decimal], more: &[Decimal]) {
    for (total, &more) in total.iter_mut().zip(more) {
        *total = *total + more;
    }
}
