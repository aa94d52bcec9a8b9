//! What the searches of one model share: what earlier ones have learnt, and the cores.

use std::sync::atomic::{AtomicI32, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use super::tree::Pseudocosts;
use crate::linear::milp::Expression;
use crate::solvers::locked;

#[derive(Default)]
pub struct Experience {
    /// Which has lately had the proofs: the tree if positive, and HiGHS if negative.
    lead: Arc<AtomicI32>,
    /// The searches that are running.
    running: Arc<AtomicUsize>,
    /// For each objective.
    pseudocosts: Mutex<Vec<(Expression, Pseudocosts)>>,
}

impl Experience {
    /// For a search beside others. What it learns about branching stays its own, so that its result
    /// does not depend on theirs.
    pub fn fork(&self) -> Self {
        Self {
            lead: Arc::clone(&self.lead),
            running: Arc::clone(&self.running),
            pseudocosts: Mutex::new(locked(&self.pseudocosts).clone()),
        }
    }

    pub(super) fn while_running<T>(&self, search: impl FnOnce() -> T) -> T {
        self.running.fetch_add(1, Relaxed);
        let result = search();
        self.running.fetch_sub(1, Relaxed);
        result
    }

    /// Whether each running search can have a second of these cores, for HiGHS.
    pub(super) fn has_spare_core(&self, cores: usize) -> bool {
        2 * self.running.load(Relaxed) <= cores
    }

    pub(super) fn note_proof(&self, is_the_trees: bool) {
        let lead = self.lead.load(Relaxed) + if is_the_trees { 1 } else { -1 };
        self.lead.store(lead.clamp(-2, 2), Relaxed);
    }

    /// On one core: the seconds that HiGHS gets for each of ours.
    pub(super) fn highs_ratio(&self) -> f64 {
        [4.0, 2.0, 0.5, 0.2, 0.1][(self.lead.load(Relaxed) + 2) as usize]
    }

    pub(super) fn recall(&self, objective: &Expression) -> Option<Pseudocosts> {
        let known = locked(&self.pseudocosts);
        known
            .iter()
            .find(|it| it.0 == *objective)
            .map(|it| it.1.clone())
    }

    pub(super) fn remember(&self, objective: &Expression, pseudocosts: Pseudocosts) {
        let mut known = locked(&self.pseudocosts);
        known.retain(|it| it.0 != *objective);
        known.push((objective.clone(), pseudocosts));
    }
}
