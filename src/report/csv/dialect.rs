//! How cells and lines of CSV are written, so that users' text stays text.

use crate::model::Name;
use crate::model::text::{needs_a_guard, printable};

/// The longest text that Excel takes in a formula.
const MAX_FORMULA_TEXT: usize = 255;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    Plain,
    /// For Excel on Windows, which needs a mark to read UTF-8, and turns `007` into 7 and `MAR1`
    /// into a date even in quotes.
    Excel,
}

impl Dialect {
    pub(super) fn joined(self, names: &[Name]) -> String {
        self.text(
            &names
                .iter()
                .map(Name::to_string)
                .collect::<Vec<_>>()
                .join("; "),
        )
    }

    /// An apostrophe keeps a spreadsheet from running it as a formula.
    pub fn text(self, text: &str) -> String {
        let is_harmless = |it: char| it.is_alphanumeric() || " .,:/-_%$".contains(it);
        let may_be_converted = text.contains(|it: char| it.is_ascii_digit())
            || ["true", "false"]
                .iter()
                .any(|it| it.eq_ignore_ascii_case(text));
        if needs_a_guard(&printable(text)) {
            format!("'{}", printable(text))
        } else if self == Self::Excel
            && may_be_converted
            && text.len() <= MAX_FORMULA_TEXT
            && text.chars().all(is_harmless)
        {
            format!("=\"{text}\"")
        } else {
            printable(text).into_owned()
        }
    }

    pub fn write(self, header: Vec<String>, rows: impl Iterator<Item = Vec<String>>) -> String {
        let (start, line_end, terminator) = match self {
            Self::Plain => ("", "\n", csv::Terminator::Any(b'\n')),
            Self::Excel => ("\u{feff}", "\r\n", csv::Terminator::CRLF),
        };
        // A spreadsheet that splits at semicolons must not find a formula after one.
        let mut writer = csv::WriterBuilder::new()
            .quote_style(csv::QuoteStyle::NonNumeric)
            .terminator(terminator)
            .from_writer(Vec::new());
        for row in rows {
            writer
                .write_record(row)
                .expect("rows are as long as each other");
        }
        let rows = writer.into_inner().expect("writing to memory succeeds");
        let cell = |name: &String| match name
            .chars()
            .all(|it| it.is_alphanumeric() || "._".contains(it))
        {
            true => name.clone(),
            false => format!("\"{}\"", printable(name).replace('"', "\"\"")),
        };
        let header: Vec<_> = header.iter().map(cell).collect();
        format!(
            "{start}{}{line_end}{}",
            header.join(","),
            String::from_utf8_lossy(&rows)
        )
    }
}
