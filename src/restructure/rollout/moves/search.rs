//! A breadth-first search through every state that waves can reach. It is exact, and so only for
//! small cases and for those in which next to nothing can move.

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::super::WaveLimits;
use super::Waves;
use super::floor::Floor;
use super::journeys::{Journey, Journeys, Leg, Position};
use crate::model::Decimal;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    OwnMoves,
    /// Any item may also go to any third slot, any number of times.
    Parking,
}

/// More items that can move at once have too many subsets.
const MAX_MOVERS: usize = 14;

pub enum Finding<'a> {
    Fewest(Waves<'a>),
    NoneFewer,
    GaveUp { at_least: usize },
}

type State = IndexVec<Journey, Position>;

/// Moves that go together, with the position to which they lead.
type Choice<'a> = (Vec<Leg<'a>>, Position);

/// The cheapest of the shortest ways to a state.
struct Node {
    state: State,
    parent: Option<usize>,
    /// The first kind of cost, and the number of moves.
    price: (Decimal, usize),
}

struct Search<'j, 'a> {
    journeys: &'j Journeys<'a>,
    scope: Scope,
    floor: Floor<'j, 'a>,
    /// What the floor holds, and where the wave in hand leads.
    state: State,
    nodes: Vec<Node>,
    known: FxHashMap<State, usize>,
    /// The first node that is one wave further than those being expanded.
    next_layer: usize,
    work: usize,
    max_work: usize,
}

/// Looks for fewer waves than `to_beat`.
pub fn fewest_waves<'a>(
    journeys: &Journeys<'a>,
    limits: &WaveLimits,
    scope: Scope,
    max_work: usize,
    to_beat: usize,
) -> Finding<'a> {
    let state = journeys.first_positions();
    let mut search = Search {
        journeys,
        scope,
        floor: Floor::new(journeys, limits),
        nodes: vec![Node {
            state: state.clone(),
            parent: None,
            price: (Decimal::ZERO, 0),
        }],
        known: [(state.clone(), 0)].into_iter().collect(),
        state,
        next_layer: 0,
        work: 0,
        max_work,
    };
    for waves in 1..to_beat {
        let layer = search.next_layer..search.nodes.len();
        search.next_layer = layer.end;
        if layer.is_empty() {
            break;
        }
        if let Some((_, last)) = layer
            .clone()
            .filter_map(|node| Some((search.price_to_finish(node)?, node)))
            .min()
        {
            return Finding::Fewest(search.waves_through(last));
        }
        if waves + 1 < to_beat
            && layer
                .into_iter()
                .try_for_each(|node| search.expand(node))
                .is_none()
        {
            return Finding::GaveUp {
                at_least: waves + 1,
            };
        }
    }
    Finding::NoneFewer
}

impl<'a> Search<'_, 'a> {
    fn go_to(&mut self, node: usize) {
        self.work += self.state.len();
        for (journey, &position) in self.nodes[node].state.iter_enumerated() {
            let was = std::mem::replace(&mut self.state[journey], position);
            if was != position {
                let [from, to] = [was, position].map(|it| self.journeys.slot(journey, it));
                self.floor.relocate(self.journeys.item(journey), from, to);
            }
        }
    }

    fn legs_between(&self, from: &State, to: impl Fn(Journey) -> Position) -> Vec<Leg<'a>> {
        let moving = from
            .iter_enumerated()
            .filter(|&(journey, &at)| at != to(journey));
        moving
            .map(|(journey, &at)| self.journeys.leg(journey, at, to(journey)))
            .collect()
    }

    /// Of the way through a node and on along the wave in hand.
    fn price_after(&self, node: usize) -> (Decimal, usize) {
        let add = |(cost, moves), leg: &Leg| (cost + leg.cost[0], moves + 1);
        self.floor.wave.iter().fold(self.nodes[node].price, add)
    }

    /// None unless one wave can do all that is left.
    fn price_to_finish(&mut self, node: usize) -> Option<(Decimal, usize)> {
        self.go_to(node);
        self.floor
            .push_all(&self.legs_between(&self.state, |_| Position::End))
            .ok()?;
        let price = self.price_after(node);
        self.floor.truncate(0);
        Some(price)
    }

    fn waves_through(&self, last: usize) -> Waves<'a> {
        let mut node = &self.nodes[last];
        let mut waves = vec![self.legs_between(&node.state, |_| Position::End)];
        while let Some(parent) = node.parent {
            waves.push(self.legs_between(&self.nodes[parent].state, |journey| node.state[journey]));
            node = &self.nodes[parent];
        }
        waves.reverse();
        waves
    }

    /// None if it is too much work.
    fn expand(&mut self, node: usize) -> Option<()> {
        self.go_to(node);
        let mut movers = Vec::new();
        for journey in self.state.indices() {
            let choices = self.choices(journey);
            movers.extend(Some(choices).filter(|it| !it.is_empty()));
            if movers.len() > MAX_MOVERS || self.work > self.max_work {
                return None;
            }
        }
        self.choose(node, &movers)
    }

    /// Those that an empty wave has room for. The first of a bundle chooses for all of it.
    fn choices(&mut self, journey: Journey) -> Vec<Choice<'a>> {
        let journeys = self.journeys;
        let at = self.state[journey];
        let mut ends = Vec::new();
        if at != Position::End && journeys.bundle(journey)[0] == journey {
            ends.push(Position::End);
        }
        if self.scope == Scope::Parking && journeys.may_park(journey, at) {
            self.work += journeys.placements.slots.len();
            let slots = journeys.placements.slots.indices();
            ends.extend(
                slots
                    .filter(|&slot| journeys.may_park_on(journey, at, slot))
                    .map(Position::Parked),
            );
        }
        let mut choices = Vec::new();
        for end in ends {
            let legs: Vec<_> = journeys
                .bundle(journey)
                .iter()
                .map(|&it| journeys.leg(it, at, end))
                .collect();
            let fits = legs.iter().all(|leg| self.floor.push(leg).is_ok());
            self.floor.truncate(0);
            if fits {
                choices.push((legs, end));
            }
        }
        choices
    }

    /// Goes through every way in which the movers can join the wave in hand.
    fn choose(&mut self, node: usize, movers: &[Vec<Choice<'a>>]) -> Option<()> {
        let Some((choices, others)) = movers.split_first() else {
            self.note(node);
            return (self.work <= self.max_work).then_some(());
        };
        let before = self.floor.wave.len();
        for (legs, end) in choices {
            self.work += legs.len();
            if legs.iter().all(|leg| self.floor.push(leg).is_ok()) {
                for leg in legs {
                    self.state[leg.journey] = *end;
                }
                self.choose(node, others)?;
                for leg in legs {
                    self.state[leg.journey] = self.nodes[node].state[leg.journey];
                }
            }
            self.floor.truncate(before);
        }
        self.choose(node, others)
    }

    fn note(&mut self, parent: usize) {
        self.work += self.state.len();
        if self
            .floor
            .wave
            .iter()
            .any(|leg| self.floor.mixing(leg).is_some())
        {
            return;
        }
        let price = self.price_after(parent);
        match self.known.get(&self.state) {
            Some(&node) if node >= self.next_layer && price < self.nodes[node].price => {
                self.nodes[node].parent = Some(parent);
                self.nodes[node].price = price;
            }
            Some(_) => {}
            None => {
                self.known.insert(self.state.clone(), self.nodes.len());
                self.nodes.push(Node {
                    state: self.state.clone(),
                    parent: Some(parent),
                    price,
                });
            }
        }
    }
}
