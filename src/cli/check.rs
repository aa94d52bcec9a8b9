//! `restructure check`.

use std::path::PathBuf;
use std::time::Instant;

use anyhow::Result;
use clap::Args;

use super::flags::{InstanceFlags, SearchFlags};
use super::{Exit, output, progress, signals};
use crate::{Options, report};

#[derive(Args)]
pub struct Arguments {
    /// The instance in JSON or TOML, or a model in LP or MPS; `-` for standard input
    file: PathBuf,
    /// The plan to score: a result of `solve --json`, or a list
    #[arg(long, value_name = "FILE")]
    solution: Option<PathBuf>,
    /// Do not compute a goal, and so report no proximity
    #[arg(long, conflicts_with = "goal")]
    no_goal: bool,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    /// Do not shorten long lists
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    instance: InstanceFlags,
    #[command(flatten)]
    search: SearchFlags,
}

pub fn run(arguments: &Arguments, started: Instant) -> Result<Exit> {
    let plan = arguments.solution.as_deref();
    let source = arguments.instance.read_source(&arguments.file, plan)?;
    let options = Options {
        no_goal: arguments.no_goal,
        ..arguments
            .instance
            .options(&arguments.search, started, signals::catch()?)
    };
    let instance = arguments
        .instance
        .load_and_warn(source, plan, &Default::default())?;
    let check = progress::watch(options, |options| crate::check(&instance, options))?;
    if arguments.json {
        output::data(&report::json_page(&check))?;
    } else {
        output::page(&check.table(arguments.all))?;
    }
    // An infeasible `current` is normal, and no fault of the instance.
    let is_sound = plan.is_none() || (check.violations().is_empty() && check.is_within_budget());
    Ok(if is_sound {
        Exit::Success
    } else {
        Exit::Difference
    })
}
