//! A file, or text that stands in for one.

use std::path::{Path, PathBuf};

use super::{Fault, Source};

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
        }
    }

    pub(crate) fn path(&self) -> Option<&Path> {
        match self {
            Self::Path(path) => Some(path),
            Self::Text(_) | Self::Value(_) => None,
        }
    }

    pub(crate) fn name(&self) -> String {
        self.path()
            .map_or(UNNAMED.to_owned(), |path| path.display().to_string())
    }
}
