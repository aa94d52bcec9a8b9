//! Waves for very many moves. Each waits at its busiest slot, and a wave looks only at the first few
//! of each queue, the longest queues first.

use std::cmp::Reverse;
use std::collections::VecDeque;

use index_vec::{IndexVec, index_vec};

use super::super::WaveLimits;
use super::Waves;
use super::board::Board;
use super::floor::Floor;
use super::greedy::Stall;
use super::journeys::{Journeys, Leg};
use crate::model::Slot;

/// A queue's turn ends once so many of its moves in a row are refused.
const PATIENCE: usize = 48;

pub fn waves<'a>(
    journeys: &Journeys<'a>,
    limits: &WaveLimits,
    legs: &[Leg<'a>],
) -> Result<Waves<'a>, Stall<'a>> {
    let busy_slots = |leg: &Leg| journeys.busy_slots(leg, journeys.fixed_sender(leg));
    let mut backlogs: IndexVec<Slot, usize> = index_vec![0; journeys.placements.slots.len().max(1)];
    legs.iter()
        .flat_map(busy_slots)
        .for_each(|slot| backlogs[slot] += 1);
    let mut queues = vec![VecDeque::new(); backlogs.len()];
    for (at, leg) in legs.iter().enumerate() {
        let busiest = busy_slots(leg).max_by_key(|&slot| backlogs[slot]);
        queues[busiest.unwrap_or_default().index()].push_back(at);
    }

    let (mut floor, mut board) = (Floor::new(journeys, limits), Board::new(journeys, legs));
    let (mut waves, mut patience) = (Vec::new(), PATIENCE);
    loop {
        queues.retain(|queue| !queue.is_empty());
        queues.sort_by_key(|queue| Reverse(queue.len()));
        let mut refused = Vec::new();
        for queue in &mut queues {
            let (mut idle, mut sent) = (0, 0);
            for _ in 0..queue.len() {
                let has_had_its_turn =
                    idle == patience || Some(sent) == limits.per_slot || floor.is_full();
                let Some(at) = (!has_had_its_turn).then(|| queue.pop_front()).flatten() else {
                    break;
                };
                if board.is_ready(at) {
                    match board.send(at, &mut floor) {
                        Ok(()) => (idle, sent) = (0, sent + 1),
                        Err(refusal) => refused.push((at, refusal)),
                    }
                }
                if board.is_waiting(at) {
                    queue.push_back(at);
                    idle += 1;
                }
            }
        }
        patience = match (floor.wave.is_empty(), patience) {
            (false, _) => {
                waves.push(board.finish_wave(&mut floor));
                PATIENCE
            }
            (true, PATIENCE) => usize::MAX,
            _ if refused.is_empty() => return Ok(waves),
            _ => {
                return Err(refused
                    .into_iter()
                    .map(|(at, why)| (legs[at].clone(), why))
                    .collect());
            }
        };
    }
}
