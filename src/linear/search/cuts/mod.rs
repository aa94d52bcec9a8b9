//! Cutting planes: rows that every solution obeys, and that the relaxation's solution breaks.
//!
//! Nearly all are one kind, the mixed-integer rounding of a sum of rows. Sums along continuous
//! variables give the flow covers and lot-sizing cuts of Marchand and Wolsey (2001), and the lines of the
//! simplex tableau give Gomory's. The rest are the bounds that a 0-1 variable implies.

mod implied;
mod rounding;
mod sum;

pub use implied::Implied;

use self::rounding::{Measure, Rounder};
use self::sum::Sum;
use super::{Problem, Work};
use crate::linear::milp::{Row, Terms, Variable, sum};

/// A cut is at least so far from the relaxation's solution.
const LEAST_DEPTH: f64 = 1e-4;
/// The cosine above which two cuts say much the same.
const PARALLEL: f64 = 0.8;
/// A cut's coefficients differ by at most this factor, so that floats can follow it.
const WIDEST_RANGE: f64 = 1e6;
const LONGEST_PATH: usize = 8;
/// A value that is nearer to a bound or a whole number counts as there.
const NEAR: f64 = 1e-6;

/// The relaxation's solution. Past the variables, each row's sum is a variable too.
pub struct Point<'a> {
    rows: Vec<&'a Row>,
    bounds: Vec<Variable>,
    values: Vec<f64>,
    /// Of the variables alone.
    count: usize,
    implied: &'a Implied,
}

impl<'a> Point<'a> {
    /// `bounds` must hold wherever the cuts will be used.
    pub fn new(
        rows: Vec<&'a Row>,
        bounds: &[Variable],
        values: &[f64],
        implied: &'a Implied,
    ) -> Self {
        let of_row = |row: &&Row| {
            let is_integer = row
                .terms
                .iter()
                .all(|it| bounds[it.0 as usize].is_integer && it.1.fract() == 0.0);
            Variable {
                lower: row.lower,
                upper: row.upper,
                is_integer,
            }
            .tightened()
        };
        Self {
            bounds: bounds
                .iter()
                .copied()
                .chain(rows.iter().map(of_row))
                .collect(),
            values: values
                .iter()
                .copied()
                .chain(rows.iter().map(|row| sum(&row.terms, values)))
                .collect(),
            count: bounds.len(),
            rows,
            implied,
        }
    }

    fn distance_to_bounds(&self, at: usize) -> f64 {
        (self.values[at] - self.bounds[at].lower).min(self.bounds[at].upper - self.values[at])
    }

    fn is_tight(&self, row: usize) -> bool {
        self.distance_to_bounds(self.count + row) <= NEAR
    }
}

struct Cut {
    row: Row,
    norm: f64,
    /// Its distance from the solution, which counts less if it is long.
    score: f64,
}

pub struct Separator<'a> {
    point: &'a Point<'a>,
    rounder: Rounder,
    sum: Sum,
    cuts: Vec<Cut>,
    longest_cut: usize,
    work: Work,
}

impl<'a> Separator<'a> {
    pub fn new(point: &'a Point) -> Self {
        Self {
            point,
            rounder: Rounder::new(point),
            sum: Sum::new(point.values.len()),
            cuts: Vec::new(),
            longest_cut: 100 + point.count / 5,
            work: point
                .rows
                .iter()
                .map(|it| 20 + 4 * it.terms.len() as Work)
                .sum(),
        }
    }

    pub fn work(&self) -> Work {
        self.work + self.rounder.work
    }

    pub fn try_implied_bounds(&mut self) {
        let point = self.point;
        point
            .implied
            .broken(&point.values)
            .for_each(|row| _ = self.offer(row));
    }

    /// Rounds the sum of rows with these weights.
    pub fn try_weights(&mut self, weights: &[f64]) {
        self.sum.clear();
        for (row, &weight) in weights.iter().enumerate().filter(|it| it.1.abs() > 1e-9) {
            self.add_row(row, weight);
        }
        self.round_both_ways();
    }

    /// Rounds each tight row of the problem. While that gives nothing, it adds a row that takes out the
    /// continuous variable that is furthest from its bounds.
    pub fn try_paths(&mut self, problem: &Problem, columns: &[Terms], most_work: Work) {
        let point = self.point;
        let distances: Vec<_> = (0..point.count)
            .map(|at| self.rounder.looseness(point, at))
            .collect();
        let is_link = |row: usize| point.is_tight(row) && !point.implied.is_a_bound(row);
        for first in (0..problem.milp.rows.len()).filter(|&row| is_link(row)) {
            if self.work() > most_work {
                return;
            }
            let mut path = vec![first];
            self.sum.clear();
            self.add_row(first, 1.0);
            while !self.round_both_ways() && path.len() < LONGEST_PATH {
                let loose = self
                    .sum
                    .terms()
                    .filter(|it| distances.get(it.0 as usize).is_some_and(|&it| it > NEAR));
                let steps = loose.filter_map(|(at, factor)| {
                    let rows = columns[at as usize]
                        .iter()
                        .filter(|it| is_link(it.0 as usize) && !path.contains(&(it.0 as usize)));
                    let &(row, own) =
                        rows.min_by_key(|it| point.rows[it.0 as usize].terms.len())?;
                    Some((distances[at as usize], row as usize, -factor / own))
                });
                let Some((_, row, weight)) = steps
                    .filter(|it| (1e-4..1e4).contains(&it.2.abs()))
                    .max_by(|a, b| a.0.total_cmp(&b.0))
                else {
                    break;
                };
                path.push(row);
                self.add_row(row, weight);
            }
        }
    }

    fn add_row(&mut self, row: usize, weight: f64) {
        let terms = &self.point.rows[row].terms;
        terms
            .iter()
            .for_each(|it| self.sum.add(it.0, weight * it.1));
        self.sum.add((self.point.count + row) as u32, -weight);
        self.work += 4 * terms.len() as Work;
    }

    /// The sum is 0, and so both at most and at least that.
    fn round_both_ways(&mut self) -> bool {
        let ways = [Measure::Nearest, Measure::Dropped].map(|measure| {
            [1.0, -1.0].map(|sign| self.rounder.round(self.point, &self.sum, sign, measure))
        });
        let cuts = ways.into_iter().flatten();
        cuts.flatten().filter(|row| self.offer(row.clone())).count() > 0
    }

    /// Keeps it if it is deep and short enough. Tiny terms are taken at their worst, and left out.
    fn offer(&mut self, mut row: Row) -> bool {
        let Point { bounds, values, .. } = self.point;
        let largest = row.terms.iter().map(|it| it.1.abs()).fold(0.0, f64::max);
        row.terms.retain(|&(at, factor)| {
            let Variable { lower, upper, .. } = bounds[at as usize];
            let stays = factor.abs() * WIDEST_RANGE >= largest && lower < upper;
            row.upper -= if stays {
                0.0
            } else {
                (factor * lower).min(factor * upper)
            };
            stays
        });
        row.upper += 1e-10 * (largest + row.upper.abs());
        let norm = row.terms.iter().map(|it| it.1 * it.1).sum::<f64>().sqrt();
        let depth = (sum(&row.terms, values) - row.upper) / norm;
        let is_useful =
            depth > LEAST_DEPTH && depth.is_finite() && row.terms.len() <= self.longest_cut;
        if is_useful {
            // Only what is off its bounds says how far the solution will have to move.
            let loose = row
                .terms
                .iter()
                .filter(|it| self.point.distance_to_bounds(it.0 as usize) > NEAR);
            let loose_norm = loose
                .map(|it| it.1 * it.1)
                .sum::<f64>()
                .sqrt()
                .max(norm / 10.0);
            let score = depth * norm / loose_norm / (row.terms.len() as f64).sqrt();
            self.cuts.push(Cut { row, norm, score });
        }
        is_useful
    }

    /// The best cuts that differ from each other, with at most so many terms in all.
    pub fn best(&mut self, mut room: usize) -> Vec<Row> {
        self.cuts.sort_by(|a, b| b.score.total_cmp(&a.score));
        let mut chosen: Vec<Cut> = Vec::new();
        // For each variable: the chosen cuts that have it, with its share of their length.
        let mut shares = vec![Terms::new(); self.point.count];
        let mut cosines = Vec::new();
        for cut in self.cuts.drain(..) {
            cosines.clear();
            cosines.resize(chosen.len(), 0.0);
            for &(at, factor) in &cut.row.terms {
                shares[at as usize]
                    .iter()
                    .for_each(|it| cosines[it.0 as usize] += it.1 * factor / cut.norm);
                self.work += 4 + shares[at as usize].len() as Work;
            }
            if cut.row.terms.len() <= room && cosines.iter().all(|&it| it < PARALLEL) {
                room -= cut.row.terms.len();
                cut.row.terms.iter().for_each(|it| {
                    shares[it.0 as usize].push((chosen.len() as u32, it.1 / cut.norm))
                });
                chosen.push(cut);
            }
        }
        chosen.into_iter().map(|it| it.row).collect()
    }
}
