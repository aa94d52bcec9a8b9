//! `restructure import`.

use std::num::{NonZeroU32, NonZeroUsize};
use std::path::PathBuf;

use anyhow::Result;
use clap::Args;

use super::cluster_flags::ClusterFlags;
use super::{Exit, output};
use crate::formats::{self, ImportFormat, ImportOptions};
use crate::input::Source;

#[derive(Args)]
pub struct Arguments {
    /// The file's format
    #[arg(ignore_case = true)]
    format: ImportFormat,
    /// The file; `-` for standard input
    file: PathBuf,
    /// Which problem to make, where the file fits several
    #[arg(long)]
    problem: Option<String>,
    /// Which of the file's problems to take, from 1
    #[arg(long, value_name = "K")]
    index: Option<NonZeroUsize>,
    /// For tsplib: keep only each city's K nearest, and a minimum spanning tree
    #[arg(long, value_name = "K", alias = "neighbors")]
    neighbours: Option<NonZeroU32>,
    /// For orlib-assign and orlib-gap: the numbers are profits, not costs
    #[arg(long, alias = "maximize")]
    maximise: bool,
    /// For roadef: the file with the machine of each process
    #[arg(long, value_name = "FILE")]
    assignment: Option<PathBuf>,

    /// Print TOML instead of JSON
    #[arg(long)]
    toml: bool,

    #[command(flatten)]
    cluster: ClusterFlags,
}

pub fn run(arguments: &Arguments) -> Result<Exit> {
    let assignment = arguments
        .assignment
        .as_deref()
        .map(Source::read)
        .transpose()?;
    let options = ImportOptions {
        assignment: assignment.as_ref(),
        cluster: arguments.cluster.options()?,
        problem: arguments.problem.as_deref(),
        index: arguments.index.map(NonZeroUsize::get),
        neighbours: arguments.neighbours.map(|count| count.get() as usize),
        maximise: arguments.maximise,
    };
    let draft = formats::import(arguments.format, &Source::read(&arguments.file)?, &options)?;
    for note in draft.notes() {
        output::note(note);
    }
    for warning in draft.warnings() {
        output::warning(warning);
    }
    output::data(&if arguments.toml {
        draft.to_toml()
    } else {
        draft.to_json()
    })?;
    Ok(Exit::Success)
}
