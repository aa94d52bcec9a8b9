//! `restructure frontier`.

use std::path::PathBuf;
use std::time::Instant;

use anyhow::Result;
use clap::Args;

use super::files::ReportFlags;
use super::flags::{CsvFlags, InstanceFlags, SearchFlags};
use super::{Exit, output, progress, signals};
use crate::{Options, report};

#[derive(Args)]
#[command(mut_arg("budget", |budget| budget.help("Cut the curve off at this cost: a number, or `25%` of the full cost")))]
pub struct Arguments {
    /// The instance in JSON or TOML, or a model in LP or MPS; `-` for standard input
    file: PathBuf,
    /// Find only this many points, spread over the range, both ends included
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(2..))]
    points: Option<u32>,
    /// Print the points and their solutions as JSON
    #[arg(long)]
    json: bool,
    /// Print the points and their changes as CSV
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    #[command(flatten)]
    csv_form: CsvFlags,

    #[command(flatten)]
    reports: ReportFlags,
    /// List every point in the table
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    instance: InstanceFlags,
    #[command(flatten)]
    search: SearchFlags,
}

pub fn run(arguments: &Arguments, started: Instant) -> Result<Exit> {
    let source = arguments.instance.read_source(&arguments.file, None)?;
    let options = Options {
        points: arguments.points.map(|points| points as usize),
        ..arguments
            .instance
            .options(&arguments.search, started, signals::catch()?)
    };
    let instance = arguments
        .instance
        .load_and_warn(source, None, &arguments.reports)?;
    let files = arguments.reports.open(&instance)?;
    let frontier = progress::watch(options, |options| crate::frontier(&instance, options))?;
    let report = frontier.report();
    let printed = if arguments.json {
        output::data(&report::json_page(&frontier))
    } else if arguments.csv {
        output::headline_beside_data(report.headline());
        output::data(&report.csv(false, arguments.csv_form.dialect()))
    } else {
        output::page(&report.table(arguments.all))
    };
    files.write(&*report)?;
    printed?;
    Ok(Exit::of(frontier.status()))
}
