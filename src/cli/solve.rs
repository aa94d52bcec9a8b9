//! `restructure solve`.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Instant;

use anyhow::Result;
use clap::{Args, ValueEnum};

use super::files::ReportFlags;
use super::flags::{CsvFlags, InstanceFlags, QuestionFlags, SearchFlags};
use super::{Exit, output, progress, signals};
use crate::api::{Inner, Run};
use crate::formats::Tool;
use crate::input::Fault;
use crate::{Options, Plan, report};

#[derive(Clone, Copy, ValueEnum)]
pub enum Emit {
    /// The JSON for `kafka-reassign-partitions`, a line for each wave
    Kafka,
    /// The body for `POST _cluster/reroute`, a line for each wave
    #[value(alias = "opensearch")]
    Elasticsearch,
    /// A model's solution, as Gurobi, HiGHS and SCIP read it
    Sol,
}

impl Emit {
    pub fn cluster_tool(self) -> Option<Tool> {
        match self {
            Self::Kafka => Some(Tool::Kafka),
            Self::Elasticsearch => Some(Tool::Elasticsearch),
            Self::Sol => None,
        }
    }
}

#[derive(Args)]
pub struct Arguments {
    /// The instance in JSON or TOML, or a model in LP or MPS; `-` for standard input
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

    /// Print the result for another tool
    #[arg(long, value_name = "TOOL", ignore_case = true, conflicts_with_all = ["json", "csv"])]
    pub emit: Option<Emit>,

    #[command(flatten)]
    pub reports: ReportFlags,
    /// Also find the next best K plans
    #[arg(long, value_name = "K", conflicts_with_all = ["csv", "emit"])]
    pub alternatives: Option<NonZeroUsize>,
    /// The least number of changes by which each of those differs from all before it [default: 2]
    #[arg(long, value_name = "N", requires = "alternatives")]
    differ: Option<NonZeroUsize>,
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
            alternatives: self.alternatives.map(NonZeroUsize::get),
            differ: self.differ.map(NonZeroUsize::get),
            ..self.question.apply(options)
        })
    }
}

pub fn run(arguments: &Arguments, started: Instant) -> Result<Exit> {
    let source = arguments.instance.read_source(&arguments.file, None)?;
    let options = arguments.options(started)?;
    let instance = arguments
        .instance
        .load_and_warn(source, None, &arguments.reports)?;
    if let (Some(_), Inner::Sets(instance)) = (arguments.emit, &instance.inner) {
        let cause = format!("a {} problem has no variables to emit", instance.kind);
        return Err(Fault::new("--emit sol", cause, "use --json, or --csv --whole").into());
    }
    let files = arguments.reports.open(&instance)?;
    let plan = progress::watch(options, |options| crate::solve(&instance, options))?;
    let run = plan.run();
    if let Run::Sets(run) = &run
        && let Some(warning) = run.warning()
    {
        output::warning(&warning);
    }
    let printed = print(arguments, &plan);
    files.write(run.report())?;
    printed?;
    Ok(Exit::of(plan.status()))
}

fn print(arguments: &Arguments, plan: &Plan) -> Result<()> {
    let run = plan.run();
    let report = run.report();
    match &run {
        _ if arguments.json => return output::data(&report::json_page(plan)),
        _ if arguments.csv => {
            output::data(&report.csv(arguments.whole, arguments.csv_form.dialect()))?
        }
        Run::Model(run) if arguments.emit.is_some() => {
            let file = run
                .solution()
                .map(|it| report::linear::solution_file(run.instance, it));
            output::data(&file.unwrap_or_default())?;
        }
        _ => return output::page(&report.table(arguments.all)),
    }
    output::headline_beside_data(report.headline());
    Ok(())
}
