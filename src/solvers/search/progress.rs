//! The state of a running search, for another thread to show.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::locked;
use crate::model::{Decimal, Scale, Sense};

/// How to present the form that a search minimises.
#[derive(Clone, Copy)]
pub struct Quantity {
    pub name: &'static str,
    pub sense: Sense,
    pub scale: Scale,
}

impl Quantity {
    pub fn decimal(self, units: i64) -> Decimal {
        self.scale.decimal(self.sense.orient(units))
    }
}

#[derive(Clone, Copy)]
pub struct Snapshot {
    pub quantity: Quantity,
    pub best: Option<i64>,
    pub bound: Option<i64>,
}

#[derive(Default)]
pub struct Progress {
    search: Mutex<Option<Snapshot>>,
    points: AtomicUsize,
}

impl Progress {
    pub fn begin(&self, quantity: Quantity) {
        *locked(&self.search) = Some(Snapshot {
            quantity,
            best: None,
            bound: None,
        });
    }

    pub fn update(&self, best: Option<i64>, bound: i64) {
        if let Some(snapshot) = locked(&self.search).as_mut() {
            snapshot.best = best;
            snapshot.bound = Some(bound);
        }
    }

    pub fn count_points(&self, points: usize) {
        self.points.store(points, Ordering::Relaxed);
    }

    /// How many points of a frontier are known; 0 before those between its ends are looked for.
    pub fn points(&self) -> usize {
        self.points.load(Ordering::Relaxed)
    }

    pub fn snapshot(&self) -> Option<Snapshot> {
        *locked(&self.search)
    }
}
