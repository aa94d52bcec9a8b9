//! A sheet's cells as text, without the empty rows.

use std::io::Read;

use anyhow::{Error, Result};
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use crate::input::limits::MAX_VALUES;
use crate::input::workbook::{COPY_MARK, NUMBER_MARK, SHOWN_MARK};
use crate::input::{Context, Fault, Source};

/// In order of precedence: a sheet with semicolons often has commas in its numbers as well.
const DELIMITERS: [u8; 4] = [b'\t', b';', b',', b'|'];
const FIRST_ROWS: usize = 30;
/// Text never holds this, so if it does not come out as the last cell, a quote was left open.
const END_MARK: &str = "\0";

pub struct Grid<'s> {
    pub source: &'s Source,
    pub delimiter: u8,
    text: String,
    cell_ends: Vec<u32>,
    /// Each row's offset in the source, and its first cell.
    rows: Vec<(u32, u32)>,
    /// The cells that a workbook stores as numbers.
    numbers: FixedBitSet,
    /// The cells of a workbook that repeat the number of a merged cell above them.
    copies: FixedBitSet,
    /// Where a cell shows more than its text: `0007` for 7 in a workbook, or spaces around an id.
    shown: FxHashMap<u32, String>,
    /// The first row in which a quote seems to have swallowed other rows.
    swallower: Option<usize>,
    /// For each row that has delimiters and nothing else: the row after it, and its offset.
    blank_rows: Vec<(usize, usize)>,
}

impl<'s> Grid<'s> {
    /// `is_header` recognises the header row, which is the surest sign of the delimiter.
    pub fn read(source: &'s Source, is_header: impl Fn(&[&str]) -> bool) -> Result<Self> {
        if source.text.trim().is_empty() {
            return Err(source
                .fault(None, "the file is empty", "check the export that made it")
                .into());
        }
        if source.is_a_workbook {
            return Self::split(source, 0, b'\t', usize::MAX);
        }
        let first_line = source.text.lines().next().unwrap_or_default();
        let declared = first_line.trim_matches('"').to_ascii_lowercase();
        if let Some(&[delimiter, ..]) = declared
            .strip_prefix("sep=")
            .map(str::as_bytes)
            .filter(|it| it.is_ascii())
        {
            return Self::split(source, first_line.len(), delimiter, usize::MAX);
        }
        let score = |delimiter| {
            let Ok(start) = Self::split(source, 0, delimiter, FIRST_ROWS) else {
                return (false, false);
            };
            let rows = start.first_rows();
            let is_regular = 2 * rows.iter().filter(|row| row.len() > 1).count() > rows.len();
            (rows.iter().any(|row| is_header(row)), is_regular)
        };
        let (best, delimiter) = DELIMITERS
            .into_iter()
            .rev()
            .map(|it| (score(it), it))
            .max_by_key(|it| it.0)
            .unwrap_or_default();
        Self::split(
            source,
            0,
            if best == (false, false) {
                b','
            } else {
                delimiter
            },
            usize::MAX,
        )
    }

    fn split(source: &'s Source, start: usize, delimiter: u8, most_rows: usize) -> Result<Self> {
        let input = source.text.as_bytes()[start..]
            .chain(&b"\n"[..])
            .chain(END_MARK.as_bytes());
        let mut reader = csv::ReaderBuilder::new()
            .delimiter(delimiter)
            .has_headers(false)
            .flexible(true)
            .quoting(!source.is_a_workbook)
            .from_reader(input);
        let mut grid = Self {
            source,
            delimiter,
            text: String::new(),
            cell_ends: Vec::new(),
            rows: Vec::new(),
            numbers: FixedBitSet::new(),
            copies: FixedBitSet::new(),
            shown: FxHashMap::default(),
            swallower: None,
            blank_rows: Vec::new(),
        };
        let mut record = csv::StringRecord::new();
        while grid.rows.len() < most_rows
            && reader.read_record(&mut record)?
            && record.as_slice() != END_MARK
        {
            let offset = start
                + record
                    .position()
                    .map_or(0, |position| position.byte() as usize);
            let offset = offset
                + source.text.as_bytes()[offset..]
                    .iter()
                    .take_while(|&&byte| byte == b'\n')
                    .count();
            if record.as_slice().ends_with(END_MARK) {
                return Err(Fault::new(
                    source.place(offset),
                    "a quote is never closed",
                    "close it, or remove it",
                )
                .into());
            }
            if grid.cell_ends.len() + record.len() > MAX_VALUES {
                return Err(source.too_many_values().into());
            }
            if record.iter().any(|cell| !cell.trim().is_empty()) {
                grid.rows.push((offset as u32, grid.cell_ends.len() as u32));
                for cell in &record {
                    grid.push(cell);
                    if cell.contains('\n') && holds_whole_rows(cell, delimiter, record.len()) {
                        grid.swallower.get_or_insert(grid.rows.len() - 1);
                    }
                }
            } else if record.len() > 1 {
                grid.blank_rows.push((grid.rows.len(), offset));
            }
        }
        Ok(grid)
    }

    fn push(&mut self, cell: &str) {
        let index = self.cell_ends.len();
        if self.source.is_a_workbook {
            let (stored, shown) = cell.split_once(SHOWN_MARK).unwrap_or((cell, ""));
            let text = stored.trim_start_matches([COPY_MARK, NUMBER_MARK]);
            for (mark, set) in [
                (COPY_MARK, &mut self.copies),
                (NUMBER_MARK, &mut self.numbers),
            ] {
                if stored[..stored.len() - text.len()].contains(mark) {
                    set.grow_and_insert(index);
                }
            }
            self.text += unwrap(text);
            if !shown.is_empty() {
                self.shown.insert(index as u32, shown.to_owned());
            }
        } else {
            self.text += unwrap(cell);
            if self.source.reading.lists_elements && unwrap(cell) != cell {
                self.shown.insert(index as u32, cell.to_owned());
            }
        }
        self.cell_ends.push(self.text.len() as u32);
    }

    /// Has `spell` give the id for each cell that may not stand as it is meant: from what it shows, and
    /// from its text.
    pub fn respell(&mut self, spell: impl Fn(&str, &str) -> String) {
        let mut start = 0;
        for (index, &end) in (0..).zip(&self.cell_ends) {
            let text = &self.text[std::mem::replace(&mut start, end as usize)..end as usize];
            let shown = self.shown.get(&index);
            if shown.is_some() || text.contains(['\'', '\\']) {
                let id = spell(shown.map_or(text, String::as_str), text);
                self.shown.insert(index, id);
            }
        }
    }

    /// A cell as an id.
    #[inline]
    pub fn shown(&self, row: usize, column: usize) -> &str {
        let index = self.rows[row].1 + column as u32;
        let own = self.shown.get(&index).filter(|_| column < self.width(row));
        own.map_or_else(|| self.cell(row, column), String::as_str)
    }

    pub fn is_a_merged_copy(&self, row: usize, column: usize) -> bool {
        column < self.width(row) && self.copies.contains(self.rows[row].1 as usize + column)
    }

    pub fn warn_of_stray_quotes(&self, context: &Context) {
        if let Some(row) = self.swallower {
            let message = "a quote opens here and closes only in a later row, so the rows between are one cell; if that is wrong, take the quote out";
            self.warn(row, "quote", context, || message.to_owned());
        }
    }

    pub fn is_stored_as_a_number(&self, row: usize, column: usize) -> bool {
        column < self.width(row) && self.numbers.contains(self.rows[row].1 as usize + column)
    }

    /// The offset of a row of empty cells just above this one.
    pub fn blank_row_above(&self, row: usize) -> Option<usize> {
        let found = self
            .blank_rows
            .binary_search_by_key(&row, |blank| blank.0)
            .ok();
        let in_a_workbook = || {
            self.empty_line_above(row)
                .filter(|_| self.source.is_a_workbook)
        };
        found.map(|at| self.blank_rows[at].1).or_else(in_a_workbook)
    }

    pub fn empty_line_above(&self, row: usize) -> Option<usize> {
        self.source.text.as_bytes()[..self.offset(row)]
            .ends_with(b"\n\n")
            .then(|| self.offset(row) - 1)
    }

    pub fn filled_count(&self, row: usize) -> usize {
        self.row(row).filter(|cell| !cell.is_empty()).count()
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn offset(&self, row: usize) -> usize {
        self.rows[row].0 as usize
    }

    /// The number of cells, empty ones included.
    pub fn width(&self, row: usize) -> usize {
        self.rows
            .get(row + 1)
            .map_or(self.cell_ends.len(), |next| next.1 as usize)
            - self.rows[row].1 as usize
    }

    /// The number of cells up to the last that is not empty.
    pub fn filled_width(&self, row: usize) -> usize {
        (0..self.width(row))
            .rfind(|&column| !self.cell(row, column).is_empty())
            .map_or(0, |last| last + 1)
    }

    /// Empty beyond the end of the row.
    #[inline]
    pub fn cell(&self, row: usize, column: usize) -> &str {
        if column >= self.width(row) {
            return "";
        }
        let cell = self.rows[row].1 as usize + column;
        &self.text[cell
            .checked_sub(1)
            .map_or(0, |before| self.cell_ends[before] as usize)
            ..self.cell_ends[cell] as usize]
    }

    pub fn row(&self, row: usize) -> impl Iterator<Item = &str> {
        (0..self.width(row)).map(move |column| self.cell(row, column))
    }

    /// Those among which the header is looked for.
    pub fn first_rows(&self) -> Vec<Vec<&str>> {
        (0..self.len().min(FIRST_ROWS))
            .map(|row| self.row(row).collect())
            .collect()
    }

    /// Only the first warning of a `kind` is given for a sheet.
    pub fn warn(
        &self,
        row: usize,
        kind: &str,
        context: &Context,
        message: impl FnOnce() -> String,
    ) {
        context.warn_once(&format!("{} {kind}", self.source.name), || {
            format!("{}: {}", self.source.place(self.offset(row)), message())
        });
    }

    pub fn fault(&self, row: usize, cause: impl Into<String>, remedy: impl Into<String>) -> Error {
        Fault::new(self.source.place(self.offset(row)), cause, remedy).into()
    }
}

/// Whether a cell of several lines has as many delimiters as that many rows would.
fn holds_whole_rows(cell: &str, delimiter: u8, width: usize) -> bool {
    let count = |wanted: u8| cell.bytes().filter(|&byte| byte == wanted).count();
    width > 1 && count(delimiter) >= count(b'\n') * (width - 1)
}

/// Drops the padding, the quotes that padding hid from the parser, and Excel's `="007"`.
fn unwrap(cell: &str) -> &str {
    let text = cell.trim();
    let quoted = if cell.starts_with(' ') {
        text.strip_prefix('"')
    } else {
        text.strip_prefix("=\"")
    };
    quoted
        .and_then(|rest| rest.strip_suffix('"'))
        .filter(|inner| !inner.contains('"'))
        .unwrap_or(text)
}
