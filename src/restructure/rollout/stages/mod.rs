//! Waves that each end in a feasible solution, made of the plan's own changes.
//!
//! A few changes are tried in all their subsets. Of more, each wave is a question to the solvers.

mod paced;
mod subsets;
mod swaps;

use super::limits::Usage;
use super::{Attempt, Obstacle, Schedule, WaveLimits};
use crate::instance::{Change, Instance};
use crate::model::{OwnedName, Solution};
use crate::solvers::Control;

/// The way to one plan under one set of limits.
struct Way<'w, 'a> {
    instance: &'a Instance,
    plan: &'w Solution,
    limits: &'w WaveLimits,
}

/// The solution after each wave.
type Stages = Vec<Solution>;

/// Why no stages were found.
#[derive(Clone, Copy)]
enum Impasse {
    /// Proven: no first wave ends feasible.
    NoFirstWave,
    /// Proven: some do, but none leads on to the plan.
    NoWay,
    NoneFound,
}

pub fn schedule<'a>(
    instance: &'a Instance,
    plan: &Solution,
    limits: &WaveLimits,
    control: &Control,
) -> Attempt<'a> {
    let way = Way {
        instance,
        plan,
        limits,
    };
    let all = instance.changes(plan);
    let usage = Usage::of(instance, &all);
    if limits.admits(&usage) {
        let waves: Vec<_> = [all].into_iter().filter(|it| !it.is_empty()).collect();
        return Ok(Schedule {
            fewest: waves.len(),
            waves,
            are_saved: false,
        });
    }
    let by_counting = limits.waves_for(&usage).max(2);
    let (stages, fewest) = match subsets::shortest(&way) {
        Some(found) => found.map(|stages| (stages.clone(), stages.len())),
        None => paced::stages(&way, by_counting, control).map(|stages| (stages, by_counting)),
    }
    .map_err(|impasse| way.obstacle(impasse))?;
    let starts = [None].into_iter().chain(stages.iter().map(Some));
    let waves = starts
        .zip(&stages)
        .map(|(from, to)| way.changes(from, to))
        .collect();
    Ok(Schedule {
        waves,
        fewest,
        are_saved: false,
    })
}

impl<'a> Way<'_, 'a> {
    /// What a wave starts from: the solution after the one before, or else today's with what has
    /// vanished from it.
    fn start<'s>(&self, after: Option<&'s Solution>) -> (&'s Solution, &'a [OwnedName])
    where
        'a: 's,
    {
        match after {
            Some(solution) => (solution, &[]),
            None => (&self.instance.current, &self.instance.vanished),
        }
    }

    fn changes(&self, after: Option<&Solution>, to: &Solution) -> Vec<Change<'a>> {
        let (from, vanished) = self.start(after);
        self.instance.describe(
            &self.instance.steps(from, vanished, to),
            &self.instance.costs_from(from),
        )
    }

    fn is_a_wave(&self, after: Option<&Solution>, to: &Solution) -> bool {
        let usage = Usage::of(self.instance, &self.changes(after, to));
        usage.changes > 0 && self.limits.admits(&usage)
    }

    fn obstacle(&self, impasse: Impasse) -> Obstacle {
        let reason = match (impasse, self.instance.current_violations().first()) {
            (Impasse::NoFirstWave, Some(fault)) => format!("the first wave must repair the current solution, and none within the limits does: {fault}"),
            (Impasse::NoFirstWave, None) => "any of the plan's changes that fit in one wave leave the solution infeasible".to_owned(),
            (Impasse::NoWay, _) => "some of the plan's changes are feasible only together, and are more than a wave may have".to_owned(),
            (Impasse::NoneFound, _) => "no waves within the limits were found that each end in a feasible solution".to_owned(),
        };
        Obstacle {
            reason,
            is_proven: !matches!(impasse, Impasse::NoneFound),
        }
    }
}
