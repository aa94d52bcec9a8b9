//! A sheet of an `.xlsx`, `.xls` or `.ods` workbook, as text that the readers of CSV take: a line for
//! each row, so that messages give its number.

mod cells;
mod ods;
mod package;
mod size;
mod xlsx;

pub use cells::cell_of;

use std::io::Cursor;
use std::panic::{AssertUnwindSafe, catch_unwind};

use calamine::{Dimensions, Ods, Reader, SheetType, SheetVisible, Sheets, Xls, Xlsx};

use rustc_hash::FxHashMap;

use self::cells::{Cells, encoded};
use super::limits::{MAX_UNPACKED_BYTES, MAX_WORKBOOK_CELLS};
use crate::model::text::{folded, listed, quoted, suggest};

/// Before a cell that is stored as a number, whose point is then no thousands separator.
pub const NUMBER_MARK: char = '\u{1}';
/// Before a number that repeats a merged cell above it.
pub const COPY_MARK: char = '\u{2}';
/// Between what a cell stores and what it shows.
pub const SHOWN_MARK: char = '\u{3}';
/// In place of a formula's result that was never computed, so that it cannot pass for empty.
pub const NO_RESULT: &str = "(a formula with no stored value: open the workbook and save it)";

/// A cause and its remedy.
type Refusal = (String, String);
/// Row and column, from 0.
type Position = (u32, u32);

pub struct Workbook {
    sheets: Sheets<Cursor<Vec<u8>>>,
    /// A program wrote it, and left its formulas for a spreadsheet to compute.
    is_uncomputed: bool,
    bytes: Vec<u8>,
}

/// What a sheet has beside its values.
#[derive(Default)]
struct Layout {
    merged: Vec<Dimensions>,
    hidden_rows: Vec<u32>,
    /// Only for `.ods`: what numbers and dates show, and the formulas that have no result.
    shown: FxHashMap<Position, String>,
    uncomputed: Vec<Position>,
}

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

            let is_uncomputed = format == size::Format::Xlsx && package::asks_for_computing(&bytes);
            let own = Cursor::new(bytes.clone());
            let sheets = match format {
                size::Format::Xlsx => Sheets::Xlsx(Xlsx::new(own).map_err(damaged)?),
                size::Format::Ods => Sheets::Ods(Ods::new(own).map_err(damaged)?),
                size::Format::Xls => Sheets::Xls(Xls::new(own).map_err(damaged)?),
            };
            Ok(Self {
                sheets,
                is_uncomputed,
                bytes,
            })
        })
    }

    fn visible(&self) -> Vec<String> {
        let sheets = self.sheets.sheets_metadata().iter();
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

    /// The one that is named, or else the plan that `--xlsx` wrote, or else the first.
    pub fn choose(&mut self, wanted: Option<&str>) -> Result<Sheet, Refusal> {
        let Some(wanted) = wanted else {
            let mut sheets = self.all()?;
            if let Some(plan) = sheets
                .iter()
                .position(|it| super::sheet::has_planned_column(&it.text))
            {
                return Ok(Sheet {
                    doubt: None,
                    ..sheets.remove(plan)
                });
            }
            let first = sheets.remove(0);
            let others = listed(sheets.iter().map(|it| quoted(&it.name)));
            let doubt = (!sheets.is_empty()).then(|| {
                format!("the first sheet is read, and not {others}; set `sheet` to choose")
            });
            let doubts: Vec<_> = doubt.into_iter().chain(first.doubt).collect();
            let doubt = (!doubts.is_empty()).then(|| doubts.join("; "));
            return Ok(Sheet { doubt, ..first });
        };
        let names = self.sheets.sheet_names();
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
        guarded(|| {
            let (mut cells, layout) = self.cells(&name)?;
            cells.sort();
            let hidden = layout.hidden_rows.iter().filter(|&&row| cells.has_row(row));
            let hidden = listed(hidden.map(|row| (row + 1).to_string()));
            let doubt = (!hidden.is_empty()).then(|| format!("hidden or filtered rows are read like the others ({hidden}); delete them if they do not count"));
            cells.spread_over(&layout.merged)?;
            Ok(Sheet {
                text: cells.into_text()?,
                name,
                doubt,
            })
        })
    }

    fn cells(&mut self, name: &str) -> Result<(Cells, Layout), Refusal> {
        let position = self
            .sheets
            .sheet_names()
            .iter()
            .position(|it| it == name)
            .unwrap_or(0);
        let mut layout = match &mut self.sheets {
            Sheets::Xlsx(book) => {
                let cells = xlsx::cells(book, name, self.is_uncomputed)?;
                let layout = Layout {
                    merged: book.merge_cells_by_sheet_name(name).map_err(damaged)?,
                    hidden_rows: package::hidden_rows(&self.bytes, position).unwrap_or_default(),
                    ..Layout::default()
                };
                return Ok((cells, layout));
            }
            Sheets::Xls(book) => Layout {
                merged: book.merge_cells_by_sheet_name(name).unwrap_or_default(),
                ..Default::default()
            },
            _ => ods::layout(&self.bytes, position)?,
        };
        let range = self.sheets.worksheet_range(name).map_err(damaged)?;
        let (top, left) = range.start().unwrap_or_default();
        let mut cells = Cells::default();
        for (row, column, value) in range.used_cells() {
            let position = (top + row as u32, left + column as u32);
            cells.add(position, encoded(value, || layout.shown.remove(&position)))?;
        }
        for &position in &layout.uncomputed {
            cells.add(position, NO_RESULT.to_owned())?;
        }
        Ok((cells, layout))
    }
}
