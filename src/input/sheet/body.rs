//! What under a header is data: the rows and columns less totals and footnotes, with merged cells
//! filled in.

use rustc_hash::FxHashSet;

use super::grid::Grid;
use super::header::{Column, Top};
use super::number::{Numerals, looks_like_a_number};
use super::totals::{self, Finding, Lines, names_a_total};
use crate::input::{Context, Shape};
use crate::model::text::{folded, listed, nearest, quoted};

/// The end of the rows from `first` on, before any notes below them. `needs_more` says that a row
/// of one cell could be no data anyway.
pub fn end_before_notes(grid: &Grid, first: usize, needs_more: bool, context: &Context) -> usize {
    let text = |row: usize| grid.row(row).find(|cell| !cell.is_empty()).unwrap_or("");
    let is_one_cell = |&row: &usize| grid.filled_count(row) == 1 && !looks_like_a_number(text(row));
    let is_a_note = |&row: &usize| {
        let is_apart = grid
            .blank_row_above(row)
            .or(grid.empty_line_above(row))
            .is_some();
        let is_marked =
            text(row).starts_with(['*', '†', '¹', '(', '[', '#']) || text(row).contains(": ");
        let is_a_sentence = text(row).split_whitespace().count() > 3;
        if needs_more {
            is_marked || is_a_sentence || (is_apart && text(row).contains(' '))
        } else {
            is_apart && (is_marked || is_a_sentence)
        }
    };
    let notes = (first + 1..grid.len())
        .rev()
        .take_while(is_one_cell)
        .filter(is_a_note)
        .last();
    if let Some(row) = notes {
        grid.warn(row, "notes", context, || {
            format!(
                "{} and all below it are passed over as notes",
                quoted(text(row))
            )
        });
    }
    notes.unwrap_or(grid.len())
}

/// Takes the totals out of `rows`.
pub fn drop_total_rows(
    grid: &Grid,
    rows: &mut Vec<usize>,
    columns: &[Column],
    numerals: &Numerals,
    context: &Context,
) {
    let is_summed = |it: &&Column| it.field.is_numeric() && !["x", "y"].contains(&it.field.name);
    let mut numeric: Vec<_> = columns.iter().filter(is_summed).collect();
    numeric.sort_by_key(|column| !column.field.required);
    let ids: Vec<_> = columns
        .iter()
        .filter(|it| matches!(it.field.shape, Shape::Id) && it.field.required)
        .map(|it| it.position)
        .collect();
    let Some(&id) = ids.first() else { return };
    let name = |line: usize| {
        let row = rows[line];
        let own = grid.cell(row, id);
        // The word may stand in another column, if the id's is empty.
        Some(if own.is_empty() {
            grid.row(row)
                .find(|cell| names_a_total(cell))
                .unwrap_or(own)
        } else {
            own
        })
    };
    let number = |line: usize, at: usize| numerals.roughly(rows[line], numeric[at].position);
    let lines = Lines {
        count: rows.len(),
        width: numeric.len(),
        name: &name,
        number: &number,
    };
    let findings = totals::find_and_warn(
        &lines,
        "row",
        grid.source,
        |line| grid.offset(rows[line]),
        context,
    );
    *rows = without_totals(std::mem::take(rows), &findings);
}

/// Takes `value.total` out of the parts of a quantity.
pub fn drop_total_columns(
    grid: &Grid,
    top: &Top,
    rows: &[usize],
    columns: &mut Vec<Column>,
    numerals: &Numerals,
    context: &Context,
) {
    let mut dropped = Vec::new();
    for parts in columns
        .chunk_by(|a, b| a.field.name == b.field.name)
        .filter(|it| it.len() > 2 && it[0].field.is_numeric())
    {
        let name = |line: usize| parts[line].part.as_deref();
        let number = |line: usize, at: usize| numerals.roughly(rows[at], parts[line].position);
        let lines = Lines {
            count: parts.len(),
            width: rows.len(),
            name: &name,
            number: &number,
        };
        let findings = totals::find_and_warn(
            &lines,
            "column",
            grid.source,
            |_| grid.offset(top.row),
            context,
        );
        dropped.extend(
            findings
                .iter()
                .filter(|it| it.1 == Finding::Total)
                .map(|it| parts[it.0].position),
        );
    }
    columns.retain(|column| column.part.is_none() || !dropped.contains(&column.position));
}

pub fn without_totals(lines: Vec<usize>, findings: &[(usize, Finding)]) -> Vec<usize> {
    let totals: FxHashSet<_> = findings
        .iter()
        .filter(|it| it.1 == Finding::Total)
        .map(|it| it.0)
        .collect();
    lines
        .into_iter()
        .enumerate()
        .filter(|(line, _)| !totals.contains(line))
        .map(|(_, it)| it)
        .collect()
}

/// Whether a column's empty cells take the name above them. CSV keeps only the first of merged
/// cells, so each name then stands once. A label may be empty on purpose, and only draws a warning.
pub fn is_filled_down(
    grid: &Grid,
    top: &Top,
    rows: &[usize],
    column: &Column,
    context: &Context,
) -> bool {
    let is_a_group = column.field.required
        && matches!(column.field.shape, Shape::Id)
        && column.field.name != "id";
    if !is_a_group && !matches!(column.field.shape, Shape::Labels) {
        return false;
    }
    let cell = |&row: &usize| grid.cell(row, column.position);
    let Some(empty) = rows
        .iter()
        .position(|row| cell(row).is_empty())
        .filter(|&it| it > 0)
    else {
        return false;
    };
    let mut seen = FxHashSet::default();
    let looks_merged = rows
        .iter()
        .map(cell)
        .all(|name| name.is_empty() || seen.insert(name))
        && (is_a_group || seen.len() > 1);
    if looks_merged {
        let header = quoted(&top.names[column.position]);
        let outcome = if is_a_group {
            "so each empty one takes the name above it"
        } else {
            "but an empty one has no label; fill them down if it should"
        };
        grid.warn(rows[empty], &header, context, || {
            format!("the cells under {header} look merged, {outcome}")
        });
    }
    looks_merged && is_a_group
}

/// Under `yes` every other mark means no, so that a slip would go unseen.
pub fn check_marks(grid: &Grid, top: &Top, rows: &[usize], columns: &[Column], context: &Context) {
    let Some(yes) = &grid.source.reading.yes else {
        return;
    };
    let flags = columns.iter().filter(|it| {
        matches!(it.field.shape, Shape::Mark | Shape::Flag) && it.field.name != "required"
    });
    let mut marks: Vec<_> = flags
        .flat_map(|it| rows.iter().map(|&row| grid.cell(row, it.position)))
        .filter(|it| !it.is_empty())
        .collect();
    marks.sort_unstable();
    marks.dedup();
    let (known, others): (Vec<&str>, Vec<&str>) = marks
        .iter()
        .partition(|mark| yes.iter().any(|it| folded(it) == folded(mark)));
    let is_a_slip = |mark: &&str| {
        nearest(mark, yes.iter().map(String::as_str))
            .is_some_and(|it| it.len() > 3 && it.len().abs_diff(mark.len()) < 2)
    };
    if known.is_empty() {
        grid.warn(top.row, "yes", context, || {
            format!(
                "no row has a mark that `yes` lists; there are {}",
                listed(others.iter().map(|it| quoted(it)))
            )
        });
    } else if let Some(slip) = others.into_iter().find(is_a_slip) {
        grid.warn(top.row, "yes", context, || {
            format!(
                "{} is close to a mark that `yes` lists, but means no",
                quoted(slip)
            )
        });
    }
}
