//! Refuses a workbook that would unpack past the limits, before the memory is taken.

use std::io::{self, BufReader, Cursor, Read};

use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use super::{Refusal, damaged, too_many_bytes, too_many_cells};
use crate::input::limits::{MAX_UNPACKED_BYTES, MAX_WORKBOOK_CELLS};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Xlsx,
    Ods,
    /// Is not packed, and has at most 65,536 rows of 256 cells.
    Xls,
}

pub fn check(bytes: &[u8]) -> Result<Format, Refusal> {
    if !bytes.starts_with(b"PK") {
        return Ok(Format::Xls);
    }
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut left = MAX_UNPACKED_BYTES;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        if part.size() > left {
            return Err(too_many_bytes());
        }
        // The size that it states may be false.
        let size = io::copy(&mut part.take(left + 1), &mut io::sink()).map_err(damaged)?;
        left = left.checked_sub(size).ok_or_else(too_many_bytes)?;
    }
    let Ok(content) = archive.by_name("content.xml") else {
        return Ok(Format::Xlsx);
    };
    check_repeats(content)?;
    Ok(Format::Ods)
}

/// In `.ods`, a few bytes can repeat a row, a cell or a space a million times, and the library
/// fills the rectangle around the cells of every sheet.
fn check_repeats(content: impl Read) -> Result<(), Refusal> {
    let mut reader = quick_xml::Reader::from_reader(BufReader::new(content));
    let mut buffer = Vec::new();
    let mut extent = Extent::default();
    loop {
        match reader.read_event_into(&mut buffer).map_err(damaged)? {
            Event::Eof => return Ok(()),
            Event::Start(tag) | Event::Empty(tag) => extent.enter(&tag),
            Event::Text(text) => extent.add_text(text.len() as u64),
            _ => {}
        }
        if extent.cells() > MAX_WORKBOOK_CELLS {
            return Err(too_many_cells());
        }
        if extent.bytes > MAX_UNPACKED_BYTES {
            return Err(too_many_bytes());
        }
        buffer.clear();
    }
}

#[derive(Default)]
struct Extent {
    in_earlier_sheets: u64,
    /// Rows and columns: up to the cell in hand, how often that is repeated, and up to the last
    /// that is filled.
    passed: [u64; 2],
    repeats: [u64; 2],
    filled: [u64; 2],
    bytes: u64,
}

impl Extent {
    fn cells(&self) -> u64 {
        self.in_earlier_sheets
            .saturating_add(self.filled[0].saturating_mul(self.filled[1]))
    }

    fn add_text(&mut self, length: u64) {
        self.bytes = self.bytes.saturating_add(
            length
                .saturating_mul(self.repeats[0])
                .saturating_mul(self.repeats[1]),
        );
    }

    fn advance(&mut self, axis: usize, repeats: u64) {
        self.repeats[axis] = repeats;
        self.passed[axis] = self.passed[axis].saturating_add(repeats);
    }

    fn enter(&mut self, tag: &BytesStart) {
        let attribute = |name: &str| tag.try_get_attribute(name).ok().flatten();
        let count = |name: &str| {
            attribute(name)
                .and_then(|it| it.value.parse().ok())
                .unwrap_or(1)
        };
        match tag.name().as_ref() {
            "table:table" => {
                *self = Self {
                    in_earlier_sheets: self.cells(),
                    bytes: self.bytes,
                    ..Self::default()
                }
            }
            "table:table-row" => {
                self.advance(0, count("table:number-rows-repeated"));
                self.passed[1] = 0;
                self.repeats[1] = 0;
            }
            "table:table-cell" | "table:covered-table-cell" => {
                self.advance(1, count("table:number-columns-repeated"));
                let is_content = |key: &str| key.starts_with("office:") || key == "table:formula";
                if tag
                    .attributes()
                    .flatten()
                    .any(|it| is_content(it.key.as_ref()))
                {
                    self.filled = [0, 1].map(|axis| self.filled[axis].max(self.passed[axis]));
                    self.add_text(
                        attribute("office:string-value")
                            .or(attribute("table:formula"))
                            .map_or(0, |it| it.value.len() as u64),
                    );
                }
            }
            "text:s" => self.add_text(count("text:c")),
            _ => {}
        }
    }
}
