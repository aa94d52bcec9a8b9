//! What a search minimises, and how values become a solution of it.

use rustc_hash::FxHashMap;

use super::highs::{self, Relaxed};
use super::reduce::Reduced;
use crate::linear::milp::{Expression, Milp, Variable, noise};
use crate::solvers::Stop;

#[derive(Clone)]
pub struct Problem {
    pub milp: Milp,
    pub objective: Expression,
}

/// What a solution must lie under to count as better than one of this value.
pub fn cutoff_below(value: f64, step: Option<f64>) -> f64 {
    match step {
        Some(step) => value - step + (step / 2.0).min(1e-4 * step + noise(value)),
        None => value - noise(value),
    }
}

impl Problem {
    /// The step by which the objective's values differ, if they have one. Many models name a sum of
    /// whole numbers by a continuous variable, so such a variable counts as its sum.
    pub fn step(&self) -> Option<f64> {
        let variables = &self.milp.variables;
        let is_continuous = |term: &&(u32, f64)| {
            !variables[term.0 as usize].is_integer && !variables[term.0 as usize].is_fixed()
        };
        let mut definitions = FxHashMap::default();
        for row in self.milp.rows.iter().filter(|it| it.lower == it.upper) {
            let mut continuous = row.terms.iter().filter(is_continuous);
            if let (Some(&(at, factor)), None) = (continuous.next(), continuous.next()) {
                definitions.entry(at).or_insert((row, factor));
            }
        }
        let mut terms = Vec::new();
        for &(at, cost) in &self.objective.terms {
            match definitions.get(&at) {
                Some((row, own)) => terms.extend(
                    row.terms
                        .iter()
                        .filter(|it| it.0 != at)
                        .map(|it| (it.0, -cost * it.1 / own)),
                ),
                None => terms.push((at, cost)),
            }
        }
        Expression {
            terms,
            constant: 0.0,
        }
        .step(variables)
    }

    /// HiGHS's tolerances are absolute, so an objective of tiny numbers is given to it in this unit.
    pub(super) fn objective_unit(&self) -> f64 {
        let largest = self.objective.largest_factor();
        if largest > 0.0 {
            largest.log2().floor().exp2().min(1.0)
        } else {
            1.0
        }
    }

    /// Whole where they must be, and within their bounds.
    pub fn rounded(&self, mut values: Vec<f64>) -> Vec<f64> {
        for (value, variable) in values.iter_mut().zip(&self.milp.variables) {
            let inside = value.min(variable.upper).max(variable.lower);
            *value = if variable.is_integer {
                inside.round() + 0.0
            } else {
                inside
            };
        }
        values
    }

    /// The bounds, with these variables held at their values.
    pub fn holding(&self, values: &[f64], is_held: impl Fn(usize) -> bool) -> Vec<Variable> {
        let mut variables = self.milp.variables.clone();
        for (at, variable) in variables.iter_mut().enumerate().filter(|it| is_held(it.0)) {
            variable.fix(values[at]);
        }
        variables
    }

    /// The best solution with the same whole numbers.
    pub fn polished(&self, values: &[f64], stop: &Stop) -> Option<Vec<f64>> {
        let values = self.rounded(values.to_vec());
        let variables = self.holding(&values, |at| self.milp.variables[at].is_integer);
        let rest = Reduced::new(self, &variables)?;
        let Relaxed::Optimal(best) = highs::relax(&rest.problem, stop) else {
            return None;
        };
        Some(self.rounded(rest.restore(&best))).filter(|it| self.milp.admits(it))
    }

    /// The values if they are a solution, or else one with the same whole numbers.
    pub fn accepted(&self, values: Vec<f64>, stop: &Stop) -> Option<Vec<f64>> {
        let values = self.rounded(values);
        if self.milp.admits(&values) {
            Some(values)
        } else {
            self.polished(&values, stop)
        }
    }
}
