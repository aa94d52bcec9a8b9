//! One step: the variable that is furthest outside its bounds leaves the basis, and one enters
//! that keeps the reduced costs on their sides.

use super::inverse::{self, Pivot};
use super::{FEASIBLE, Outcome, Simplex};

/// How far a reduced cost may pass zero, for the sake of a larger pivot (Harris, 1973).
const DUAL_SLACK: f64 = 1e-9;
const LEAST_PIVOT: f64 = 1e-7;
/// A pivot under this share of one that was passed gives way to that.
const SAFE_SHARE: f64 = 0.01;

/// Kept from step to step, for its memory alone.
#[derive(Default)]
pub struct Scratch {
    line: Vec<(u32, f64)>,
    /// For each variable, how much the leaving one falls as it rises.
    effects: Vec<f64>,
    candidates: Vec<Candidate>,
}

#[derive(Clone, Copy)]
struct Candidate {
    variable: u32,
    /// The dual step at which its reduced cost is zero.
    ratio: f64,
    pivot: f64,
}

impl Scratch {
    pub fn work(&self, s: &Simplex) -> u64 {
        self.line
            .iter()
            .map(|it| s.rows[it.0 as usize].len() as u64)
            .sum()
    }
}
impl Simplex {
    /// None if there is more to do.
    pub(super) fn step(&mut self, scratch: &mut Scratch) -> Option<Outcome> {
        let Some((place, excess)) = self.leaving() else {
            return Some(Outcome::Optimal);
        };
        let leaving = self.basis.variables[place] as usize;
        scratch.line.clear();
        scratch.line.extend(self.inverse.line(place));
        scratch
            .line
            .extend(self.row_of(leaving).map(|row| (row, -1.0)));
        self.find_effects(scratch);
        let Some(chosen) = self.entering(excess, scratch) else {
            let mut ray = vec![0.0; self.rows.len()];
            for &(row, entry) in &scratch.line {
                ray[row as usize] = entry;
            }
            return Some(Outcome::Infeasible(ray));
        };
        self.flip(&scratch.candidates[..chosen]);

        let Candidate {
            variable, ratio, ..
        } = scratch.candidates[chosen];
        let entering = variable as usize;
        let dual_step = ratio.copysign(excess);
        inverse::add_multiple(&mut self.reduced, -dual_step, &scratch.effects);
        self.reduced[entering] = 0.0;
        self.reduced[leaving] = -dual_step;

        let direction = self.transformed(&[(variable, 1.0)]);
        self.variables[leaving].rest(excess > 0.0);
        let shift = (self.basis.values[place] - self.variables[leaving].value) / direction[place];
        inverse::add_multiple(&mut self.basis.values, -shift, &direction);
        let newcomer = &mut self.variables[entering];
        newcomer.freedom = 0.0;
        self.basis.values[place] = newcomer.value + shift;
        self.basis.bounds[place] = [newcomer.lower, newcomer.upper];
        self.basis.variables[place] = variable;
        self.places[entering] = self.places[leaving].take();
        self.inverse.pivot(&Pivot {
            place,
            line: &scratch.line,
            direction: &direction,
            tightens: self.row_of(leaving),
            loosens: self.row_of(entering),
        });
        None
    }

    fn row_of(&self, variable: usize) -> Option<u32> {
        variable.checked_sub(self.costs.len()).map(|row| row as u32)
    }

    /// Its place, and how far it is above its upper bound or, if negative, below its lower.
    fn leaving(&self) -> Option<(usize, f64)> {
        let mut best = None;
        let mut steepest = 0.0;
        let places = self.basis.values.iter().zip(&self.basis.bounds);
        for (place, ((&value, &[lower, upper]), &weight)) in
            places.zip(&self.inverse.weights).enumerate()
        {
            if value > upper + FEASIBLE || value < lower - FEASIBLE {
                let excess = value - if value > upper { upper } else { lower };
                if excess * excess > steepest * weight {
                    steepest = excess * excess / weight;
                    best = Some((place, excess));
                }
            }
        }
        best
    }

    fn find_effects(&self, Scratch { line, effects, .. }: &mut Scratch) {
        effects.clear();
        effects.resize(self.variables.len(), 0.0);
        for &(row, entry) in line.iter() {
            effects[self.costs.len() + row as usize] = -entry;
            for &(column, coefficient) in &self.rows[row as usize] {
                effects[column as usize] += entry * coefficient;
            }
        }
    }

    /// The position among the candidates of the one that enters. Those before it go to their other
    /// bounds, which takes many steps in one. None if all of them cannot remove the excess.
    fn entering(&self, excess: f64, scratch: &mut Scratch) -> Option<usize> {
        let relief = |candidate: &Candidate| {
            let variable = &self.variables[candidate.variable as usize];
            candidate.pivot * (variable.upper - variable.lower)
        };
        let reach = |candidate: &Candidate| candidate.ratio + DUAL_SLACK / candidate.pivot;
        let candidates = &mut scratch.candidates;
        candidates.clear();
        // No step passes a candidate that removes the excess alone.
        let mut longest = f64::INFINITY;
        let sign = excess.signum();
        for (variable, (&effect, own)) in scratch.effects.iter().zip(&self.variables).enumerate() {
            let pivot = effect * sign * own.freedom;
            let cost = (self.reduced[variable] * own.freedom).max(0.0);
            if (pivot > LEAST_PIVOT) & (cost <= longest * pivot) {
                let candidate = Candidate {
                    variable: variable as u32,
                    ratio: cost / pivot,
                    pivot,
                };
                if relief(&candidate) >= excess.abs() {
                    longest = longest.min(reach(&candidate));
                }
                candidates.push(candidate);
            }
        }
        candidates.retain(|candidate| candidate.ratio <= longest);
        candidates.sort_unstable_by(|a, b| a.ratio.total_cmp(&b.ratio));

        let mut left = excess.abs() - FEASIBLE;
        let last = candidates.iter().position(|candidate| {
            left -= relief(candidate);
            left <= 0.0
        })?;
        let mut limit = reach(&candidates[last]);
        for next in last + 1..candidates.len() {
            if candidates[next].ratio > limit {
                break;
            }
            limit = limit.min(reach(&candidates[next]));
            if candidates[next].pivot > candidates[last].pivot {
                candidates.swap(next, last);
            }
        }
        let pivots = candidates[..=last].iter().map(|candidate| candidate.pivot);
        let safe = SAFE_SHARE * pivots.clone().fold(0.0, f64::max);
        pivots.clone().rposition(|pivot| pivot >= safe)
    }

    fn flip(&mut self, candidates: &[Candidate]) {
        let flip = |candidate: &Candidate| {
            let variable = &mut self.variables[candidate.variable as usize];
            let before = variable.value;
            variable.rest(variable.freedom > 0.0);
            (candidate.variable, variable.value - before)
        };
        let shifts: Vec<_> = candidates.iter().map(flip).collect();
        self.follow(&shifts);
    }
}
