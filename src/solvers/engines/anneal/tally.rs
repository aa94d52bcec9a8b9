//! The running values of a question's forms, and the energy that they come to.
//!
//! An objective that is not linear is a target: a limit just below the best so far.

use super::rows::Flip;
use crate::model::{Element, Form, Limit, Solution};
use crate::solvers::search::{Incumbent, Penalty};

/// Multipliers are in typical changes of the objective. Over one sweep, each rises or falls by this
/// factor, within these multiples of the first.
const FIRST_MULTIPLIER: f64 = 0.1;
const MULTIPLIER_PACE: f64 = 1.22;
const MULTIPLIER_RANGE: [f64; 2] = [0.01, 1e4];
/// A target is mostly out of reach, and its multiplier would otherwise drown the rest.
const TARGET_RANGE: [f64; 2] = [0.01, 10.0];
/// The penalty falls faster than it rises, so that the search keeps crossing the border of what is
/// feasible.
const PENALTY_RISE: f64 = 1.1;
const PENALTY_FALL: f64 = 1.4;
const PENALTY_RANGE: [f64; 2] = [0.05, 1e4];
/// Beside its multiplier, a sum counts as one broken rule for so many typical changes of excess.
const CHANGES_A_FAULT: f64 = 4.0;

/// A linear form.
struct Sum<'a> {
    form: &'a Form,
    value: i64,
    max: i64,
    /// The size of a typical move's effect.
    typical: f64,
    multiplier: Penalty,
    is_target: bool,
}

impl<'a> Sum<'a> {
    fn new(Limit { form, max }: Limit<'a>, is_target: bool, start: &Solution) -> Self {
        let [least, most] = if is_target {
            TARGET_RANGE
        } else {
            MULTIPLIER_RANGE
        };
        Self {
            form,
            value: form.of(start),
            max,
            typical: 1.0,
            multiplier: Penalty::within(FIRST_MULTIPLIER, least, most),
            is_target,
        }
    }

    fn is_broken(&self) -> bool {
        self.value > self.max
    }

    fn excess(&self) -> f64 {
        self.value.saturating_sub(self.max).max(0) as f64 / self.typical
    }
}

pub struct Tally<'a> {
    objective: Sum<'a>,
    sums: Vec<Sum<'a>>,
    /// The energy of one broken rule.
    penalty: Penalty,
}

impl<'a> Tally<'a> {
    /// The `limits` are linear.
    pub fn new(incumbent: &Incumbent<'a>, limits: &[Limit<'a>], start: &Solution) -> Self {
        let (form, max) = (incumbent.question.minimise, incumbent.cutoff());
        let targets = Limit { form, max }.parts().filter(|_| !form.is_linear());
        let sums = limits.iter().map(|&it| Sum::new(it, false, start));
        Self {
            objective: Sum::new(Limit { form, max }, false, start),
            sums: sums
                .chain(targets.map(|it| Sum::new(it, true, start)))
                .collect(),
            penalty: Penalty::within(1.0, PENALTY_RANGE[0], PENALTY_RANGE[1]),
        }
    }

    /// Learns the size of each form's typical change: the lower quartile of what sample moves do to
    /// it.
    pub fn calibrate(&mut self, moves: &[Vec<Flip>]) {
        for sum in self.sums.iter_mut().chain([&mut self.objective]) {
            let change = |flips: &Vec<Flip>| {
                let of_flip =
                    |&(variable, held): &Flip| sign(held) * sum.form.coefficient(variable);
                flips.iter().map(of_flip).sum::<i64>().abs()
            };
            let mut changes: Vec<_> = moves.iter().map(change).filter(|&it| it > 0).collect();
            changes.sort_unstable();
            sum.typical = changes.get(changes.len() / 4).map_or(1.0, |&it| it as f64);
        }
    }

    #[inline]
    pub fn flip(&mut self, variable: Element, held: bool) {
        let sign = sign(held);
        for sum in self.sums.iter_mut().chain([&mut self.objective]) {
            sum.value += sign * sum.form.coefficient(variable);
        }
    }

    pub fn is_admitted(&self, cutoff: i64) -> bool {
        (self.objective.value <= cutoff || !self.objective.form.is_linear()) && self.holds(true)
    }

    fn holds(&self, with_targets: bool) -> bool {
        let is_met = |sum: &Sum| !sum.is_broken() || (sum.is_target && !with_targets);
        self.sums.iter().all(is_met)
    }

    pub fn aim_at(&mut self, cutoff: i64) {
        for sum in self.sums.iter_mut().filter(|sum| sum.is_target) {
            sum.max = cutoff;
        }
    }

    pub fn price(&self, variable: Element) -> f64 {
        let weigh = |sum: &Sum| sum.form.coefficient(variable) as f64 / sum.typical;
        let priced = |sum: &Sum| sum.multiplier.weight() * weigh(sum);
        weigh(&self.objective) + self.sums.iter().map(priced).sum::<f64>()
    }

    #[inline]
    pub fn energy(&self, faults: usize) -> f64 {
        let mut energy = self.objective.value as f64 / self.objective.typical;
        let mut broken = faults as f64;
        for sum in &self.sums {
            energy += sum.multiplier.weight() * sum.value as f64 / sum.typical;
            let account = if sum.is_target {
                &mut energy
            } else {
                &mut broken
            };
            *account += sum.excess() / CHANGES_A_FAULT;
        }
        energy + self.penalty.weight() * broken
    }

    /// `sweeps` is the share of a sweep over all items since the last call.
    pub fn adapt(&mut self, faults: usize, sweeps: f64) {
        for sum in &mut self.sums {
            sum.multiplier
                .adapt(sum.is_broken(), MULTIPLIER_PACE.powf(sweeps));
        }
        let is_broken = faults > 0 || !self.holds(false);
        let pace = if is_broken {
            PENALTY_RISE
        } else {
            PENALTY_FALL
        };
        self.penalty.adapt(is_broken, pace.powf(sweeps));
    }
}

fn sign(held: bool) -> i64 {
    if held { 1 } else { -1 }
}
