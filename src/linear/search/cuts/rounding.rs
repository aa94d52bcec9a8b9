//! The mixed-integer rounding of one inequality (Marchand and Wolsey, 2001).
//!
//! Each variable is measured from its nearest bound, so that it cannot be negative. Then
//! `Σ a z - s <= b` with whole `z` gives `Σ (⌊a⌋ + (frac a - frac b)⁺ / (1 - frac b)) z - s / (1 - frac b) <= ⌊b⌋`.
//! That holds after dividing by any number, and the deepest cut of a few is taken.

use super::implied::Bound;
use super::sum::Sum;
use super::{NEAR, Point};
use crate::linear::milp::{Row, Variable};
use crate::linear::search::Work;

/// The fraction of the right side must be this far from a whole number, or the cut is all rounding error.
const LEAST_FRACTION: f64 = 0.005;
const LARGEST_SIDE: f64 = 1e6;
const MOST_DIVISORS: usize = 8;

/// A whole-number variable as `origin + way × z`.
#[derive(Clone, Copy)]
struct Whole {
    at: u32,
    origin: f64,
    way: f64,
    /// Of `z`.
    factor: f64,
    value: f64,
    range: f64,
}

/// Which bound a continuous variable is measured from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Measure {
    Nearest,
    /// The one whose slack can be left out. That gives the cut-set inequalities of a network.
    Dropped,
}

/// A bound, with the slack that it leaves.
type Slack = (Bound, f64);

pub struct Rounder {
    /// For each continuous variable, its nearest lower bound and its nearest upper one.
    nearest: Vec<[Option<Slack>; 2]>,
    wholes: Vec<Whole>,
    /// The variables whose slack is part of `s`, with its factor there.
    slacks: Vec<(u32, f64, Slack)>,
    side: f64,
    sum: Sum,
    pub work: Work,
}

/// Among equals one that moves is better, since it brings its switch into the cut.
fn nearer(one: Slack, other: Slack) -> Slack {
    let rank = |it: &Slack| it.1.max(0.0) + if it.0.slope == 0.0 { 1e-9 } else { 0.0 };
    if rank(&other) < rank(&one) {
        other
    } else {
        one
    }
}

fn nearest_bounds(point: &Point, at: usize) -> [Option<Slack>; 2] {
    let Variable {
        lower,
        upper,
        is_integer,
    } = point.bounds[at];
    [(-1.0, -lower), (1.0, upper)].map(|(way, constant)| {
        let plain = (constant.abs() < 1e9).then_some(Bound {
            way,
            constant,
            slope: 0.0,
            switch: 0,
        });
        let moving = point
            .implied
            .of(at)
            .iter()
            .copied()
            .filter(|it| it.way == way);
        let all = (!is_integer).then_some(moving.chain(plain))?;
        all.map(|it| (it, it.slack(point.values[at], &point.values)))
            .reduce(nearer)
    })
}

#[inline]
fn rounded(factor: f64, fraction: f64) -> f64 {
    let floor = factor.floor();
    floor + (factor - floor - fraction).max(0.0) / (1.0 - fraction)
}

impl Rounder {
    pub fn new(point: &Point) -> Self {
        let count = point.values.len();
        Self {
            nearest: (0..count).map(|at| nearest_bounds(point, at)).collect(),
            wholes: Vec::new(),
            slacks: Vec::new(),
            side: 0.0,
            sum: Sum::new(count),
            work: 20 * count as Work,
        }
    }

    /// How much it is worth taking a variable out of a sum: for a continuous one, how far it is from
    /// its bounds.
    pub fn looseness(&self, point: &Point, at: usize) -> f64 {
        if point.bounds[at].is_integer {
            return 0.0;
        }
        let nearest = self.nearest[at].into_iter().flatten().reduce(nearer);
        nearest.map_or(f64::MAX, |it| it.1)
    }

    /// A cut from `sign × sum <= 0` that the point breaks.
    pub fn round(&mut self, point: &Point, sum: &Sum, sign: f64, measure: Measure) -> Option<Row> {
        self.measure_from_bounds(point, sum, sign, measure)?;
        let divisor = self.best_divisor()?;
        Some(self.cut(point, divisor))
    }

    fn measure_from_bounds(
        &mut self,
        point: &Point,
        sum: &Sum,
        sign: f64,
        measure: Measure,
    ) -> Option<()> {
        self.sum.clear();
        self.slacks.clear();
        self.wholes.clear();
        self.side = 0.0;
        let mut is_new = measure == Measure::Nearest;
        for (at, factor) in sum.terms().map(|it| (it.0, sign * it.1)) {
            self.work += 15;
            let variable = point.bounds[at as usize];
            if variable.is_fixed() {
                self.side -= factor * variable.lower;
            } else if variable.is_integer {
                self.sum.add(at, factor);
            } else {
                let both = self.nearest[at as usize];
                let nearest = both.into_iter().flatten().reduce(nearer)?;
                let dropped = both[usize::from(factor < 0.0)]
                    .filter(|_| measure == Measure::Dropped && nearest.0.slope != 0.0);
                let slack @ (bound, _) = dropped.unwrap_or(nearest);
                is_new |= bound.way != nearest.0.way;
                let factor = factor * bound.way;
                self.side -= factor * bound.constant;
                if bound.slope != 0.0 {
                    self.sum.add(bound.switch, factor * bound.slope);
                }
                self.slacks
                    .extend((factor > 0.0).then_some((at, factor, slack)));
            }
        }
        is_new.then_some(())?;
        for (at, factor) in self.sum.terms() {
            let (Variable { lower, upper, .. }, value) =
                (point.bounds[at as usize], point.values[at as usize]);
            let (origin, way) = if value - lower <= upper - value {
                (lower, 1.0)
            } else {
                (upper, -1.0)
            };
            (origin.abs() < 1e9).then_some(())?;
            self.side -= factor * origin;
            self.wholes.push(Whole {
                at,
                origin,
                way,
                factor: way * factor,
                value: way * (value - origin),
                range: upper - lower,
            });
        }
        Some(())
    }

    /// It may also measure some variables from their other bound.
    fn best_divisor(&mut self) -> Option<f64> {
        let mut loose: Vec<_> = (0..self.wholes.len())
            .filter(|&it| self.wholes[it].value > NEAR)
            .collect();
        let slack: f64 = self.slacks.iter().map(|it| it.1 * it.2.1).sum();
        let middle =
            |it: usize| (self.wholes[it].value - self.wholes[it].range.min(1e9) / 2.0).abs();
        loose.sort_by(|&a, &b| middle(a).total_cmp(&middle(b)));
        let mut divisors: Vec<f64> = Vec::new();
        for factor in loose
            .iter()
            .map(|&it| self.wholes[it].factor.abs())
            .filter(|&it| it > 1e-6)
        {
            if divisors.len() < MOST_DIVISORS
                && divisors
                    .iter()
                    .all(|it| (it - factor).abs() > 1e-6 * factor)
            {
                divisors.push(factor);
            }
        }
        let largest = divisors.iter().copied().reduce(f64::max)?;
        divisors.push(largest + 1.0);
        let slack_norm: f64 = self
            .slacks
            .iter()
            .filter(|it| it.2.1 > NEAR)
            .map(|it| it.1 * it.1)
            .sum();
        let depth = |this: &mut Self, divisor: f64| {
            this.work += 20 + 6 * loose.len() as Work;
            let side = this.side / divisor;
            let fraction = side - side.floor();
            if !(LEAST_FRACTION..1.0 - LEAST_FRACTION).contains(&fraction)
                || side.abs() > LARGEST_SIDE
            {
                return f64::NEG_INFINITY;
            }
            let scale = 1.0 / (divisor * (1.0 - fraction));
            let (mut excess, mut norm) =
                (-side.floor() - slack * scale, slack_norm * scale * scale);
            for whole in loose.iter().map(|&it| &this.wholes[it]) {
                let factor = rounded(whole.factor / divisor, fraction);
                (excess, norm) = (excess + factor * whole.value, norm + factor * factor);
            }
            excess / norm.max(1e-9).sqrt()
        };
        let deepest = |this: &mut Self, divisors: &[f64]| {
            let depths = divisors.iter().map(|&it| (depth(this, it), it));
            depths
                .reduce(|best, it| if it.0 > best.0 + 1e-9 { it } else { best })
                .filter(|it| it.0 > NEAR)
        };
        let (_, divisor) = deepest(self, &divisors)?;
        let (mut best, divisor) = deepest(self, &[1.0, 2.0, 4.0, 8.0].map(|it| divisor / it))?;
        for &at in loose.iter().take(2 * MOST_DIVISORS) {
            let (whole, side) = (self.wholes[at], self.side);
            if whole.range < LARGEST_SIDE {
                self.side -= whole.factor * whole.range;
                self.wholes[at] = Whole {
                    origin: whole.origin + whole.way * whole.range,
                    way: -whole.way,
                    factor: -whole.factor,
                    value: whole.range - whole.value,
                    ..whole
                };
                match depth(self, divisor) {
                    deeper if deeper > best + 1e-9 => best = deeper,
                    _ => (self.wholes[at], self.side) = (whole, side),
                }
            }
        }
        Some(divisor)
    }

    /// In the problem's own variables.
    fn cut(&mut self, point: &Point, divisor: f64) -> Row {
        let fraction = (self.side / divisor).rem_euclid(1.0);
        let mut side = (self.side / divisor).floor();
        self.sum.clear();
        let mut add = |at: u32, factor: f64| match (at as usize).checked_sub(point.count) {
            Some(row) => {
                point.rows[row]
                    .terms
                    .iter()
                    .for_each(|it| self.sum.add(it.0, factor * it.1));
                self.work += 4 * point.rows[row].terms.len() as Work;
            }
            None => self.sum.add(at, factor),
        };
        for whole in &self.wholes {
            let factor = whole.way * rounded(whole.factor / divisor, fraction);
            side += factor * whole.origin;
            if factor != 0.0 {
                add(whole.at, factor);
            }
        }
        for &(at, factor, (bound, _)) in &self.slacks {
            let factor = factor / (divisor * (1.0 - fraction));
            side += factor * bound.constant;
            add(at, factor * bound.way);
            if bound.slope != 0.0 {
                add(bound.switch, -factor * bound.slope);
            }
        }
        self.work += 20 * (self.wholes.len() + self.slacks.len()) as Work;
        Row::at_most(self.sum.terms().collect(), side)
    }
}
