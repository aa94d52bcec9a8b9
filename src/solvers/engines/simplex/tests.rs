use fastrand::Rng;

use super::*;

const COLUMNS: usize = 12;

/// A program beside the solver that is kept up to date with it.
struct Mirror {
    costs: Vec<f64>,
    bounds: Vec<[f64; 2]>,
    rows: Vec<(Terms, [f64; 2])>,
}

type Terms = Vec<(u32, f64)>;

impl Mirror {
    /// The least that the costs less the weighted rows can be: a bound, whatever the weights.
    fn bound(&self, costs: &[f64], weights: &[f64]) -> f64 {
        let mut reduced = costs.to_vec();
        let mut bound = 0.0;
        for ((terms, sides), &weight) in self.rows.iter().zip(weights) {
            if weight.abs() > 1e-9 {
                bound += weight * sides[usize::from(weight < 0.0)];
                for &(column, coefficient) in terms {
                    reduced[column as usize] -= weight * coefficient;
                }
            }
        }
        let least = |(cost, bounds): (&f64, &[f64; 2])| cost * bounds[usize::from(*cost < 0.0)];
        bound + reduced.iter().zip(&self.bounds).map(least).sum::<f64>()
    }

    fn admits(&self, values: &[f64]) -> bool {
        let is_within =
            |value: f64, [lower, upper]: [f64; 2]| (lower - 1e-6..upper + 1e-6).contains(&value);
        let activity = |terms: &[(u32, f64)]| {
            let products = terms.iter().map(|it| it.1 * values[it.0 as usize]);
            products.sum::<f64>()
        };
        let mut columns = values.iter().zip(&self.bounds);
        columns.all(|(&value, &bounds)| is_within(value, bounds))
            && self.rows.iter().all(|it| is_within(activity(&it.0), it.1))
    }

    /// Adds a row, moves a column's bounds, or deletes some loose rows.
    fn change(&mut self, simplex: &mut Simplex, rng: &mut Rng) {
        match rng.u8(..5) {
            0 | 1 => {
                let terms: Vec<_> = (0..COLUMNS as u32)
                    .map(|column| (column, f64::from(rng.i8(-2..4) * rng.i8(0..2))))
                    .filter(|term| term.1 != 0.0)
                    .collect();
                let side = f64::from(rng.i8(0..6));
                let sides = [
                    [side, side],
                    [side, f64::INFINITY],
                    [f64::NEG_INFINITY, side],
                ];
                let sides = sides[rng.usize(..3)];
                simplex.add_row(terms.clone(), sides[0], sides[1]);
                self.rows.push((terms, sides));
            }
            2 | 3 => {
                let column = rng.usize(..COLUMNS);
                let lower = f64::from(rng.u8(..2));
                let upper = lower + f64::from(rng.u8(..3));
                self.bounds[column] = [lower, upper];
                simplex.set_bounds(&[(column as u32, lower, upper)]);
            }
            _ => {
                let gone: Vec<_> = (0..self.rows.len() as u32)
                    .filter(|&row| simplex.is_loose(row) && rng.bool())
                    .collect();
                simplex.delete_rows(&gone);
                for &row in gone.iter().rev() {
                    self.rows.remove(row as usize);
                }
            }
        }
    }
}

#[test]
fn after_any_change_the_duals_prove_the_optimum_or_the_ray_refutes_the_program() {
    let (mut optima, mut refutations) = (0, 0);
    for seed in 0..200 {
        let rng = &mut Rng::with_seed(seed);
        let mut program = Mirror {
            costs: (0..COLUMNS).map(|_| f64::from(rng.i8(-3..4))).collect(),
            bounds: vec![[0.0, 1.0]; COLUMNS],
            rows: Vec::new(),
        };
        let mut simplex = Simplex::new(program.costs.iter().map(|&cost| (cost, 0.0, 1.0)));
        for _ in 0..30 {
            program.change(&mut simplex, rng);
            match simplex.solve(&Stop::default()) {
                Outcome::Optimal => {
                    let (values, duals) = simplex.solution();
                    let value: f64 = values.iter().zip(&program.costs).map(|(x, c)| x * c).sum();
                    assert!(program.admits(&values), "seed {seed}");
                    assert!(value - program.bound(&program.costs, &duals) < 1e-3);
                    optima += 1;
                }
                Outcome::Infeasible(ray) => {
                    let reversed: Vec<_> = ray.iter().map(|weight| -weight).collect();
                    let refutes = |ray: &[f64]| program.bound(&[0.0; COLUMNS], ray) > 1e-9;
                    assert!(refutes(&ray) || refutes(&reversed), "seed {seed}");
                    refutations += 1;
                }
                _ => panic!("it gave up on seed {seed}"),
            }
        }
    }
    assert!(optima > 1000 && refutations > 300);
}
