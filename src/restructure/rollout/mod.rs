//! The way from today's solution to a plan, in waves that can each be carried out.
//!
//! Where items are placed on machines, `moves` finds waves that need no room that is not there. In
//! the other problems, `stages` finds a feasible solution for the end of each wave. `check` replays
//! what either found, and shares no code with them.

mod check;
mod duration;
mod limits;
mod moves;
mod relax;
mod stages;

pub use duration::Pace;
pub use limits::{Usage, WaveLimits};

use std::time::Duration;

use rustc_hash::FxHashMap;

use crate::instance::{Change, Instance, Transfer};
use crate::model::{Decimal, Figure, Solution};
use crate::problems::placement::running;
use crate::solvers::{Control, Stop};

pub struct Wave<'a> {
    pub changes: Vec<Change<'a>>,
    pub cost: Figure,
    /// The value once it is done.
    pub value: Figure,
}

pub enum Rollout<'a> {
    Waves {
        waves: Vec<Wave<'a>>,
        /// No rollout has fewer.
        fewest: usize,
        /// What the waves cost beyond the plan.
        extra_cost: Figure,
        /// Whether they are what is left of a saved rollout.
        are_saved: bool,
    },
    Blocked {
        obstacle: Obstacle,
        /// The least limits that were found to work.
        remedy: Option<WaveLimits>,
    },
}

pub struct Obstacle {
    pub reason: String,
    pub is_proven: bool,
}

/// A plan's changes, in a safe order if there is one.
pub struct Sequence<'a> {
    pub changes: Vec<Change<'a>>,
    /// The wave of each change, from 1; or why no order of them was found.
    pub waves: Result<Vec<usize>, String>,
}

impl<'a> Sequence<'a> {
    /// For changes whose order is not in question.
    pub fn at_once(changes: Vec<Change<'a>>) -> Self {
        Self {
            waves: Ok(vec![1; changes.len()]),
            changes,
        }
    }

    pub fn wave(&self, change: usize) -> Option<usize> {
        Some(self.waves.as_ref().ok()?[change])
    }

    pub fn has_several_waves(&self) -> bool {
        self.waves
            .as_ref()
            .is_ok_and(|waves| waves.last() > Some(&1))
    }
}

struct Schedule<'a> {
    waves: Vec<Vec<Change<'a>>>,
    fewest: usize,
    are_saved: bool,
}

type Attempt<'a> = Result<Schedule<'a>, Obstacle>;

/// When the search for the plan has to end, so that the waves have the rest of the time.
pub fn stop_for_the_plan(instance: &Instance, limits: &WaveLimits, stop: &Stop) -> Stop {
    /// About what finding, checking and printing waves takes.
    const TIME_AN_ITEM: Duration = Duration::from_micros(3);
    // Only stages are found by the solvers.
    let share = if places_on_machines(instance) || limits.is_none() {
        0.95
    } else {
        0.6
    };
    let needed = TIME_AN_ITEM.saturating_mul(instance.current.len() as u32);
    let stop_in_time = stop
        .time_left()
        .map(|left| stop.after(left.saturating_sub(needed).max(left / 2)));
    stop_in_time.as_ref().unwrap_or(stop).after_share(share)
}

/// `plan` is feasible.
pub fn roll_out<'a>(
    instance: &'a Instance,
    plan: &Solution,
    limits: &WaveLimits,
    control: &Control,
) -> Rollout<'a> {
    let attempt = |limits: &WaveLimits| match places_on_machines(instance) {
        true => moves::schedule(instance, plan, limits, moves::Parking::Allowed),
        false => stages::schedule(instance, plan, limits, control),
    };
    let Schedule {
        waves,
        fewest,
        are_saved,
    } = match attempt(limits) {
        Ok(schedule) => schedule,
        Err(obstacle) => {
            let remedy = relax::least_limits(instance, limits, |limits| attempt(limits).ok());
            return Rollout::Blocked { obstacle, remedy };
        }
    };
    check::assert_sound(instance, plan, limits, &waves);
    let values = values_after(instance, &waves);
    let mut costs: Vec<_> = waves.iter().map(|wave| cost_of(instance, wave)).collect();
    charge_for_slots(instance, plan, &waves, &mut costs);
    let spent = |kind: usize| {
        costs
            .iter()
            .fold(Decimal::ZERO, |sum, wave| sum + wave[kind])
    };
    let extra = instance
        .cost(plan)
        .numbers()
        .into_iter()
        .enumerate()
        .map(|(kind, own)| spent(kind) - own);
    let wave = |((changes, value), cost): ((Vec<Change<'a>>, Figure), &Vec<Decimal>)| Wave {
        cost: Figure::new(&instance.cost_names, cost.iter().copied()),
        changes,
        value,
    };
    Rollout::Waves {
        extra_cost: Figure::new(&instance.cost_names, extra),
        waves: waves
            .into_iter()
            .zip(values)
            .zip(&costs)
            .map(wave)
            .collect(),
        fewest,
        are_saved,
    }
}

/// A slot opens in the first wave that fills it, and closes in the last that takes from it.
fn charge_for_slots(
    instance: &Instance,
    plan: &Solution,
    waves: &[Vec<Change>],
    costs: &mut [Vec<Decimal>],
) {
    let Some(placements) = instance
        .elements()
        .placements()
        .filter(|it| it.has_slot_costs())
    else {
        return;
    };
    for (slot, in_use) in placements
        .slots_in_use()
        .filter(|it| plan.contains(it.1) != instance.current.contains(it.1))
    {
        let touches = |wave: &Vec<Change>| {
            wave.iter()
                .any(|it| it.slots().contains(&Some(placements.slots.get(slot))))
        };
        let (wave, sign) = match plan.contains(in_use) {
            true => (waves.iter().position(touches), 1),
            false => (waves.iter().rposition(touches), -1),
        };
        let Some(wave) = wave else { continue };
        for (spent, cost) in costs[wave].iter_mut().zip(&instance.costs) {
            *spent = *spent + cost.value(sign * cost.loss.coefficient(in_use));
        }
    }
}

/// Each wave's. A placement's follow its moves, since a large one has too many waves to count anew.
fn values_after(instance: &Instance, waves: &[Vec<Change>]) -> Vec<Figure> {
    let Some(placements) = instance
        .elements()
        .placements()
        .filter(|_| places_on_machines(instance))
    else {
        return check::solutions_after(instance, waves)
            .map(|it| instance.value(&it))
            .collect();
    };
    let mut aims: Vec<_> = instance
        .aims()
        .into_iter()
        .map(|aim| running(&aim.loss, placements))
        .collect();
    for (item, slot) in placements.pairs_in(&instance.current) {
        aims.iter_mut().for_each(|aim| aim.put(item, slot, 1));
    }
    let value_after = |wave: &Vec<Change>| {
        for (name, sign) in wave.iter().flat_map(|it| [(it.deleted, -1), (it.added, 1)]) {
            if let Some((item, slot)) = name
                .and_then(|it| instance.elements().find(it))
                .map(|it| placements.pair(it))
            {
                aims.iter_mut().for_each(|aim| aim.put(item, slot, sign));
            }
        }
        instance.value_of_losses(aims.iter().map(|aim| aim.value()))
    };
    waves.iter().map(value_after).collect()
}

/// The plan's own changes, under no limits.
pub fn sequence<'a>(instance: &'a Instance, plan: &Solution) -> Sequence<'a> {
    if !places_on_machines(instance) {
        return Sequence::at_once(instance.changes(plan));
    }
    let limits = WaveLimits::none(instance);
    match moves::schedule(instance, plan, &limits, moves::Parking::Barred) {
        Ok(Schedule { waves, .. }) => {
            check::assert_sound(instance, plan, &limits, &waves);
            let waves = if instance.copies().is_some() {
                with_own_changes(instance, plan, &waves)
            } else {
                waves
            };
            let numbers = waves
                .iter()
                .zip(1..)
                .flat_map(|(wave, number)| vec![number; wave.len()]);
            Sequence {
                waves: Ok(numbers.collect()),
                changes: waves.into_iter().flatten().collect(),
            }
        }
        Err(obstacle) => Sequence {
            changes: instance.changes(plan),
            waves: Err(obstacle.reason),
        },
    }
}

/// The waves of copies may give an item a slot that another takes over later. This lists the plan's
/// own changes instead: each drop and each new copy in the wave that makes it, and all else
/// in its group's last.
fn with_own_changes<'a>(
    instance: &'a Instance,
    plan: &Solution,
    waves: &[Vec<Change<'a>>],
) -> Vec<Vec<Change<'a>>> {
    let key = |it: &Change<'a>| match it.transfer {
        _ if it.added.is_none() => (None, it.group),
        Transfer::Nothing => (it.copy_of, None),
        _ => (it.copy_of, it.slots()[1]),
    };
    let mut numbers = FxHashMap::default();
    for (number, wave) in waves.iter().enumerate() {
        numbers.extend(
            wave.iter()
                .flat_map(|it| [(key(it), number), ((it.copy_of, None), number)]),
        );
    }
    let mut own = vec![Vec::new(); waves.len()];
    for change in instance.changes(plan) {
        own[numbers[&key(&change)]].push(change);
    }
    own.retain(|wave| !wave.is_empty());
    own
}

/// Whether it is an assignment, a bin packing or a load balance, and its moves take time.
fn places_on_machines(instance: &Instance) -> bool {
    instance.elements().placements().is_some()
        && instance.problem.capacities().is_some()
        && !instance.is_instant
}

/// Each kind of cost, added up.
fn cost_of<'c>(
    instance: &Instance,
    changes: impl IntoIterator<Item = &'c Change<'c>>,
) -> Vec<Decimal> {
    let mut total = vec![Decimal::ZERO; instance.costs.len()];
    for change in changes {
        limits::add_to(&mut total, &change.cost.numbers());
    }
    total
}
