//! The flags that several commands share.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use anyhow::Result;
use clap::{Args, ValueEnum};

use super::output;
use crate::input::{self, Context, Document, Fault, Source};
use crate::instance::{self, Instance, Overrides, Price, Proximity};
use crate::model::{Decimal, bytes};
use crate::problems::Style;
use crate::report::csv::Dialect;
use crate::restructure::rollout::WaveLimits;
use crate::restructure::{Amount, Request};
use crate::solvers::{Control, Method, Stop};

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
    /// For a command that scores a plan.
    pub fn scoring(no_goal: bool) -> Self {
        Self {
            no_goal,
            ..Self::default()
        }
    }

    /// For a command that shows the whole trade-off, on which a price has no bearing.
    pub fn unpriced() -> Self {
        Self {
            price: Some(ByKind(vec![(None, None)])),
            ..Self::default()
        }
    }

    /// The instance's, with what the flags say in its place.
    fn price(&self, instance: &Instance) -> Result<Option<Price>> {
        let figures =
            |flag: &Option<ByKind>, name: &str, own: &[Option<Decimal>]| -> Result<Vec<_>> {
                let amounts = by_kind(
                    flag.as_ref(),
                    name,
                    instance,
                    own.iter().map(|it| it.map(Amount::Absolute)).collect(),
                )?;
                Ok(amounts
                    .into_iter()
                    .map(|amount| amount?.absolute())
                    .collect())
            };
        let allowances = figures(&self.allowance, "--allowance", &instance.allowances)?;
        let price = Price::new(
            &figures(&self.price, "--price", &instance.prices)?,
            &allowances,
        );
        if price.is_none() && self.price.is_none() && allowances.iter().any(Option::is_some) {
            return Err(Fault::new(
                &instance.file_name,
                "an allowance has no meaning without a price",
                "add `price` or --price; to cap the cost, use a budget",
            )
            .into());
        }
        Ok(price)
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

    /// The most moves into and out of any one slot
    #[arg(long, value_name = "K")]
    per_slot: Option<NonZeroUsize>,
}

impl WaveFlags {
    pub fn limits(&self, instance: &Instance) -> Result<WaveLimits> {
        if self.per_slot.is_some() && !matches!(instance.elements().style(), Style::Placements(..))
        {
            let cause = format!("a {} problem has no slots", instance.kind);
            return Err(
                Fault::new("--per-slot", cause, "use --wave-changes or --wave-budget").into(),
            );
        }
        let budget = by_kind(
            self.wave_budget.as_ref(),
            "--wave-budget",
            instance,
            vec![None; instance.costs.len()],
        )?;
        Ok(WaveLimits {
            changes: self.wave_changes.map(NonZeroUsize::get),
            per_slot: self.per_slot.map(NonZeroUsize::get),
            budget: budget.into_iter().map(|most| most?.absolute()).collect(),
        })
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
}

#[derive(Args)]
#[command(next_help_heading = "Search")]
pub struct SearchFlags {
    /// How to search
    #[arg(long, default_value = "exact", ignore_case = true)]
    method: MethodFlag,
    /// Stop after this long with the best solution so far; `none` for no limit
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds, allow_hyphen_values = true)]
    time_limit: OrNone<Duration>,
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

/// A figure for each named kind of cost, or for all.
#[derive(Clone)]
struct ByKind(Vec<(Option<String>, Option<Amount>)>);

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

    pub fn load(&self, document: &Document, plan: Option<&Path>) -> Result<Instance> {
        let overrides = Overrides {
            current: self.current.as_deref(),
            goal: self.goal.as_deref(),
            plan,
        };
        instance::read(document, overrides, &Context::default())
    }

    pub fn load_and_warn(&self, source: Source, plan: Option<&Path>) -> Result<Instance> {
        let instance = self.load(&input::parse(source)?, plan)?;
        for warning in &instance.warnings {
            output::warning(warning);
        }
        Ok(instance)
    }

    /// Whether `--budget` says anything about the first kind of cost.
    pub fn sets_first_budget(&self, instance: &Instance) -> bool {
        self.budget
            .iter()
            .flat_map(|flag| &flag.0)
            .any(|(name, _)| name.is_none() || name.as_ref() == instance.cost_names.first())
    }

    pub fn request(
        &self,
        instance: &Instance,
        question: &QuestionFlags,
        threads: usize,
    ) -> Result<Request> {
        let QuestionFlags {
            within, no_goal, ..
        } = *question;
        let proximity = match self.proximity {
            Some(ProximityFlag::Distance) if no_goal => {
                return Err(Fault::new(
                    "--no-goal",
                    "--proximity distance needs a goal",
                    "drop one of the two flags",
                )
                .into());
            }
            Some(ProximityFlag::Distance) => Proximity::Distance,
            None if !no_goal => instance.proximity,
            _ => Proximity::Value,
        };
        let budget = by_kind(
            self.budget.as_ref(),
            "--budget",
            instance,
            Request::of(instance).budget,
        )?;
        let request = Request {
            budget,
            within,
            price: question.price(instance)?,
            proximity,
            no_goal,
            threads,
        };
        request.check(instance)?;
        Ok(request)
    }
}

/// The instance's figures, with what a flag says in their place.
fn by_kind(
    flag: Option<&ByKind>,
    flag_name: &str,
    instance: &Instance,
    mut figures: Vec<Option<Amount>>,
) -> Result<Vec<Option<Amount>>> {
    let names = &instance.cost_names;
    let by_name = || {
        format!(
            "write {}",
            names
                .iter()
                .map(|name| format!("{name}=10"))
                .collect::<Vec<_>>()
                .join(",")
        )
    };
    for (name, most) in flag.iter().flat_map(|flag| &flag.0) {
        match (
            name.as_ref()
                .map(|name| names.iter().position(|known| known == name)),
            most,
        ) {
            (Some(Some(kind)), _) => figures[kind] = *most,
            (Some(None), _) => {
                let remedy = if names.is_empty() {
                    "write a plain number".to_owned()
                } else {
                    by_name()
                };
                return Err(
                    Fault::new(flag_name, "the instance has no such kind of cost", remedy).into(),
                );
            }
            (None, Some(Amount::Absolute(_))) if names.len() > 1 => {
                return Err(
                    Fault::new(flag_name, "the costs are of several kinds", by_name()).into(),
                );
            }
            (None, _) => figures.fill(*most),
        }
    }
    Ok(figures)
}

impl SearchFlags {
    pub fn control(&self, started: Instant, interrupted: Arc<AtomicBool>) -> Control<'static> {
        let method = match self.method {
            MethodFlag::Exact => Method::Exact,
            MethodFlag::Milp => Method::Milp,
            MethodFlag::Heuristic => Method::Heuristic,
        };
        let stop = Stop::new(started, self.time_limit.0, interrupted);
        Control {
            method,
            stop,
            gap: self.gap.unwrap_or(0.0),
            threads: 1,
            ..Control::default()
        }
    }

    pub fn threads(&self) -> usize {
        self.threads
            .or_else(|| std::thread::available_parallelism().ok())
            .map_or(1, NonZeroUsize::get)
    }
}

/// Why a search that has ended proved nothing.
pub fn stopped_because(control: &Control) -> &'static str {
    match control.method {
        _ if control.stop.was_interrupted() => "the search was interrupted",
        _ if control.stop.is_nearly_due() => "the time ran out (see --time-limit)",
        Method::Heuristic => "the heuristic does not try every solution",
        _ if control.gap > 0.0 => "the search stopped at the gap asked for",
        _ => "the goal is unproven, or the model is too large for a proof",
    }
}

fn not_negative(text: &str) -> Option<Decimal> {
    Decimal::parse(text)
        .ok()
        .map(|(number, _)| number)
        .filter(|number| !number.is_negative())
}

fn amount(text: &str) -> Result<Amount, &'static str> {
    let amount = match text.trim().strip_suffix('%') {
        Some(percent) => not_negative(percent).map(Amount::Percent),
        None => not_negative(text)
            .or(bytes::parse(text).filter(|it| !it.is_negative()))
            .map(Amount::Absolute),
    };
    amount.ok_or("write a number that is not negative, or a percentage such as 25%")
}

fn budget(text: &str) -> Result<ByKind, &'static str> {
    let part = |text: &str| {
        let (name, most) = text.rsplit_once('=').map_or((None, text), |(name, most)| {
            (Some(name.trim().to_owned()), most)
        });
        let most = if most.eq_ignore_ascii_case("none") {
            Ok(None)
        } else if most.eq_ignore_ascii_case("min") {
            Ok(Some(Amount::Least))
        } else {
            amount(most).map(Some)
        };
        Ok((
            name,
            most.or(Err(
                "write a number that is not negative, a percentage such as 25%, min, or none",
            ))?,
        ))
    };
    let is_by_name = text.split(',').all(|part| part.contains('='));
    text.split(|it| is_by_name && it == ',')
        .map(part)
        .collect::<Result<_, _>>()
        .map(ByKind)
}

fn figures(text: &str) -> Result<ByKind, &'static str> {
    let is_plain = |parts: &ByKind| {
        parts
            .0
            .iter()
            .all(|(_, amount)| matches!(amount, None | Some(Amount::Absolute(_))))
    };
    budget(text)
        .ok()
        .filter(is_plain)
        .ok_or("write a number that is not negative, or none")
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

fn gap(text: &str) -> Result<f64, &'static str> {
    let share = match amount(text) {
        Ok(Amount::Percent(percent)) => Some(percent.to_f64() / 100.0),
        Ok(Amount::Absolute(fraction)) => Some(fraction.to_f64()),
        Ok(Amount::Least) | Err(_) => None,
    };
    share
        .filter(|&share| share < 1.0)
        .ok_or("write a percentage under 100, such as 0.1%, or a fraction such as 0.001")
}
