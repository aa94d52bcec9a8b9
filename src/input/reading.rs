//! A table that names a file and says how to read it, wherever the file's path may stand.

use std::path::Path;

use anyhow::Result;
use encoding_rs::Encoding;

use super::{Context, Field, Kind, Record, Shape, Value};
use crate::model::text::quoted;

const FILE: Field = Field::required(
    "file",
    Shape::Text,
    "a CSV file or a workbook, beside the instance",
);
const SHEET: Field = Field::optional("sheet", Shape::Id, "which sheet of a workbook");
const COLUMNS: Field = Field::optional(
    "columns",
    Shape::Headers,
    "the header of the column for each key",
);
const YES: Field = Field::optional(
    "yes",
    Shape::Words,
    "the marks that mean yes; all others then mean no",
);
const ENCODING: Field = Field::optional(
    "encoding",
    Shape::Text,
    "the code page of a CSV file, such as \"windows-1250\"",
);
pub const FILE_TABLE: &[Field] = &[FILE, SHEET, COLUMNS, YES, ENCODING];

const EXTENSIONS: [&str; 8] = ["csv", "tsv", "txt", "json", "xlsx", "xlsm", "xls", "ods"];

#[derive(Clone, Default)]
pub struct Reading {
    pub sheet: Option<String>,
    /// Keys such as `id` or `size.cpu`, each with its header.
    pub columns: Vec<(String, String)>,
    pub yes: Option<Vec<String>>,
    pub encoding: Option<&'static Encoding>,
    /// Whether its cells are ids of the instance, of which even spaces may be part.
    pub lists_elements: bool,
}

impl Reading {
    /// The path, and the rest of the table.
    pub fn of(table: Value) -> Result<(String, Self)> {
        let context = Context::default();
        let record = Record::read(table, FILE_TABLE, &context)?;
        let word = |value: Value| match value.is_container() {
            true => Err(value.unexpected("text in quotes")),
            false => Ok(value.text().trim().to_owned()),
        };
        let marks = |value: Value| match value.kind() {
            Kind::List => value.children().map(word).collect(),
            _ => Ok(vec![word(value)?]),
        };
        let encoding = |value: Value| {
            let label = value.text().trim().to_lowercase().replace([' ', '_'], "-");
            let labels = [
                label.clone(),
                label.replace('-', "_"),
                label.replace('-', ""),
                format!("windows-{label}"),
            ];
            labels.iter().find_map(|it| Encoding::for_label_no_replacement(it.as_bytes())).ok_or_else(|| {
                let remedy = "write one such as \"utf-8\", \"windows-1250\", \"windows-1251\", \"shift_jis\" or \"gbk\"";
                value.fault(format!("{} is no known encoding", quoted(value.text())), remedy)
            })
        };
        let mut columns = Vec::new();
        if let Some(table) = record.get(&COLUMNS) {
            if table.kind() != Kind::Table {
                return Err(
                    table.unexpected("a table of keys and headers, such as { id = \"Project\" }")
                );
            }
            for entry in table.children() {
                if entry.kind() != Kind::Table {
                    columns.push((entry.key().to_owned(), word(entry)?));
                    continue;
                }
                for part in entry.children() {
                    columns.push((format!("{}.{}", entry.key(), part.key()), word(part)?));
                }
            }
        }
        let reading = Self {
            sheet: record.get(&SHEET).map(word).transpose()?,
            columns,
            yes: record.get(&YES).map(marks).transpose()?,
            encoding: record.get(&ENCODING).map(encoding).transpose()?,
            lists_elements: false,
        };
        Ok((word(record.need(&FILE)?)?, reading))
    }
}

impl Value<'_> {
    /// Whether this is a path or such a table. An item, a resource or an objective may be called
    /// "file" too, but then has no file's name under it, or has others beside it that do.
    pub fn names_a_file(self) -> bool {
        self.kind() == Kind::Text || self.names_a_sheet()
    }

    fn has_a_files_ending(self) -> bool {
        let extension = Path::new(self.text()).extension().unwrap_or_default();
        self.kind() == Kind::Text
            && (EXTENSIONS
                .iter()
                .any(|it| extension.eq_ignore_ascii_case(it))
                || self.source().sheet_named(self.text()).is_some())
    }

    /// The same where text may also be a figure.
    pub fn names_a_sheet(self) -> bool {
        let is_a_path = |entry: Value| {
            entry.has_a_files_ending()
                || entry.kind() == Kind::Text && self.source().folder.join(entry.text()).is_file()
        };
        let is_another_path = |entry: Value| {
            FILE_TABLE.iter().all(|field| field.name != entry.key()) && is_a_path(entry)
        };
        self.has_a_files_ending()
            || (self.len() <= 2 * FILE_TABLE.len()
                && self.get(FILE.name).is_some_and(is_a_path)
                && !self.children().any(is_another_path))
    }
}
