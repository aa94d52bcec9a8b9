//! The result of `rollout --json`. Its fields are a promise: add to them, never change them.

use serde::Serialize;

use super::RolloutRun;
use crate::instance::{Action, Change, FORMAT, Instance};
use crate::model::{Decimal, Figure, Name};
use crate::report::Stats;
use crate::report::json::{Details, Refusal, Standing};
use crate::restructure::rollout::{Rollout, Wave, WaveLimits};

#[derive(Serialize)]
pub struct RolloutResult<'a> {
    format: u32,
    problem: &'a str,
    status: &'a str,
    plan_status: &'a str,
    #[serde(flatten)]
    refusal: Option<Refusal<'a>>,
    #[serde(flatten)]
    blockage: Option<Blockage<'a>>,
    solution: Option<Vec<Name<'a>>>,
    value: Option<Figure>,
    cost: Option<Figure>,
    extra_cost: Option<&'a Figure>,
    /// No rollout has fewer waves.
    bound: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cost_bound: Option<Decimal>,
    #[serde(flatten)]
    standing: Standing<'a>,
    /// Those that the waves keep to.
    limits: Limits,
    /// Under a rate.
    #[serde(skip_serializing_if = "Option::is_none")]
    seconds: Option<Decimal>,
    waves: Option<Vec<WaveFields<'a>>>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    warnings: &'a [String],
    #[serde(skip_serializing_if = "Option::is_none")]
    stats: Option<&'a Stats>,
}

#[derive(Serialize)]
struct Blockage<'a> {
    reason: &'a str,
    least_limits: Option<Limits>,
}

#[derive(Serialize)]
struct Limits {
    wave_changes: Option<usize>,
    wave_budget: Option<Figure>,
    per_slot: Option<usize>,
}

impl Limits {
    fn new(instance: &Instance, limits: &WaveLimits) -> Self {
        Self {
            wave_changes: limits.changes,
            wave_budget: instance.budget_figure(&limits.budget),
            per_slot: limits.per_slot,
        }
    }
}

#[derive(Serialize)]
struct WaveFields<'a> {
    cost: &'a Figure,
    value: &'a Figure,
    #[serde(skip_serializing_if = "Option::is_none")]
    seconds: Option<Decimal>,
    #[serde(skip_serializing_if = "Option::is_none")]
    deleted: Option<Vec<Name<'a>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    added: Option<Vec<Name<'a>>>,
    #[serde(flatten)]
    details: Option<Details<'a>>,
}

impl<'a> WaveFields<'a> {
    fn new(
        instance: &Instance,
        Wave {
            changes,
            cost,
            value,
        }: &'a Wave<'a>,
        seconds: Option<Decimal>,
    ) -> Self {
        let names = |side: fn(&Change<'a>) -> Option<Name<'a>>| {
            let own = changes
                .iter()
                .filter(|change| change.action != Action::Implied);
            instance
                .elements()
                .placements()
                .is_none()
                .then(|| own.filter_map(side).collect())
        };
        Self {
            cost,
            value,
            seconds,
            deleted: names(|it| it.deleted),
            added: names(|it| it.added),
            details: Details::new(instance, Some(changes)),
        }
    }
}

impl<'a> RolloutResult<'a> {
    pub fn new(run: &'a RolloutRun<'a>) -> Self {
        let instance = run.instance;
        let mut result = Self {
            format: FORMAT,
            warnings: &instance.warnings,
            problem: instance.kind,
            status: run.status,
            plan_status: if run.is_given {
                "given"
            } else {
                run.verdict.status()
            },
            refusal: Refusal::of(run.verdict),
            blockage: None,
            solution: run.plan().map(|plan| instance.listing(plan)),
            value: run.plan().map(|plan| instance.value(plan)),
            cost: run.plan().map(|plan| instance.cost(plan)),
            extra_cost: None,
            bound: None,
            waves: None,
            cost_bound: run.cost_bound.filter(|_| instance.bands().is_some()),
            standing: Standing::new(instance, run.plan()),
            limits: Limits::new(instance, run.limits),
            seconds: run.duration(),
            stats: run.stats,
        };
        match &run.rollout {
            Some(Rollout::Waves {
                waves,
                fewest,
                extra_cost,
                ..
            }) => {
                result.extra_cost = Some(extra_cost);
                result.bound = Some(*fewest);
                result.waves = Some(
                    waves
                        .iter()
                        .enumerate()
                        .map(|(at, wave)| {
                            WaveFields::new(instance, wave, run.seconds.map(|it| it[at]))
                        })
                        .collect(),
                );
            }
            Some(Rollout::Blocked { obstacle, remedy }) => {
                let least_limits = remedy.as_ref().map(|limits| Limits::new(instance, limits));
                result.blockage = Some(Blockage {
                    reason: &obstacle.reason,
                    least_limits,
                });
            }
            None => {}
        }
        result
    }
}
