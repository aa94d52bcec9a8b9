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
    pub name: &'static str,
    pub best: Option<Decimal>,
    pub bound: Option<Decimal>,
}

#[derive(Default)]
pub struct Progress {
    quantity: Mutex<Option<Quantity>>,
    search: Mutex<Option<Snapshot>>,
    points: AtomicUsize,
}

impl Progress {
    pub fn begin(&self, quantity: Quantity) {
        *locked(&self.quantity) = Some(quantity);
        self.show(quantity.name, None, None);
    }

    /// In the units of the quantity that was begun.
    pub fn update(&self, best: Option<i64>, bound: i64) {
        if let Some(quantity) = *locked(&self.quantity) {
            self.show(
                quantity.name,
                best.map(|it| quantity.decimal(it)),
                Some(quantity.decimal(bound)),
            );
        }
    }

    pub fn show(&self, name: &'static str, best: Option<Decimal>, bound: Option<Decimal>) {
        *locked(&self.search) = Some(Snapshot { name, best, bound });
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
