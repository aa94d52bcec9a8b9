//! Rows that stand in a table and are no data: headings, the header again, and formulas that wait
//! for more rows.

use super::grid::Grid;
use super::header::{Column, Top};
use super::number::looks_like_a_number;
use crate::input::Context;
use crate::input::workbook::NO_RESULT;
use crate::model::text::{listed, quoted};

/// `needs_more` says that a row of one cell could be no data anyway.
pub fn drop_fillers(
    grid: &Grid,
    top: &Top,
    rows: &mut Vec<usize>,
    columns: &[Column],
    needs_more: bool,
    context: &Context,
) {
    drop_blank_formulas(grid, rows, columns, context);
    let last = rows.last().copied();
    let mut headings = Vec::new();
    rows.retain(|&row| {
        let heading = heading_in(grid, row).filter(|_| needs_more && Some(row) != last);
        headings.extend(heading.map(|text| (row, text)));
        heading.is_none() && !repeats_the_header(grid, top.row, row)
    });
    if let Some(&(first, _)) = headings.first() {
        let names = listed(headings.iter().map(|it| quoted(it.1)));
        grid.warn(first, "headings", context, || {
            format!("{names}: passed over as a heading, since the row has nothing else")
        });
    }
}

fn heading_in<'g>(grid: &'g Grid, row: usize) -> Option<&'g str> {
    let mut filled = grid.row(row).filter(|cell| !cell.is_empty());
    let text = filled.next().filter(|_| filled.next().is_none())?;
    (!looks_like_a_number(text) && text != NO_RESULT).then_some(text)
}

/// As each page of a printed report does.
pub fn repeats_the_header(grid: &Grid, header: usize, row: usize) -> bool {
    grid.width(row) > 1 && grid.row(row).eq(grid.row(header))
}

/// Whether a row shows nothing but zeros, and has no name in these columns.
pub fn is_blank(grid: &Grid, row: usize, mut names: impl Iterator<Item = usize>) -> bool {
    let is_nothing = |cell: &str| matches!(cell, "" | "-" | NO_RESULT) || cell.parse() == Ok(0.0);
    grid.row(row).all(is_nothing)
        && names.all(|column| matches!(grid.cell(row, column), "" | NO_RESULT))
}

fn drop_blank_formulas(grid: &Grid, rows: &mut Vec<usize>, columns: &[Column], context: &Context) {
    let names = || {
        columns
            .iter()
            .filter(|it| it.field.required && !it.field.is_numeric())
    };
    let is_blank =
        |row: usize| names().next().is_some() && is_blank(grid, row, names().map(|it| it.position));
    // A table of nothing but such rows is one whose formulas were never computed.
    let Some(last) = rows.iter().rposition(|&row| !is_blank(row)) else {
        return;
    };
    let is_unknown = |&row: &usize| grid.row(row).any(|cell| cell == NO_RESULT);
    if let Some(row) = rows.drain(last + 1..).find(is_unknown) {
        let message = "the formulas from here on were never computed, and their rows are passed over as blank; if that is wrong, open the workbook and save it";
        grid.warn(row, "blank", context, || message.to_owned());
    }
}
