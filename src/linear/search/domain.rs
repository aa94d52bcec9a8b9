//! The bounds at a node of the tree, and what the rows make of them.

use std::collections::VecDeque;

use crate::linear::milp::{Milp, Row, TOLERANCE, Variable};

/// A continuous variable's bound moves only by this share of its range or more, so that
/// propagation ends.
const NOTICEABLE: f64 = 0.05;
/// A bound that is larger is of no use, and would drown the sums that it enters.
const HUGE: f64 = 1e9;
/// Whole numbers with wide ranges can creep towards each other, so one call looks at each row
/// about this often at most.
const MOST_PASSES: usize = 12;

/// A variable with its new lower and upper bound.
pub type Tightening = (u32, f64, f64);

pub struct Domain {
    pub variables: Vec<Variable>,
    rows_of: Vec<Vec<u32>>,
    trail: Vec<(u32, Variable)>,
    pending: VecDeque<u32>,
    is_pending: Vec<bool>,
    has_crossed: bool,
    pub work: u64,
}

/// The least or the most that a row's terms can add up to.
#[derive(Clone, Copy, Default)]
pub struct Reach {
    finite: f64,
    infinite_terms: u32,
    /// How far rounding may have moved the sum.
    error: f64,
}

impl Reach {
    /// The least and the most.
    #[inline]
    pub fn of(row: &Row, variables: &[Variable]) -> [Self; 2] {
        let mut both = [Self::default(); 2];
        for &(at, factor) in &row.terms {
            for (reach, end) in both.iter_mut().zip(ends(factor, &variables[at as usize])) {
                if end.is_finite() {
                    reach.finite += end;
                    reach.error += 1e-15 * end.abs();
                } else {
                    reach.infinite_terms += 1;
                }
            }
        }
        both
    }

    pub fn total(self) -> Option<f64> {
        (self.infinite_terms == 0).then_some(self.finite)
    }

    /// Without the one term that adds `own` to it.
    fn of_others(self, own: f64) -> Option<f64> {
        match (self.infinite_terms, own.is_finite()) {
            (0, _) => Some(self.finite - own),
            (1, false) => Some(self.finite),
            _ => None,
        }
    }
}

/// The least and the most of one term.
#[inline]
fn ends(factor: f64, variable: &Variable) -> [f64; 2] {
    let [one, other] = [factor * variable.lower, factor * variable.upper];
    if factor > 0.0 {
        [one, other]
    } else {
        [other, one]
    }
}

impl Domain {
    /// Every row is still to be propagated.
    pub fn new(milp: &Milp, variables: &[Variable]) -> Self {
        let variables: Vec<_> = variables.iter().map(|it| it.tightened()).collect();
        let mut rows_of = vec![Vec::new(); variables.len()];
        for (number, row) in (0..).zip(&milp.rows) {
            for term in row
                .terms
                .iter()
                .filter(|it| !variables[it.0 as usize].is_fixed())
            {
                rows_of[term.0 as usize].push(number);
            }
        }
        Self {
            has_crossed: variables.iter().any(|it| it.lower > it.upper + TOLERANCE),
            variables,
            rows_of,
            trail: Vec::new(),
            pending: (0..milp.rows.len() as u32).collect(),
            is_pending: vec![true; milp.rows.len()],
            work: 8 * milp.entries() as u64,
        }
    }

    /// A state to come back to.
    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    /// The variables whose bounds have moved, as they are now.
    pub fn changed_since(&self, mark: usize) -> Vec<(u32, Variable)> {
        let mut changed: Vec<_> = self.trail[mark..].iter().map(|it| it.0).collect();
        changed.sort_unstable();
        changed.dedup();
        changed
            .into_iter()
            .map(|at| (at, self.variables[at as usize]))
            .collect()
    }

    pub fn undo(&mut self, mark: usize) {
        for (at, before) in self.trail.drain(mark..).rev() {
            self.variables[at as usize] = before;
        }
        for row in self.pending.drain(..) {
            self.is_pending[row as usize] = false;
        }
        self.has_crossed = false;
    }

    pub fn tighten(&mut self, (at, lower, upper): Tightening) {
        let variable = &mut self.variables[at as usize];
        self.work += 2;
        if lower <= variable.lower && upper >= variable.upper {
            return;
        }
        self.trail.push((at, *variable));
        (variable.lower, variable.upper) = (variable.lower.max(lower), variable.upper.min(upper));
        self.has_crossed |= variable.lower > variable.upper;
        self.work += 10 + self.rows_of[at as usize].len() as u64;
        for &row in &self.rows_of[at as usize] {
            if !std::mem::replace(&mut self.is_pending[row as usize], true) {
                self.pending.push_back(row);
            }
        }
    }

    /// False if the bounds leave no solution.
    pub fn propagate(&mut self, milp: &Milp) -> bool {
        for _ in 0..MOST_PASSES * milp.rows.len() {
            let Some(row) = self.pending.pop_front().filter(|it| {
                self.is_pending[*it as usize] = false;
                !self.has_crossed
            }) else {
                break;
            };
            self.propagate_row(&milp.rows[row as usize]);
        }
        !self.has_crossed
    }

    fn propagate_row(&mut self, row: &Row) {
        let [least, most] = Reach::of(row, &self.variables);
        self.work += 10 + 3 * row.terms.len() as u64;
        let room = TOLERANCE + least.error.max(most.error);
        if least.total().is_some_and(|it| it > row.upper + room)
            || most.total().is_some_and(|it| it < row.lower - room)
        {
            self.has_crossed = true;
            return;
        }
        // No term that spans less than this can be cut.
        let slack_of = |reach: Reach, side: f64| match reach.infinite_terms {
            0 => (side - reach.finite).abs(),
            1 if side.is_finite() => f64::MAX,
            _ => f64::INFINITY,
        };
        let slack = slack_of(least, row.upper).min(slack_of(most, row.lower));
        for &(at, factor) in &row.terms {
            let variable = self.variables[at as usize];
            if factor.abs() * (variable.upper - variable.lower) <= slack {
                continue;
            }
            let [own_least, own_most] = ends(factor, &variable);
            let give = if variable.is_integer { TOLERANCE } else { 0.0 };
            let highest = least.of_others(own_least).map_or(f64::INFINITY, |others| {
                row.upper - others + least.error + give
            });
            let lowest = most
                .of_others(own_most)
                .map_or(f64::NEG_INFINITY, |others| {
                    row.lower - others - most.error - give
                });
            let [one, other] = [lowest / factor, highest / factor];
            let (lower, upper) = if factor > 0.0 {
                (one, other)
            } else {
                (other, one)
            };
            self.narrow(at, lower, upper);
        }
    }

    /// Takes bounds that a row implies, where they are worth it.
    fn narrow(&mut self, at: u32, lower: f64, upper: f64) {
        let old = self.variables[at as usize];
        let (lower, upper, least_gain) = match old.is_integer {
            true => (lower.ceil() + 0.0, upper.floor(), 0.5),
            false => (
                lower.min(old.upper),
                upper.max(old.lower),
                (NOTICEABLE * (old.upper - old.lower)).clamp(1e-5, HUGE),
            ),
        };
        let rises = lower.abs() < HUGE && lower > old.lower + least_gain;
        let falls = upper.abs() < HUGE && upper < old.upper - least_gain;
        let lower = if rises { lower } else { old.lower };
        let upper = if falls { upper } else { old.upper };
        self.tighten((
            at,
            lower,
            if old.is_integer {
                upper
            } else {
                upper.max(lower)
            },
        ));
    }
}
