//! The state of a running search, for another thread to show.

use std::sync::{Mutex, MutexGuard, PoisonError};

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
pub struct Progress(Mutex<Option<Snapshot>>);

impl Progress {
    pub fn begin(&self, quantity: Quantity) {
        *self.lock() = Some(Snapshot { quantity, best: None, bound: None });
    }

    pub fn update(&self, best: Option<i64>, bound: i64) {
        if let Some(snapshot) = self.lock().as_mut() {
            (snapshot.best, snapshot.bound) = (best, Some(bound));
        }
    }

    pub fn snapshot(&self) -> Option<Snapshot> {
        *self.lock()
    }

    fn lock(&self) -> MutexGuard<'_, Option<Snapshot>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
