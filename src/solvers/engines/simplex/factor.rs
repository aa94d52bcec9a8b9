//! A basis as the product of sparse triangles, L and U, kept up to date as columns are exchanged
//! (Forrest and Tomlin, 1972).
//!
//! A basic variable's *place* is the row of its pivot, so each solve works on one vector in place.
//! A slack's column is a unit vector, and needs no pivot: slacks come first in the order of U.

/// Anything smaller is what rounding has left of a zero.
pub const TINY: f64 = 1e-12;
const NONE: u32 = u32::MAX;

/// Sparse vectors one after another, each with the row that it belongs to.
#[derive(Default)]
pub struct Etas {
    pub rows: Vec<u32>,
    ends: Vec<u32>,
    indices: Vec<u32>,
    values: Vec<f64>,
}

impl Etas {
    pub fn push(&mut self, row: u32, entries: impl Iterator<Item = (u32, f64)>) {
        for (index, value) in entries {
            self.indices.push(index);
            self.values.push(value);
        }
        self.rows.push(row);
        self.ends.push(self.indices.len() as u32);
    }

    #[inline]
    fn start(&self, eta: usize) -> usize {
        eta.checked_sub(1).map_or(0, |it| self.ends[it] as usize)
    }

    #[inline]
    fn entries(&self, eta: usize) -> impl Iterator<Item = (usize, f64)> {
        let range = self.start(eta)..self.ends[eta] as usize;
        let entries = self.indices[range.clone()].iter().zip(&self.values[range]);
        entries.map(|(&index, &value)| (index as usize, value))
    }

    #[inline]
    fn dot(&self, eta: usize, vector: &[f64]) -> f64 {
        self.entries(eta)
            .map(|(at, value)| value * vector[at])
            .sum()
    }

    #[inline]
    fn subtract(&self, eta: usize, factor: f64, vector: &mut [f64]) {
        self.entries(eta)
            .for_each(|(at, value)| vector[at] -= factor * value);
    }

    fn size(&self) -> usize {
        self.indices.len() + self.rows.len()
    }

    fn copy_from(&mut self, other: &Self) {
        self.rows.clone_from(&other.rows);
        self.ends.clone_from(&other.ends);
        self.indices.clone_from(&other.indices);
        self.values.clone_from(&other.values);
    }
}

#[derive(Default)]
pub struct Factor {
    /// The columns of L, below their pivots.
    lower: Etas,
    /// For each exchange: the multiples of other rows that were taken off the pivot's row.
    exchanges: Etas,
    /// The columns of U above their pivots, and 1 over each pivot. A replaced column has the row `NONE`.
    upper: Etas,
    reciprocals: Vec<f64>,
    /// For each row, its column of U, or `NONE` for a slack.
    positions: Vec<u32>,
    fresh_size: usize,
}

impl Factor {
    /// Of a basis of slacks.
    pub fn identity(rows: usize) -> Self {
        Self {
            positions: vec![NONE; rows],
            ..Self::default()
        }
    }

    /// Adds the next pivot, with the entries of its column in earlier rows and in later ones.
    pub fn eliminate(&mut self, row: u32, pivot: f64, above: &[(u32, f64)], below: &[(u32, f64)]) {
        self.push_upper(row, pivot, above.iter().copied());
        if !below.is_empty() {
            self.lower
                .push(row, below.iter().map(|it| (it.0, it.1 / pivot)));
        }
        self.fresh_size = self.size();
    }

    fn push_upper(&mut self, row: u32, pivot: f64, above: impl Iterator<Item = (u32, f64)>) {
        self.positions[row as usize] = self.reciprocals.len() as u32;
        self.reciprocals.push(1.0 / pivot);
        self.upper.push(row, above);
    }

    /// About the steps of one solve.
    pub fn size(&self) -> usize {
        self.lower.size() + self.exchanges.size() + self.upper.size()
    }

    pub fn exchange_count(&self) -> usize {
        self.exchanges.rows.len()
    }

    /// What the exchanges have added to the size.
    pub fn growth(&self) -> usize {
        self.size() - self.fresh_size
    }

    /// The first half of a solve with the basis. For an entering column it gives the *spike*.
    pub fn solve_lower(&self, vector: &mut [f64]) {
        for (eta, &row) in self.lower.rows.iter().enumerate() {
            let factor = vector[row as usize];
            if factor.abs() > TINY {
                self.lower.subtract(eta, factor, vector);
            }
        }
        for (eta, &row) in self.exchanges.rows.iter().enumerate() {
            vector[row as usize] -= self.exchanges.dot(eta, vector);
        }
    }

    pub fn solve_upper(&self, vector: &mut [f64]) {
        for (eta, &row) in self.upper.rows.iter().enumerate().rev() {
            if let Some(entry) = vector.get_mut(row as usize).filter(|it| it.abs() > TINY) {
                *entry *= self.reciprocals[eta];
                self.upper.subtract(eta, *entry, vector);
            }
        }
    }

    /// From a vector by rows to one by places.
    pub fn solve(&self, vector: &mut [f64]) {
        self.solve_lower(vector);
        self.solve_upper(vector);
    }

    /// The first half of a solve with the transpose. `only` is the place of the one entry, if so.
    pub fn solve_upper_transposed(&self, vector: &mut [f64], only: Option<usize>) {
        let first = only.map_or(0, |place| self.position(place).unwrap_or(0));
        for (eta, &row) in self.upper.rows.iter().enumerate().skip(first) {
            if row != NONE {
                let rest = vector[row as usize] - self.upper.dot(eta, vector);
                vector[row as usize] = rest * self.reciprocals[eta];
            }
        }
    }

    pub fn solve_lower_transposed(&self, vector: &mut [f64]) {
        for (eta, &row) in self.exchanges.rows.iter().enumerate().rev() {
            let factor = vector[row as usize];
            if factor.abs() > TINY {
                self.exchanges.subtract(eta, factor, vector);
            }
        }
        for (eta, &row) in self.lower.rows.iter().enumerate().rev() {
            vector[row as usize] -= self.lower.dot(eta, vector);
        }
    }

    fn position(&self, place: usize) -> Option<usize> {
        (self.positions[place] != NONE).then_some(self.positions[place] as usize)
    }

    /// Puts another column in a place. `half_line` is what `solve_upper_transposed` made of that
    /// place, and `pivot` is the place's entry in the whole solve of the column.
    pub fn exchange(
        &mut self,
        place: usize,
        spike: &[(u32, f64)],
        half_line: &[(u32, f64)],
        pivot: f64,
    ) {
        let (row, position) = (place as u32, self.position(place));
        let diagonal = position.map_or(1.0, |it| 1.0 / self.reciprocals[it]);
        let upper = &mut self.upper;
        position.inspect(|&it| upper.rows[it] = NONE);
        let start = upper.start(position.unwrap_or(0));
        for (&index, value) in upper.indices[start..]
            .iter()
            .zip(&mut upper.values[start..])
        {
            *value = if index == row { 0.0 } else { *value };
        }
        let others = half_line.iter().filter(|it| it.0 != row);
        self.exchanges
            .push(row, others.map(|it| (it.0, -it.1 * diagonal)));
        self.push_upper(
            row,
            diagonal * pivot,
            spike.iter().copied().filter(|it| it.0 != row),
        );
    }

    /// Without allocating anew.
    pub fn copy_from(&mut self, other: &Self) {
        self.lower.copy_from(&other.lower);
        self.exchanges.copy_from(&other.exchanges);
        self.upper.copy_from(&other.upper);
        self.reciprocals.clone_from(&other.reciprocals);
        self.positions.clone_from(&other.positions);
        self.fresh_size = other.fresh_size;
    }
}

/// The entries that are not tiny, in place of what the list held.
pub fn gather(vector: &[f64], list: &mut Vec<(u32, f64)>) {
    const LANES: usize = 8;
    list.clear();
    for (start, lanes) in (0..).step_by(LANES).zip(vector.chunks(LANES)) {
        // Most of these vectors are nearly all 0, and this test needs no branch for each entry.
        if lanes.iter().fold(0, |bits, it| bits | it.to_bits() << 1) != 0 {
            list.extend(
                (start..)
                    .zip(lanes.iter().copied())
                    .filter(|it| it.1.abs() > TINY),
            );
        }
    }
}
