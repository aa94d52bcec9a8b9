//! The dual simplex method, for small programs that are solved again after each small change.
//!
//! HiGHS checks and sets up the whole program on each call, which takes far longer than the few
//! steps that a node of a search needs. Here the inverse of the basis is simply kept. That is
//! quadratic in the rows, so it gives up on large programs, and on any doubt about its floats.
//! Nothing rests on its answers: callers prove their bounds from the duals.

mod inverse;
mod step;
#[cfg(test)]
mod tests;

use self::inverse::Inverse;
use super::scrambled;
use crate::solvers::search::Stop;

/// How far a value may lie outside its bounds.
const FEASIBLE: f64 = 1e-7;
/// Each cost moves by one to two times this, so that steps do not go round among ties.
const PERTURBATION: f64 = 4e-6;
/// A row that is off by this much, or a basic column's reduced cost, shows that the inverse has
/// drifted.
const DRIFT: f64 = 1e-5;
/// Past either, a factorisation is quicker: the inverse's entries, and those that a step touches.
const MAX_ENTRIES: usize = 2_000_000;
const MAX_WORK_A_STEP: u64 = 400_000;
const STEPS_BETWEEN_CHECKS: usize = 128;
/// A solve with this many steps for each variable is going round.
const MAX_STEPS_A_VARIABLE: usize = 10;

pub enum Outcome {
    Optimal,
    /// With row weights that show it.
    Infeasible(Vec<f64>),
    Stopped,
    /// Starting afresh may help.
    Drifted,
    TooSlow,
}

/// The variables are the columns, and then each row's activity.
#[derive(Default)]
pub struct Simplex {
    costs: Vec<f64>,
    rows: Vec<Vec<(u32, f64)>>,
    columns: Vec<Vec<(u32, f64)>>,
    /// Of each variable. That of a row's activity is the row's dual.
    reduced: Vec<f64>,
    /// Of each variable. The value of a basic one is kept in `basis`.
    variables: Vec<Variable>,
    places: Vec<Option<u32>>,
    basis: Basis,
    inverse: Inverse,
    scratch: step::Scratch,
    step_work: u64,
}

#[derive(Default)]
pub struct Snapshot {
    reduced: Vec<f64>,
    variables: Vec<Variable>,
    places: Vec<Option<u32>>,
    basis: Basis,
    inverse: Inverse,
}

#[derive(Clone, Copy)]
struct Variable {
    lower: f64,
    upper: f64,
    value: f64,
    /// The way in which it can move: 1 or −1, or 0 if it is basic or fixed.
    freedom: f64,
}

impl Variable {
    fn between(lower: f64, upper: f64) -> Self {
        Self {
            lower,
            upper,
            value: 0.0,
            freedom: 0.0,
        }
    }

    fn rest(&mut self, is_at_upper: bool) {
        (self.value, self.freedom) = match is_at_upper {
            true => (self.upper, -1.0),
            false => (self.lower, 1.0),
        };
        if self.lower == self.upper {
            self.freedom = 0.0;
        }
    }
}

/// By place.
#[derive(Default, Clone)]
struct Basis {
    variables: Vec<u32>,
    values: Vec<f64>,
    bounds: Vec<[f64; 2]>,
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
            let mut variable = Variable::between(lower, upper);
            variable.rest(cost < 0.0);
            simplex.costs.push(cost);
            simplex.variables.push(variable);
        }
        simplex.reduced = simplex.costs.clone();
        simplex.columns = vec![Vec::new(); simplex.costs.len()];
        simplex.places = vec![None; simplex.costs.len()];
        simplex
    }

    pub fn add_row(&mut self, terms: Vec<(u32, f64)>, lower: f64, upper: f64) {
        let number = self.rows.len() as u32;
        let mut on_basis = Vec::new();
        for &(column, coefficient) in &terms {
            self.columns[column as usize].push((number, coefficient));
            on_basis.extend(self.places[column as usize].map(|at| (at as usize, coefficient)));
        }
        self.inverse.push(&on_basis);
        self.basis.values.push(self.activity(&terms));
        self.basis.variables.push(self.variables.len() as u32);
        self.basis.bounds.push([lower, upper]);
        self.places.push(Some(number));
        self.variables.push(Variable::between(lower, upper));
        self.reduced.push(0.0);
        self.rows.push(terms);
    }

    /// Whether the row's activity is basic, so that it can be deleted.
    pub fn is_loose(&self, row: u32) -> bool {
        self.places[self.costs.len() + row as usize].is_some()
    }

    /// The rows are loose, and rise.
    pub fn delete_rows(&mut self, rows: &[u32]) {
        let count = self.costs.len();
        let mut next = 0..;
        let numbers: Vec<_> = (0..self.rows.len() as u32)
            .map(|row| rows.binary_search(&row).err().and_then(|_| next.next()))
            .collect();
        let renumbered = |variable: u32| match (variable as usize).checked_sub(count) {
            Some(row) => Some(count as u32 + numbers[row]?),
            None => Some(variable),
        };
        let old = std::mem::take(&mut self.basis);
        let mut kept_places = Vec::new();
        self.places.truncate(self.places.len() - rows.len());
        self.places.fill(None);
        for (place, &variable) in old.variables.iter().enumerate() {
            if let Some(variable) = renumbered(variable) {
                self.places[variable as usize] = Some(kept_places.len() as u32);
                kept_places.push(place);
                self.basis.variables.push(variable);
                self.basis.values.push(old.values[place]);
                self.basis.bounds.push(old.bounds[place]);
            }
        }
        self.inverse.retain(&numbers, &kept_places);
        retain_rows(&mut self.variables, count, &numbers);
        retain_rows(&mut self.reduced, count, &numbers);
        retain_rows(&mut self.rows, 0, &numbers);
        for column in &mut self.columns {
            column.retain_mut(|(row, _)| numbers[*row as usize].map(|new| *row = new).is_some());
        }
    }

    /// Each column with its new lower and upper bound.
    pub fn set_bounds(&mut self, bounds: &[(u32, f64, f64)]) {
        let mut shifts = Vec::new();
        for &(column, lower, upper) in bounds {
            let variable = &mut self.variables[column as usize];
            (variable.lower, variable.upper) = (lower, upper);
            if let Some(place) = self.places[column as usize] {
                self.basis.bounds[place as usize] = [lower, upper];
            } else {
                let before = variable.value;
                variable.rest(self.reduced[column as usize] < 0.0);
                shifts.push((column, variable.value - before));
            }
        }
        self.follow(&shifts);
    }

    pub fn solve(&mut self, stop: &Stop) -> Outcome {
        let mut work_before = self.inverse.work;
        let mut scratch = step::Scratch::default();
        for steps in 1..=MAX_STEPS_A_VARIABLE * (self.variables.len() + 1) {
            if let Some(outcome) = self.step(&mut scratch) {
                return if self.has_drifted() {
                    Outcome::Drifted
                } else {
                    outcome
                };
            }
            if steps % STEPS_BETWEEN_CHECKS == 0 {
                let work = self.inverse.work - work_before;
                work_before = self.inverse.work;
                if stop.is_due() {
                    return Outcome::Stopped;
                }
                if work > MAX_WORK_A_STEP * STEPS_BETWEEN_CHECKS as u64 {
                    break;
                }
            }
            if self.inverse.entries() > MAX_ENTRIES {
                break;
            }
        }
        Outcome::TooSlow
    }

    pub fn work(&self) -> u64 {
        self.step_work + self.inverse.work / 2
    }
    pub fn advance(&mut self, steps: usize) -> Option<Outcome> {
        let mut scratch = std::mem::take(&mut self.scratch);
        let mut outcome = None;
        for _ in 0..steps {
            outcome = self.step(&mut scratch);
            self.step_work +=
                3 * self.variables.len() as u64 + 6 * self.rows.len() as u64 + scratch.work(self);
            if outcome.is_some() {
                break;
            }
        }
        self.scratch = scratch;
        outcome.or((self.inverse.entries() > 4 * MAX_ENTRIES).then_some(Outcome::TooSlow))
    }
    pub fn objective(&self) -> f64 {
        (0..self.costs.len())
            .map(|it| self.costs[it] * self.value(it))
            .sum()
    }
    pub fn duals(&self) -> Vec<f64> {
        self.reduced[self.costs.len()..].to_vec()
    }
    pub fn save(&self, into: &mut Snapshot) -> u64 {
        *into = Snapshot {
            reduced: self.reduced.clone(),
            variables: self.variables.clone(),
            places: self.places.clone(),
            basis: self.basis.clone(),
            inverse: self.inverse.clone(),
        };
        self.inverse.entries() as u64 / 2
    }
    pub fn restore(&mut self, from: &Snapshot) -> u64 {
        let work = self.inverse.work;
        self.reduced.clone_from(&from.reduced);
        self.variables.clone_from(&from.variables);
        self.places.clone_from(&from.places);
        self.basis.clone_from(&from.basis);
        self.inverse.clone_from(&from.inverse);
        self.inverse.work = work;
        self.inverse.entries() as u64 / 2
    }

    /// The columns' values and the rows' duals.
    pub fn solution(&self) -> (Vec<f64>, Vec<f64>) {
        let count = self.costs.len();
        let values = (0..count).map(|column| self.value(column)).collect();
        (values, self.reduced[count..].to_vec())
    }

    #[inline]
    pub fn value(&self, variable: usize) -> f64 {
        match self.places[variable] {
            Some(place) => self.basis.values[place as usize],
            None => self.variables[variable].value,
        }
    }

    fn activity(&self, terms: &[(u32, f64)]) -> f64 {
        let products = terms
            .iter()
            .map(|&(column, coefficient)| coefficient * self.value(column as usize));
        products.sum()
    }

    /// Errors show in the tight rows and the basic columns, which are what the inverse solves for.
    fn has_drifted(&self) -> bool {
        let count = self.costs.len();
        let row_error = |row: usize| self.activity(&self.rows[row]) - self.value(count + row);
        let column_error = |column: usize| {
            let charges = self.columns[column]
                .iter()
                .map(|&(row, coefficient)| coefficient * self.reduced[count + row as usize]);
            self.costs[column] - charges.sum::<f64>()
        };
        let tight = (0..self.rows.len()).filter(|&row| !self.is_loose(row as u32));
        let basic = self.basis.variables.iter().map(|&it| it as usize);
        let mut errors = tight
            .map(row_error)
            .chain(basic.filter(|&it| it < count).map(column_error));
        !errors.all(|error| error.abs() < DRIFT)
    }

    /// The inverse times a sum of variables' columns, each with a factor.
    fn transformed(&self, variables: &[(u32, f64)]) -> Vec<f64> {
        let count = self.costs.len();
        let mut by_row = vec![0.0; self.rows.len()];
        for &(variable, factor) in variables {
            match self.columns.get(variable as usize) {
                Some(column) => {
                    for &(row, coefficient) in column {
                        by_row[row as usize] += factor * coefficient;
                    }
                }
                None => by_row[variable as usize - count] -= factor,
            }
        }
        let mut by_place = vec![0.0; self.rows.len()];
        for (row, &factor) in by_row.iter().enumerate().filter(|it| *it.1 != 0.0) {
            match self.places[count + row] {
                Some(place) => by_place[place as usize] -= factor,
                None => self.inverse.add_column(row as u32, factor, &mut by_place),
            }
        }
        by_place
    }

    /// The basic variables follow others that have shifted by so much.
    fn follow(&mut self, shifts: &[(u32, f64)]) {
        if !shifts.is_empty() {
            let change = self.transformed(shifts);
            inverse::add_multiple(&mut self.basis.values, -1.0, &change);
        }
    }
}

/// Keeps the first entries, and those after them whose rows have a number.
fn retain_rows<T>(entries: &mut Vec<T>, first: usize, numbers: &[Option<u32>]) {
    let mut stays = std::iter::repeat_n(true, first).chain(numbers.iter().map(Option::is_some));
    entries.retain(|_| stays.next() == Some(true));
}
