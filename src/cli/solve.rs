//! `restructure solve`.

use std::path::PathBuf;
use std::time::Instant;

use anyhow::Result;
use clap::Args;

use super::flags::{self, InstanceFlags, ProximityFlag, SearchFlags};
use super::{Exit, output, progress};
use crate::input::Fault;
use crate::instance::Proximity;
use crate::report::json::SolveResult;
use crate::report::{self, Run, Stats};
use crate::restructure::{self, Amount, Request, Verdict};
use crate::search::Control;

#[derive(Args)]
pub struct Arguments {
    /// The instance, in JSON or TOML; `-` for standard input
    file: PathBuf,
    /// Find the cheapest solution this near the goal: a number, or `1%` of the goal's value
    #[arg(long, value_name = "R", value_parser = flags::amount, allow_hyphen_values = true)]
    within: Option<Amount>,
    /// Optimise the value without computing or reporting a goal
    #[arg(long, conflicts_with_all = ["within", "goal"])]
    no_goal: bool,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    /// Do not shorten long lists
    #[arg(long)]
    all: bool,
    /// Report how long reading and solving took
    #[arg(long)]
    stats: bool,
    #[command(flatten)]
    instance: InstanceFlags,
    #[command(flatten)]
    search: SearchFlags,
}

pub fn run(arguments: &Arguments, started: Instant) -> Result<Exit> {
    if arguments.no_goal && arguments.instance.proximity == Some(ProximityFlag::Distance) {
        return Err(Fault::new("--no-goal", "--proximity distance needs a goal", "drop one of the two flags").into());
    }
    let source = arguments.instance.read_source(&arguments.file)?;
    let file = source.name.clone();
    let control = arguments.search.control(started, flags::catch_interrupt()?);
    let (instance, warnings) = arguments.instance.load(source)?;
    warnings.iter().for_each(|warning| output::warning(warning));
    let request = Request {
        budget: arguments.instance.budget(&instance),
        within: arguments.within,
        proximity: if arguments.no_goal { Proximity::Value } else { arguments.instance.proximity(&instance) },
        no_goal: arguments.no_goal,
        threads: if arguments.no_goal { 1 } else { arguments.search.threads() },
    };
    request.check(&instance, &file)?;

    let read_time = started.elapsed();
    let outcome = progress::watch(started, |progress| {
        restructure::solve(&instance, &request, &Control { progress, ..control.clone() })
    });
    let stats =
        Stats { read_seconds: read_time.as_secs_f64(), solve_seconds: (started.elapsed() - read_time).as_secs_f64() };

    let stopped_because = flags::stopped_because(&control);
    let run = Run { instance: &instance, outcome: &outcome, stopped_because, stats: arguments.stats.then_some(stats) };
    if arguments.json {
        output::data(&report::json_page(&SolveResult::new(&run)))?;
    } else {
        output::page(&report::table::render(&run, arguments.all))?;
    }
    Ok(match outcome.verdict {
        Verdict::Optimal(_) | Verdict::Feasible(_) => Exit::Success,
        Verdict::Infeasible { .. } => Exit::Infeasible,
        Verdict::Unknown => Exit::NoSolution,
    })
}
