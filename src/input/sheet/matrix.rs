//! A sheet as a matrix. Ids along the top and the side are optional, and put it in order if given.

use std::ops::Range;

use anyhow::Result;

use super::cell::check_computed;
use super::grid::Grid;
use super::number::{Numerals, looks_like_a_number};
use super::totals::{self, Lines};
use super::{body, is_index_header};
use crate::input::document::Tree;
use crate::input::limits::MAX_ELEMENTS;
use crate::input::scalar::is_hole_mark;
use crate::input::{Context, Document, Fault, Kind, Source};
use crate::model::text::{quoted, suggest};
use crate::model::{Decimal, Names, NumberFault};

/// What a matrix's rows or columns stand for, with their ids if the instance has given them.
#[derive(Clone, Copy)]
pub struct Axis<'a> {
    pub noun: &'a str,
    pub ids: Option<&'a Names>,
}

/// The cells in the order of the axes' ids, and the sheet's own ids for its rows and columns.
pub fn matrix(
    source: Source,
    axes: [Axis; 2],
    context: &Context,
) -> Result<(Document, [Option<Names>; 2])> {
    if !source.reading.columns.is_empty() || source.reading.yes.is_some() {
        return Err(source
            .fault(
                None,
                "a matrix has no `columns` and no `yes`",
                "take those out",
            )
            .into());
    }
    context.warn_of(&source);
    let grid = &Grid::read(&source, |_| false)?;
    grid.warn_of_stray_quotes(context);
    let widest = (0..grid.len())
        .map(|row| grid.filled_width(row))
        .max()
        .unwrap_or(0);
    let is_title =
        |row: usize| widest > 1 && grid.filled_width(row) == 1 && is_word(grid.cell(row, 0));
    let top = (0..grid.len()).take_while(|&row| is_title(row)).count();
    let [has_header, has_side] = if top < grid.len() {
        labels(grid, top, widest, axes, context)?
    } else {
        [false; 2]
    };
    let first = top + usize::from(has_header);
    let rows = first..if widest > 1 {
        body::end_before_notes(grid, first, true, context)
    } else {
        grid.len()
    };
    let left = usize::from(has_side);

    // Cells at the end of a row may be empty because they are holes, or be mere padding.
    let narrowest = rows.clone().map(|row| grid.width(row)).min().unwrap_or(0);
    let known = axes[1]
        .ids
        .map_or(0, |ids| (left + ids.len()).min(narrowest));
    let columns = left..if has_header {
        grid.filled_width(top)
    } else {
        widest.max(known)
    };
    if let Some(row) = rows
        .clone()
        .find(|&row| grid.width(row) < columns.end || grid.filled_width(row) > columns.end)
    {
        let cause = format!(
            "this row has {} cells, and the matrix has {}",
            grid.width(row),
            columns.end
        );
        return Err(grid.fault(
            row,
            cause,
            "give every row the same length, with \"-\" for a pair that is not allowed",
        ));
    }
    if rows.len() * columns.len() > MAX_ELEMENTS {
        return Err(source
            .fault(
                None,
                format!("the matrix has more than {MAX_ELEMENTS} cells"),
                "list only the pairs that matter",
            )
            .into());
    }

    if !has_side && axes[0].ids.is_none_or(|ids| ids.len() != rows.len()) {
        check_gaps(grid, &rows, context)?;
    }
    let numerals = Numerals::new(grid, rows.clone(), columns.clone().collect());
    let mut rows: Vec<_> = rows.collect();
    let mut columns: Vec<_> = columns.collect();
    // A name that the instance has as an id is no total's.
    let is_free =
        |axis: usize, name: &str| axes[axis].ids.is_none_or(|ids| ids.find(name).is_none());
    let of_rows = Lines {
        count: rows.len(),
        width: columns.len(),
        name: &|line| Some(grid.cell(rows[line], 0)).filter(|name| has_side && is_free(0, name)),
        number: &|line, at| numerals.roughly(rows[line], columns[at]),
    };
    let of_columns = Lines {
        count: columns.len(),
        width: rows.len(),
        name: &|line| {
            Some(grid.cell(top, columns[line])).filter(|name| has_header && is_free(1, name))
        },
        number: &|line, at| numerals.roughly(rows[at], columns[line]),
    };
    let in_rows = totals::find_and_warn(
        &of_rows,
        "row",
        &source,
        |line| grid.offset(rows[line]),
        context,
    );
    let in_columns = totals::find_and_warn(
        &of_columns,
        "column",
        &source,
        |_| grid.offset(top),
        context,
    );
    rows = body::without_totals(rows, &in_rows);
    columns = body::without_totals(columns, &in_columns);

    let side: Vec<_> = rows.iter().map(|&row| (row, grid.shown(row, 0))).collect();
    let header: Vec<_> = columns
        .iter()
        .map(|&column| (top, grid.shown(top, column)))
        .collect();
    let (row_ids, row_order) = arrange(grid, has_side.then_some(&side), side.len(), axes[0])?;
    let (column_ids, column_order) =
        arrange(grid, has_header.then_some(&header), header.len(), axes[1])?;

    let mut tree = Tree::default();
    let name = |column: usize| {
        if has_header {
            quoted(grid.cell(top, column))
        } else {
            (column + 1).to_string()
        }
    };
    let keys: Vec<_> = columns
        .iter()
        .map(|&column| tree.keys.insert(&name(column)).0)
        .collect();
    let list = tree.open(Kind::List, 0, 0);
    for row in row_order.iter().map(|&position| rows[position]) {
        let opened = tree.open(Kind::List, 0, grid.offset(row));
        for &position in &column_order {
            let column = columns[position];
            check_computed(grid, row, column, &|| name(column))?;
            let text = numerals.plain(row, column, &|| name(column), context)?;
            tree.scalar(
                Kind::Text,
                keys[position],
                grid.offset(row),
                &text,
                &source.text,
            );
        }
        tree.close(opened, column_order.len());
    }
    tree.close(list, row_order.len());
    Ok((super::document(source, tree), [row_ids, column_ids]))
}

/// Rows without ids go by their position, which a blank one between them puts in doubt.
fn check_gaps(grid: &Grid, rows: &Range<usize>, context: &Context) -> Result<()> {
    let later = || rows.clone().skip(1);
    if let Some(offset) = later().find_map(|row| grid.blank_row_above(row)) {
        let remedy = "delete it, or fill it with \"-\" if it is a row in which nothing is allowed";
        return Err(Fault::new(
            grid.source.place(offset),
            "this row of the matrix is blank",
            remedy,
        )
        .into());
    }
    let after_a_gap: Vec<_> = later()
        .filter(|&row| grid.empty_line_above(row).is_some())
        .collect();
    if let Some(&row) = after_a_gap
        .first()
        .filter(|_| after_a_gap.len() < later().count().max(2))
    {
        grid.warn(row, "gap", context, || {
            "the empty line above this row does not count as a row".to_owned()
        });
    }
    Ok(())
}

fn is_word(cell: &str) -> bool {
    !is_hole_mark(cell)
        && !looks_like_a_number(cell)
        && Decimal::parse(cell) != Err(NumberFault::NotANumber)
}

/// Whether the first row, and the first column, hold ids.
fn labels(
    grid: &Grid,
    top: usize,
    widest: usize,
    axes: [Axis; 2],
    context: &Context,
) -> Result<[bool; 2]> {
    let corner = grid.cell(top, 0);
    let height = grid.len() - top;
    let header = || (1..widest).map(|column| grid.shown(top, column));
    let side = || (top + 1..grid.len()).map(|row| grid.shown(row, 0));
    // One stray word among numbers is a typing error, to be reported as such.
    let are_words =
        |cells: Vec<&str>| 2 * cells.iter().filter(|cell| is_word(cell)).count() > cells.len();
    let words_on_top = are_words(header().collect());
    let words_beside = are_words(side().collect());
    let spare = |axis: usize, size: usize| axes[axis].ids.map(|ids| size == ids.len() + 1);
    let spare_row = spare(0, height);
    let spare_column = spare(1, widest);
    Ok(match (words_on_top, words_beside) {
        (true, true) => [true, true],
        (true, false) => [
            true,
            spare_column.unwrap_or(is_index_header(corner) || is_corner_word(corner)),
        ],
        (false, true) => [
            spare_row.unwrap_or(is_index_header(corner) || is_corner_word(corner)),
            true,
        ],
        (false, false) if is_word(corner) && (height == 1 || widest == 1) => {
            [widest == 1, widest > 1]
        }
        (false, false) if is_word(corner) || corner.is_empty() => {
            match spare_row.or(spare_column) {
                Some(has_both) => [has_both; 2],
                None if is_word(corner) || (counts_up(header()) && counts_up(side())) => [true; 2],
                None if header().chain(side()).any(is_hole_mark) => [false; 2],
                None => {
                    let cause =
                        "the first cell is empty, so the first row and column could be ids or data";
                    return Err(grid.fault(
                        top,
                        cause,
                        "write `id` there if they are ids, or \"-\" if the pair is not allowed",
                    ));
                }
            }
        }
        (false, false) => {
            // A spare row or column counts as ids only if that is what it holds.
            let are_ids = |cells: Vec<&str>, axis: Axis| {
                counts_up(cells.iter().copied())
                    || axis
                        .ids
                        .is_some_and(|ids| cells.iter().all(|cell| ids.find(cell).is_some()))
            };
            if spare_row.is_none()
                && widest > 2
                && corner == "0"
                && counts_up(grid.row(top).take(widest))
            {
                let place = grid.source.place(grid.offset(top));
                context.warn_once(&place, || {
                    format!("{place}: this row could be a header, but is read as data")
                });
            }
            [
                spare_row == Some(true) && are_ids(grid.row(top).take(widest).collect(), axes[1]),
                spare_column == Some(true)
                    && are_ids([corner].into_iter().chain(side()).collect(), axes[0]),
            ]
        }
    })
}

/// A heading for the column of ids, as opposed to the first id.
fn is_corner_word(cell: &str) -> bool {
    let words = [
        "id", "item", "items", "slot", "from", "point", "name", "index",
    ];
    words.contains(&cell.to_lowercase().as_str()) || cell.contains(['\\', '/'])
}

/// 0, 1, 2, … or 1, 2, 3, …
fn counts_up<'a>(cells: impl Iterator<Item = &'a str>) -> bool {
    let mut cells = cells.peekable();
    let first = usize::from(cells.peek() != Some(&"0"));
    cells
        .zip(first..)
        .all(|(cell, number)| cell.parse() == Ok(number))
}

/// The labels as ids, and their positions in the order of the axis. Each label comes with its row.
fn arrange(
    grid: &Grid,
    labels: Option<&Vec<(usize, &str)>>,
    count: usize,
    axis: Axis,
) -> Result<(Option<Names>, Vec<usize>)> {
    let noun = axis.noun;
    let as_they_are = (0..count).collect();
    let Some(labels) = labels else {
        return Ok((None, as_they_are));
    };
    let mut own = Names::with_capacity(count);
    for &(row, label) in labels {
        if label.is_empty() || !own.insert(label).1 {
            return Err(grid.fault(
                row,
                format!("the {noun} id {} is empty or repeated", quoted(label)),
                "give each its own id",
            ));
        }
    }
    let Some(ids) = axis.ids else {
        return Ok((Some(own), as_they_are));
    };
    match labels.iter().find(|(_, label)| ids.find(label).is_none()) {
        // A data frame's own numbering says nothing about ids.
        Some(_) if own.find("0").is_some() && counts_up(own.iter()) => Ok((None, as_they_are)),
        Some(&(row, label)) => Err(grid.fault(
            row,
            format!("there is no {noun} {}", quoted(label)),
            suggest(label, ids.iter(), "correct the id"),
        )),
        None => {
            let position = |id| {
                own.find(id).map(|it| it as usize).ok_or_else(|| {
                    grid.source
                        .fault(
                            None,
                            format!("the matrix lacks {noun} {}", quoted(id)),
                            "add it, with \"-\" where it is not allowed",
                        )
                        .into()
                })
            };
            Ok((None, ids.iter().map(position).collect::<Result<_>>()?))
        }
    }
}
