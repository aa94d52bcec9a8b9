//! Moves for the item-to-slot problems: an item shifts, two swap, or a slot is cleared.

use fastrand::Rng;

use super::placements::Placements;
use crate::model::{Element, Solution};
use crate::search::Buckets;
use crate::search::anneal::{Flip, Neighbourhood};

pub struct Seating<'a> {
    pub placements: &'a Placements,
    pub picks: Vec<Option<Element>>,
    /// Each item's pair in today's solution, to which moves often lead back.
    homes: Vec<Option<Element>>,
    pub members: Vec<Vec<u32>>,
    places: Vec<usize>,
    may_leave_out: bool,
    /// For colouring: the items that must not share a slot with each, and how many pairs do.
    rivals: Option<&'a Buckets<u32>>,
    clashes: usize,
    /// The sum over slots of the root of their counts, which falls as items gather.
    spread: f64,
}

impl<'a> Seating<'a> {
    pub fn new(
        placements: &'a Placements,
        may_leave_out: bool,
        rivals: Option<&'a Buckets<u32>>,
        start: &Solution,
        origin: &Solution,
    ) -> Self {
        let items = placements.items.len();
        let by_item = |solution: &Solution| {
            let mut picks = vec![None; items];
            solution
                .below(placements.allowed())
                .iter()
                .for_each(|pair| picks[placements.pair(pair).0 as usize] = Some(pair));
            picks
        };
        let (members, places, homes) = (vec![Vec::new(); placements.slots.len()], vec![0; items], by_item(origin));
        let mut seating = Self {
            placements,
            picks: vec![None; items],
            homes,
            members,
            places,
            may_leave_out,
            rivals,
            clashes: 0,
            spread: 0.0,
        };
        for (item, pick) in (0..).zip(by_item(start)) {
            let pairs = placements.of_item(item);
            let any = (!may_leave_out && !pairs.is_empty()).then(|| pairs.start + item % pairs.len() as u32);
            seating.put(item, pick.or(any), &mut Vec::new());
        }
        seating
    }

    pub fn slot_of(&self, item: u32) -> Option<u32> {
        self.picks[item as usize].map(|pair| self.placements.pair(pair).1)
    }

    pub fn put(&mut self, item: u32, pair: Option<Element>, flips: &mut Vec<Flip>) {
        if pair != self.picks[item as usize] {
            for flip in self.picks[item as usize].map(|old| (old, false)).into_iter().chain(pair.map(|new| (new, true)))
            {
                let slot = self.apply(flip);
                flips.push(flip);
                let turns = self.members[slot as usize].len() == usize::from(flip.1);
                flips.extend(self.placements.in_use(slot).filter(|_| turns).map(|helper| (helper, flip.1)));
            }
        }
    }

    /// Does nothing if the pair is not allowed.
    pub fn send(&mut self, item: u32, slot: u32, flips: &mut Vec<Flip>) {
        if let Some(pair) = self.placements.element((item, slot)) {
            self.put(item, Some(pair), flips);
        }
    }

    /// Returns the pair's slot.
    fn apply(&mut self, (pair, held): Flip) -> u32 {
        let (item, slot) = self.placements.pair(pair);
        let clashes = self.clashes_in(item, slot);
        let members = &mut self.members[slot as usize];
        self.spread -= (members.len() as f64).sqrt();
        if held {
            self.places[item as usize] = members.len();
            members.push(item);
            self.clashes += clashes;
        } else {
            let place = self.places[item as usize];
            members.swap_remove(place);
            members.get(place).into_iter().for_each(|&moved| self.places[moved as usize] = place);
            self.clashes -= clashes;
        }
        self.spread += (members.len() as f64).sqrt();
        self.picks[item as usize] = held.then_some(pair);
        slot
    }

    fn clashes_in(&self, item: u32, slot: u32) -> usize {
        let is_there = |&&rival: &&u32| self.picks[rival as usize] == Some(self.placements.of_item(rival).start + slot);
        self.rivals.map_or(0, |rivals| rivals[item as usize].iter().filter(is_there).count())
    }

    /// The slot of a random item, so never an empty one.
    pub fn busy_slot(&self, rng: &mut Rng) -> Option<u32> {
        self.slot_of(rng.u32(..self.picks.len() as u32))
    }

    /// Of a few other slots in use, the one with the fewest clashes.
    fn calm_slot(&self, item: u32, rng: &mut Rng) -> Option<u32> {
        let tries = if self.rivals.is_some() { 4 } else { 1 };
        let others = (0..tries).filter_map(|_| self.busy_slot(rng)).filter(|&slot| Some(slot) != self.slot_of(item));
        others.min_by_key(|&slot| self.clashes_in(item, slot))
    }
}

impl Neighbourhood for Seating<'_> {
    fn step(&mut self, rng: &mut Rng, _: &dyn Fn(Element) -> f64, flips: &mut Vec<Flip>) {
        let (item, other) = (rng.u32(..self.picks.len() as u32), rng.u32(..self.picks.len() as u32));
        let (slot, pairs) = (self.slot_of(item), self.placements.of_item(item));
        match rng.u8(..100) {
            _ if pairs.is_empty() => {}
            0..5 if self.may_leave_out => self.put(item, None, flips),
            0..3 if slot.is_some_and(|slot| self.placements.in_use(slot).is_some()) => {
                for member in self.members[slot.unwrap_or(0) as usize].clone() {
                    self.calm_slot(member, rng).into_iter().for_each(|slot| self.send(member, slot, flips));
                }
            }
            ..20 => self.put(item, Some(rng.u32(pairs)), flips),
            20..40 => self.put(item, self.homes[item as usize].or(self.picks[item as usize]), flips),
            40..70 => self.calm_slot(item, rng).into_iter().for_each(|slot| self.send(item, slot, flips)),
            _ => {
                let theirs = self.slot_of(other);
                for (item, slot) in [(item, theirs), (other, slot)] {
                    match slot {
                        Some(slot) => self.send(item, slot, flips),
                        None if self.may_leave_out => self.put(item, None, flips),
                        None => {}
                    }
                }
            }
        }
    }

    fn undo(&mut self, flips: &[Flip]) {
        let pairs = flips.iter().rev().filter(|flip| self.placements.is_allowed(flip.0));
        pairs.for_each(|&(pair, held)| _ = self.apply((pair, !held)));
    }

    fn size(&self) -> usize {
        self.picks.len()
    }

    fn solution(&self) -> Solution {
        let in_use = (0..).zip(&self.members).filter(|(_, members)| !members.is_empty());
        self.picks
            .iter()
            .flatten()
            .copied()
            .chain(in_use.filter_map(|(slot, _)| self.placements.in_use(slot)))
            .collect()
    }

    fn faults(&self) -> usize {
        self.clashes + usize::from(!self.may_leave_out && self.placements.leaves_an_item_out())
    }

    fn guide(&self) -> f64 {
        if self.placements.in_use(0).is_some() { 0.3 * self.spread } else { 0.0 }
    }
}
