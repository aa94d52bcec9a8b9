//! `restructure solve`.

use std::path::PathBuf;
use std::time::Instant;

use anyhow::Result;
use clap::Args;

use super::files::OutputFile;
use super::flags::{CsvFlags, InstanceFlags, QuestionFlags, SearchFlags};
use super::{Exit, output, progress, signals};
use crate::Options;
use crate::formats::Tool;
use crate::report::json::SolveResult;
use crate::report::{self, Run};

#[derive(Args)]
pub struct Arguments {
    /// The instance, in JSON or TOML; `-` for standard input
    pub file: PathBuf,
    /// Print the result as JSON
    #[arg(long)]
    pub json: bool,
    /// Print the changes as CSV, for a spreadsheet
    #[arg(long, conflicts_with = "json")]
    pub csv: bool,
    /// With --csv: print the whole solution instead of the changes
    #[arg(long, requires = "csv")]
    pub whole: bool,

    #[command(flatten)]
    pub csv_form: CsvFlags,

    /// Print the moves for a cluster's own tool, a line for each wave
    #[arg(long, value_name = "TOOL", ignore_case = true, conflicts_with_all = ["json", "csv"])]
    pub emit: Option<Tool>,

    /// Also write a report to send on, as one page
    #[arg(long, value_name = "FILE")]
    pub html: Option<PathBuf>,
    /// Do not shorten long lists
    #[arg(long)]
    pub all: bool,
    /// Report the stages of the search, with the time and the gain of each
    #[arg(long)]
    pub stats: bool,
    #[command(flatten)]
    pub question: QuestionFlags,
    #[command(flatten)]
    pub instance: InstanceFlags,
    #[command(flatten)]
    pub search: SearchFlags,
}

impl Arguments {
    pub fn options(&self, started: Instant) -> Result<Options> {
        let options = self
            .instance
            .options(&self.search, started, signals::catch()?);
        Ok(Options {
            stats: self.stats,
            ..self.question.apply(options)
        })
    }
}

pub fn run(arguments: &Arguments, started: Instant) -> Result<Exit> {
    let source = arguments.instance.read_source(&arguments.file, None)?;
    let options = arguments.options(started)?;
    let instance = arguments.instance.load_and_warn(source, None)?;
    let html = OutputFile::beside(arguments.html.as_deref(), &instance)?;
    let plan = progress::watch(options, |options| crate::solve(&instance, options))?;
    let run = plan.run();
    if let Some(warning) = run.warning() {
        output::warning(&warning);
    }
    let printed = print(arguments, &run);
    // After a hangup there is no terminal to print to, and the file is all that is left.
    if let Some(file) = html {
        file.write(&report::html::solve(&run))?;
    }
    printed?;
    Ok(Exit::of(plan.status()))
}

fn print(arguments: &Arguments, run: &Run) -> Result<()> {
    if arguments.json {
        output::data(&report::json_page(&SolveResult::new(run)))
    } else if arguments.csv {
        let dialect = arguments.csv_form.dialect();
        output::data(&match arguments.whole {
            true => report::csv::whole(run.instance, run.outcome.verdict.solution(), dialect),
            false => report::csv::solve(run, dialect),
        })?;
        output::headline_beside_data(run.headline());
        Ok(())
    } else {
        output::page(&report::table::render(run, arguments.all))
    }
}
