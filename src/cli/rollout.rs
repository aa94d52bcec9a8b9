//! `restructure rollout`, and `solve --emit`, which is a rollout under no limits.

use std::path::PathBuf;
use std::time::Instant;

use anyhow::Result;
use clap::Args;

use super::flags::WaveFlags;
use super::{Exit, output, progress, solve};
use crate::formats::Emitter;
use crate::input::Fault;
use crate::report::rollout::{RolloutResult, RolloutRun};
use crate::report::{self, Report};

#[derive(Args)]
#[group(skip)]
#[command(mut_arg("alternatives", |it| it.hide(true)), mut_arg("differ", |it| it.hide(true)))]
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
    if common.alternatives.is_some() {
        return Err(Fault::new(
            "--alternatives",
            "it has no meaning for `rollout`",
            "use it with `solve`",
        )
        .into());
    }
    let plan_file = arguments.solution.as_deref();
    let source = common.instance.read_source(&common.file, plan_file)?;
    let options = arguments.waves.apply(common.options(started)?);
    let instance = common
        .instance
        .load_and_warn(source, plan_file, &common.reports)?;
    let files = common.reports.open(&instance)?;
    let emitter = |emit: solve::Emit| {
        let no_waves = || {
            Fault::new(
                "--emit sol",
                "a rollout is no solution of a model",
                "use `solve --emit sol`",
            )
        };
        let tool = emit.cluster_tool().ok_or_else(no_waves)?;
        Emitter::new(
            tool,
            instance.sets("a cluster's tool", "use `solve --emit sol`")?,
        )
    };
    let emitter = common.emit.map(emitter).transpose()?;
    let rollout = progress::watch(options, |options| crate::rollout(&instance, options))?;
    let run = rollout.run();
    let printed = print(common, emitter, &run);
    files.write(&run)?;
    printed?;
    Ok(Exit::of(rollout.status()))
}

fn print(common: &solve::Arguments, emitter: Option<Emitter>, run: &RolloutRun) -> Result<()> {
    if common.json {
        return output::data(&report::json_page(&RolloutResult::new(run)));
    }
    let afterwards = emitter
        .as_ref()
        .map(|it| it.afterwards(run.instance, run.waves()))
        .filter(|_| !run.waves().is_empty());
    match emitter {
        Some(emitter) => output::data(&emitter.lines(run.waves())?)?,
        None if common.csv => output::data(&run.csv(common.whole, common.csv_form.dialect()))?,
        None => return output::page(&run.table(common.all)),
    }
    // Data has no place for these.
    let headline = run.headline();
    output::note(&format!("{}: {}", headline.words, headline.sentence));
    for remark in run
        .remarks()
        .into_iter()
        .chain(afterwards.into_iter().flatten())
    {
        output::note(&remark);
    }
    Ok(())
}
