//! `restructure frontier`.

use std::path::PathBuf;
use std::time::Instant;

use anyhow::Result;
use clap::Args;

use super::files::OutputFile;
use super::flags::{CsvFlags, InstanceFlags, SearchFlags};
use super::{Exit, output, progress, signals};
use crate::api::Shape;
use crate::{Frontier, Options, report};

#[derive(Args)]
#[command(mut_arg("budget", |budget| budget.help("Cut the curve off at this cost: a number, or `25%` of the full cost")))]
pub struct Arguments {
    /// The instance, in JSON or TOML; `-` for standard input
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

    /// Also write a report to send on, as one page
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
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
    let instance = arguments.instance.load_and_warn(source, None)?;
    let html = OutputFile::beside(arguments.html.as_deref(), &instance)?;
    let frontier = progress::watch(options, |options| crate::frontier(&instance, options))?;
    let printed = print(arguments, &frontier);
    // After a hangup there is no terminal to print to, and the file is all that is left.
    if let Some(file) = html {
        file.write(&match frontier.shape() {
            Shape::Curve(curve) => report::html::frontier(&curve),
            Shape::Pareto(pareto) => report::html::pareto(&pareto),
        })?;
    }
    printed?;
    Ok(Exit::of(frontier.status()))
}

fn print(arguments: &Arguments, frontier: &Frontier) -> Result<()> {
    if arguments.json {
        return output::data(&report::json_page(frontier));
    }
    if !arguments.csv {
        return output::page(&frontier.table(arguments.all));
    }
    let dialect = arguments.csv_form.dialect();
    let (rows, headline) = match frontier.shape() {
        Shape::Curve(curve) => (report::csv::frontier(&curve, dialect), curve.headline()),
        Shape::Pareto(pareto) => (report::csv::pareto(&pareto, dialect), pareto.headline()),
    };
    output::headline_beside_data(headline);
    output::data(&rows)
}
