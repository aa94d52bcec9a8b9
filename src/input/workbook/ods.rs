//! What the library does not tell of an `.ods` sheet: what its numbers and dates show, which cells
//! are merged, and which formulas have no result.

use std::io::{BufReader, Cursor};
use std::ops::Range;

use calamine::Dimensions;
use quick_xml::events::{BytesStart, Event};

use zip::ZipArchive;

use super::{Layout, Position, Refusal, damaged};

/// Of the sheet at this position. The size of the workbook has been checked.
pub(super) fn layout(bytes: &[u8], sheet: usize) -> Result<Layout, Refusal> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let content = archive.by_name("content.xml").map_err(damaged)?;
    let mut reader = quick_xml::Reader::from_reader(BufReader::new(content));
    let (mut scan, mut sheets, mut buffer) = (Scan::default(), 0, Vec::new());
    loop {
        match reader.read_event_into(&mut buffer).map_err(damaged)? {
            Event::Eof => return Ok(scan.layout),
            Event::Start(tag) | Event::Empty(tag) if tag.name().as_ref() == "table:table" => {
                sheets += 1
            }
            _ if sheets != sheet + 1 => {}
            Event::Start(tag) | Event::Empty(tag) => scan.enter(&tag),
            Event::End(tag) if tag.name().as_ref() == "office:annotation" => {
                scan.is_in_a_comment = false
            }
            Event::Text(text) if scan.has_a_number && !scan.is_in_a_comment => {
                for position in positions(&scan.ranges) {
                    *scan.layout.shown.entry(position).or_default() += text.trim();
                }
            }
            _ => {}
        }
        buffer.clear();
    }
}

#[derive(Default)]
struct Scan {
    layout: Layout,
    /// The rows and the columns that the cell in hand is repeated over.
    ranges: [Range<u32>; 2],
    has_a_number: bool,
    is_in_a_comment: bool,
}

fn positions([rows, columns]: &[Range<u32>; 2]) -> impl Iterator<Item = Position> {
    rows.clone()
        .flat_map(|row| columns.clone().map(move |column| (row, column)))
}

impl Scan {
    fn enter(&mut self, tag: &BytesStart) {
        let attribute = |name: &str| tag.try_get_attribute(name).ok().flatten();
        let count = |name: &str| {
            attribute(name)
                .and_then(|it| it.value.parse().ok())
                .unwrap_or(1_u32)
        };
        let after = |range: &Range<u32>, name| range.end..range.end.saturating_add(count(name));
        match tag.name().as_ref() {
            "table:table-row" => {
                self.ranges = [after(&self.ranges[0], "table:number-rows-repeated"), 0..0];
                let is_hidden =
                    attribute("table:visibility").is_some_and(|it| it.value != "visible");
                self.layout
                    .hidden_rows
                    .extend(is_hidden.then_some(self.ranges[0].start));
            }
            "table:table-cell" | "table:covered-table-cell" => {
                self.ranges[1] = after(&self.ranges[1], "table:number-columns-repeated");
                let kind = attribute("office:value-type");
                self.has_a_number = kind.as_ref().is_some_and(|it| it.value != "string");
                if kind.is_none()
                    && attribute("table:formula").is_some()
                    && attribute("calcext:value-type").is_none()
                {
                    self.layout.uncomputed.extend(positions(&self.ranges));
                }
                let start = (self.ranges[0].start, self.ranges[1].start);
                let last = |first: u32, name| first.saturating_add(count(name).max(1) - 1);
                let end = (
                    last(start.0, "table:number-rows-spanned"),
                    last(start.1, "table:number-columns-spanned"),
                );
                self.layout
                    .merged
                    .extend((end != start).then_some(Dimensions { start, end }));
            }
            "office:annotation" => self.is_in_a_comment = true,
            // A spreadsheet writes an empty paragraph for a formula whose result is empty text.
            "text:p" => {
                while self.layout.uncomputed.last().is_some_and(|it| {
                    self.ranges[0].contains(&it.0) && self.ranges[1].contains(&it.1)
                }) {
                    self.layout.uncomputed.pop();
                }
            }
            _ => {}
        }
    }
}
