//! What blocks a rollout, in the user's ids.

use std::collections::BTreeSet;

use super::super::WaveLimits;
use super::super::limits::Usage;
use super::floor::Refusal;
use super::greedy::Stall;
use super::journeys::{Journey, Journeys, Leg, Position};
use crate::instance::wording::Quantity;
use crate::model::Figure;
use crate::model::text::{counted, listed, quoted};

/// The moves of a stall that are spelled out.
const SHOWN: usize = 3;

/// A move, or a group of moves, that passes the limits by itself however it is made.
pub fn too_large_for_any_wave(journeys: &Journeys, limits: &WaveLimits) -> Option<String> {
    if limits.is_none() {
        return None;
    }
    let instance = journeys.instance;
    let mut firsts = journeys
        .own()
        .filter(|&journey| journeys.bundle(journey)[0] == journey);
    firsts.find_map(|first| {
        let legs = journeys.bundle(first).iter().map(|&journey| journeys.direct(journey));
        let changes: Vec<_> = legs.map(|leg| instance.change(&leg.step, leg.cost)).collect();
        let usage = Usage::of(instance, &changes);
        if limits.admits(&usage) || has_a_cheaper_arrival(journeys, limits, first) {
            return None;
        }
        let items = listed(changes.iter().map(|it| quoted(it.group.unwrap_or_default())));
        let cost = Quantity::cost(instance).figure(&Figure::new(&instance.cost_names, usage.cost));
        Some(match changes.len() {
            1 => format!("moving {items} costs {cost}, which is more than a wave may"),
            count => format!("{items} stay together, and {count} moves costing {cost} are more than a wave may have"),
        })
    })
}

fn has_a_cheaper_arrival(journeys: &Journeys, limits: &WaveLimits, journey: Journey) -> bool {
    let mut slots = journeys.placements.slots.indices();
    journeys.may_park(journey, Position::Start)
        && slots.any(|slot| {
            journeys.may_park_on(journey, Position::Start, slot)
                && limits.affords(
                    &journeys
                        .leg(journey, Position::Parked(slot), Position::End)
                        .cost,
                )
        })
}

pub fn explain(journeys: &Journeys, stall: &Stall) -> String {
    let full: BTreeSet<_> = stall
        .iter()
        .filter_map(|(_, refusal)| match refusal {
            Refusal::Full { slot, .. } => Some(*slot),
            _ => None,
        })
        .collect();
    let opening = match full.len() {
        0 | 1 => format!("{} cannot be made", counted(stall.len(), "move")),
        _ => {
            let slots = listed(
                full.iter()
                    .map(|&slot| quoted(journeys.placements.slots.get(slot))),
            );
            format!("the slots {slots} block each other")
        }
    };
    let mut causes: Vec<_> = stall
        .iter()
        .take(SHOWN)
        .map(|(leg, refusal)| cause(journeys, leg, *refusal))
        .collect();
    if stall.len() > SHOWN {
        causes.push(format!("and {} more", stall.len() - SHOWN));
    }
    format!("{opening}: {}", causes.join("; "))
}

fn cause(journeys: &Journeys, leg: &Leg, refusal: Refusal) -> String {
    let item = quoted(leg.step.group.unwrap_or_default());
    match refusal {
        Refusal::Limit => format!(
            "moving {item}, with all that must move beside it, is more than a wave may have"
        ),
        Refusal::Full {
            slot,
            resource,
            lacking,
        } => {
            let names = journeys.instance.problem.capacities().map(|it| it.names());
            let resource_name = names
                .and_then(|it| it.get(resource))
                .map(|name| format!(" {name}"));
            format!(
                "{} lacks {}{} for {item}",
                quoted(journeys.placements.slots.get(slot)),
                journeys.sizings[resource].show(lacking),
                resource_name.unwrap_or_default()
            )
        }
        Refusal::GroupIsBusy { spread, group } => {
            let group = journeys.spreads[spread].grouping.groups.describe(group);
            format!("{item} must move with others, and only one of {group} may move at a time")
        }
        Refusal::Crowds {
            spread,
            group,
            domain,
        } => {
            let grouping = journeys.spreads[spread].grouping;
            format!(
                "{item} would be one too many of {} in {}",
                grouping.groups.describe(group),
                grouping.domains.describe(domain)
            )
        }
        Refusal::Narrows { spread, group } => {
            let group = journeys.spreads[spread].grouping.groups.describe(group);
            format!("moving {item} would leave {group} spread too little")
        }
        Refusal::Mixes {
            exclusive, domain, ..
        } => {
            let domain = journeys.exclusives[exclusive].domains.describe(domain);
            format!("{item} would share {domain} with another group")
        }
    }
}
