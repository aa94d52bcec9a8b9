//! Waves of moves between machines: an edge colouring under capacities and rules.
//!
//! Greedy passes over the plan's own moves mostly meet the bound from counting. Where they stall,
//! a search looks for any order of them, and failing that items are parked. A search through all
//! states settles small cases, and alone proves more than counting does.

mod blame;
mod board;
mod course;
mod floor;
mod gain;
mod greedy;
mod journeys;
mod order;
mod parking;
mod queues;
mod search;

use self::journeys::{Journeys, Leg};
use self::search::{Finding, Scope};
use super::{Attempt, Obstacle, Schedule, WaveLimits};
use crate::instance::Instance;
use crate::model::Solution;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Parking {
    Allowed,
    Barred,
}

/// The moves that a search may try, and the positions that it may copy: for `rollout`, and for
/// `solve`, which must not be held up.
const FULL_WORK: usize = 20_000_000;
const QUICK_WORK: usize = 100_000;

type Waves<'a> = Vec<Vec<Leg<'a>>>;

pub fn schedule<'a>(
    instance: &'a Instance,
    plan: &Solution,
    limits: &WaveLimits,
    parking: Parking,
) -> Attempt<'a> {
    let mut journeys = Journeys::new(instance, plan, limits);
    if let Some(reason) = blame::too_large_for_any_wave(&journeys, limits) {
        return Err(Obstacle {
            reason,
            is_proven: true,
        });
    }
    let legs = gain::most_gain_first(&journeys);
    let fewest = greedy::fewest_waves(&journeys, limits, &legs);
    if let Some((course, saved)) = journeys
        .course
        .as_ref()
        .zip(as_saved(&journeys, limits, &legs))
    {
        return Ok(Schedule {
            waves: course.waves(&saved, limits, true),
            fewest,
            are_saved: true,
        });
    }
    let greedy = greedy::best_waves(&journeys, limits, &legs, fewest);
    let work = match parking {
        Parking::Allowed => FULL_WORK,
        Parking::Barred => QUICK_WORK,
    };
    let (found, stall) = match greedy {
        Ok(waves) => (Some(waves), String::new()),
        Err(stall) => {
            let order = order::one_by_one(&journeys, limits, &legs, work);
            let found = order.map(|order| parking::packed(&journeys, limits, order));
            (found, blame::explain(&journeys, &stall))
        }
    };
    let is_proven = match settle(&journeys, limits, Scope::OwnMoves, work, found, fewest) {
        Ok(schedule) => return Ok(schedule),
        Err(is_proven) => is_proven,
    };
    if parking == Parking::Barred {
        return Err(Obstacle {
            reason: stall,
            is_proven,
        });
    }
    journeys.add_bystanders();
    // A way round by other slots may cost less than the move itself.
    let free = WaveLimits {
        budget: vec![None; limits.budget.len()],
        ..limits.clone()
    };
    let fewest = if journeys.has_shortcuts() {
        greedy::fewest_waves(&journeys, &free, &legs)
    } else {
        fewest
    };
    let found = parking::waves(&journeys, limits, &legs);
    settle(
        &journeys,
        limits,
        Scope::Parking,
        work,
        found,
        fewest.max(2),
    )
    .map_err(|is_proven| Obstacle {
        reason: stall,
        is_proven,
    })
}

/// What is left of a saved rollout's waves, if they are still sound and no other limits are asked for.
fn as_saved<'a>(
    journeys: &Journeys<'a>,
    limits: &WaveLimits,
    legs: &[Leg<'a>],
) -> Option<Waves<'a>> {
    let instance = journeys.instance;
    let (saved, copies) = instance.saved_waves.as_ref().zip(instance.copies())?;
    WaveLimits::saved(instance).filter(|it| it == limits)?;
    let mut waves = Waves::new();
    for leg in legs {
        let number = *saved.arrivals.get(&(copies.group_of(leg.item?), leg.to?))?;
        waves.resize_with(waves.len().max(number + 1), Vec::new);
        waves[number].push(leg.clone());
    }
    let mut floor = floor::Floor::new(journeys, limits);
    for wave in &waves {
        floor.push_all(wave).ok()?;
        floor.finish_wave();
    }
    Some(waves)
}

/// Searches for fewer waves than were `found`. Without any, tells whether it is proven that there
/// are none.
fn settle<'a>(
    journeys: &Journeys<'a>,
    limits: &WaveLimits,
    scope: Scope,
    work: usize,
    found: Option<Waves<'a>>,
    fewest: usize,
) -> Result<Schedule<'a>, bool> {
    let to_beat = found.as_ref().map_or(usize::MAX, Vec::len);
    let finding = if to_beat <= fewest {
        Finding::NoneFewer
    } else {
        search::fewest_waves(journeys, limits, scope, work, to_beat)
    };
    let (waves, fewest) = match (finding, found) {
        (Finding::Fewest(waves), _) | (Finding::NoneFewer, Some(waves)) => {
            let count = waves.len();
            (waves, count)
        }
        (Finding::GaveUp { at_least }, Some(waves)) => (waves, fewest.max(at_least)),
        (finding, None) => return Err(matches!(finding, Finding::NoneFewer)),
    };
    let changes = |mut wave: Vec<Leg<'a>>| {
        wave.sort_by_key(|leg| leg.journey);
        let mut changes: Vec<_> = wave
            .into_iter()
            .map(|leg| journeys.instance.change(&leg.step, leg.cost))
            .collect();
        changes.sort_by_key(|change| change.action);
        changes
    };
    let waves = match &journeys.course {
        Some(course) => course.waves(&waves, limits, false),
        None => waves.into_iter().map(changes).collect(),
    };
    Ok(Schedule {
        fewest: fewest.max(waves.len().min(1)),
        waves,
        are_saved: false,
    })
}
