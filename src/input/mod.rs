//! From a file's bytes to checked rows and numbers. Every complaint names its file and place.

mod context;
mod document;
mod encoding;
mod fault;
mod field;
mod given;
mod json;
pub mod limits;
mod matrix;
mod numbers;
mod reading;
pub mod reassignment;
mod record;
mod scalar;
pub mod sheet;
pub mod solver_solution;
mod source;
mod table;
mod toml;
mod value;
mod workbook;

pub use context::{Aspect, Context};
pub use document::Document;
pub use fault::Fault;
pub use field::{Field, Range, Shape};
pub use given::{Input, Sheet};
pub use matrix::Matrix;
pub use numbers::Column;
pub use reading::{FILE_TABLE, Reading};
pub use record::Record;
pub use scalar::yes_or_no;
pub use sheet::Axis;
pub use source::Source;
pub use table::Table;
pub use value::{Kind, Value};

/// Whether a file is CSV, as opposed to JSON or TOML. The content decides.
pub fn is_a_sheet(source: &Source) -> bool {
    let mut lines = source
        .text
        .lines()
        .map(str::trim)
        .filter(|line| !line.is_empty() && !line.starts_with('#'));
    let is_a_key = |key: &str| {
        !key.is_empty()
            && !key.contains([',', ';', '\t'])
            && !key.trim_matches('"').eq_ignore_ascii_case("sep")
    };
    let has_a_value = |value: &str| {
        value
            .trim_start()
            .starts_with(|it: char| it.is_ascii_digit() || "\"'[{".contains(it))
    };
    source.is_a_workbook
        || lines.next().is_none_or(|line| {
            !line.starts_with(['{', '['])
                && !line
                    .split_once('=')
                    .is_some_and(|(key, value)| is_a_key(key) && has_a_value(value))
        })
}

/// Reads JSON or TOML. The content decides which, so a file's extension does not matter.
pub fn parse(source: Source) -> anyhow::Result<Document> {
    if source.is_a_workbook {
        let remedy = "`restructure init FILE > plan.toml` writes an instance for it";
        return Err(source
            .fault(None, "this is a workbook, and no instance", remedy)
            .into());
    }
    let text = source.text.trim_start();
    if text.is_empty() {
        return Err(source
            .fault(None, "the file is empty", "give a JSON or TOML file")
            .into());
    }
    // `[items]` and `[[items]]` open TOML files; a JSON list never has a key or a comment next.
    let opens_a_toml_table = || {
        let mut lines = text.lines().map(str::trim).filter(|line| !line.is_empty());
        lines
            .next()
            .is_some_and(|header| header.contains(']') && !header.contains(','))
            && lines
                .next()
                .is_some_and(|line| !line.starts_with([',', ']']))
    };
    if text.starts_with(['{', '/']) || (text.starts_with('[') && !opens_a_toml_table()) {
        json::parse(source)
    } else {
        toml::parse(source)
    }
}
