//! Moves of the general annealer for colouring and clustering: an item shifts, two swap, or a slot is cleared.

use fastrand::Rng;
use index_vec::{IndexVec, index_vec};

use crate::model::{Element, Item, Slot, Solution};
use crate::problems::common::graph::Neighbours;
use crate::problems::placement::Placements;
use crate::solvers::engines::anneal::{Flip, Neighbourhood};

/// Of a hundred steps, each kind takes those up to its number.
/// The first applies only where slots are counted.
const UP_TO_CLEARING: u8 = 3;
const UP_TO_ANY_SLOT: u8 = 20;
const UP_TO_GOING_HOME: u8 = 40;
const UP_TO_BUSY_SLOT: u8 = 70;
/// The slots among which an item with rivals looks for the calmest.
const CALM_SLOT_TRIES: usize = 4;
/// The weight of the pull toward fuller slots.
/// It is small, so as to decide only where the objective ties.
const GATHERING: f64 = 0.3;

pub struct Reassignment<'a> {
    pub placements: &'a Placements,
    picks: IndexVec<Item, Option<Element>>,
    /// Each item's pair in today's solution, to which moves often lead back.
    homes: IndexVec<Item, Option<Element>>,
    pub members: IndexVec<Slot, Vec<Item>>,
    /// Each item's place among the members of its slot.
    places: IndexVec<Item, usize>,
    /// For colouring: the items that must not share a slot with each, and how many pairs do.
    rivals: Option<&'a Neighbours<Item>>,
    clashes: usize,
    /// The sum over slots of the root of their counts, which falls as items gather.
    spread: f64,
}

impl<'a> Reassignment<'a> {
    /// Every item gets a slot.
    pub fn new(placements: &'a Placements, start: &Solution, origin: &Solution) -> Self {
        Self::empty(placements, origin).filled_from(start)
    }

    /// Rivals that share a slot are a fault.
    pub fn with_rivals(
        placements: &'a Placements,
        rivals: &'a Neighbours<Item>,
        start: &Solution,
        origin: &Solution,
    ) -> Self {
        Self {
            rivals: Some(rivals),
            ..Self::empty(placements, origin)
        }
        .filled_from(start)
    }

    fn empty(placements: &'a Placements, origin: &Solution) -> Self {
        let items = placements.items.len();
        Self {
            placements,
            picks: index_vec![None; items],
            homes: pairs_by_item(placements, origin),
            members: index_vec![Vec::new(); placements.slots.len()],
            places: index_vec![0; items],
            rivals: None,
            clashes: 0,
            spread: 0.0,
        }
    }

    /// Items that need a slot and have none are dealt round.
    fn filled_from(mut self, start: &Solution) -> Self {
        for (item, pick) in pairs_by_item(self.placements, start).into_iter_enumerated() {
            let pairs = self.placements.of_item(item);
            let count = pairs.end.index() - pairs.start.index();
            let dealt = (count > 0).then(|| pairs.start + item.index() % count);
            self.put(item, pick.or(dealt), &mut Vec::new());
        }
        self
    }

    pub fn slot_of(&self, item: Item) -> Option<Slot> {
        self.picks[item].map(|pair| self.placements.slot_of(pair))
    }

    pub fn put(&mut self, item: Item, pair: Option<Element>, flips: &mut Vec<Flip>) {
        if pair == self.picks[item] {
            return;
        }
        let leaving = self.picks[item].map(|old| (old, false));
        for (pair, held) in leaving.into_iter().chain(pair.map(|new| (new, true))) {
            let slot = self.apply(pair, held);
            flips.push((pair, held));
            let is_first_or_last = self.members[slot].len() == usize::from(held);
            if is_first_or_last && let Some(in_use) = self.placements.in_use(slot) {
                flips.push((in_use, held));
            }
        }
    }

    /// Does nothing if the pair is not allowed.
    pub fn send(&mut self, item: Item, slot: Slot, flips: &mut Vec<Flip>) {
        if let Some(pair) = self.placements.element(item, slot) {
            self.put(item, Some(pair), flips);
        }
    }

    /// Returns the pair's slot.
    fn apply(&mut self, pair: Element, held: bool) -> Slot {
        let (item, slot) = self.placements.pair(pair);
        let clashes = self.clashes_in(item, slot);
        let members = &mut self.members[slot];
        self.spread -= (members.len() as f64).sqrt();
        if held {
            self.places[item] = members.len();
            members.push(item);
            self.clashes += clashes;
        } else {
            let place = self.places[item];
            members.swap_remove(place);
            if let Some(&moved) = members.get(place) {
                self.places[moved] = place;
            }
            self.clashes -= clashes;
        }
        self.spread += (members.len() as f64).sqrt();
        self.picks[item] = held.then_some(pair);
        slot
    }

    fn clashes_in(&self, item: Item, slot: Slot) -> usize {
        let is_there =
            |&&rival: &&Item| self.picks[rival] == Some(self.placements.grid_element(rival, slot));
        self.rivals
            .map_or(0, |rivals| rivals[item].iter().filter(is_there).count())
    }

    pub fn random_item(&self, rng: &mut Rng) -> Item {
        Item::from_raw(rng.u32(..self.picks.len() as u32))
    }

    /// The slot of a random item, so never an empty one.
    pub fn busy_slot(&self, rng: &mut Rng) -> Option<Slot> {
        self.slot_of(self.random_item(rng))
    }

    /// To the one with the fewest clashes, of a few other slots in use.
    fn send_to_calm_slot(&mut self, item: Item, rng: &mut Rng, flips: &mut Vec<Flip>) {
        let tries = if self.rivals.is_some() {
            CALM_SLOT_TRIES
        } else {
            1
        };
        let others = (0..tries)
            .filter_map(|_| self.busy_slot(rng))
            .filter(|&slot| Some(slot) != self.slot_of(item));
        if let Some(slot) = others.min_by_key(|&slot| self.clashes_in(item, slot)) {
            self.send(item, slot, flips);
        }
    }

    fn swap(&mut self, item: Item, other: Item, flips: &mut Vec<Flip>) {
        for (item, slot) in [(item, self.slot_of(other)), (other, self.slot_of(item))] {
            if let Some(slot) = slot {
                self.send(item, slot, flips);
            }
        }
    }
}

fn pairs_by_item(placements: &Placements, solution: &Solution) -> IndexVec<Item, Option<Element>> {
    let mut picks = index_vec![None; placements.items.len()];
    for pair in solution.below(placements.allowed_count()).iter() {
        picks[placements.item_of(pair)] = Some(pair);
    }
    picks
}

impl Neighbourhood for Reassignment<'_> {
    fn step(&mut self, rng: &mut Rng, _: &dyn Fn(Element) -> f64, flips: &mut Vec<Flip>) {
        let item = self.random_item(rng);
        let other = self.random_item(rng);
        let pairs = self.placements.of_item(item);
        let counted_slot = self
            .slot_of(item)
            .filter(|&slot| self.placements.in_use(slot).is_some());
        match (rng.u8(..100), counted_slot) {
            _ if pairs.is_empty() => {}
            (..UP_TO_CLEARING, Some(slot)) => {
                for member in self.members[slot].clone() {
                    self.send_to_calm_slot(member, rng, flips);
                }
            }
            (..UP_TO_ANY_SLOT, _) => {
                let pair =
                    pairs.start + rng.u32(..(pairs.end.raw() - pairs.start.raw()) as u32) as usize;
                self.put(item, Some(pair), flips);
            }
            (UP_TO_ANY_SLOT..UP_TO_GOING_HOME, _) => {
                self.put(item, self.homes[item].or(self.picks[item]), flips)
            }
            (UP_TO_GOING_HOME..UP_TO_BUSY_SLOT, _) => self.send_to_calm_slot(item, rng, flips),
            _ => self.swap(item, other, flips),
        }
    }

    fn undo(&mut self, flips: &[Flip]) {
        for &(pair, held) in flips.iter().rev() {
            if self.placements.is_allowed(pair) {
                self.apply(pair, !held);
            }
        }
    }

    fn size(&self) -> usize {
        self.picks.len()
    }

    fn solution(&self) -> Solution {
        let in_use = self
            .placements
            .slots_in_use()
            .filter(|&(slot, _)| !self.members[slot].is_empty());
        self.picks
            .iter()
            .flatten()
            .copied()
            .chain(in_use.map(|(_, helper)| helper))
            .collect()
    }

    fn faults(&self) -> usize {
        self.clashes + usize::from(self.placements.leaves_an_item_out())
    }

    fn guide(&self) -> f64 {
        let counts_slots = self.placements.in_use(Slot::new(0)).is_some();
        if counts_slots {
            GATHERING * self.spread
        } else {
            0.0
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::problems::coloring::Coloring;
    use crate::solvers::testing::check_moves;

    #[test]
    fn each_move_flips_what_it_changes() {
        check_moves::<Coloring>("coloring");
    }
}
