//! One cell of a list of rows, as the text that the readers of JSON take.

use std::borrow::Cow;

use anyhow::Result;

use super::grid::Grid;
use super::header::{Column, Top};
use super::number::{Numerals, is_a_dash};
use crate::input::scalar::{TICKS, yes_or_no};
use crate::input::workbook::NO_RESULT;
use crate::input::{Context, Fault, Shape};
use crate::model::text::quoted;

/// What a spreadsheet shows for a formula that failed, in the common languages.
const ERRORS: &str = "#N/A #REF! #VALUE! #DIV/0! #NAME? #NUM! #NULL! #SPILL! #CALC! #GETTING_DATA #NV #BEZUG! #WERT! #VALEUR! #NOM? #N/D #¡REF! #¡VALOR! #VALOR!";

pub struct Cells<'g> {
    pub grid: &'g Grid<'g>,
    pub top: &'g Top,
    pub numerals: Numerals<'g>,
    pub context: &'g Context,
    /// The columns of marks in which an `x` is a cross, since it stands beside ticks.
    pub ticked: Vec<usize>,
}

/// Refuses a formula that failed, or was never computed. `name` is what messages call its column.
#[inline]
pub fn check_computed(
    grid: &Grid,
    row: usize,
    column: usize,
    name: &dyn Fn() -> String,
) -> Result<()> {
    let cell = grid.cell(row, column);
    let (cause, remedy) = if cell == NO_RESULT {
        (
            "this formula was never computed, and has no stored value".to_owned(),
            "open the workbook in a spreadsheet, recalculate it, and save it",
        )
    } else if cell.starts_with('#')
        && ERRORS.split(' ').any(|it| it == cell)
        && !grid.source.reading.lists_elements
    {
        (
            format!("the cell shows the error {cell}"),
            "mend its formula, or type a value",
        )
    } else {
        return Ok(());
    };
    let place = format!("{}: column {}", grid.source.place(grid.offset(row)), name());
    Err(Fault::new(place, cause, remedy).into())
}

/// Beside ticks an `x` means no. Beside another word for yes and none for no, it might.
pub fn ticked_columns(
    grid: &Grid,
    rows: &[usize],
    columns: &[Column],
    context: &Context,
) -> Vec<usize> {
    let is_a_mark = |it: &&Column| {
        matches!(it.field.shape, Shape::Mark | Shape::Flag) && grid.source.reading.yes.is_none()
    };
    let is_ticked = |&column: &usize| {
        let cells = || rows.iter().map(|&row| grid.cell(row, column));
        let Some(cross) = cells().position(is_a_cross) else {
            return false;
        };
        let is_ticked = cells().any(|cell| TICKS.split(' ').any(|tick| tick == cell));
        if let Some(other) = cells().find(|it| !is_a_cross(it))
            && !is_ticked
            && cells().all(|cell| yes_or_no(cell) == Some(true))
        {
            grid.warn(rows[cross], "cross", context, || format!("\"x\" and {} both mean yes; if that is wrong, list the marks for yes under `yes`", quoted(other)));
        }
        is_ticked
    };
    columns
        .iter()
        .filter(is_a_mark)
        .map(|it| it.position)
        .filter(is_ticked)
        .collect()
}

/// Degrees never reach a thousand, so either mark is the decimal one. South and west are negative.
fn degrees(cell: &str) -> String {
    let sign = if cell.ends_with(['S', 'W']) { "-" } else { "" };
    let figure = cell
        .trim_end_matches(['N', 'E', 'S', 'W'])
        .trim_end_matches(['°', ' ', '\u{a0}']);
    match figure.ends_with(|it: char| it.is_ascii_digit()) {
        true => format!("{sign}{}", figure.replace(',', ".").replace('−', "-")),
        false => cell.to_owned(),
    }
}

fn is_a_cross(cell: &str) -> bool {
    cell.eq_ignore_ascii_case("x")
}

impl<'g> Cells<'g> {
    pub fn text(&self, row: usize, column: &Column) -> Result<Cow<'g, str>> {
        let (grid, position) = (self.grid, column.position);
        let cell = grid.cell(row, position);
        let header = || quoted(&self.top.names[position]);
        // A name decides nothing.
        if column.field.name != "name" {
            check_computed(grid, row, position, &header)?;
        }
        if !column.field.is_numeric() {
            let is_no = is_a_cross(cell) && self.ticked.contains(&position);
            return Ok(if is_no {
                "no"
            } else {
                grid.shown(row, position)
            }
            .into());
        }
        if grid.is_a_merged_copy(row, position) {
            grid.warn(row, &header(), self.context, || format!("the merged {cell} under {} counts in full in each of its rows; if they share it, unmerge it and split it", header()));
        }
        if ["lat", "lon"].contains(&column.field.name) {
            return Ok(degrees(cell).into());
        }
        // For a limit a dash could as well mean none.
        if is_a_dash(cell) && matches!(column.field.shape, Shape::Number(_)) {
            grid.warn(row, "dash", self.context, || {
                format!("a dash under {} is read as 0", header())
            });
            return Ok("0".into());
        }
        self.numerals.plain(row, position, &header, self.context)
    }
}
