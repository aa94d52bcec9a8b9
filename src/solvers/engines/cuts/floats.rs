//! The relaxation in floats, with the solver that suits its size: our own simplex, or HiGHS.

use crate::model::Row;
use crate::solvers::engines::highs::ffi::{FloatColumn, FloatRows, Highs, Status, scale};
use crate::solvers::engines::simplex::{Outcome, Simplex};
use crate::solvers::search::Stop;

/// A solver sees each row's largest coefficient scaled down to about this many bits.
const ROW_BITS: u32 = 3;
/// One step of HiGHS on this many columns can take seconds.
const MANY_COLUMNS: usize = 15_000;
/// Each step of our own simplex goes through all variables.
pub const MAX_OWN_VARIABLES: usize = 12_000;

pub enum Floats {
    Own(Box<Simplex>),
    Highs(Highs),
    /// HiGHS has refused the program, or has been left behind.
    Lost,
}

pub enum Answer {
    /// The columns' values and the rows' duals.
    Optimal(Vec<f64>, Vec<f64>),
    /// With a dual ray.
    Infeasible(Vec<f64>),
    /// Our own simplex should start afresh.
    Drifted,
    /// HiGHS should take over.
    Outgrown,
    Failed,
}

impl Floats {
    pub fn own(columns: &[FloatColumn]) -> Self {
        let columns = columns.iter().map(|it| (it.cost, it.lower, it.upper));
        Self::Own(Box::new(Simplex::new(columns)))
    }

    /// Set up for solving again and again after small changes.
    pub fn highs(columns: &[FloatColumn]) -> Self {
        let Some(mut highs) = Highs::new(columns, &FloatRows::default()) else {
            return Self::Lost;
        };
        highs.set(c"presolve", "off");
        highs.set(c"simplex_scale_strategy", 0);
        // Steepest-edge weights would be computed afresh after every added row.
        highs.set(c"simplex_dual_edge_weight_strategy", 1);
        Self::Highs(highs)
    }

    pub fn add_rows(&mut self, rows: &[Row]) {
        match self {
            Self::Own(simplex) => {
                for row in rows {
                    let scale = row_scale(row);
                    let scaled = |number: i64| number as f64 / scale;
                    simplex.add_row(
                        row.terms.iter().map(|it| (it.0, scaled(it.1))).collect(),
                        row.lower.map_or(f64::NEG_INFINITY, scaled),
                        row.upper.map_or(f64::INFINITY, scaled),
                    );
                }
            }
            Self::Highs(highs) => {
                let mut floats = FloatRows::default();
                for row in rows {
                    floats.push(row, row_scale(row));
                }
                if !rows.is_empty() && !highs.add_rows(&floats) {
                    *self = Self::Lost;
                }
            }
            Self::Lost => {}
        }
    }

    pub fn can_delete(&self, row: u32) -> bool {
        !matches!(self, Self::Own(simplex) if !simplex.is_loose(row))
    }

    /// `rows` rise.
    pub fn delete_rows(&mut self, rows: &[u32]) {
        match self {
            Self::Own(simplex) => simplex.delete_rows(rows),
            Self::Highs(highs) => highs.delete_rows(rows),
            Self::Lost => {}
        }
    }

    pub fn set_bounds(&mut self, bounds: &[(u32, f64, f64)]) {
        match self {
            Self::Own(simplex) => simplex.set_bounds(bounds),
            Self::Highs(highs) => highs.set_bounds(bounds),
            Self::Lost => {}
        }
    }

    pub fn solve(&mut self, columns: usize, stop: &Stop) -> Answer {
        if let Self::Own(simplex) = self {
            return match simplex.solve(stop) {
                Outcome::Optimal => {
                    let (values, duals) = simplex.solution();
                    Answer::Optimal(values, duals)
                }
                Outcome::Infeasible(ray) => Answer::Infeasible(ray),
                Outcome::Stopped => Answer::Failed,
                Outcome::Drifted => Answer::Drifted,
                Outcome::TooSlow => Answer::Outgrown,
            };
        }
        let Self::Highs(highs) = std::mem::replace(self, Self::Lost) else {
            return Answer::Failed;
        };
        let Some((mut highs, status)) = run(highs, columns, stop) else {
            return Answer::Failed;
        };
        let answer = match status {
            Status::Optimal => {
                let (values, duals) = highs.solution();
                Answer::Optimal(values, duals)
            }
            // Every column is bounded.
            Status::Infeasible | Status::InfeasibleOrUnbounded => {
                highs.dual_ray().map_or(Answer::Failed, Answer::Infeasible)
            }
            Status::Unbounded | Status::Other => Answer::Failed,
        };
        *self = Self::Highs(highs);
        answer
    }
}

/// A wide program runs on a thread of its own, which is left behind when the search must stop.
/// None if so, or if the system refuses the thread.
fn run(mut highs: Highs, columns: usize, stop: &Stop) -> Option<(Highs, Status)> {
    let own_stop = stop.clone();
    let solve = move || {
        let status = highs.run(&mut |_| own_stop.is_due());
        (highs, status)
    };
    if columns < MANY_COLUMNS {
        return Some(solve());
    }
    let (sender, result) = std::sync::mpsc::channel();
    stop.spawn(move || _ = sender.send(solve()));
    stop.receive(&result)
}

/// What a solver sees the row divided by.
pub fn row_scale(row: &Row) -> f64 {
    scale(row.terms.iter().map(|term| term.1), ROW_BITS)
}
