//! `restructure import`.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;

use super::{Exit, output};
use crate::formats::{self, ImportFormat};
use crate::input::Source;

#[derive(Args)]
pub struct Arguments {
    /// The file's format
    #[arg(ignore_case = true)]
    format: ImportFormat,
    /// The file; `-` for standard input
    file: PathBuf,
    /// Print TOML instead of JSON
    #[arg(long)]
    toml: bool,
}

pub fn run(arguments: &Arguments) -> Result<Exit> {
    let draft = formats::import(arguments.format, &Source::read(&arguments.file)?)?;
    output::data(&if arguments.toml { draft.to_toml() } else { draft.to_json() })?;
    Ok(Exit::Success)
}
