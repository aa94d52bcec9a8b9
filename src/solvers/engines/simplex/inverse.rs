//! The inverse of a basis, written out.
//!
//! It has a line for each place in the basis, and a column for each row of the program. Only the
//! columns of tight rows are stored: that of a loose row is −1 at the place of its activity.

use multiversion::multiversion;

/// Anything smaller is what rounding has left of a zero.
const TINY: f64 = 1e-11;
/// A vector with fewer than one in so many entries is gone through by a list of them.
const SPARSE: usize = 6;

#[derive(Default, Clone)]
pub struct Inverse {
    /// For each row; empty if it is loose.
    columns: Vec<Vec<f64>>,
    tight: Vec<u32>,
    /// The squared length of each line: the weights of the dual steepest edge (Forrest and
    /// Goldfarb, 1992).
    pub weights: Vec<f64>,
    /// The entries that pivots have touched.
    pub work: u64,
}

/// One change of the basis.
pub struct Pivot<'a> {
    pub place: usize,
    /// The line of that place, and the inverse times the entering column.
    pub line: &'a [(u32, f64)],
    pub direction: &'a [f64],
    /// The row whose activity leaves the basis, and the one whose activity enters it.
    pub tightens: Option<u32>,
    pub loosens: Option<u32>,
}

impl Inverse {
    pub fn entries(&self) -> usize {
        self.tight.len() * self.columns.len()
    }

    /// The stored entries of a line, by row.
    pub fn line(&self, place: usize) -> impl Iterator<Item = (u32, f64)> {
        let entries = self.tight.iter();
        entries
            .map(move |&row| (row, self.columns[row as usize][place]))
            .filter(|entry| entry.1.abs() > TINY)
    }

    /// Adds a multiple of a tight row's column.
    #[inline]
    pub fn add_column(&self, row: u32, factor: f64, sum: &mut [f64]) {
        add_multiple(sum, factor, &self.columns[row as usize]);
    }

    /// Adds a loose row at a new place. Its terms are those on basic variables, by their places.
    pub fn push(&mut self, terms: &[(usize, f64)]) {
        let mut weight = 1.0;
        for &row in &self.tight {
            let column = &mut self.columns[row as usize];
            let entry: f64 = terms.iter().map(|&(at, value)| value * column[at]).sum();
            column.push(entry);
            weight += entry * entry;
        }
        self.columns.push(Vec::new());
        self.weights.push(weight);
    }

    /// Drops loose rows and their places. `numbers` are the new ones of the rows that stay.
    pub fn retain(&mut self, numbers: &[Option<u32>], kept_places: &[usize]) {
        let shrink = |entries: &mut Vec<f64>| {
            for (new, &old) in kept_places.iter().enumerate() {
                entries[new] = entries[old];
            }
            entries.truncate(kept_places.len());
        };
        shrink(&mut self.weights);
        for row in &mut self.tight {
            shrink(&mut self.columns[*row as usize]);
            *row = numbers[*row as usize].expect("tight rows stay");
        }
        let mut numbers = numbers.iter();
        self.columns
            .retain(|_| numbers.next().is_some_and(Option::is_some));
    }

    pub fn pivot(&mut self, pivot: &Pivot) {
        let &Pivot {
            place, direction, ..
        } = pivot;
        let size = direction.len();
        if let Some(row) = pivot.tightens {
            self.columns[row as usize] = vec![0.0; size];
            self.columns[row as usize][place] = -1.0;
            self.tight.push(row);
        }
        let moved: Vec<_> = (0..size).filter(|&at| direction[at].abs() > TINY).collect();
        let is_sparse = moved.len() * SPARSE < size;
        // The product of each line with the pivot's.
        let mut overlaps = vec![0.0; size];
        for &(row, entry) in pivot.line {
            // As a slice, its address and length are not read again for every entry.
            let column = &mut self.columns[row as usize][..size];
            let share = entry / direction[place];
            if is_sparse {
                for &at in &moved {
                    overlaps[at] += entry * column[at];
                    column[at] -= share * direction[at];
                }
            } else {
                eliminate(column, share, direction, entry, &mut overlaps);
            }
            column[place] = share;
        }
        self.work += (pivot.line.len() * size.min(moved.len() * SPARSE)) as u64;

        let weight: f64 = pivot.line.iter().map(|entry| entry.1 * entry.1).sum();
        for at in moved {
            let ratio = direction[at] / direction[place];
            let updated = self.weights[at] + ratio * (ratio * weight - 2.0 * overlaps[at]);
            self.weights[at] = updated.max(TINY.sqrt());
        }
        self.weights[place] = weight / direction[place].powi(2);
        if let Some(row) = pivot.loosens {
            self.columns[row as usize] = Vec::new();
            self.tight.retain(|&other| other != row);
        }
    }
}

#[multiversion(targets("x86_64+avx2"))]
pub fn add_multiple(sum: &mut [f64], factor: f64, vector: &[f64]) {
    for (sum, entry) in sum.iter_mut().zip(vector) {
        *sum += factor * entry;
    }
}

/// Adds `entry` times the column to the overlaps, then takes `share` times the direction off it.
#[multiversion(targets("x86_64+avx2"))]
fn eliminate(column: &mut [f64], share: f64, direction: &[f64], entry: f64, overlaps: &mut [f64]) {
    for ((own, step), overlap) in column.iter_mut().zip(direction).zip(overlaps) {
        *overlap += entry * *own;
        *own -= share * step;
    }
}
