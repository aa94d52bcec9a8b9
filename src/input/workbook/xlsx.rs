//! The cells of an `.xlsx` sheet, with their formats, and without the results that stand in for
//! formulas that were never computed.

use std::io::Cursor;

use calamine::{Data, Xlsx, XlsxError};
use ssfmt::{DateSystem, FormatOptions, NumberFormat};

use super::cells::{Cells, encoded};
use super::{NO_RESULT, Position, Refusal, damaged};

/// A spreadsheet shows these two date formats as its user's country does.
const LOCAL_DATES: [u32; 2] = [14, 22];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Content {
    Value,
    Formula,
    /// The formula `=""`.
    Nothing,
}

/// In a workbook that `is_uncomputed`, a program has written 0 for each formula's result.
pub fn cells(
    book: &mut Xlsx<Cursor<Vec<u8>>>,
    name: &str,
    is_uncomputed: bool,
) -> Result<Cells, Refusal> {
    let contents = contents(book, name)?;
    let date_system = if book.has_1904_epoch() {
        DateSystem::Date1904
    } else {
        DateSystem::Date1900
    };
    let options = FormatOptions {
        date_system,
        ..FormatOptions::default()
    };
    // A range would take memory for all between two far cells.
    let mut reader = book.worksheet_cells_reader(name).map_err(damaged)?;
    let format_of = |style: &calamine::Style| {
        let format = style.number_format.as_ref()?;
        let is_its_own = format
            .format_id
            .is_none_or(|id| id != 0 && !LOCAL_DATES.contains(&id));
        NumberFormat::parse(&format.format_code)
            .ok()
            .filter(|_| is_its_own)
    };
    let formats: Vec<_> = reader.styles().iter().map(format_of).collect();
    let mut cells = Cells::default();
    for (position, content) in contents {
        let (value, style) = match reader.next_cell_with_style_id() {
            Ok(Some((cell, style))) => (Data::from(cell.get_value().clone()), style),
            Ok(None) => break,
            // The library knows only the older kinds of error.
            Err(XlsxError::CellError(error)) => (Data::String(error), 0),
            Err(error) => return Err(damaged(error)),
        };
        let number = match &value {
            Data::Int(number) => Some(*number as f64),
            Data::Float(number) => Some(*number),
            Data::DateTime(time) => Some(time.as_f64()),
            _ => None,
        };
        let is_a_stand_in = value == Data::Empty || (is_uncomputed && number == Some(0.0));
        let text = match content {
            Content::Nothing => continue,
            Content::Formula if is_a_stand_in => NO_RESULT.to_owned(),
            _ => encoded(&value, || {
                formats
                    .get(style)?
                    .as_ref()?
                    .try_format(number?, &options)
                    .ok()
            }),
        };
        cells.add(position, text)?;
    }
    Ok(cells)
}

/// Every cell, in the order of the file.
fn contents(
    book: &mut Xlsx<Cursor<Vec<u8>>>,
    name: &str,
) -> Result<Vec<(Position, Content)>, Refusal> {
    let mut reader = book.worksheet_cells_reader(name).map_err(damaged)?;
    let mut contents = Vec::new();
    while let Some(cell) = reader.next_formula().map_err(damaged)? {
        let content = match cell.get_value().trim() {
            "" | "0" => Content::Value,
            "\"\"" => Content::Nothing,
            _ => Content::Formula,
        };
        contents.push((cell.get_position(), content));
    }
    Ok(contents)
}
