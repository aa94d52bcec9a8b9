//! One step: the variable that is furthest outside its bounds leaves the basis, and one enters
//! that keeps the reduced costs on their sides.

use super::factor::{TINY, gather};
use super::{FEASIBLE, Outcome, Simplex, Terms};

/// How far a reduced cost may pass zero, for the sake of a larger pivot (Harris, 1973).
const DUAL_SLACK: f64 = 1e-9;
const LEAST_PIVOT: f64 = 1e-7;
/// A pivot under this share of one that was passed gives way to that.
const SAFE_SHARE: f64 = 0.01;
/// If the row and the column differ by this share about the pivot, the factors have drifted.
const DRIFT: f64 = 1e-6;
const LEAST_WEIGHT: f64 = 1e-6;

/// Kept from step to step, for its memory alone.
#[derive(Default)]
pub struct Scratch {
    /// The leaving place's line of the inverse, in full and as a list; and that list at half way.
    full_line: Vec<f64>,
    line: Terms,
    half_line: Terms,
    /// For each variable, how much the leaving one falls as it rises. `sums` is all 0 between steps.
    effects: Terms,
    sums: Vec<f64>,
    candidates: Vec<Candidate>,
    /// The solve of the entering column, in full and as a list; and that list at half way.
    full_direction: Vec<f64>,
    direction: Terms,
    spike: Terms,
}

#[derive(Clone, Copy)]
struct Candidate {
    variable: u32,
    /// The dual step at which its reduced cost is zero.
    ratio: f64,
    pivot: f64,
}

impl Simplex {
    /// None if there is more to do.
    pub(super) fn step(&mut self, scratch: &mut Scratch) -> Option<Outcome> {
        if self.is_stale || self.is_worn(1.0) {
            self.refactor();
        }
        self.settle();
        self.work += self.rows.len() as u64;
        let Some((place, excess)) = self.leaving() else {
            return Some(Outcome::Optimal);
        };
        self.find_line(place, scratch);
        let weight: f64 = scratch.line.iter().map(|it| it.1 * it.1).sum();
        // It was chosen on a weight that was far too low.
        if weight > 4.0 * std::mem::replace(&mut self.basis.weights[place], weight) {
            return None;
        }
        self.find_effects(scratch);
        let Some(chosen) = self.entering(excess, scratch) else {
            return Some(Outcome::Infeasible(scratch.full_line.clone()));
        };
        let Candidate {
            variable,
            ratio,
            pivot,
        } = scratch.candidates[chosen];
        let entering = variable as usize;
        self.find_direction(entering, scratch);
        let signed_pivot = scratch.full_direction[place];
        if (signed_pivot.abs() - pivot).abs() > DRIFT * pivot {
            self.is_stale = true;
            return (self.basis.factor.exchange_count() == 0).then_some(Outcome::Drifted);
        }
        for candidate in &scratch.candidates[..chosen] {
            let at = candidate.variable as usize;
            let shift = self.basis.rest(at, self.basis.freedoms[at] > 0.0);
            self.basis.objective += shift * self.basis.reduced[at];
            self.owe(at, shift);
        }
        self.settle();
        self.update_weights(place, signed_pivot, scratch);

        let basis = &mut self.basis;
        let leaving = basis.basic[place] as usize;
        let dual_step = ratio.copysign(excess);
        for &(at, effect) in &scratch.effects {
            basis.reduced[at as usize] -= dual_step * effect;
        }
        // A cost that had passed zero is shifted back.
        basis.variables[entering].cost -= std::mem::take(&mut basis.reduced[entering]);
        basis.reduced[leaving] = -dual_step;
        basis.rest(leaving, excess > 0.0);
        let shift = (basis.values[place] - basis.variables[leaving].value) / signed_pivot;
        basis.objective += dual_step * shift * signed_pivot;
        for &(at, entry) in &scratch.direction {
            basis.values[at as usize] -= shift * entry;
        }
        basis.enter(entering, place, basis.variables[entering].value + shift);
        basis
            .factor
            .exchange(place, &scratch.spike, &scratch.half_line, signed_pivot);
        self.work +=
            (2 * basis.factor.size() + 2 * self.rows.len() + 8 * scratch.direction.len() + 200)
                as u64;
        None
    }

    /// Its place, and how far it is above its upper bound or, if negative, below its lower.
    fn leaving(&self) -> Option<(usize, f64)> {
        let mut best = None;
        let mut steepest = 0.0;
        let places = self.basis.values.iter().zip(&self.basis.bounds);
        for (place, ((&value, &[lower, upper]), &weight)) in
            places.zip(&self.basis.weights).enumerate()
        {
            if (value > upper + FEASIBLE) | (value < lower - FEASIBLE) {
                let excess = value - if value > upper { upper } else { lower };
                if excess * excess > steepest * weight {
                    steepest = excess * excess / weight;
                    best = Some((place, excess));
                }
            }
        }
        best
    }

    fn find_line(&self, place: usize, scratch: &mut Scratch) {
        let line = &mut scratch.full_line;
        line.clear();
        line.resize(self.rows.len(), 0.0);
        line[place] = 1.0;
        self.basis.factor.solve_upper_transposed(line, Some(place));
        gather(line, &mut scratch.half_line);
        self.basis.factor.solve_lower_transposed(line);
        gather(line, &mut scratch.line);
    }

    fn find_effects(
        &mut self,
        Scratch {
            line,
            effects,
            sums,
            ..
        }: &mut Scratch,
    ) {
        let count = self.columns.len();
        sums.resize(count, 0.0);
        let mut touched = 0;
        for &(row, entry) in line.iter() {
            let terms = &self.rows[row as usize];
            terms
                .iter()
                .for_each(|it| sums[it.0 as usize] += entry * it.1);
            touched += terms.len();
        }
        if 4 * touched < count {
            effects.clear();
            let columns = line.iter().flat_map(|it| &self.rows[it.0 as usize]);
            effects.extend(
                columns
                    .map(|it| (it.0, std::mem::take(&mut sums[it.0 as usize])))
                    .filter(|it| it.1.abs() > TINY),
            );
        } else {
            gather(sums, effects);
            sums.fill(0.0);
        }
        effects.extend(line.iter().map(|it| (count as u32 + it.0, it.1)));
        self.work += (touched + 6 * effects.len()) as u64;
    }

    fn find_direction(&self, entering: usize, scratch: &mut Scratch) {
        let direction = &mut scratch.full_direction;
        direction.clear();
        direction.resize(self.rows.len(), 0.0);
        Self::add_column(&self.columns, entering, 1.0, direction);
        self.basis.factor.solve_lower(direction);
        gather(direction, &mut scratch.spike);
        self.basis.factor.solve_upper(direction);
        gather(direction, &mut scratch.direction);
    }

    fn update_weights(&mut self, place: usize, pivot: f64, scratch: &mut Scratch) {
        // The product of each line with the pivot's.
        let overlaps = &mut scratch.full_line;
        self.basis.factor.solve(overlaps);
        let weights = &mut self.basis.weights;
        let weight = weights[place];
        for &(at, entry) in &scratch.direction {
            let (at, ratio) = (at as usize, entry / pivot);
            weights[at] =
                (weights[at] + ratio * (ratio * weight - 2.0 * overlaps[at])).max(LEAST_WEIGHT);
        }
        weights[place] = (weight / (pivot * pivot)).max(LEAST_WEIGHT);
    }

    /// The position among the candidates of the one that enters. Those before it go to their other
    /// bounds, which takes many steps in one. None if all of them cannot remove the excess.
    fn entering(&self, excess: f64, scratch: &mut Scratch) -> Option<usize> {
        let relief = |candidate: &Candidate| {
            let variable = &self.basis.variables[candidate.variable as usize];
            candidate.pivot * (variable.upper - variable.lower)
        };
        let reach = |candidate: &Candidate| candidate.ratio + DUAL_SLACK / candidate.pivot;
        let candidates = &mut scratch.candidates;
        candidates.clear();
        // No step passes a candidate that removes the excess alone.
        let mut longest = f64::INFINITY;
        let sign = excess.signum();
        for &(variable, effect) in &scratch.effects {
            let freedom = f64::from(self.basis.freedoms[variable as usize]);
            let pivot = effect * sign * freedom;
            let cost = (self.basis.reduced[variable as usize] * freedom).max(0.0);
            if (pivot > LEAST_PIVOT) & (cost <= longest * pivot) {
                let candidate = Candidate {
                    variable,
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
}
