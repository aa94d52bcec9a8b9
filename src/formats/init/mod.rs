//! A commented instance for a sheet or a workbook, with each guess marked.

mod choose;
mod resources;
mod territories;
mod text;

use std::path::Path;

use anyhow::Result;

use self::choose::Layout;
use crate::input::{self, Context, Fault, Source};
use crate::instance::{self, Instance, Overrides};
use crate::model::Decimal;
use crate::model::text::suggest;
use crate::problems::KINDS;

/// The first budget, as a share of what changing everything once would cost.
const SHARE_OF_MOVES: f64 = 0.05;
const SHARE_OF_ACCOUNTS: f64 = 0.15;
const SHARE_OF_CHANGES: f64 = 0.25;

pub struct Start {
    pub text: String,
    /// What the user must still set, and what reading it with the guesses showed.
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

/// Figures from the data that stand in until the user sets their own.
#[derive(Default)]
struct Hints {
    /// For each resource: what today's solution uses of it, or of the fullest slot.
    used: Vec<Decimal>,
    budget: Option<Decimal>,
    /// Each slot, with the middle of its items to the east and to the north.
    middles: Vec<(String, [f64; 2])>,
}

/// `slots` is a second file, which lists those.
pub fn init(path: &Path, slots: Option<&Path>, problem: Option<&str>) -> Result<Start> {
    if [Some(path), slots].contains(&Some(Path::new("-"))) {
        return Err(Fault::new(
            "standard input",
            "the instance has to name its sheet",
            "save it as a file first",
        )
        .into());
    }
    let names = || KINDS.iter().map(|kind| kind.name);
    let kind = |name: &str| {
        let remedy = suggest(
            name,
            names(),
            &format!("choose from {}", names().collect::<Vec<_>>().join(", ")),
        );
        KINDS
            .iter()
            .find(|kind| kind.name.eq_ignore_ascii_case(name))
            .ok_or(Fault::new("--problem", "there is no such problem", remedy))
    };
    let of_slots = slots.map(Source::read_all).transpose()?;
    let layout = Layout::choose(
        &Source::read_all(path)?,
        of_slots.as_deref(),
        problem.map(kind).transpose()?,
    )?;
    let file = [path, slots.unwrap_or(path)].map(|it| it.display().to_string());
    // Reading the guesses as `solve` will shows their faults now.
    let trial = Hints {
        used: vec![Decimal::whole(i64::MAX); layout.resources.each.len().max(1)],
        ..Hints::default()
    };
    let (hints, warnings) = match read(text::write(&layout, &file, &trial).0) {
        Ok(instance) => (hints(&instance), instance.warnings),
        Err(fault) => (
            Hints::default(),
            vec![format!("it cannot be solved as it stands: {fault}").replace("\n ", ";")],
        ),
    };
    let (text, notes) = text::write(&layout, &file, &hints);
    Ok(Start {
        text,
        notes,
        warnings,
    })
}

fn read(text: String) -> Result<Instance> {
    let document = input::parse(Source::of_text("the instance", text))?;
    instance::read(&document, Overrides::default(), &Context::default())
}

fn hints(instance: &Instance) -> Hints {
    if instance.current.is_empty() {
        return Hints::default();
    }
    let gauges = instance.gauges(&instance.current);
    let cost = &instance.costs[0];
    // From nothing, each item costs what placing it does.
    let (all, share) = match instance.elements().placements() {
        Some(_) => {
            let from_nothing = &instance.costs_from(&Default::default())[0];
            let leaving = cost.value(cost.loss.constant());
            let is_mapped = instance.kind == "assignment"
                && instance
                    .elements()
                    .placements()
                    .is_some_and(|it| it.geography.items.is_some());
            (
                from_nothing.of(&instance.current) + leaving,
                if is_mapped {
                    SHARE_OF_ACCOUNTS
                } else {
                    SHARE_OF_MOVES
                },
            )
        }
        None => (cost.value(cost.loss.ceiling()), SHARE_OF_CHANGES),
    };
    Hints {
        used: gauges
            .iter()
            .filter_map(|(_, gauges)| gauges.iter().map(|gauge| gauge.used).max())
            .collect(),
        middles: territories::middles(instance),
        budget: Some(round_up(share * all.to_f64()).max(Decimal::whole(2).min(all))),
    }
}

/// To two digits.
fn round_up(number: f64) -> Decimal {
    let unit = 10_f64.powf((number.max(1.0).log10().floor() - 1.0).max(0.0));
    Decimal::rounded((number / unit).ceil() * unit, 0)
}
