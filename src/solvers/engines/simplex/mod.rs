//! The dual simplex method, for programs that are solved again after each small change.
//!
//! HiGHS checks and sets up the whole program on each call, which takes far longer than the few
//! steps that a node of a search needs. Here the factors of the basis are simply kept. Each step goes
//! through all rows, so it is no match for HiGHS on a large program. Nothing rests on its answers:
//! callers prove their bounds from the duals.

mod basis;
mod elimination;
mod factor;
mod step;
#[cfg(test)]
mod tests;

pub use basis::Snapshot;

use self::basis::{Basis, Variable};
use super::scrambled;
use crate::solvers::search::Stop;

/// How far a value may lie outside its bounds.
const FEASIBLE: f64 = 1e-7;
/// Each cost moves by one to two times this, so that steps do not go round among ties.
const PERTURBATION: f64 = 4e-6;
/// Past this, HiGHS is quicker.
const MAX_WORK_A_STEP: u64 = 400_000;
const STEPS_BETWEEN_CHECKS: usize = 128;
/// A solve with this many steps for each variable is going round.
const MAX_STEPS_A_VARIABLE: usize = 10;

type Terms = Vec<(u32, f64)>;

pub enum Outcome {
    Optimal,
    /// With row weights that show it.
    Infeasible(Vec<f64>),
    Stopped,
    /// Starting afresh may help.
    Drifted,
    TooSlow,
}

/// The variables are the columns, and then each row's slack: its activity, negated.
#[derive(Default)]
pub struct Simplex {
    rows: Vec<Terms>,
    columns: Vec<Terms>,
    basis: Basis,
    /// Whether the factors no longer fit the rows.
    is_stale: bool,
    /// What the basic variables have yet to make up for, by row.
    pending: Vec<f64>,
    has_pending: bool,
    scratch: step::Scratch,
    work: u64,
}

impl Simplex {
    /// From each column's cost and its two bounds, which are finite.
    pub fn new(columns: impl Iterator<Item = (f64, f64, f64)>) -> Self {
        Self::perturbed_by(PERTURBATION, columns)
    }

    pub fn perturbed_by(perturbation: f64, columns: impl Iterator<Item = (f64, f64, f64)>) -> Self {
        let mut simplex = Self::default();
        for (column, (cost, lower, upper)) in (0..).zip(columns) {
            let chance = f64::from(scrambled(scrambled(column) >> 7)) / f64::from(u32::MAX);
            let cost = cost + (perturbation * (1.0 + chance)).copysign(cost);
            simplex.basis.push(Variable::new(cost, lower, upper));
            simplex.columns.push(Vec::new());
        }
        simplex
    }

    pub fn add_row(&mut self, terms: Terms, lower: f64, upper: f64) {
        for &(column, coefficient) in &terms {
            self.columns[column as usize].push((self.rows.len() as u32, coefficient));
        }
        let activity: f64 = terms
            .iter()
            .map(|it| it.1 * self.value(it.0 as usize))
            .sum();
        self.basis
            .push_basic(Variable::new(0.0, -upper, -lower), -activity);
        self.rows.push(terms);
        self.is_stale = true;
    }

    /// Whether the row's slack is basic, so that it can be deleted.
    pub fn is_loose(&self, row: u32) -> bool {
        self.place(self.columns.len() + row as usize).is_some()
    }

    /// The rows are loose, and rise.
    pub fn delete_rows(&mut self, rows: &[u32]) {
        if rows.is_empty() {
            return;
        }
        let mut next = 0..;
        let numbers: Vec<_> = (0..self.rows.len() as u32)
            .map(|row| rows.binary_search(&row).err().and_then(|_| next.next()))
            .collect();
        self.basis.retain_slacks(&numbers);
        let mut stays = numbers.iter();
        self.rows
            .retain(|_| stays.next().is_some_and(Option::is_some));
        for column in &mut self.columns {
            column.retain_mut(|(row, _)| numbers[*row as usize].map(|new| *row = new).is_some());
        }
        self.is_stale = true;
    }

    /// Each column with its new lower and upper bound.
    pub fn set_bounds(&mut self, bounds: &[(u32, f64, f64)]) {
        for &(column, lower, upper) in bounds {
            let shift = self.basis.set_bounds(column as usize, lower, upper);
            self.owe(column as usize, shift);
        }
    }

    pub fn solve(&mut self, stop: &Stop) -> Outcome {
        let most_steps = MAX_STEPS_A_VARIABLE * (self.columns.len() + self.rows.len());
        for _ in 0..=most_steps / STEPS_BETWEEN_CHECKS {
            let before = self.work;
            match self.advance(STEPS_BETWEEN_CHECKS) {
                Some(outcome) => return outcome,
                None if stop.is_due() => return Outcome::Stopped,
                None if self.work - before > MAX_WORK_A_STEP * STEPS_BETWEEN_CHECKS as u64 => break,
                None => {}
            }
        }
        Outcome::TooSlow
    }

    /// Takes at most so many steps. None if there is more to do.
    pub fn advance(&mut self, steps: usize) -> Option<Outcome> {
        let mut scratch = std::mem::take(&mut self.scratch);
        let outcome = (0..steps).find_map(|_| self.step(&mut scratch));
        self.scratch = scratch;
        outcome
    }

    /// Counted steps, of a few nanoseconds each.
    pub fn work(&self) -> u64 {
        self.work
    }

    /// The columns' values and the rows' duals.
    pub fn solution(&self) -> (Vec<f64>, Vec<f64>) {
        let values = (0..self.columns.len()).map(|column| self.value(column));
        (values.collect(), self.duals())
    }

    pub fn duals(&self) -> Vec<f64> {
        let slacks = self.columns.len()..;
        let costs = self.basis.variables[slacks.clone()]
            .iter()
            .map(|it| it.cost);
        costs
            .zip(&self.basis.reduced[slacks])
            .map(|(cost, reduced)| cost - reduced)
            .collect()
    }

    /// The duals that this basis has under other costs of the columns.
    pub fn duals_for(&mut self, costs: &[f64]) -> Vec<f64> {
        let basic = self.basis.basic.iter();
        self.solved_transposed(
            basic
                .map(|&it| costs.get(it as usize).copied().unwrap_or(0.0))
                .collect(),
        )
    }

    /// The row weights that leave a basic column as the only basic variable in the sum.
    pub fn line(&mut self, column: usize) -> Option<Vec<f64>> {
        let mut unit = vec![0.0; self.rows.len()];
        unit[self.place(column)?] = 1.0;
        Some(self.solved_transposed(unit))
    }

    fn solved_transposed(&mut self, mut by_place: Vec<f64>) -> Vec<f64> {
        self.basis
            .factor
            .solve_upper_transposed(&mut by_place, None);
        self.basis.factor.solve_lower_transposed(&mut by_place);
        self.work += (self.basis.factor.size() + self.rows.len()) as u64;
        by_place
    }

    /// With the perturbed costs. It rises with each step.
    pub fn objective(&self) -> f64 {
        self.basis.objective
    }

    #[inline]
    fn place(&self, variable: usize) -> Option<usize> {
        self.basis.place(variable)
    }

    #[inline]
    pub fn value(&self, variable: usize) -> f64 {
        self.basis.value(variable)
    }

    /// Adds a multiple of a variable's column to a vector by rows.
    #[inline]
    fn add_column(columns: &[Terms], variable: usize, factor: f64, vector: &mut [f64]) {
        match columns.get(variable) {
            Some(column) => column
                .iter()
                .for_each(|it| vector[it.0 as usize] += factor * it.1),
            None => vector[variable - columns.len()] += factor,
        }
    }

    /// Notes that a variable outside the basis has shifted by so much.
    fn owe(&mut self, variable: usize, shift: f64) {
        if shift != 0.0 && !self.is_stale {
            self.pending.resize(self.rows.len(), 0.0);
            Self::add_column(&self.columns, variable, shift, &mut self.pending);
            self.has_pending = true;
            self.work += 20;
        }
    }

    /// The basic variables follow those shifts.
    fn settle(&mut self) {
        if std::mem::take(&mut self.has_pending) {
            self.basis.factor.solve(&mut self.pending);
            for (value, change) in self.basis.values.iter_mut().zip(&mut self.pending) {
                *value -= std::mem::take(change);
            }
            self.work += (self.basis.factor.size() / 2 + self.rows.len()) as u64;
        }
    }
}
