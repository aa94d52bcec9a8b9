//! A file, or text that stands in for one.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Fault, Source, workbook};

/// Where an instance or a solution is read from.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Input {
    /// A file. As on the command line, `-` is standard input.
    Path(PathBuf),
    /// What such a file would hold. Files that it names are looked for in the working directory.
    Text(String),
    /// The same as parsed JSON, such as a result of an earlier call.
    Value(serde_json::Value),
    /// A solution, as a sheet would list it.
    Sheet(Sheet),
    /// JSON or TOML, in which each of these sheets stands in for the file of its name.
    WithSheets(String, Vec<Sheet>),
}

/// Rows in memory, which are read as a sheet of a workbook is.
#[derive(Clone, Debug)]
pub struct Sheet {
    pub(super) name: String,
    pub(super) text: Arc<str>,
}

impl Sheet {
    /// The first row is the header. A cell is text, a number, true or false; null is an empty one.
    /// Messages give the `name` and the number of the row, counted from 1.
    pub fn new(
        name: impl Into<String>,
        rows: impl IntoIterator<Item = impl IntoIterator<Item = serde_json::Value>>,
    ) -> Self {
        let lines = rows.into_iter().map(|row| {
            row.into_iter()
                .map(workbook::cell_of)
                .collect::<Vec<_>>()
                .join("\t")
                + "\n"
        });
        Self {
            name: name.into(),
            text: lines.collect::<String>().into(),
        }
    }

    pub(super) fn open(&self) -> Source {
        Source {
            is_a_workbook: true,
            ..Source::of_text(&self.name, self.text.to_string())
        }
    }
}

/// What messages call an input that has no path.
const UNNAMED: &str = "the input";

impl Input {
    pub(crate) fn open(&self) -> Result<Source, Fault> {
        match self {
            Self::Path(path) => Source::read(path),
            Self::Text(text) => Ok(Source::of_text(
                UNNAMED,
                text.trim_start_matches('\u{feff}').to_owned(),
            )),
            Self::Value(value) => Ok(Source::of_text(UNNAMED, value.to_string())),
            Self::Sheet(sheet) => Ok(sheet.open()),
            Self::WithSheets(text, sheets) => Ok(Source {
                sheets: sheets.clone(),
                ..Source::of_text(UNNAMED, text.clone())
            }),
        }
    }

    pub(crate) fn path(&self) -> Option<&Path> {
        match self {
            Self::Path(path) => Some(path),
            _ => None,
        }
    }

    pub(crate) fn name(&self) -> String {
        match self {
            Self::Path(path) => path.display().to_string(),
            Self::Sheet(sheet) => sheet.name.clone(),
            _ => UNNAMED.to_owned(),
        }
    }
}
