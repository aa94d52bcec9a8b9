//! `restructure export`.

use std::path::PathBuf;
use std::time::Instant;

use anyhow::Result;
use clap::Args;

use super::flags::{InstanceFlags, QuestionFlags, SearchFlags};
use super::{Exit, output};
use crate::api::Session;
use crate::formats::{self, ExportFormat};
use crate::{Cancel, restructure};

#[derive(Args)]
pub struct Arguments {
    /// The instance, in JSON or TOML; `-` for standard input
    file: PathBuf,
    /// The format to print
    #[arg(long, default_value = "lp", ignore_case = true)]
    format: ExportFormat,
    #[command(flatten)]
    question: QuestionFlags,
    #[command(flatten)]
    instance: InstanceFlags,
    #[command(flatten)]
    search: SearchFlags,
}

pub fn run(arguments: &Arguments, started: Instant) -> Result<Exit> {
    let instance = arguments
        .instance
        .load_and_warn(arguments.instance.read_source(&arguments.file, None)?, None)?;
    let options = arguments
        .instance
        .options(&arguments.search, started, Cancel::new());
    let options = arguments.question.apply(options);
    let request = options.request(&instance.inner)?;
    let statement = restructure::state(
        &instance.inner,
        &request,
        &Session::new(&options, &instance.inner).control(1),
    )?;
    output::data(&formats::export(
        arguments.format,
        &instance.inner,
        &statement,
    )?)?;
    Ok(Exit::Success)
}
