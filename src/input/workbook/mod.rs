//! A sheet of an `.xlsx`, `.xls` or `.ods` workbook, as text that the readers of CSV take: a line for
//! each row, so that messages give its number.

mod size;

use std::io::Cursor;
use std::panic::{AssertUnwindSafe, catch_unwind};

use calamine::{Data, Dimensions, Ods, Reader, SheetType, SheetVisible, Sheets, Xls, Xlsx};

use super::limits::{MAX_UNPACKED_BYTES, MAX_VALUES, MAX_WORKBOOK_CELLS};
use crate::model::text::{folded, listed, quoted, suggest};

/// Before a cell that is stored as a number, whose point is then no thousands separator.
pub const NUMBER_MARK: char = '\u{1}';
/// In place of a formula's result that was never computed, so that it cannot pass for empty.
const NO_RESULT: &str = "(a formula with no stored value: open the workbook and save it)";

/// A cause and its remedy.
type Refusal = (String, String);
/// Row and column, from 0.
type Position = (u32, u32);

pub struct Workbook(Sheets<Cursor<Vec<u8>>>);

pub struct Sheet {
    pub name: String,
    pub text: String,
    pub doubt: Option<String>,
}

pub fn is_one(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0")
}

fn damaged(error: impl std::fmt::Display) -> Refusal {
    (
        format!("this cannot be read as a workbook: {error}"),
        "save it again as .xlsx, without a password".to_owned(),
    )
}

fn too_large(limit: &str) -> Refusal {
    (
        format!("the workbook unpacks to more than the limit of {limit}"),
        "delete stray cells and other sheets, or save the sheet as CSV".to_owned(),
    )
}

fn too_many_cells() -> Refusal {
    too_large(&format!("{MAX_WORKBOOK_CELLS} cells"))
}

fn too_many_bytes() -> Refusal {
    too_large(&format!("{} MiB", MAX_UNPACKED_BYTES >> 20))
}

/// The library may panic on a damaged file.
fn guarded<T>(read: impl FnOnce() -> Result<T, Refusal>) -> Result<T, Refusal> {
    catch_unwind(AssertUnwindSafe(read)).unwrap_or_else(|_| Err(damaged("it is damaged")))
}

impl Workbook {
    pub fn open(bytes: Vec<u8>) -> Result<Self, Refusal> {
        guarded(|| {
            let format = size::check(&bytes)?;
            let bytes = Cursor::new(bytes);
            Ok(Self(match format {
                size::Format::Xlsx => Sheets::Xlsx(Xlsx::new(bytes).map_err(damaged)?),
                size::Format::Ods => Sheets::Ods(Ods::new(bytes).map_err(damaged)?),
                size::Format::Xls => Sheets::Xls(Xls::new(bytes).map_err(damaged)?),
            }))
        })
    }

    fn visible(&self) -> Vec<String> {
        let sheets = self.0.sheets_metadata().iter();
        let visible = sheets
            .filter(|it| it.visible == SheetVisible::Visible && it.typ == SheetType::WorkSheet);
        visible.map(|it| it.name.clone()).collect()
    }

    /// The visible sheets that are not empty.
    pub fn all(&mut self) -> Result<Vec<Sheet>, Refusal> {
        let mut sheets = Vec::new();
        let mut bytes = 0;
        for name in self.visible() {
            let sheet = self.sheet(name)?;
            bytes += sheet.text.len() as u64;
            if bytes > MAX_UNPACKED_BYTES {
                return Err(too_many_bytes());
            }
            sheets.extend(Some(sheet).filter(|it| !it.text.is_empty()));
        }
        if sheets.is_empty() {
            return Err((
                "the workbook is empty".to_owned(),
                "check that it was saved".to_owned(),
            ));
        }
        Ok(sheets)
    }

    /// The one that is named, or else the first.
    pub fn choose(&mut self, wanted: Option<&str>) -> Result<Sheet, Refusal> {
        let Some(wanted) = wanted else {
            let mut sheets = self.all()?;
            let first = sheets.remove(0);
            let others = listed(sheets.iter().map(|it| quoted(&it.name)));
            let doubt = (!sheets.is_empty()).then(|| {
                format!("the first sheet is read, and not {others}; set `sheet` to choose")
            });
            return Ok(Sheet { doubt, ..first });
        };
        let names = self.0.sheet_names();
        let Some(name) = names.iter().find(|name| folded(name) == folded(wanted)) else {
            let all = format!(
                "its sheets are {}",
                listed(names.iter().map(|name| quoted(name)))
            );
            return Err((
                format!("there is no sheet {}", quoted(wanted)),
                suggest(wanted, names.iter().map(String::as_str), &all),
            ));
        };
        self.sheet(name.clone())
    }

    fn sheet(&mut self, name: String) -> Result<Sheet, Refusal> {
        let text = guarded(|| {
            let mut cells = self.cells(&name)?;
            cells.spread_over(&self.merged(&name)?)?;
            cells.into_text()
        })?;
        Ok(Sheet {
            name,
            text,
            doubt: None,
        })
    }

    fn cells(&mut self, name: &str) -> Result<Cells, Refusal> {
        let mut cells = Cells::default();
        if let Sheets::Xlsx(book) = &mut self.0 {
            // A range would take memory for all between two far cells.
            let mut reader = book.worksheet_cells_reader(name).map_err(damaged)?;
            while let Some(cell) = reader.next_cell_with_formula().map_err(damaged)? {
                match Data::from(cell.value) {
                    Data::Empty if cell.formula.is_some() => {
                        cells.add(cell.pos, NO_RESULT.to_owned())?
                    }
                    value => cells.add(cell.pos, as_typed(&value))?,
                }
            }
        } else {
            let range = self.0.worksheet_range(name).map_err(damaged)?;
            let (top, left) = range.start().unwrap_or_default();
            for (row, column, value) in range.used_cells() {
                cells.add((top + row as u32, left + column as u32), as_typed(value))?;
            }
        }
        cells.sort();
        Ok(cells)
    }

    /// The library does not tell those of `.ods`.
    fn merged(&mut self, name: &str) -> Result<Vec<Dimensions>, Refusal> {
        match &mut self.0 {
            Sheets::Xlsx(book) => book.merge_cells_by_sheet_name(name).map_err(damaged),
            Sheets::Xls(book) => Ok(book.merge_cells_by_sheet_name(name).unwrap_or_default()),
            _ => Ok(Vec::new()),
        }
    }
}

fn as_typed(value: &Data) -> String {
    match value {
        Data::Int(number) => format!("{NUMBER_MARK}{number}"),
        Data::Float(number) if number.fract() == 0.0 => format!("{NUMBER_MARK}{number}"),
        Data::Float(number) => {
            // Spreadsheets show 15 digits, which turns 0.30000000000000004 back into 0.3.
            let shown = format!("{number:.14e}").parse().unwrap_or(*number);
            format!("{NUMBER_MARK}{shown}")
        }
        Data::DateTime(date) if date.is_datetime() => {
            let (year, month, day, ..) = date.to_ymd_hms_milli();
            format!("{year}-{month:02}-{day:02}")
        }
        Data::DateTime(duration) => {
            let minutes = (duration.as_f64() * 24.0 * 60.0).round() as i64;
            format!("{}:{:02}", minutes / 60, minutes % 60)
        }
        other => other
            .to_string()
            .replace(char::is_control, " ")
            .trim()
            .to_owned(),
    }
}

/// Those that are not empty.
#[derive(Default)]
struct Cells {
    list: Vec<(Position, String)>,
    bytes: u64,
}

impl Cells {
    fn add(&mut self, position: Position, text: String) -> Result<(), Refusal> {
        self.bytes += text.len() as u64;
        if self.list.len() as u64 >= MAX_WORKBOOK_CELLS {
            return Err(too_many_cells());
        }
        if self.bytes > MAX_UNPACKED_BYTES {
            return Err(too_many_bytes());
        }
        self.list
            .extend((!text.is_empty()).then_some((position, text)));
        Ok(())
    }

    /// Of two in one place, the later stays.
    fn sort(&mut self) {
        self.list.reverse();
        self.list.sort_by_key(|cell| cell.0);
        self.list.dedup_by_key(|cell| cell.0);
    }

    /// A merged cell counts in each of its rows. Only a number counts in each of its columns too:
    /// text there is a title, or a heading over several.
    fn spread_over(&mut self, merged: &[Dimensions]) -> Result<(), Refusal> {
        let own = self.list.len();
        let last_row = self.list.last().map_or(0, |cell| cell.0.0);
        for &Dimensions { start, end } in merged {
            let Ok(found) = self.list[..own].binary_search_by_key(&start, |cell| cell.0) else {
                continue;
            };
            let text = self.list[found].1.clone();
            let right = if text.starts_with(NUMBER_MARK) {
                end.1
            } else {
                start.1
            };
            for row in start.0..=end.0.min(last_row) {
                for column in start.1..=right {
                    self.add((row, column), text.clone())?;
                }
            }
        }
        self.sort();
        Ok(())
    }

    fn into_text(self) -> Result<String, Refusal> {
        let columns = || self.list.iter().map(|cell| cell.0.1 as usize);
        let left = columns().min().unwrap_or(0);
        let right = columns().max().unwrap_or(0);
        let rows = || self.list.chunk_by(|a, b| a.0.0 == b.0.0);
        let height = self.list.last().map_or(0, |cell| cell.0.0 as usize);
        if rows().count().saturating_mul(right - left + 1).max(height) > MAX_VALUES {
            return Err(too_many_cells());
        }
        let mut text = String::new();
        let mut line = 0;
        for cells in rows() {
            let row = cells[0].0.0 as usize;
            text += &"\n".repeat(row - std::mem::replace(&mut line, row));
            let mut at = left;
            for ((_, column), cell) in cells {
                text +=
                    &"\t".repeat(*column as usize - std::mem::replace(&mut at, *column as usize));
                text += cell;
            }
            text += &"\t".repeat(right - at);
        }
        Ok(text)
    }
}
