//! `restructure export`.

use std::path::PathBuf;
use std::time::Instant;

use anyhow::Result;
use clap::Args;

use super::flags::{InstanceFlags, QuestionFlags, SearchFlags};
use super::{Exit, output};
use crate::api::{Inner, Session};
use crate::formats::{self, ExportFormat};
use crate::{Cancel, linear, restructure};

#[derive(Args)]
pub struct Arguments {
    /// The instance in JSON or TOML, or a model in LP or MPS; `-` for standard input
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
    let instance = arguments.instance.load_and_warn(
        arguments.instance.read_source(&arguments.file, None)?,
        None,
        &Default::default(),
    )?;
    let options = arguments
        .instance
        .options(&arguments.search, started, Cancel::new());
    let options = arguments.question.apply(options);
    let session = Session::new(&options, &instance);
    let text = match &instance.inner {
        Inner::Sets(instance) => {
            let statement =
                restructure::state(instance, &options.request(instance)?, &session.control(1))?;
            formats::export(arguments.format, instance, &statement)?
        }
        Inner::Model(instance) => {
            let stated = linear::state(
                instance,
                &options.model_request(instance)?,
                &session.control(options.cores()),
            )?;
            formats::export_model(arguments.format, instance, stated)?
        }
    };
    output::data(&text)?;
    Ok(Exit::Success)
}
