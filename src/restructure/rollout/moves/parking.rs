//! Breaks deadlocks. Moves are made one at a time; when none can be, what stands in the way of one
//! is parked on third slots, as cheaply as is quickly found. The moves are then packed into waves.

use index_vec::{IndexVec, index_vec};

use super::super::WaveLimits;
use super::board::Board;
use super::floor::{Floor, Refusal};
use super::journeys::{Journey, Journeys, Leg, Position};
use super::{Waves, greedy};
use crate::model::{Decimal, Slot};

/// Of the moves that can be cleared for, the cheapest of so many is.
const CHOICES: usize = 8;
/// An item that has been parked so often is going round in circles.
const MOST_PARKINGS: u8 = 3;
/// The moves and slots that are looked at before it gives up: a few seconds' work.
const MAX_WORK: usize = 50_000_000;

/// `own` are the plan's moves, the most wanted first.
pub fn waves<'a>(
    journeys: &Journeys<'a>,
    limits: &WaveLimits,
    own: &[Leg<'a>],
) -> Option<Waves<'a>> {
    Some(packed(
        journeys,
        limits,
        Yard::new(journeys, limits).run(own)?,
    ))
}

/// Moves that are sound one after another, in as few waves as are quickly found.
pub fn packed<'a>(
    journeys: &Journeys<'a>,
    limits: &WaveLimits,
    one_by_one: Waves<'a>,
) -> Waves<'a> {
    let legs = one_by_one.concat();
    let merged = merge(journeys, limits, &one_by_one);
    let packed = greedy::best_waves(
        journeys,
        limits,
        &legs,
        greedy::fewest_waves(journeys, limits, &legs),
    );
    packed
        .ok()
        .filter(|packed| packed.len() <= merged.len())
        .unwrap_or(merged)
}

/// Joins each wave to the one before it, where that is sound.
fn merge<'a>(journeys: &Journeys<'a>, limits: &WaveLimits, small: &Waves<'a>) -> Waves<'a> {
    let mut floor = Floor::new(journeys, limits);
    let mut last_wave = index_vec![None; journeys.steps.len()];
    let mut waves = Vec::new();
    for legs in small {
        let is_moving = legs
            .iter()
            .any(|leg| last_wave[leg.journey] == Some(waves.len()));
        if is_moving || floor.push_all(legs).is_err() {
            waves.push(floor.finish_wave());
            assert!(floor.push_all(legs).is_ok(), "it was a wave by itself");
        }
        for leg in legs {
            last_wave[leg.journey] = Some(waves.len());
        }
    }
    waves.push(floor.finish_wave());
    waves
}

struct Yard<'j, 'a> {
    journeys: &'j Journeys<'a>,
    floor: Floor<'j, 'a>,
    positions: IndexVec<Journey, Position>,
    residents: IndexVec<Slot, Vec<Journey>>,
    parkings: IndexVec<Journey, u8>,
    /// How many waiting moves go to each slot.
    demand: IndexVec<Slot, usize>,
    /// How many items have been parked on each. Those on different slots can move at once.
    visits: IndexVec<Slot, usize>,
    work: usize,
}

/// A move to a third slot, and where its item was.
type Eviction<'a> = (Leg<'a>, Position);

impl<'j, 'a> Yard<'j, 'a> {
    fn new(journeys: &'j Journeys<'a>, limits: &'j WaveLimits) -> Self {
        let positions = journeys.first_positions();
        let mut residents = index_vec![Vec::new(); journeys.placements.slots.len()];
        for (journey, &position) in positions.iter_enumerated() {
            if let Some(slot) = journeys.slot(journey, position) {
                residents[slot].push(journey);
            }
        }
        Self {
            journeys,
            floor: Floor::new(journeys, limits),
            parkings: index_vec![0; positions.len()],
            demand: index_vec![0; residents.len()],
            visits: index_vec![0; residents.len()],
            positions,
            residents,
            work: 0,
        }
    }

    /// Each wave is one move, with those that must go with it.
    fn run(mut self, own: &[Leg<'a>]) -> Option<Waves<'a>> {
        let mut waiting = own.to_vec();
        let mut done = Vec::new();
        while !waiting.is_empty() && self.work < MAX_WORK {
            self.work += waiting.len();
            let before = done.len();
            let mut board = Board::new(self.journeys, &waiting);
            for at in 0..waiting.len() {
                if board.is_ready(at) && board.send(at, &mut self.floor).is_ok() {
                    let wave = board.finish_wave(&mut self.floor);
                    for leg in &wave {
                        self.record(leg.journey, Position::End);
                    }
                    done.push(wave);
                }
            }
            if done.len() == before {
                let (cleared, evictions) = self.cheapest_clearing(&mut board)?;
                // It comes first, before another takes the room.
                waiting[..=cleared].rotate_right(1);
                for (leg, was) in evictions {
                    self.park(&leg);
                    self.parkings[leg.journey] += 1;
                    if let Some(slot) = leg.to {
                        self.visits[slot] += 1;
                    }
                    if was == Position::End {
                        waiting.push(leg.clone());
                    }
                    done.push(vec![leg]);
                }
            }
            waiting.retain(|leg| self.positions[leg.journey] != Position::End);
            for leg in waiting
                .iter_mut()
                .filter(|leg| self.parkings[leg.journey] > 0)
            {
                *leg = self
                    .journeys
                    .leg(leg.journey, self.positions[leg.journey], Position::End);
            }
        }
        waiting.is_empty().then_some(done)
    }

    fn record(&mut self, journey: Journey, position: Position) {
        let was = std::mem::replace(&mut self.positions[journey], position);
        if let Some(slot) = self.journeys.slot(journey, was) {
            self.residents[slot].retain(|&it| it != journey);
        }
        if let Some(slot) = self.journeys.slot(journey, position) {
            self.residents[slot].push(journey);
        }
    }

    fn park(&mut self, leg: &Leg) {
        self.floor.relocate(leg.item, leg.from, leg.to);
        self.record(leg.journey, leg.to.map_or(Position::End, Position::Parked));
    }

    /// A waiting move, and the evictions that let it go.
    fn cheapest_clearing(
        &mut self,
        board: &mut Board<'_, 'a>,
    ) -> Option<(usize, Vec<Eviction<'a>>)> {
        self.demand.raw.fill(0);
        for slot in board.legs.iter().filter_map(|leg| leg.to) {
            self.demand[slot] += 1;
        }
        let clearings =
            (0..board.legs.len()).filter_map(|at| Some((at, self.clearing(board, at)?)));
        // An item that was at its end has to come back too.
        let price = |evictions: &[Eviction]| {
            let add = |(cost, moves): (Decimal, usize), (leg, was): &Eviction| match was {
                Position::End => (cost + leg.cost[0] + leg.cost[0], moves + 2),
                _ => (cost + leg.cost[0], moves + 1),
            };
            evictions.iter().fold((Decimal::ZERO, 0), add)
        };
        clearings
            .take(CHOICES)
            .min_by_key(|(_, evictions)| price(evictions))
    }

    /// Leaves everything as it was.
    fn clearing(&mut self, board: &mut Board<'_, 'a>, at: usize) -> Option<Vec<Eviction<'a>>> {
        let mut evictions: Vec<Eviction> = Vec::new();
        let is_clear = loop {
            let Err(refusal) = board.try_out(at, &mut self.floor) else {
                break true;
            };
            let own = self.journeys.bundle(board.legs[at].journey);
            let mut obstacles = self.obstacles(refusal);
            obstacles.retain(|it| {
                !own.contains(it) && evictions.iter().all(|(leg, _)| leg.journey != *it)
            });
            let Some(leg) = obstacles
                .into_iter()
                .find_map(|journey| self.way_out(journey, refusal))
            else {
                break false;
            };
            evictions.push((leg.clone(), self.positions[leg.journey]));
            self.park(&leg);
        };
        for (leg, was) in evictions.iter().rev() {
            self.floor.relocate(leg.item, leg.to, leg.from);
            self.record(leg.journey, *was);
        }
        is_clear.then_some(evictions)
    }

    /// The items whose leaving would help, the best first: those that must leave anyway, and of
    /// those the smallest that is enough.
    fn obstacles(&self, refusal: Refusal) -> Vec<Journey> {
        let journeys = self.journeys;
        let in_slots = |slots: &[Slot]| -> Vec<Journey> {
            slots
                .iter()
                .flat_map(|&slot| &self.residents[slot])
                .copied()
                .collect()
        };
        let mut found = match refusal {
            Refusal::Full {
                slot,
                resource,
                lacking,
            } => {
                let size = |&journey: &Journey| {
                    journeys
                        .item(journey)
                        .map_or(0, |item| journeys.size(resource, item, slot))
                };
                let mut found = in_slots(&[slot]);
                found.retain(|it| size(it) > 0);
                found.sort_by_key(|it| (size(it) < lacking, (size(it) - lacking).abs()));
                found
            }
            Refusal::Crowds {
                spread,
                group,
                domain,
            } => {
                let grouping = journeys.spreads[spread].grouping;
                let mut found = in_slots(&grouping.domains.members[domain]);
                found.retain(|&it| {
                    journeys
                        .item(it)
                        .is_some_and(|item| grouping.groups.of(item).contains(&group))
                });
                found
            }
            Refusal::Mixes {
                exclusive,
                group,
                domain,
            } => {
                let grouping = journeys.exclusives[exclusive];
                let mut found = in_slots(&grouping.domains.members[domain]);
                found.retain(|&it| {
                    journeys
                        .item(it)
                        .is_some_and(|item| grouping.groups.of(item).iter().any(|&it| it != group))
                });
                found
            }
            Refusal::Limit | Refusal::GroupIsBusy { .. } | Refusal::Narrows { .. } => Vec::new(),
        };
        found.retain(|&it| {
            self.parkings[it] < MOST_PARKINGS && journeys.may_park(it, self.positions[it])
        });
        found.sort_by_key(|&it| self.positions[it] == Position::End);
        found
    }

    /// To the cheapest slot that is out of the way, and of those the least wanted.
    fn way_out(&mut self, journey: Journey, refusal: Refusal) -> Option<Leg<'a>> {
        let journeys = self.journeys;
        let at = self.positions[journey];
        let item = journeys.item(journey)?;
        let is_in_the_way = |slot: Slot| match refusal {
            Refusal::Crowds { spread, domain, .. } => {
                journeys.spreads[spread].grouping.domains.of[slot] == domain
            }
            Refusal::Mixes {
                exclusive, domain, ..
            } => journeys.exclusives[exclusive].domains.of[slot] == domain,
            _ => false,
        };
        self.work += self.residents.len();
        let mut best: Option<(_, Leg)> = None;
        for slot in self
            .residents
            .indices()
            .take_while(|_| self.work < MAX_WORK)
        {
            if is_in_the_way(slot)
                || self.floor.lack_of_room(item, slot).is_some()
                || !journeys.may_park_on(journey, at, slot)
            {
                continue;
            }
            let leg = journeys.leg(journey, at, Position::Parked(slot));
            let onward = journeys.leg(journey, Position::Parked(slot), Position::End);
            let rank = (
                leg.cost[0] + onward.cost[0],
                self.demand[slot],
                self.visits[slot],
            );
            if best.as_ref().is_none_or(|(best, _)| rank < *best)
                && self.floor.push_all(std::slice::from_ref(&leg)).is_ok()
            {
                self.floor.truncate(0);
                best = Some((rank, leg));
            }
        }
        best.map(|(_, leg)| leg)
    }
}
