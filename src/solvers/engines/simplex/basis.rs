//! All that a step changes: which variables are basic, their values, and the reduced costs.

use super::factor::Factor;
use super::{Simplex, elimination};

const NONE: u32 = u32::MAX;
/// A reduced cost that is less on the wrong side is mended by shifting the cost, and not the variable.
const SHIFTED: f64 = 1e-5;

#[derive(Clone, Copy)]
pub struct Variable {
    pub cost: f64,
    pub lower: f64,
    pub upper: f64,
    /// Outside the basis.
    pub value: f64,
}

impl Variable {
    pub fn new(cost: f64, lower: f64, upper: f64) -> Self {
        Self {
            cost,
            lower,
            upper,
            value: 0.0,
        }
    }
}

#[derive(Default)]
pub struct Basis {
    /// By variable.
    pub variables: Vec<Variable>,
    pub reduced: Vec<f64>,
    /// The way in which it can move: 1 or −1, or 0 if it is basic or fixed.
    pub freedoms: Vec<f32>,
    places: Vec<u32>,
    /// By place.
    pub basic: Vec<u32>,
    pub values: Vec<f64>,
    pub bounds: Vec<[f64; 2]>,
    /// The squared length of each line of the inverse: the dual steepest edge (Forrest and Goldfarb, 1992).
    pub weights: Vec<f64>,
    pub factor: Factor,
    pub objective: f64,
}

/// A basis to come back to, while the rows stay the same.
#[derive(Default)]
pub struct Snapshot(Basis);

impl Basis {
    pub fn push(&mut self, variable: Variable) {
        self.variables.push(variable);
        self.reduced.push(variable.cost);
        self.freedoms.push(0.0);
        self.places.push(NONE);
        let value = self.rest(self.variables.len() - 1, variable.cost < 0.0);
        self.objective += variable.cost * value;
    }

    pub fn push_basic(&mut self, variable: Variable, value: f64) {
        self.places.push(self.basic.len() as u32);
        self.basic.push(self.variables.len() as u32);
        self.variables.push(variable);
        self.reduced.push(0.0);
        self.freedoms.push(0.0);
        self.values.push(value);
        self.bounds.push([variable.lower, variable.upper]);
        self.weights.push(1.0);
    }

    #[inline]
    pub fn place(&self, variable: usize) -> Option<usize> {
        (self.places[variable] != NONE).then_some(self.places[variable] as usize)
    }

    #[inline]
    pub fn value(&self, variable: usize) -> f64 {
        self.place(variable)
            .map_or(self.variables[variable].value, |it| self.values[it])
    }

    /// Puts a variable at a bound, outside the basis, and says how far that moved it from the last.
    pub fn rest(&mut self, at: usize, is_at_upper: bool) -> f64 {
        let variable = &mut self.variables[at];
        let (value, freedom) = if is_at_upper {
            (variable.upper, -1.0)
        } else {
            (variable.lower, 1.0)
        };
        self.freedoms[at] = if variable.lower == variable.upper {
            0.0
        } else {
            freedom
        };
        self.places[at] = NONE;
        value - std::mem::replace(&mut variable.value, value)
    }

    pub fn enter(&mut self, at: usize, place: usize, value: f64) {
        self.places[at] = place as u32;
        self.freedoms[at] = 0.0;
        self.basic[place] = at as u32;
        self.values[place] = value;
        self.bounds[place] = [self.variables[at].lower, self.variables[at].upper];
    }

    /// Says how far that shifts it, if it is not basic.
    pub fn set_bounds(&mut self, at: usize, lower: f64, upper: f64) -> f64 {
        (self.variables[at].lower, self.variables[at].upper) = (lower, upper);
        if let Some(place) = self.place(at) {
            self.bounds[place] = [lower, upper];
            return 0.0;
        }
        let shift = self.rest(at, self.reduced[at] < 0.0);
        self.objective += shift * self.reduced[at];
        shift
    }

    /// `numbers` are the new ones of the rows that stay. The others' slacks are basic.
    pub fn retain_slacks(&mut self, numbers: &[Option<u32>]) {
        fn retain<T>(entries: &mut Vec<T>, stays: &[bool]) {
            let mut stays = stays.iter();
            entries.retain(|_| stays.next() == Some(&true));
        }
        let first = self.variables.len() - numbers.len();
        let renumbered = |variable: usize| {
            variable
                .checked_sub(first)
                .map_or(Some(variable as u32), |row| {
                    Some(first as u32 + numbers[row]?)
                })
        };
        let stays: Vec<_> = self
            .basic
            .iter()
            .map(|&it| renumbered(it as usize).is_some())
            .collect();
        retain(&mut self.values, &stays);
        retain(&mut self.bounds, &stays);
        retain(&mut self.weights, &stays);
        self.basic = self
            .basic
            .iter()
            .filter_map(|&it| renumbered(it as usize))
            .collect();
        let stays: Vec<_> = (0..self.variables.len())
            .map(|it| renumbered(it).is_some())
            .collect();
        retain(&mut self.variables, &stays);
        retain(&mut self.reduced, &stays);
        retain(&mut self.freedoms, &stays);
        self.places = vec![NONE; self.variables.len()];
        (0..)
            .zip(&self.basic)
            .for_each(|(place, &it)| self.places[it as usize] = place);
    }

    /// Without allocating anew. It gives the work.
    fn copy_from(&mut self, other: &Self) -> u64 {
        self.variables.clone_from(&other.variables);
        self.reduced.clone_from(&other.reduced);
        self.freedoms.clone_from(&other.freedoms);
        self.places.clone_from(&other.places);
        self.basic.clone_from(&other.basic);
        self.values.clone_from(&other.values);
        self.bounds.clone_from(&other.bounds);
        self.weights.clone_from(&other.weights);
        self.factor.copy_from(&other.factor);
        self.objective = other.objective;
        (self.variables.len() + self.basic.len() + self.factor.size() / 4) as u64
    }
}

impl Simplex {
    pub fn save(&mut self, snapshot: &mut Snapshot) {
        // Or else every trial from here would have to factor again.
        if self.is_stale || self.is_worn(0.7) {
            self.refactor();
        }
        self.settle();
        self.work += snapshot.0.copy_from(&self.basis);
    }

    pub fn restore(&mut self, snapshot: &Snapshot) {
        self.pending.fill(0.0);
        (self.has_pending, self.is_stale) = (false, false);
        self.work += self.basis.copy_from(&snapshot.0);
    }

    /// Whether the factors have had this share of the exchanges that are worth making.
    pub(super) fn is_worn(&self, share: f64) -> bool {
        const MOST_EXCHANGES: usize = 100;
        const LEAST_EXCHANGES: usize = 20;
        let factor = &self.basis.factor;
        let count = (factor.exchange_count() as f64 / share) as usize;
        // What the growth has cost the solves so far, against what factoring would.
        let is_slow = || {
            count * factor.growth()
                > 40 * (factor.size() - factor.growth()) + 10 * self.basis.variables.len()
        };
        count >= MOST_EXCHANGES || count >= LEAST_EXCHANGES && is_slow()
    }

    /// Factors the basis anew, and works out the values and the reduced costs from it.
    pub(super) fn refactor(&mut self) {
        let (count, basis) = (self.columns.len(), &mut self.basis);
        let own: Vec<_> = basis
            .basic
            .iter()
            .map(|&it| it as usize)
            .filter(|&it| it < count)
            .collect();
        let columns: Vec<_> = own.iter().map(|&it| &self.columns[it][..]).collect();
        let is_open = basis.places[count..].iter().map(|&it| it == NONE);
        let factored = elimination::factor(&columns, is_open.collect());
        basis.factor = factored.factor;
        self.work += factored.work;

        let mut order: Vec<_> = (count..basis.variables.len()).collect();
        for (&column, place) in own.iter().zip(factored.places) {
            match place {
                Some(place) => order[place as usize] = column,
                // A slack takes over from it.
                None => _ = basis.rest(column, false),
            }
        }
        basis.weights = order
            .iter()
            .map(|&it| basis.place(it).map_or(1.0, |place| basis.weights[place]))
            .collect();
        order
            .into_iter()
            .enumerate()
            .for_each(|(place, it)| basis.enter(it, place, 0.0));
        self.is_stale = false;
        self.find_reduced_costs();
        self.find_values();
    }

    fn find_reduced_costs(&mut self) {
        let costs = self
            .basis
            .basic
            .iter()
            .map(|&it| self.basis.variables[it as usize].cost);
        let duals = self.solved_transposed(costs.collect());
        let (count, basis) = (self.columns.len(), &mut self.basis);
        basis
            .reduced
            .iter_mut()
            .zip(&basis.variables)
            .for_each(|(reduced, it)| *reduced = it.cost);
        for (row, &dual) in duals.iter().enumerate().filter(|it| *it.1 != 0.0) {
            basis.reduced[count + row] -= dual;
            self.rows[row]
                .iter()
                .for_each(|it| basis.reduced[it.0 as usize] -= dual * it.1);
            self.work += self.rows[row].len() as u64;
        }
        for at in 0..basis.variables.len() {
            let (reduced, freedom) = (basis.reduced[at], f64::from(basis.freedoms[at]));
            let variable = &mut basis.variables[at];
            if basis.places[at] != NONE {
                basis.reduced[at] = 0.0;
            } else if reduced * freedom < -SHIFTED && (variable.upper - variable.lower).is_finite()
            {
                basis.rest(at, freedom > 0.0);
            } else if reduced * freedom < 0.0 {
                variable.cost -= reduced;
                basis.reduced[at] = 0.0;
            }
        }
        self.work += 8 * basis.variables.len() as u64;
    }

    fn find_values(&mut self) {
        self.pending.clear();
        self.pending.resize(self.rows.len(), 0.0);
        self.has_pending = false;
        for at in 0..self.basis.variables.len() {
            self.owe(at, self.basis.value(at));
        }
        self.settle();
        let basis = &mut self.basis;
        basis.objective = basis
            .variables
            .iter()
            .enumerate()
            .map(|(at, it)| it.cost * basis.value(at))
            .sum();
    }
}
