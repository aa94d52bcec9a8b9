//! `restructure init`.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;

use super::{Exit, output};
use crate::formats;

#[derive(Args)]
pub struct Arguments {
    /// A workbook (.xlsx, .xls, .ods) or a CSV file
    file: PathBuf,

    /// A second file that lists the slots, such as the reps or the depots
    slots: Option<PathBuf>,

    /// Which problem it is [default: guessed]
    #[arg(long)]
    problem: Option<String>,
}

pub fn run(arguments: &Arguments) -> Result<Exit> {
    let start = formats::init(
        &arguments.file,
        arguments.slots.as_deref(),
        arguments.problem.as_deref(),
    )?;
    output::data(&start.text)?;
    for warning in &start.warnings {
        output::warning(warning);
    }
    for note in &start.notes {
        output::note(note);
    }
    Ok(Exit::Success)
}
