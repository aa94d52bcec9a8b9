//! The cells of one sheet, and the text that they are turned into.

use calamine::{Data, Dimensions};

use super::{
    COPY_MARK, NUMBER_MARK, Position, Refusal, SHOWN_MARK, too_many_bytes, too_many_cells,
};
use crate::input::limits::{MAX_UNPACKED_BYTES, MAX_VALUES, MAX_WORKBOOK_CELLS};

/// A value as it is stored, and after it what the sheet shows, where that says more about an id.
pub fn encoded(value: &Data, shown: impl FnOnce() -> Option<String>) -> String {
    let stored = as_typed(value);
    let is_whole =
        matches!(value, Data::Int(_)) || matches!(value, Data::Float(it) if it.fract() == 0.0);
    let is_a_time = matches!(
        value,
        Data::DateTime(_) | Data::DateTimeIso(_) | Data::DurationIso(_)
    );
    // `1,234` and `1.00` are the same id as their plain number.
    let says_more = |it: &String| {
        let is_decorated = it.contains(['.', ',', '%'])
            || stored[1..].replace('-', "") == it.replace([' ', '\u{a0}', '\''], "");
        is_a_time || !is_decorated
    };
    match (is_whole || is_a_time)
        .then(shown)
        .flatten()
        .map(|it| as_one_line(&it))
        .filter(says_more)
    {
        Some(shown) => format!("{stored}{SHOWN_MARK}{shown}"),
        None => stored,
    }
}

/// The same for a cell that comes from no file.
pub fn cell_of(value: serde_json::Value) -> String {
    use serde_json::Value;
    as_typed(&match value {
        Value::Null => Data::Empty,
        Value::Bool(truth) => Data::Bool(truth),
        Value::Number(number) => number.as_i64().map_or_else(
            || Data::Float(number.as_f64().unwrap_or_default()),
            Data::Int,
        ),
        Value::String(text) => Data::String(text),
        other => Data::String(other.to_string()),
    })
}

fn as_one_line(text: &str) -> String {
    text.replace(char::is_control, " ").trim().to_owned()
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
        Data::DateTime(time) => {
            let minutes = (time.as_f64() * 24.0 * 60.0).round() as i64;
            let (year, month, day, hour, minute, ..) = time.to_ymd_hms_milli();
            match time.as_f64() {
                _ if !time.is_datetime() => format!("{}:{:02}", minutes / 60, minutes % 60),
                ..1.0 => format!("{:02}:{:02}", minutes / 60, minutes % 60),
                days if days.fract() == 0.0 => format!("{year}-{month:02}-{day:02}"),
                _ => format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}"),
            }
        }
        other => as_one_line(&other.to_string()),
    }
}

/// Those that are not empty.
#[derive(Default)]
pub struct Cells {
    list: Vec<(Position, String)>,
    bytes: u64,
}

impl Cells {
    pub fn add(&mut self, position: Position, text: String) -> Result<(), Refusal> {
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
    pub fn sort(&mut self) {
        self.list.reverse();
        self.list.sort_by_key(|cell| cell.0);
        self.list.dedup_by_key(|cell| cell.0);
    }

    /// Once they are sorted.
    pub fn has_row(&self, row: u32) -> bool {
        self.list
            .binary_search_by_key(&row, |cell| cell.0.0)
            .is_ok()
    }

    /// A merged cell counts in each of its rows. Only a number counts in each of its columns too:
    /// text there is a title, or a heading over several.
    pub fn spread_over(&mut self, merged: &[Dimensions]) -> Result<(), Refusal> {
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
            let copy = if text.starts_with(NUMBER_MARK) {
                format!("{COPY_MARK}{text}")
            } else {
                text.clone()
            };
            for row in start.0..=end.0.min(last_row) {
                for column in start.1..=right {
                    self.add(
                        (row, column),
                        if row == start.0 { &text } else { &copy }.clone(),
                    )?;
                }
            }
        }
        self.sort();
        Ok(())
    }

    pub fn into_text(self) -> Result<String, Refusal> {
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
