//! The penalty by which a local search may pass a limit, and is brought back.

use crate::model::{Limit, Solution};

/// A penalty stays within this factor of its first, either way.
const RANGE: f64 = 1e6;
/// This share of it counts within the limit too, so that room is spent on the best bargains.
const ALWAYS_CHARGED: f64 = 0.5;

/// One linear limit.
pub struct Pressure {
    /// The form's value less its most.
    pub excess: i64,
    penalty: f64,
    first: f64,
}

impl Pressure {
    /// `penalty` is what a unit of excess counts at first.
    pub fn new(limit: &Limit, solution: &Solution, penalty: f64) -> Self {
        Self {
            excess: -limit.room(limit.form.of(solution)),
            penalty,
            first: penalty,
        }
    }

    /// What it counts if a move adds this much to the form.
    #[inline]
    pub fn charge(&self, change: i64) -> f64 {
        let beyond = (self.excess + change).max(0) - self.excess.max(0);
        self.penalty * (ALWAYS_CHARGED * change as f64 + (1.0 - ALWAYS_CHARGED) * beyond as f64)
    }

    pub fn holds(&self) -> bool {
        self.excess <= 0
    }

    /// Whether the penalty can fall no further.
    pub fn is_least(&self) -> bool {
        self.penalty <= self.first / RANGE
    }

    /// Rises by a factor while the limit is passed, and else falls by it.
    pub fn adapt(&mut self, factor: f64) {
        self.penalty *= if self.holds() { 1.0 / factor } else { factor };
        self.penalty = self.penalty.clamp(self.first / RANGE, self.first * RANGE);
    }
}
