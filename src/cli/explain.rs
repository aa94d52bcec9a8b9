//! `restructure explain`.

use std::path::PathBuf;
use std::time::Instant;

use anyhow::Result;
use clap::Args;

use super::files::ReportFlags;
use super::flags::{InstanceFlags, QuestionFlags, SearchFlags};
use super::{Exit, output, progress, signals};
use crate::{Options, report};

#[derive(Args)]
pub struct Arguments {
    /// The instance in JSON or TOML, or a model in LP or MPS; `-` for standard input
    file: PathBuf,
    /// What to decide the other way: an id or a name, `item=slot`, or for a model `variable` or
    /// `variable=5` [default: the plan's own changes]
    #[arg(value_name = "ID")]
    ids: Vec<String>,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reports: ReportFlags,
    /// Explain every change, and not only the 40 dearest
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    question: QuestionFlags,
    #[command(flatten)]
    instance: InstanceFlags,
    #[command(flatten)]
    search: SearchFlags,
}

pub fn run(arguments: &Arguments, started: Instant) -> Result<Exit> {
    let source = arguments.instance.read_source(&arguments.file, None)?;
    let options = arguments
        .instance
        .options(&arguments.search, started, signals::catch()?);
    let options = Options {
        all: arguments.all,
        ..arguments.question.apply(options)
    };
    let instance = arguments
        .instance
        .load_and_warn(source, None, &arguments.reports)?;
    let files = arguments.reports.open(&instance)?;
    let ids: Vec<_> = arguments.ids.iter().map(String::as_str).collect();
    let explanation = progress::watch(options, |options| crate::explain(&instance, &ids, options))?;
    let printed = match arguments.json {
        true => output::data(&report::json_page(&explanation)),
        false => output::page(&explanation.table()),
    };
    files.write(explanation.run().report())?;
    printed?;
    Ok(Exit::of(explanation.plan().status()))
}
