//! The flags that several commands share.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::Result;
use clap::{Args, ValueEnum};

use super::files::ReportFlags;
use super::output;
use crate::api::figures::{ByKind, amount, budget, figures, gap, not_negative, rate};
use crate::input::{Fault, Source};
use crate::instance::Proximity;
use crate::model::Decimal;
use crate::report::csv::Dialect;
use crate::restructure::Amount;
use crate::{Cancel, Input, Instance, Method, Options, Solutions};

/// What is asked of an instance.
#[derive(Args, Clone, Default)]
pub struct QuestionFlags {
    /// Find the cheapest solution this near the goal: a number, or `1%` of the goal's value
    #[arg(long, value_name = "R", value_parser = amount, allow_hyphen_values = true)]
    within: Option<Amount>,
    /// Optimise the value without computing or reporting a goal
    #[arg(long, conflicts_with_all = ["within", "goal"])]
    pub no_goal: bool,

    /// Count each unit of cost past the allowance this much against the value: a number or `none`;
    /// for several kinds of cost, `money=1,hours=40`
    #[arg(long, value_name = "P", value_parser = figures, allow_hyphen_values = true)]
    price: Option<ByKind>,

    /// The cost on which there is no price [default: 0]
    #[arg(long, value_name = "A", value_parser = figures, allow_hyphen_values = true)]
    allowance: Option<ByKind>,
}

impl QuestionFlags {
    pub fn apply(&self, options: Options) -> Options {
        Options {
            within: self.within,
            no_goal: self.no_goal,
            price: self.price.clone(),
            allowance: self.allowance.clone(),
            ..options
        }
    }
}

#[derive(Args)]
pub struct CsvFlags {
    /// With --csv: write it for Excel, with accents and ids such as 007 intact
    #[arg(long, requires = "csv")]
    excel: bool,
}

impl CsvFlags {
    pub fn dialect(&self) -> Dialect {
        if self.excel {
            Dialect::Excel
        } else {
            Dialect::Plain
        }
    }
}

#[derive(Args, Default)]
#[command(next_help_heading = "Limits on each wave")]
pub struct WaveFlags {
    /// The most additions, deletions and moves
    #[arg(long, value_name = "N")]
    wave_changes: Option<NonZeroUsize>,

    /// The most that they may cost, such as `40` or `200gb`; for several kinds of cost,
    /// `money=90,hours=12`
    #[arg(long, value_name = "B", value_parser = figures, allow_hyphen_values = true)]
    wave_budget: Option<ByKind>,

    /// The most moves into and out of any one slot; a slot that sends a copy counts it too
    #[arg(long, value_name = "K")]
    per_slot: Option<NonZeroUsize>,

    /// What one slot may copy in a second, such as `50mb`, to tell how long the waves take
    #[arg(long, value_name = "BYTES", value_parser = rate, allow_hyphen_values = true)]
    rate: Option<Decimal>,
}

impl WaveFlags {
    pub fn apply(&self, options: Options) -> Options {
        Options {
            wave_changes: self.wave_changes.map(NonZeroUsize::get),
            wave_budget: self.wave_budget.clone(),
            per_slot: self.per_slot.map(NonZeroUsize::get),
            rate: self.rate,
            ..options
        }
    }
}

/// What stands in for the instance's own keys.
#[derive(Args)]
#[command(next_help_heading = "Instead of what the instance says")]
pub struct InstanceFlags {
    /// The most that the changes may cost: a number, `500gb`, `none`, `min` for the cheapest repair,
    /// or `25%` of the cost of reaching the goal; for several kinds of cost, `money=90,hours=12`
    #[arg(long, value_name = "B", value_parser = budget, allow_hyphen_values = true)]
    budget: Option<ByKind>,
    /// How nearness to the goal is measured
    #[arg(long, value_name = "KIND", ignore_case = true)]
    proximity: Option<ProximityFlag>,
    /// Today's solution: an earlier result of `solve --json`, or a list
    #[arg(long, value_name = "FILE")]
    current: Option<PathBuf>,
    /// The goal: a result of `solve --json`, or a list
    #[arg(long, value_name = "FILE")]
    goal: Option<PathBuf>,
    /// For the objective "balance": how far from its share a slot's load may be, such as `5%`, or
    /// `bytes=2%,replicas=10%`
    #[arg(long, value_name = "PERCENT", allow_hyphen_values = true)]
    tolerance: Option<String>,
    /// An element that the solution must hold, beside the instance's own `require`; a pair is
    /// `item=slot`. It may be repeated
    #[arg(long, value_name = "ID")]
    require: Vec<String>,
    /// An element that the solution must not hold. It may be repeated
    #[arg(long, value_name = "ID")]
    forbid: Vec<String>,
}

#[derive(Args)]
#[command(next_help_heading = "Search")]
pub struct SearchFlags {
    /// How to search
    #[arg(long, default_value = "exact", ignore_case = true)]
    method: MethodFlag,
    /// Stop after this long with the best solution so far; `none` for no limit [default: 60; a search
    /// for a balanced plan ends sooner, once more work stops paying]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_hyphen_values = true)]
    time_limit: Option<OrNone<Duration>>,
    /// Stop once the solution is proven this close to the optimum, such as `0.1%`
    #[arg(long, value_name = "PERCENT", value_parser = gap, allow_hyphen_values = true)]
    gap: Option<f64>,
    /// The most cores to use; a result that needs no time limit does not depend on it [default: all]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum ProximityFlag {
    /// By how much the value is worse than the goal's
    Value,
    /// The number of elements in just one of the solution and the goal
    Distance,
}

#[derive(Clone, Copy, ValueEnum)]
enum MethodFlag {
    /// Search until the optimum is proven
    Exact,
    /// Rank the changes, make them greedily, and improve by exchanges
    Heuristic,
    /// Use only the general engine; slower, for cross-checks
    Milp,
}

/// The value of a flag that also takes `none`.
#[derive(Clone, Copy)]
struct OrNone<T>(Option<T>);

impl InstanceFlags {
    pub fn files(&self) -> impl Iterator<Item = PathBuf> {
        self.current.iter().chain(&self.goal).cloned()
    }

    /// `plan` is a further file that the command reads.
    pub fn read_source(&self, file: &Path, plan: Option<&Path>) -> Result<Source> {
        let paths = [
            Some(file),
            plan,
            self.current.as_deref(),
            self.goal.as_deref(),
        ];
        if paths
            .iter()
            .filter(|path| **path == Some(Path::new("-")))
            .count()
            > 1
        {
            return Err(Fault::new(
                "standard input",
                "it is named twice",
                "give `-` for one file only",
            )
            .into());
        }
        Ok(Source::read(file)?)
    }

    pub fn solutions(&self, plan: Option<&Path>) -> Solutions {
        Solutions {
            current: self.current.clone().map(Input::Path),
            goal: self.goal.clone().map(Input::Path),
            plan: plan.map(|path| Input::Path(path.to_owned())),
            tolerance: self.tolerance.clone(),
            require: self.require.clone(),
            forbid: self.forbid.clone(),
            keeps_rows: false,
        }
    }

    pub fn load_and_warn(
        &self,
        source: Source,
        plan: Option<&Path>,
        reports: &ReportFlags,
    ) -> Result<Instance> {
        let solutions = Solutions {
            keeps_rows: reports.xlsx.is_some(),
            ..self.solutions(plan)
        };
        let instance = Instance::of_source(source, &solutions)?;
        for warning in instance.warnings() {
            output::warning(warning);
        }
        Ok(instance)
    }

    /// With the flags of the search, whose time counts from `started`.
    pub fn options(&self, search: &SearchFlags, started: Instant, cancel: Cancel) -> Options {
        Options {
            budget: self.budget.clone(),
            proximity: self.proximity.map(|kind| match kind {
                ProximityFlag::Value => Proximity::Value,
                ProximityFlag::Distance => Proximity::Distance,
            }),
            method: match search.method {
                MethodFlag::Exact => Method::Exact,
                MethodFlag::Milp => Method::Milp,
                MethodFlag::Heuristic => Method::Heuristic,
            },
            time_limit: search.time_limit.map(|it| it.0),
            gap: search.gap,
            threads: search.threads.map(NonZeroUsize::get),
            cancel,
            command_start: Some(started),
            ..Options::default()
        }
    }
}

fn seconds(text: &str) -> Result<OrNone<Duration>, &'static str> {
    if text.eq_ignore_ascii_case("none") {
        return Ok(OrNone(None));
    }
    let seconds = not_negative(text).ok_or("write a number of seconds, or none")?;
    // Longer than anyone waits, and short enough for the clock's arithmetic.
    Ok(OrNone(Some(Duration::from_secs_f64(
        seconds.to_f64().min(1e9),
    ))))
}
