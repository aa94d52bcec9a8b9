//! The adaptive penalty by which every local search may break a limit, and is brought back.

use crate::model::{Limit, Solution};

/// A weight stays within this factor of its first, either way, unless it is given another range.
const RANGE: f64 = 1e6;
/// This share of a weight counts within a limit too, so that room is spent on the best bargains.
const ALWAYS_CHARGED: f64 = 0.5;

/// What a unit of violation counts. It rises while the limit is broken, and falls while it holds.
#[derive(Clone, Copy)]
pub struct Penalty {
    weight: f64,
    least: f64,
    most: f64,
}

impl Penalty {
    pub fn new(first: f64) -> Self {
        Self::within(first, 1.0 / RANGE, RANGE)
    }

    /// It stays between these multiples of its first weight.
    pub fn within(first: f64, least: f64, most: f64) -> Self {
        Self {
            weight: first,
            least: first * least,
            most: first * most,
        }
    }

    /// On top of what breaking the limit is known to gain.
    pub fn raised_by(self, gain: f64) -> Self {
        Self {
            weight: self.weight + gain,
            least: self.least + gain,
            most: self.most + gain,
        }
    }

    /// With the same range.
    pub fn starting_at(self, weight: f64) -> Self {
        Self {
            weight: weight.clamp(self.least, self.most),
            ..self
        }
    }

    #[inline]
    pub fn weight(&self) -> f64 {
        self.weight
    }

    /// Whether it can fall no further.
    pub fn is_least(&self) -> bool {
        self.weight <= self.least
    }

    pub fn is_most(&self) -> bool {
        self.weight >= self.most
    }

    /// Rises or falls by the factor `pace`.
    #[inline]
    pub fn adapt(&mut self, is_broken: bool, pace: f64) {
        self.weight = if is_broken {
            (self.weight * pace).min(self.most)
        } else {
            (self.weight / pace).max(self.least)
        };
    }

    /// What it counts if a move adds `change` to a sum that is `excess` above its limit.
    #[inline]
    pub fn charge(&self, excess: i64, change: i64) -> f64 {
        let beyond = (excess + change).max(0) - excess.max(0);
        self.weight * (ALWAYS_CHARGED * change as f64 + (1.0 - ALWAYS_CHARGED) * beyond as f64)
    }
}

/// A linear limit with its penalty.
pub struct Pressure {
    /// The form's value less its most.
    pub excess: i64,
    pub penalty: Penalty,
}

impl Pressure {
    /// `weight` is what a unit of excess counts at first.
    pub fn new(limit: &Limit, solution: &Solution, weight: f64) -> Self {
        Self {
            excess: -limit.room(limit.form.of(solution)),
            penalty: Penalty::new(weight),
        }
    }

    #[inline]
    pub fn charge(&self, change: i64) -> f64 {
        self.penalty.charge(self.excess, change)
    }

    pub fn holds(&self) -> bool {
        self.excess <= 0
    }

    pub fn adapt(&mut self, pace: f64) {
        self.penalty.adapt(!self.holds(), pace);
    }
}
