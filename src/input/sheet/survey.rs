//! A look at a sheet whose layout is not known: where its header is, and what each column holds.

use anyhow::Result;
use rustc_hash::FxHashMap;

use super::fillers::{is_blank, repeats_the_header};
use super::grid::Grid;
use super::number::{is_a_dash, looks_like_a_number};
use super::totals::{names_a_statistic, names_a_total};
use super::two_rows::joined;
use crate::input::Source;
use crate::input::scalar::yes_or_no;
use crate::input::workbook::NO_RESULT;
use crate::model::bytes;

/// The rows that are looked at.
const SAMPLE: usize = 5000;

pub struct Survey {
    pub header_row: usize,
    pub row_count: usize,
    pub columns: Vec<Profile>,
}

pub struct Profile {
    pub header: String,
    /// What the cells that are not empty hold, each with how often, the commonest first.
    pub values: Vec<(String, usize)>,
    pub is_numeric: bool,
    /// Whether most cells have more digits than letters, even if they are no numbers that we read.
    pub has_figures: bool,
    pub is_in_bytes: bool,
    pub is_full: bool,
    /// The rows that are looked at, and those of them in which it is empty.
    pub rows: usize,
    pub blanks: usize,
}

impl Profile {
    pub fn is_unique(&self) -> bool {
        self.is_full && self.values.iter().all(|(_, count)| *count == 1)
    }

    /// So nearly that the rest is more likely a slip, which reading it will name.
    pub fn is_nearly_unique(&self) -> bool {
        self.is_nearly_full()
            && self.values.len() + (self.rows / 5).max(usize::from(self.rows > 2)) >= self.rows
    }

    pub fn is_nearly_full(&self) -> bool {
        self.is_full || 5 * self.blanks <= self.rows
    }

    pub fn is_yes_or_no(&self) -> bool {
        !self.values.is_empty()
            && self
                .values
                .iter()
                .all(|(value, _)| yes_or_no(value).is_some())
    }
}

impl Survey {
    pub fn of(source: &Source) -> Result<Self> {
        Ok(Self::of_grid(&Grid::read(source, |_| false)?))
    }

    pub(super) fn of_grid(grid: &Grid) -> Self {
        let (header_row, first, names) = header(grid);
        let is_data = |&row: &usize| {
            let first_cell = grid.row(row).find(|cell| !cell.is_empty());
            (grid.filled_count(row) > 1 || names.len() == 1)
                && !first_cell.is_some_and(|it| {
                    names_a_total(it)
                        || (row + 6 > grid.len() && it.len() > 3 && names_a_statistic(it))
                })
                && !is_blank(grid, row, 0..1)
                && !repeats_the_header(grid, header_row, row)
        };
        let rows: Vec<_> = (first..grid.len()).filter(is_data).take(SAMPLE).collect();
        let profile = |(position, header): (usize, &String)| {
            let cells: Vec<_> = rows
                .iter()
                .map(|&row| grid.cell(row, position))
                .filter(|cell| !cell.is_empty())
                .collect();
            let mut counts = FxHashMap::<&str, usize>::default();
            for cell in rows
                .iter()
                .map(|&row| grid.shown(row, position))
                .filter(|it| !it.is_empty())
            {
                *counts.entry(cell).or_default() += 1;
            }
            let mut values: Vec<_> = counts
                .into_iter()
                .map(|(value, count)| (value.to_owned(), count))
                .collect();
            values.sort_by(|a, b| b.1.cmp(&a.1).then_with(|| a.0.cmp(&b.0)));
            let numbers = cells
                .iter()
                .filter(|cell| looks_like_a_number(cell))
                .count();
            let words = cells
                .iter()
                .filter(|cell| !is_a_dash(cell) && **cell != NO_RESULT && !cell.starts_with('#'))
                .count()
                - numbers;
            Profile {
                header: header.clone(),
                values,
                is_numeric: numbers > 2 * words || cells.iter().all(|&it| it == NO_RESULT),
                rows: rows.len(),
                blanks: rows.len() - cells.len(),
                has_figures: 2 * cells.iter().filter(|it| is_a_figure(it)).count() > cells.len(),
                is_in_bytes: cells.iter().any(|cell| bytes::parse(cell).is_some()),
                // A total may have no name.
                is_full: !cells.is_empty()
                    && cells.len() + usize::from(rows.len() > 2) >= rows.len(),
            }
        };
        Self {
            header_row,
            row_count: grid.len() - first,
            columns: names.iter().enumerate().map(profile).collect(),
        }
    }
}

fn is_a_figure(cell: &str) -> bool {
    cell.matches(char::is_numeric).count() >= cell.matches(char::is_alphabetic).count().max(1)
}

/// Its row, the row after it, and its names: the first row that is nearly as full as any, with a
/// row above or below it that is part of it.
fn header(grid: &Grid) -> (usize, usize, Vec<String>) {
    let rows = grid.first_rows();
    let fullest = (0..rows.len())
        .map(|row| grid.filled_count(row))
        .max()
        .unwrap_or(0);
    let Some(row) = (0..rows.len()).find(|&row| 2 * grid.filled_count(row) > fullest) else {
        return (0, grid.len(), Vec::new());
    };
    let is_words = |row: usize| {
        rows.get(row)
            .is_some_and(|cells| cells.iter().all(|cell| !looks_like_a_number(cell)))
    };
    let completes = |upper: usize| {
        let is_under_a_name = |at: usize| {
            !grid.cell(upper, at).is_empty()
                && [grid.cell(upper, at), ""].contains(&grid.cell(upper + 1, at))
        };
        let has_numbers_below = upper + 2 < rows.len() && !is_words(upper + 2);
        let is_a_heading = has_numbers_below && grid.filled_width(upper + 1) == 1;
        has_numbers_below
            && !is_a_heading
            && grid.filled_count(upper) > 1
            && is_words(upper + 1)
            && (0..2).any(is_under_a_name)
    };
    match [row.checked_sub(1), Some(row)]
        .into_iter()
        .flatten()
        .find(|&upper| completes(upper))
    {
        Some(upper) => (
            upper,
            upper + 2,
            joined(&rows[upper], &rows[upper + 1], |_| false),
        ),
        None => (
            row,
            row + 1,
            rows[row].iter().map(|&cell| cell.to_owned()).collect(),
        ),
    }
}
