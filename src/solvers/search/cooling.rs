//! The cooling schedule of every annealer: the temperature falls by a constant factor each period.
//!
//! Periods are counted, so a cooling goes the same way on every machine. Only one that the time
//! limit would cut short skips periods, so that it ends cold.

use std::time::{Duration, Instant};

use fastrand::Rng;

use super::Stop;

/// A cooling may take this share of the time that is left, and is hurried only after this share of that.
const ALLOWED_SHARE: f64 = 0.97;
const UNHURRIED_SHARE: f64 = 0.1;

pub struct Cooling {
    hot: f64,
    cold: f64,
    periods: usize,
    next: usize,
    began: Instant,
    time_left: Option<Duration>,
}

pub struct Period {
    pub temperature: f64,
    /// From 0 up to 1.
    pub progress: f64,
    /// The periods that this one stands for: 1, unless the cooling is hurried.
    pub stride: usize,
}

impl Cooling {
    pub fn new(hot: f64, cold: f64, periods: usize, stop: &Stop) -> Self {
        Self {
            hot,
            cold,
            periods,
            next: 0,
            began: Instant::now(),
            time_left: stop.time_left(),
        }
    }
}

impl Iterator for Cooling {
    type Item = Period;

    fn next(&mut self) -> Option<Period> {
        let spent = |left: Duration| self.began.elapsed().div_duration_f64(left) / ALLOWED_SHARE;
        let due = self.time_left.map(spent).filter(|&it| it > UNHURRIED_SHARE);
        let period = due.map_or(0, |share| (share.min(1.0) * self.periods as f64) as usize);
        let period = period.max(self.next);
        let stride = period + 1 - std::mem::replace(&mut self.next, period + 1);
        let progress = period as f64 / self.periods as f64;
        let fall = (self.cold / self.hot.max(f64::MIN_POSITIVE)).powf(progress);
        (period < self.periods).then_some(Period {
            temperature: self.hot * fall,
            progress,
            stride,
        })
    }
}

/// The most that the next move may worsen the energy (the Metropolis rule).
#[inline]
pub fn tolerance(temperature: f64, rng: &mut Rng) -> f64 {
    -temperature * (1.0 - rng.f64()).ln()
}
