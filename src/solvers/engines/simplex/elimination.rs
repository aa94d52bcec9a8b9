//! Factors a basis by Gaussian elimination. Columns and rows with a single entry go first, since they
//! add no entries. In the nucleus that is left, each pivot is a large one in a short row and column
//! (Markowitz, 1957).

use super::factor::{Factor, TINY};

/// A pivot has at least this share of the largest entry in its column.
const THRESHOLD: f64 = 0.1;
const LEAST_PIVOT: f64 = 1e-9;
const DONE: u32 = u32::MAX;

type Entries = Vec<(u32, f64)>;

pub struct Factored {
    pub factor: Factor,
    /// For each column, the row of its pivot. None if the others already span it.
    pub places: Vec<Option<u32>>,
    pub work: u64,
}

/// `is_open` marks the rows whose slack is not basic.
pub fn factor(columns: &[&[(u32, f64)]], is_open: Vec<bool>) -> Factored {
    let mut state = Elimination {
        columns,
        done: Factored {
            factor: Factor::identity(is_open.len()),
            places: vec![None; columns.len()],
            work: columns.iter().map(|it| 12 * it.len() as u64 + 30).sum(),
        },
        is_open,
    };
    state.take_singletons();
    Nucleus::new(&state).eliminate(&mut state);
    state.done
}

struct Elimination<'a> {
    columns: &'a [&'a [(u32, f64)]],
    is_open: Vec<bool>,
    done: Factored,
}

impl Elimination<'_> {
    fn open_entries(&self, column: usize) -> impl Iterator<Item = (u32, f64)> {
        self.columns[column]
            .iter()
            .copied()
            .filter(|it| self.is_open[it.0 as usize])
    }

    fn pivot(
        &mut self,
        column: usize,
        (row, pivot): (u32, f64),
        above: &[(u32, f64)],
        below: &[(u32, f64)],
    ) {
        self.is_open[row as usize] = false;
        self.done.places[column] = Some(row);
        self.done.factor.eliminate(row, pivot, above, below);
    }

    fn take_singletons(&mut self) {
        let (width, height) = (self.columns.len(), self.is_open.len());
        // The open columns of each open row, as ranges of one list.
        let mut row_counts = vec![0_u32; height];
        let mut column_counts = vec![0_u32; width];
        for (column, count) in column_counts.iter_mut().enumerate() {
            for (row, _) in self.open_entries(column) {
                row_counts[row as usize] += 1;
                *count += 1;
            }
        }
        let mut starts = vec![0; height + 1];
        for row in 0..height {
            starts[row + 1] = starts[row] + row_counts[row] as usize;
        }
        let (mut members, mut next) = (vec![0; starts[height]], starts.clone());
        for column in 0..width {
            for (row, _) in self.open_entries(column) {
                members[next[row as usize]] = column;
                next[row as usize] += 1;
            }
        }
        let columns_of = |row: u32| {
            members[starts[row as usize]..starts[row as usize + 1]]
                .iter()
                .copied()
        };

        let mut single_columns: Vec<_> = (0..width).filter(|&it| column_counts[it] == 1).collect();
        let mut single_rows: Vec<_> = (0..height as u32)
            .filter(|&it| row_counts[it as usize] == 1)
            .collect();
        let (mut above, mut below) = (Vec::new(), Vec::new());
        loop {
            let found = if let Some(column) = single_columns.pop() {
                self.open_entries(column).next().map(|it| (column, it.0))
            } else if let Some(row) = single_rows.pop() {
                columns_of(row)
                    .find(|&it| self.done.places[it].is_none())
                    .map(|it| (it, row))
            } else {
                return;
            };
            let is_open = |&(column, row): &(usize, u32)| {
                self.done.places[column].is_none() && self.is_open[row as usize]
            };
            let Some((column, row)) = found.filter(is_open) else {
                continue;
            };
            above.clear();
            below.clear();
            let mut pivot = 0.0;
            for &entry in self.columns[column] {
                match self.is_open[entry.0 as usize] {
                    true if entry.0 == row => pivot = entry.1,
                    true => below.push(entry),
                    false => above.push(entry),
                }
            }
            if pivot.abs() < LEAST_PIVOT {
                continue;
            }
            self.pivot(column, (row, pivot), &above, &below);
            for other in columns_of(row) {
                column_counts[other] -= 1;
                single_columns.extend((column_counts[other] == 1).then_some(other));
            }
            for &(other, _) in &below {
                row_counts[other as usize] -= 1;
                single_rows.extend((row_counts[other as usize] == 1).then_some(other));
            }
        }
    }
}

/// Its columns and rows have numbers of their own.
struct Nucleus {
    columns: Vec<usize>,
    rows: Vec<u32>,
    /// Of each column: its entries in the rows that are left, and those in earlier rows of the basis.
    entries: Vec<Entries>,
    above: Vec<Entries>,
    /// The columns that have had an entry in each row.
    members: Vec<Vec<u32>>,
    column_counts: Vec<u32>,
    row_counts: Vec<u32>,
}

impl Nucleus {
    fn new(state: &Elimination) -> Self {
        let columns: Vec<_> = (0..state.columns.len())
            .filter(|&it| state.done.places[it].is_none())
            .collect();
        let rows: Vec<_> = (0..state.is_open.len() as u32)
            .filter(|&it| state.is_open[it as usize])
            .collect();
        let mut numbers = vec![0; state.is_open.len()];
        (0..)
            .zip(&rows)
            .for_each(|(number, &row)| numbers[row as usize] = number);
        let own = |&column: &usize| {
            state
                .open_entries(column)
                .map(|it| (numbers[it.0 as usize], it.1))
                .collect()
        };
        let earlier = |&column: &usize| {
            state.columns[column]
                .iter()
                .copied()
                .filter(|it| !state.is_open[it.0 as usize])
                .collect()
        };
        let entries: Vec<Entries> = columns.iter().map(own).collect();
        let mut members = vec![Vec::new(); rows.len()];
        for (column, entries) in (0..).zip(&entries) {
            entries
                .iter()
                .for_each(|it| members[it.0 as usize].push(column));
        }
        Self {
            above: columns.iter().map(earlier).collect(),
            column_counts: entries.iter().map(|it| it.len() as u32).collect(),
            row_counts: members.iter().map(|it| it.len() as u32).collect(),
            columns,
            rows,
            entries,
            members,
        }
    }

    /// The entries of a column that are large enough, each with the most that it could fill in.
    fn candidates(&self, column: usize) -> impl Iterator<Item = (u64, usize, (u32, f64))> {
        let entries = &self.entries[column];
        let least = entries
            .iter()
            .fold(LEAST_PIVOT, |least, it| least.max(THRESHOLD * it.1.abs()));
        let fill = move |row: u32| {
            (entries.len() as u64 - 1) * u64::from(self.row_counts[row as usize] - 1)
        };
        entries
            .iter()
            .filter(move |it| it.1.abs() >= least)
            .map(move |&it| (fill(it.0), column, it))
    }

    /// The best in the shortest column or the shortest row.
    fn choose(&self, column: usize) -> Option<(usize, (u32, f64))> {
        let by_fill = |a: &(u64, usize, (u32, f64)), b: &(u64, usize, (u32, f64))| {
            a.0.cmp(&b.0).then(b.2.1.abs().total_cmp(&a.2.1.abs()))
        };
        let in_column = self.candidates(column).min_by(by_fill)?;
        let is_shorter =
            |&row: &usize| in_column.0 > 0 && self.row_counts[row] < self.column_counts[column];
        let in_row = shortest(&self.row_counts)
            .filter(is_shorter)
            .into_iter()
            .flat_map(|row| {
                let candidates = self.members[row]
                    .iter()
                    .flat_map(|&it| self.candidates(it as usize));
                candidates.filter(move |it| it.2.0 as usize == row)
            });
        [in_column]
            .into_iter()
            .chain(in_row)
            .min_by(by_fill)
            .map(|it| (it.1, it.2))
    }

    fn eliminate(mut self, state: &mut Elimination) {
        // The pivot's column, and for each row the last column that was seen to have it.
        let mut spread = vec![0.0; self.rows.len()];
        let mut seen = vec![0_u64; self.rows.len()];
        let mut visit = 0;
        while let Some(shortest) = shortest(&self.column_counts) {
            let choice = self.choose(shortest);
            let column = choice.map_or(shortest, |it| it.0);
            let mut below = std::mem::take(&mut self.entries[column]);
            self.column_counts[column] = DONE;
            below
                .iter()
                .for_each(|it| self.row_counts[it.0 as usize] -= 1);
            let Some((_, (row, pivot))) = choice else {
                continue;
            };
            self.row_counts[row as usize] = DONE;
            below.retain(|it| it.0 != row && it.1.abs() > TINY);
            below
                .iter()
                .for_each(|it| spread[it.0 as usize] = it.1 / pivot);
            for other in std::mem::take(&mut self.members[row as usize]) {
                let entries = &mut self.entries[other as usize];
                let Some(at) = entries.iter().position(|it| it.0 == row) else {
                    continue;
                };
                let factor = entries.swap_remove(at).1;
                if factor.abs() > TINY {
                    self.above[other as usize].push((self.rows[row as usize], factor));
                    visit += 1;
                    for (at, value) in entries.iter_mut() {
                        *value -= factor * spread[*at as usize];
                        seen[*at as usize] = visit;
                    }
                    for &(at, _) in below.iter().filter(|it| seen[it.0 as usize] != visit) {
                        entries.push((at, -factor * spread[at as usize]));
                        self.members[at as usize].push(other);
                        self.row_counts[at as usize] += 1;
                    }
                }
                self.column_counts[other as usize] = entries.len() as u32;
                state.done.work += 20 + 3 * entries.len() as u64;
            }
            for entry in &mut below {
                spread[entry.0 as usize] = 0.0;
                entry.0 = self.rows[entry.0 as usize];
            }
            state.done.work += 200 + self.rows.len() as u64 / 2;
            state.pivot(
                self.columns[column],
                (self.rows[row as usize], pivot),
                &self.above[column],
                &below,
            );
        }
    }
}

fn shortest(counts: &[u32]) -> Option<usize> {
    let least = counts.iter().copied().min().filter(|&it| it != DONE)?;
    counts.iter().position(|&it| it == least)
}
