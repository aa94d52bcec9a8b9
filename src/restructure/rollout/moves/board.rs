//! Moves that wait for their wave, and which of them must go with which.

use rustc_hash::FxHashMap;

use super::floor::{Floor, Refusal};
use super::journeys::{Journey, Journeys, Leg};
use crate::problems::placement::{Domain, Group};

/// Legs go by their position in the list. Those of one journey stand in their order.
pub struct Board<'j, 'a> {
    journeys: &'j Journeys<'a>,
    pub legs: &'j [Leg<'a>],
    /// The wave that each has joined.
    joined: Vec<Option<usize>>,
    /// The waves that are finished.
    finished: usize,
    previous: Vec<Option<usize>>,
    last_of: FxHashMap<Journey, usize>,
    /// By exclusive rule and domain.
    leaving: FxHashMap<(usize, Domain), Vec<(Group, usize)>>,
}

impl<'j, 'a> Board<'j, 'a> {
    pub fn new(journeys: &'j Journeys<'a>, legs: &'j [Leg<'a>]) -> Self {
        let mut last_of = FxHashMap::default();
        let previous = legs
            .iter()
            .enumerate()
            .map(|(at, leg)| last_of.insert(leg.journey, at))
            .collect();
        let mut leaving = FxHashMap::<_, Vec<_>>::default();
        for (rule, grouping) in journeys.exclusives.iter().enumerate() {
            for (at, leg) in legs.iter().enumerate() {
                for (group, domain) in leg
                    .item
                    .zip(leg.from)
                    .into_iter()
                    .flat_map(|(item, slot)| grouping.keys(item, slot))
                {
                    leaving.entry((rule, domain)).or_default().push((group, at));
                }
            }
        }
        Self {
            journeys,
            legs,
            joined: vec![None; legs.len()],
            finished: 0,
            previous,
            last_of,
            leaving,
        }
    }

    pub fn is_waiting(&self, leg: usize) -> bool {
        self.joined[leg].is_none()
    }

    /// Whether it waits, and its item is where it starts.
    pub fn is_ready(&self, leg: usize) -> bool {
        let is_over = |leg: usize| self.joined[leg].is_some_and(|wave| wave < self.finished);
        self.is_waiting(leg) && self.previous[leg].is_none_or(is_over)
    }

    pub fn finish_wave(&mut self, floor: &mut Floor<'_, 'a>) -> Vec<Leg<'a>> {
        self.finished += 1;
        floor.finish_wave()
    }

    /// Adds a ready leg to the wave, with its `together` group and with the other groups that must
    /// leave an exclusive domain for it; or else nothing.
    pub fn send(&mut self, first: usize, floor: &mut Floor<'_, 'a>) -> Result<(), Refusal> {
        let mut sent = Vec::new();
        self.send_with_followers(first, floor, &mut sent)
            .inspect_err(|_| self.recall(&sent, floor))
    }

    /// Whether `send` would succeed.
    pub fn try_out(&mut self, first: usize, floor: &mut Floor<'_, 'a>) -> Result<(), Refusal> {
        let mut sent = Vec::new();
        let outcome = self.send_with_followers(first, floor, &mut sent);
        self.recall(&sent, floor);
        outcome
    }

    /// `sent` are the last to have joined the wave.
    fn recall(&mut self, sent: &[usize], floor: &mut Floor) {
        floor.truncate(floor.wave.len() - sent.len());
        for &leg in sent {
            self.joined[leg] = None;
        }
    }

    fn send_with_followers(
        &mut self,
        first: usize,
        floor: &mut Floor<'_, 'a>,
        sent: &mut Vec<usize>,
    ) -> Result<(), Refusal> {
        let mut to_send = vec![first];
        while let Some(at) = to_send.pop() {
            if !self.is_ready(at) {
                continue;
            }
            let leg = &self.legs[at];
            floor.push(leg)?;
            self.joined[at] = Some(self.finished);
            sent.push(at);
            let bundle = self.journeys.bundle(leg.journey);
            if bundle.len() > 1 {
                to_send.extend(
                    bundle
                        .iter()
                        .filter_map(|journey| self.last_of.get(journey)),
                );
            }
            if let Some(Refusal::Mixes {
                exclusive,
                group,
                domain,
            }) = floor.mixing(leg)
            {
                let leavers = self.leaving.get(&(exclusive, domain)).into_iter().flatten();
                to_send.extend(
                    leavers
                        .filter(|(other, _)| *other != group)
                        .map(|&(_, leg)| leg),
                );
            }
        }
        sent.iter()
            .find_map(|&leg| floor.mixing(&self.legs[leg]))
            .map_or(Ok(()), Err)
    }
}
