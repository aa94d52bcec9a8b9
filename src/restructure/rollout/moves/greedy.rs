//! Fills one wave after another, in each of a few orders, and keeps the shortest result.

use std::cmp::Reverse;

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashSet;

use super::super::WaveLimits;
use super::super::limits::{Usage, add_to};
use super::board::Board;
use super::floor::{Floor, Refusal};
use super::journeys::{Journeys, Leg};
use super::{Waves, queues};
use crate::model::{Decimal, Slot};
use crate::problems::placement::Group;

/// Each wave looks at all the moves that wait. Where that comes to more, they wait in queues.
const MAX_LOOKS: usize = 2_000_000;

/// Which waiting moves get the first chance. Ties go by the order of the list.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Priority {
    /// Those whose slot or group would otherwise make the rollout longer.
    Urgent,
    /// Those that make room for others, then those of the busiest slots, then the dearest.
    Busiest,
    /// None may take the room of one that stands before it.
    InTurn,
}

/// The moves that were left when none could be made, each with the reason.
pub type Stall<'a> = Vec<(Leg<'a>, Refusal)>;

/// Ends early at `fewest` waves.
pub fn best_waves<'a>(
    journeys: &Journeys<'a>,
    limits: &WaveLimits,
    legs: &[Leg<'a>],
    fewest: usize,
) -> Result<Waves<'a>, Stall<'a>> {
    if legs.len().saturating_mul(fewest) > MAX_LOOKS {
        return queues::waves(journeys, limits, legs);
    }
    let mut best = waves(journeys, limits, legs, Priority::Urgent);
    for priority in [Priority::Busiest, Priority::InTurn] {
        let to_beat = best.as_ref().map_or(usize::MAX, Vec::len);
        if to_beat > fewest
            && let Ok(found) = waves(journeys, limits, legs, priority)
            && found.len() < to_beat
        {
            best = Ok(found);
        }
    }
    best
}

/// What counting alone shows.
pub fn fewest_waves(journeys: &Journeys, limits: &WaveLimits, legs: &[Leg]) -> usize {
    Backlog::new(journeys, limits, legs.iter()).waves
}

fn waves<'a>(
    journeys: &Journeys<'a>,
    limits: &WaveLimits,
    legs: &[Leg<'a>],
    priority: Priority,
) -> Result<Waves<'a>, Stall<'a>> {
    let mut floor = Floor::new(journeys, limits);
    let mut board = Board::new(journeys, legs);
    let mut waiting: Vec<usize> = (0..legs.len()).collect();
    let mut waves = Vec::new();
    while !waiting.is_empty() {
        let mut refused = Vec::new();
        let mut reserved = FxHashSet::default();
        for at in in_order(journeys, limits, &floor, legs, &waiting, priority) {
            if floor.is_full() {
                break;
            }
            if board.is_ready(at)
                && !reserved.contains(&legs[at].to)
                && let Err(refusal) = board.send(at, &mut floor)
            {
                refused.push((at, refusal));
            }
            if priority == Priority::InTurn && board.is_waiting(at) {
                reserved.insert(legs[at].to);
            }
        }
        if floor.wave.is_empty() {
            return Err(refused
                .into_iter()
                .map(|(at, refusal)| (legs[at].clone(), refusal))
                .collect());
        }
        waves.push(board.finish_wave(&mut floor));
        waiting.retain(|&at| board.is_waiting(at));
    }
    Ok(waves)
}

fn in_order(
    journeys: &Journeys,
    limits: &WaveLimits,
    floor: &Floor,
    legs: &[Leg],
    waiting: &[usize],
    priority: Priority,
) -> Vec<usize> {
    let mut order = waiting.to_vec();
    let waiting = waiting.iter().map(|&at| &legs[at]);
    let backlog = Backlog::new(journeys, limits, waiting.clone());
    match priority {
        Priority::Urgent => {
            order.sort_by_key(|&at| backlog.waves_around(&legs[at]) < backlog.waves)
        }
        Priority::Busiest => {
            let lacks_room = |leg: &&Leg| {
                leg.item
                    .zip(leg.to)
                    .and_then(|(item, slot)| floor.lack_of_room(item, slot))
                    .is_some()
            };
            let wanted: FxHashSet<_> = waiting.filter(lacks_room).map(|leg| leg.to).collect();
            order.sort_by_cached_key(|&at| {
                let leg = &legs[at];
                Reverse((
                    wanted.contains(&leg.from),
                    backlog.waves_around(leg),
                    leg.cost[0],
                ))
            });
        }
        Priority::InTurn => {}
    }
    order
}

/// How many moves wait on each slot and spread group.
struct Backlog<'j> {
    journeys: &'j Journeys<'j>,
    per_slot: usize,
    of_slots: IndexVec<Slot, usize>,
    of_groups: Vec<IndexVec<Group, usize>>,
    /// The fewest that they all need.
    waves: usize,
}

impl<'j> Backlog<'j> {
    fn new<'l>(
        journeys: &'j Journeys<'j>,
        limits: &WaveLimits,
        legs: impl Iterator<Item = &'l Leg<'l>>,
    ) -> Self {
        let mut of_slots = index_vec![0; journeys.placements.slots.len()];
        let mut of_groups: Vec<IndexVec<Group, usize>> = journeys
            .spreads
            .iter()
            .map(|it| index_vec![0; it.most.len()])
            .collect();
        let mut usage = Usage {
            changes: 0,
            per_slot: 0,
            cost: vec![Decimal::ZERO; limits.budget.len()],
        };
        let mut longest_group = 0;
        for leg in legs {
            usage.changes += 1;
            add_to(&mut usage.cost, &leg.cost);
            for slot in journeys.busy_slots(leg, journeys.fixed_sender(leg)) {
                of_slots[slot] += 1;
                usage.per_slot = usage.per_slot.max(of_slots[slot]);
            }
            for (counts, spread) in of_groups.iter_mut().zip(&journeys.spreads) {
                for &group in leg
                    .groups(spread.grouping)
                    .iter()
                    .filter(|_| !journeys.is_down(leg.from))
                {
                    counts[group] += 1;
                    longest_group = longest_group.max(counts[group]);
                }
            }
        }
        Self {
            journeys,
            per_slot: limits.per_slot.unwrap_or(usize::MAX),
            of_slots,
            of_groups,
            waves: limits.waves_for(&usage).max(longest_group),
        }
    }

    /// The waves that the busiest of a move's slots and groups needs.
    fn waves_around(&self, leg: &Leg) -> usize {
        let slots = self
            .journeys
            .busy_slots(leg, self.journeys.fixed_sender(leg))
            .map(|slot| self.of_slots[slot].div_ceil(self.per_slot));
        let groups = self.of_groups.iter().zip(&self.journeys.spreads);
        let groups = groups
            .flat_map(|(counts, spread)| leg.groups(spread.grouping).iter().map(|&it| counts[it]));
        slots.chain(groups).max().unwrap_or(0)
    }
}
