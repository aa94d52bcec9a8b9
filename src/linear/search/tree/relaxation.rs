//! The linear relaxation at a node. The simplex only suggests duals: each bound is worked out from
//! them and the problem's own rows, so that a basis that has drifted cannot cut off a solution.

use crate::linear::milp::{Row, Variable};
use crate::linear::search::Problem;
use crate::solvers::simplex::{Outcome, Simplex, Snapshot};

/// The largest cost that the simplex sees, and how far it moves each against degeneracy.
const LARGEST_COST: f64 = 1024.0;
const PERTURBATION: f64 = 1e-7;
/// On a variable with no bound, a reduced cost under this counts as 0.
const DUAL_TOLERANCE: f64 = 1e-6;
/// The simplex needs finite bounds. A bound that rests on one of these is not believed.
const BOX: f64 = 1e7;
const STEPS_BETWEEN_LOOKS: usize = 6;

pub enum Solved {
    /// With a bound on the objective.
    Optimal(f64),
    /// Nothing here lies under the cutoff.
    Closed,
    /// The work is used up. Another call goes on.
    Paused,
    /// Floats or size have defeated it.
    Failed,
}

pub struct Relaxation {
    simplex: Simplex,
    /// The simplex's units: of each variable, of each row and of the objective.
    variable_units: Vec<f64>,
    row_units: Vec<f64>,
    objective_unit: f64,
    /// They follow the problem's rows. Each has the count of optima since it last had a price.
    cuts: Vec<(Row, u32)>,
    /// The bounds that the simplex has.
    loaded: Vec<Variable>,
    /// Of the last optimum.
    pub values: Vec<f64>,
    pub reduced_costs: Vec<f64>,
    saved: Snapshot,
    saved_bounds: Vec<Variable>,
    other_work: u64,
}

/// Dividing by a power of two changes no digit.
fn power_of_two(size: f64) -> f64 {
    if size > 0.0 && size.is_finite() {
        size.log2().round().exp2()
    } else {
        1.0
    }
}

/// The middle of the least and the largest, as a factor.
fn middle(sizes: impl Iterator<Item = f64>) -> f64 {
    let (least, most) = sizes.fold((f64::INFINITY, 0.0_f64), |(least, most), it| {
        (least.min(it.abs()), most.max(it.abs()))
    });
    power_of_two((least * most).sqrt())
}

/// About the largest term.
fn unit_of(terms: &[(u32, f64)], variable_units: &[f64]) -> f64 {
    let sizes = terms
        .iter()
        .map(|it| (it.1 * variable_units[it.0 as usize]).abs());
    power_of_two(sizes.fold(0.0, f64::max))
}

fn add_scaled(simplex: &mut Simplex, row: &Row, unit: f64, variable_units: &[f64]) {
    let terms = row
        .terms
        .iter()
        .map(|&(at, factor)| (at, factor * variable_units[at as usize] / unit));
    simplex.add_row(terms.collect(), row.lower / unit, row.upper / unit);
}

impl Relaxation {
    pub fn new(problem: &Problem) -> Self {
        let milp = &problem.milp;
        let mut variable_units = vec![1.0; milp.variables.len()];
        let scaled = |units: &[f64], term: &(u32, f64)| term.1 * units[term.0 as usize];
        if milp.variables.iter().any(|it| !it.is_integer) {
            let columns = milp.columns();
            for _ in 0..3 {
                let rows: Vec<_> = milp
                    .rows
                    .iter()
                    .map(|row| 1.0 / middle(row.terms.iter().map(|it| scaled(&variable_units, it))))
                    .collect();
                for at in (0..columns.len()).filter(|&at| !milp.variables[at].is_integer) {
                    variable_units[at] =
                        1.0 / middle(columns[at].iter().map(|it| scaled(&rows, it)));
                }
            }
        }
        let largest = |terms: &[(u32, f64)]| unit_of(terms, &variable_units);
        let mut relaxation = Self {
            simplex: Simplex::default(),
            row_units: milp.rows.iter().map(|row| largest(&row.terms)).collect(),
            objective_unit: largest(&problem.objective.terms) / LARGEST_COST,
            variable_units,
            loaded: milp.variables.clone(),
            cuts: Vec::new(),
            values: Vec::new(),
            reduced_costs: Vec::new(),
            saved: Snapshot::default(),
            saved_bounds: Vec::new(),
            other_work: 0,
        };
        relaxation.start_afresh(problem);
        relaxation
    }

    /// In the simplex's units.
    fn costs(&self, problem: &Problem) -> Vec<f64> {
        let mut costs = vec![0.0; self.loaded.len()];
        for &(at, cost) in &problem.objective.terms {
            costs[at as usize] = cost * self.variable_units[at as usize] / self.objective_unit;
        }
        costs
    }

    fn start_afresh(&mut self, problem: &Problem) {
        let costs = self.costs(problem);
        let columns = (0..costs.len()).map(|at| {
            let (_, lower, upper) = self.boxed(at);
            (costs[at], lower, upper)
        });
        let mut simplex = Simplex::perturbed_by(PERTURBATION, columns);
        for (row, &unit) in self.rows(problem).zip(&self.row_units) {
            add_scaled(&mut simplex, row, unit, &self.variable_units);
        }
        self.other_work += self.simplex.work() + 20 * problem.milp.entries() as u64;
        self.simplex = simplex;
    }

    pub fn rows<'a>(&'a self, problem: &'a Problem) -> impl Iterator<Item = &'a Row> {
        problem.milp.rows.iter().chain(self.cuts())
    }

    pub fn cuts(&self) -> impl Iterator<Item = &Row> {
        self.cuts.iter().map(|it| &it.0)
    }

    pub fn add_cut(&mut self, cut: Row) {
        let unit = unit_of(&cut.terms, &self.variable_units);
        add_scaled(&mut self.simplex, &cut, unit, &self.variable_units);
        self.other_work += 20 * cut.terms.len() as u64;
        self.row_units.push(unit);
        self.cuts.push((cut, 0));
    }

    /// Those that have had no price in so many optima.
    pub fn drop_idle_cuts(&mut self, optima: u32) {
        let first = self.row_units.len() - self.cuts.len();
        let is_idle =
            |row: &u32| self.cuts[*row as usize - first].1 >= optima && self.simplex.is_loose(*row);
        let idle: Vec<_> = (first as u32..self.row_units.len() as u32)
            .filter(is_idle)
            .collect();
        self.simplex.delete_rows(&idle);
        for &row in idle.iter().rev() {
            self.row_units.remove(row as usize);
            self.cuts.remove(row as usize - first);
        }
    }

    /// The weights of the rows in the line of the tableau that has this variable, if it is basic.
    pub fn line(&mut self, variable: u32) -> Option<Vec<f64>> {
        let mut weights = self.simplex.line(variable as usize)?;
        weights
            .iter_mut()
            .zip(&self.row_units)
            .for_each(|(weight, unit)| *weight /= unit);
        Some(weights)
    }

    /// The bound and the reduced costs of the last optimum, without what the perturbed costs give away.
    pub fn sharp_bound(&mut self, problem: &Problem) -> (f64, Vec<f64>) {
        let duals = self.simplex.duals_for(&self.costs(problem));
        self.bound(problem, &duals, true)
    }

    fn boxed(&self, at: usize) -> (u32, f64, f64) {
        let [lower, upper] =
            [self.loaded[at].lower, self.loaded[at].upper].map(|it| it / self.variable_units[at]);
        (
            at as u32,
            lower.max(upper.min(0.0) - BOX),
            upper.min(lower.max(0.0) + BOX),
        )
    }

    pub fn work(&self) -> u64 {
        self.other_work + self.simplex.work()
    }

    /// Only whole-number variables get their bounds, since the rows imply those of the others.
    fn load(&mut self, variables: &[Variable]) {
        let mut changes = Vec::new();
        for (at, variable) in variables.iter().enumerate() {
            if variable.is_integer && *variable != self.loaded[at] {
                self.loaded[at] = *variable;
                changes.push(self.boxed(at));
            }
        }
        self.other_work += 2 * variables.len() as u64;
        self.simplex.set_bounds(&changes);
    }

    /// What the simplex makes of the objective. It rises with each step.
    fn estimate(&self, problem: &Problem) -> f64 {
        self.simplex.objective() * self.objective_unit + problem.objective.constant
    }

    /// `may_go_on` hears of the work so far.
    pub fn solve(
        &mut self,
        problem: &Problem,
        variables: &[Variable],
        cutoff: f64,
        may_go_on: impl Fn(u64) -> bool,
    ) -> Solved {
        self.load(variables);
        let mut is_fresh = false;
        let mut steps_left = 20 * (variables.len() + problem.milp.rows.len());
        loop {
            let outcome = self.simplex.advance(STEPS_BETWEEN_LOOKS);
            steps_left = steps_left.saturating_sub(STEPS_BETWEEN_LOOKS);
            match outcome {
                Some(Outcome::Infeasible(ray)) if self.refutes(problem, &ray) => {
                    return Solved::Closed;
                }
                Some(Outcome::Optimal) => {
                    let mut bound = self.read_optimum(problem);
                    let value = problem.objective.of(&self.values);
                    let blur = 1e-6 * value.abs().max(self.objective_unit * LARGEST_COST);
                    if bound < cutoff && (value - bound).abs() > blur {
                        let sharp = self.sharp_bound(problem);
                        if sharp.0 > bound {
                            (bound, self.reduced_costs) = sharp;
                        }
                    }
                    if bound >= cutoff {
                        return Solved::Closed;
                    }
                    if (value - bound).abs() <= 100.0 * blur || is_fresh && bound.is_finite() {
                        return Solved::Optimal(bound);
                    }
                }
                Some(Outcome::TooSlow) => return Solved::Failed,
                None if self.estimate(problem) > cutoff && self.read_optimum(problem) >= cutoff => {
                    return Solved::Closed;
                }
                None if !may_go_on(self.work()) => return Solved::Paused,
                None if steps_left > 0 => continue,
                None => return Solved::Failed,
                Some(_) => {}
            }
            if std::mem::replace(&mut is_fresh, true) {
                return Solved::Failed;
            }
            self.start_afresh(problem);
        }
    }

    /// Keeps the basis, for `probe` to come back to.
    pub fn save(&mut self) {
        self.simplex.save(&mut self.saved);
        self.saved_bounds.clone_from(&self.loaded);
    }

    /// An estimate of the objective under other bounds, after a few steps. None if it is proven that
    /// nothing there lies under the cutoff.
    pub fn probe(
        &mut self,
        problem: &Problem,
        variables: &[Variable],
        cutoff: f64,
        steps: usize,
    ) -> Option<f64> {
        self.load(variables);
        let outcome = self.simplex.advance(steps);
        let estimate = self.estimate(problem);
        let is_closed = match outcome {
            Some(Outcome::Infeasible(ray)) => self.refutes(problem, &ray),
            _ => estimate > cutoff && self.bound(problem, &self.simplex.duals(), true).0 >= cutoff,
        };
        self.simplex.restore(&self.saved);
        self.loaded.clone_from(&self.saved_bounds);
        (!is_closed).then_some(estimate)
    }

    fn read_optimum(&mut self, problem: &Problem) -> f64 {
        let (values, duals) = self.simplex.solution();
        self.values = values
            .iter()
            .zip(&self.variable_units)
            .map(|(value, unit)| value * unit)
            .collect();
        self.other_work += 6 * values.len() as u64 + problem.milp.entries() as u64;
        for (cut, &dual) in self.cuts.iter_mut().zip(&duals[problem.milp.rows.len()..]) {
            cut.1 = if dual == 0.0 { cut.1 + 1 } else { 0 };
        }
        let bound;
        (bound, self.reduced_costs) = self.bound(problem, &duals, true);
        bound
    }

    /// Whether the rows, so weighted, cannot hold within the bounds.
    fn refutes(&self, problem: &Problem, ray: &[f64]) -> bool {
        let turned: Vec<_> = ray.iter().map(|it| -it).collect();
        [ray, &turned]
            .iter()
            .any(|ray| self.bound(problem, ray, false).0 > 1e-9 * self.objective_unit)
    }

    /// The least of the objective, or of 0, with the rows priced by any duals at all; and each
    /// variable's cost at those prices.
    fn bound(&self, problem: &Problem, duals: &[f64], has_objective: bool) -> (f64, Vec<f64>) {
        let mut costs = vec![0.0; self.loaded.len()];
        let mut bound = 0.0;
        if has_objective {
            bound = problem.objective.constant;
            for &(at, cost) in &problem.objective.terms {
                costs[at as usize] = cost;
            }
        }
        for ((row, &dual), unit) in self.rows(problem).zip(duals).zip(&self.row_units) {
            let side = if dual > 0.0 { row.lower } else { row.upper };
            if dual != 0.0 && side.is_finite() {
                let price = dual * self.objective_unit / unit;
                bound += price * side;
                for &(at, factor) in &row.terms {
                    costs[at as usize] -= price * factor;
                }
            }
        }
        let tolerance = self.objective_unit * if has_objective { DUAL_TOLERANCE } else { 1e-10 };
        for (at, (&cost, variable)) in costs.iter().zip(&self.loaded).enumerate() {
            let end = if cost > 0.0 {
                variable.lower
            } else {
                variable.upper
            };
            let unit = self.variable_units[at];
            bound += cost
                * match end.abs() >= BOX * unit && (cost * unit).abs() <= tolerance {
                    true => self.simplex.value(at) * unit,
                    false => end,
                };
        }
        (bound, costs)
    }
}
