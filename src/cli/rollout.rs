//! `restructure rollout`, and `solve --emit`, which is a rollout under no limits.

use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::Result;
use clap::Args;

use super::files::OutputFile;
use super::flags::{self, WaveFlags};
use super::{Exit, output, progress, signals, solve};
use crate::formats::Emitter;
use crate::input::Fault;
use crate::instance::Instance;
use crate::model::Solution;
use crate::model::text::listed;
use crate::report::rollout::{RolloutResult, RolloutRun};
use crate::report::{self, Stats};
use crate::restructure::rollout::{self, Rollout};
use crate::restructure::{self, Request, Verdict};
use crate::solvers::Control;

#[derive(Args)]
#[group(skip)]
pub struct Arguments {
    /// The plan to roll out, instead of solving: a result of `solve --json`, or a list
    #[arg(long, value_name = "FILE", conflicts_with_all = ["budget", "within", "price", "allowance", "goal"])]
    solution: Option<PathBuf>,

    #[command(flatten)]
    solve: solve::Arguments,

    #[command(flatten)]
    waves: WaveFlags,
}

impl From<solve::Arguments> for Arguments {
    fn from(solve: solve::Arguments) -> Self {
        Self {
            solution: None,
            solve,
            waves: WaveFlags::default(),
        }
    }
}

pub fn run(arguments: &Arguments, started: Instant) -> Result<Exit> {
    let common = &arguments.solve;
    let plan_file = arguments.solution.as_deref();
    let source = common.instance.read_source(&common.file, plan_file)?;
    let control = Control {
        threads: common.search.threads(),
        ..common.search.control(started, signals::catch()?)
    };
    let instance = common.instance.load_and_warn(source, plan_file)?;
    Request::expect_one_best(&instance)?;
    let html = common
        .html
        .as_ref()
        .map(|path| OutputFile::new(path, &instance.files))
        .transpose()?;
    let emitter = common
        .emit
        .map(|tool| Emitter::new(tool, &instance))
        .transpose()?;
    let limits = arguments.waves.limits(&instance)?;
    let mut request = common
        .instance
        .request(&instance, &common.question, control.threads)?;
    // No goal is reported.
    request.no_goal |= instance.goals.is_empty() && !request.depends_on_goal(&instance);
    let given = plan_file
        .map(|file| feasible_plan(&instance, file))
        .transpose()?;
    let read_time = started.elapsed();

    let for_the_plan = Control {
        stop: control
            .stop
            .after_share(rollout::share_for_the_plan(&instance, &limits)),
        ..control.clone()
    };
    let verdict = given.map(Verdict::Feasible).unwrap_or_else(|| {
        let control = for_the_plan.clone();
        progress::watch(started, control.stop.limit(), |progress| {
            restructure::solve(
                &instance,
                &request,
                &Control {
                    progress,
                    ..control
                },
            )
        })
        .verdict
    });
    let run = RolloutRun {
        instance: &instance,
        verdict: &verdict,
        is_given: plan_file.is_some(),
        stopped_because: flags::stopped_because(&for_the_plan),
        rollout: verdict
            .solution()
            .map(|plan| rollout::roll_out(&instance, plan, &limits, &control)),
        limits: &limits,
        stats: common
            .stats
            .then(|| Stats::new(read_time, started, &Default::default())),
    };
    let printed = print(common, emitter, &run);
    // After a hangup there is no terminal to print to, and the file is all that is left.
    if let Some(file) = html {
        file.write(&report::html::rollout(&run))?;
    }
    printed?;
    Ok(match &run.rollout {
        Some(Rollout::Blocked { obstacle, .. }) if obstacle.is_proven => Exit::Infeasible,
        Some(Rollout::Blocked { .. }) => Exit::NoSolution,
        _ => Exit::of(&verdict),
    })
}

fn feasible_plan(instance: &Instance, file: &Path) -> Result<Solution> {
    let plan = instance.plan.clone().unwrap_or_default();
    let violations = instance.violations(&plan);
    if violations.is_empty() {
        return Ok(plan);
    }
    let cause = format!("the plan is infeasible: {}", listed(violations));
    Err(Fault::new(
        file.display().to_string(),
        cause,
        "correct it, or leave out --solution to have one found",
    )
    .into())
}

fn print(common: &solve::Arguments, emitter: Option<Emitter>, run: &RolloutRun) -> Result<()> {
    if common.json {
        return output::data(&report::json_page(&RolloutResult::new(run)));
    }
    match emitter {
        Some(emitter) => output::data(&emitter.lines(run.waves())?)?,
        None if common.whole => output::data(&report::csv::whole(
            run.instance,
            run.plan(),
            common.csv_form.dialect(),
        ))?,
        None if common.csv => output::data(&run.csv(common.csv_form.dialect()))?,
        None => return output::page(&run.table(common.all)),
    }
    // Data has no place for these.
    let headline = run.headline();
    output::note(&format!("{}: {}", headline.words, headline.sentence));
    for remark in run.remarks() {
        output::note(&remark);
    }
    Ok(())
}
