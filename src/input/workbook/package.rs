//! What the library does not tell of an `.xlsx` workbook, from the parts of its archive.

use std::io::{BufReader, Cursor};

use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

/// Libraries that write formulas without computing them set this flag. A spreadsheet clears it.
pub fn asks_for_computing(bytes: &[u8]) -> bool {
    let flags = from_tags(bytes, "xl/workbook.xml", "calcPr", |tag| {
        Some(is_set(tag, "fullCalcOnLoad"))
    });
    flags.contains(&true)
}

/// Of the sheet at this position, from 0.
pub fn hidden_rows(bytes: &[u8], sheet: usize) -> Option<Vec<u32>> {
    let ids = from_tags(bytes, "xl/workbook.xml", "sheet", |tag| {
        attribute(tag, "r:id")
    });
    let target = |tag: &BytesStart| {
        attribute(tag, "Target").filter(|_| attribute(tag, "Id").as_ref() == ids.get(sheet))
    };
    let target = from_tags(bytes, "xl/_rels/workbook.xml.rels", "Relationship", target).pop()?;
    let part = target
        .strip_prefix('/')
        .map_or(format!("xl/{target}"), str::to_owned);
    let row = |tag: &BytesStart| {
        attribute(tag, "r")
            .filter(|_| is_set(tag, "hidden"))?
            .parse::<u32>()
            .ok()?
            .checked_sub(1)
    };
    Some(from_tags(bytes, &part, "row", row))
}

fn attribute(tag: &BytesStart, name: &str) -> Option<String> {
    Some(tag.try_get_attribute(name).ok()??.value.into_owned())
}

fn is_set(tag: &BytesStart, name: &str) -> bool {
    attribute(tag, name).is_some_and(|it| it == "1" || it == "true")
}

/// What `read` makes of each tag of this name. Damage is left for the library to report.
fn from_tags<T>(
    bytes: &[u8],
    part: &str,
    name: &str,
    read: impl Fn(&BytesStart) -> Option<T>,
) -> Vec<T> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).ok();
    let Some(part) = archive.as_mut().and_then(|it| it.by_name(part).ok()) else {
        return Vec::new();
    };
    let mut reader = quick_xml::Reader::from_reader(BufReader::new(part));
    let (mut found, mut buffer) = (Vec::new(), Vec::new());
    loop {
        match reader.read_event_into(&mut buffer) {
            Ok(Event::Start(tag) | Event::Empty(tag)) if tag.local_name().as_ref() == name => {
                found.extend(read(&tag))
            }
            Ok(Event::Eof) | Err(_) => return found,
            Ok(_) => {}
        }
        buffer.clear();
    }
}
