//! Bounds that move with a whole-number variable, such as `make <= 400 run`. They come from rows of two
//! terms, and from probing: what the rows imply once a 0-1 variable is set (Savelsbergh, 1994).

use crate::linear::milp::{Milp, Row, Variable};
use crate::linear::search::Work;
use crate::linear::search::domain::Domain;

/// `way × variable <= constant + slope × switch`.
#[derive(Clone, Copy)]
pub struct Bound {
    pub way: f64,
    pub constant: f64,
    pub slope: f64,
    pub switch: u32,
}

impl Bound {
    pub fn slack(&self, value: f64, values: &[f64]) -> f64 {
        self.constant + self.slope * values[self.switch as usize] - self.way * value
    }
}

pub struct Implied {
    /// By variable.
    bounds: Vec<Vec<Bound>>,
    is_a_bound: Vec<bool>,
    is_probed: Vec<bool>,
}

impl Implied {
    pub fn new(milp: &Milp) -> Self {
        let mut bounds = vec![Vec::new(); milp.variables.len()];
        let mut take = |row: &Row| {
            let is_integer = |term: &(u32, f64)| milp.variables[term.0 as usize].is_integer;
            let ((at, factor), (switch, other)) = match row.terms[..] {
                [own, other] | [other, own] if !is_integer(&own) && is_integer(&other) => {
                    (own, other)
                }
                _ => return false,
            };
            for (sign, side) in [(1.0, row.upper), (-1.0, row.lower)]
                .into_iter()
                .filter(|it| it.1.is_finite())
            {
                let scale = sign / factor.abs();
                bounds[at as usize].push(Bound {
                    way: sign * factor.signum(),
                    constant: side * scale,
                    slope: -other * scale,
                    switch,
                });
            }
            true
        };
        Self {
            is_a_bound: milp.rows.iter().map(&mut take).collect(),
            is_probed: vec![false; bounds.len()],
            bounds,
        }
    }

    pub fn is_a_bound(&self, row: usize) -> bool {
        self.is_a_bound[row]
    }

    pub fn of(&self, variable: usize) -> &[Bound] {
        self.bounds.get(variable).map_or(&[], Vec::as_slice)
    }

    /// Sets each of these that is 0-1 both ways, once, and fixes it if one way has no solution.
    /// False if neither has.
    pub fn probe(
        &mut self,
        switches: impl Iterator<Item = u32>,
        milp: &Milp,
        domain: &mut Domain,
        most_work: Work,
    ) -> bool {
        let until = domain.work + most_work;
        for switch in switches {
            let Variable { lower, upper, .. } = domain.variables[switch as usize];
            if upper - lower != 1.0
                || domain.work > until
                || std::mem::replace(&mut self.is_probed[switch as usize], true)
            {
                continue;
            }
            for (set, other) in [(lower, upper), (upper, lower)] {
                let mark = domain.mark();
                domain.tighten((switch, set, set));
                let narrowed = domain.propagate(milp).then(|| domain.changed_since(mark));
                domain.undo(mark);
                let Some(narrowed) = narrowed else {
                    domain.tighten((switch, other, other));
                    if !domain.propagate(milp) {
                        return false;
                    }
                    break;
                };
                for (at, then) in narrowed.into_iter().filter(|it| it.0 != switch) {
                    let always = domain.variables[at as usize];
                    for (way, tight, loose) in [
                        (1.0, then.upper, always.upper),
                        (-1.0, -then.lower, -always.lower),
                    ] {
                        let slope = (loose - tight) / (other - set);
                        if slope != 0.0 && slope.abs() < 1e7 {
                            self.bounds[at as usize].push(Bound {
                                way,
                                constant: tight - slope * set,
                                slope,
                                switch,
                            });
                        }
                    }
                }
            }
        }
        true
    }

    /// For each variable, the bound that these values break most.
    pub fn broken<'a>(&'a self, values: &'a [f64]) -> impl Iterator<Item = Row> + 'a {
        (0..)
            .zip(self.bounds.iter().zip(values))
            .filter_map(move |(at, (bounds, &value))| {
                let slacks = bounds.iter().map(|it| (it.slack(value, values), it));
                let (_, bound) = slacks
                    .filter(|it| it.0 < -1e-5)
                    .min_by(|a, b| a.0.total_cmp(&b.0))?;
                Some(Row::at_most(
                    vec![(at, bound.way), (bound.switch, -bound.slope)],
                    bound.constant,
                ))
            })
    }
}
