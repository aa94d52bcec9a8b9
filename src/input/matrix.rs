//! A rectangle of numbers, in which some cells may be marked as not allowed.

use anyhow::Result;

use super::{Field, Kind, Value, Warnings};
use crate::model::text::counted;
use crate::model::{Decimal, NumberFault};

pub struct Matrix<'d> {
    pub at: Value<'d>,
    pub rows: usize,
    pub columns: usize,
    /// Row by row, with zero in the holes.
    pub cells: Vec<Decimal>,
    /// The positions of the cells that are not allowed, rising.
    pub holes: Vec<usize>,
}

impl<'d> Matrix<'d> {
    pub fn read(at: Value<'d>, field: &Field, warnings: &Warnings) -> Result<Self> {
        let rows = at.list("a list of rows of numbers, such as [[1, 2], [3, 4]]")?;
        let columns = rows.clone().next().map_or(0, Value::len);
        let mut matrix = Self { at, rows: at.len(), columns, cells: Vec::new(), holes: Vec::new() };
        matrix.cells.reserve(rows.clone().map(Value::len).sum());
        for row in rows {
            let cells = row.list("a row of numbers, such as [1, 2]")?;
            if cells.len() != columns {
                let cause = format!("this row has {}, and the first has {columns}", counted(cells.len(), "number"));
                return Err(
                    row.fault(cause, "give every row the same length, with \"-\" for a pair that is not allowed")
                );
            }
            for cell in cells {
                if is_hole(cell) {
                    matrix.holes.push(matrix.cells.len());
                    matrix.cells.push(Decimal::ZERO);
                } else {
                    matrix.cells.push(cell.number(field.name, field.range(), warnings)?);
                }
            }
        }
        Ok(matrix)
    }

    /// Refuses any other size than a row for each of `rows` and a column for each of `columns`.
    pub fn expect_size(&self, (rows, row_noun): (usize, &str), (columns, column_noun): (usize, &str)) -> Result<()> {
        if self.rows == rows && (self.columns == columns || rows == 0) {
            return Ok(());
        }
        let found = format!("{} and {}", counted(self.rows, "row"), counted(self.columns, "column"));
        let cause =
            format!("the matrix has {found}, for {} and {}", counted(rows, row_noun), counted(columns, column_noun));
        Err(self.at.fault(cause, format!("give it a row for each {row_noun} and a column for each {column_noun}")))
    }

    /// The cell at a position in `cells`, for pointing at it.
    pub fn cell(&self, position: usize) -> Value<'d> {
        let row = self.at.children().nth(position / self.columns);
        row.and_then(|row| row.children().nth(position % self.columns)).unwrap_or(self.at)
    }
}

#[inline]
fn is_hole(cell: Value) -> bool {
    let text = cell.text();
    !text.ends_with(|last: char| last.is_ascii_digit())
        && !cell.is_container()
        && (cell.kind() == Kind::Null
            || matches!(text.trim(), "" | "-" | "–" | "—")
            || matches!(Decimal::parse(text), Err(NumberFault::Infinite { .. })))
}
