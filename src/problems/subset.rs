//! Moves for problems whose elements are things that are in or out.

use fastrand::Rng;

use crate::model::{Element, Solution};
use crate::search::Buckets;
use crate::search::anneal::{Flip, Neighbourhood};

/// What must hold of the things that are in. Every move keeps it so.
#[derive(Clone, Copy)]
pub enum Bond<'a> {
    None,
    /// At most one of each thing's group, and with the flag exactly one.
    Groups(&'a [u32], bool),
    /// Each thing or all its neighbours.
    Cover(&'a Buckets<u32>),
    /// Only neighbours of each other.
    Clique(&'a Buckets<u32>),
}

pub struct Subset<'a> {
    bond: Bond<'a>,
    /// The things that are in, and each one's place among them.
    members: Vec<Element>,
    places: Vec<Option<usize>>,
    /// In a graph, how many of each thing's neighbours are in. In groups, each group's member plus one.
    counts: Vec<u32>,
}

impl<'a> Subset<'a> {
    /// Starts as near `start` as the bond allows.
    pub fn new(count: usize, bond: Bond<'a>, start: &Solution) -> Self {
        let (mut subset, flips) =
            (Self { bond, members: Vec::new(), places: vec![None; count], counts: vec![0; count] }, &mut Vec::new());
        start.iter().for_each(|thing| subset.insert(thing, flips));
        for thing in 0..count as Element {
            match bond {
                Bond::Groups(groups, true) if subset.counts[groups[thing as usize] as usize] == 0 => {
                    subset.insert(thing, flips)
                }
                Bond::Cover(neighbours) if !subset.is_redundant(thing, neighbours) => subset.insert(thing, flips),
                _ => {}
            }
        }
        subset
    }

    fn holds(&self, thing: Element) -> bool {
        self.places[thing as usize].is_some()
    }

    fn is_redundant(&self, thing: Element, neighbours: &Buckets<u32>) -> bool {
        let own = &neighbours[thing as usize];
        self.counts[thing as usize] as usize == own.len() && own.binary_search(&thing).is_err()
    }

    fn set(&mut self, thing: Element, held: bool, flips: &mut Vec<Flip>) {
        if self.holds(thing) == held {
            return;
        }
        flips.push((thing, held));
        if let Some(place) = self.places[thing as usize].take() {
            self.members.swap_remove(place);
            self.members.get(place).into_iter().for_each(|&moved| self.places[moved as usize] = Some(place));
        } else {
            self.places[thing as usize] = Some(self.members.len());
            self.members.push(thing);
        }
        match self.bond {
            Bond::None => {}
            Bond::Groups(groups, _) => self.counts[groups[thing as usize] as usize] = if held { thing + 1 } else { 0 },
            Bond::Cover(neighbours) | Bond::Clique(neighbours) => {
                for &other in &neighbours[thing as usize] {
                    self.counts[other as usize] =
                        self.counts[other as usize].wrapping_add_signed(if held { 1 } else { -1 });
                }
            }
        }
    }

    /// Puts a thing in, and takes out what cannot stay beside it.
    fn insert(&mut self, thing: Element, flips: &mut Vec<Flip>) {
        let rivals = match self.bond {
            Bond::Groups(groups, _) => {
                self.counts[groups[thing as usize] as usize].checked_sub(1).into_iter().collect()
            }
            Bond::Clique(neighbours) => self
                .members
                .iter()
                .copied()
                .filter(|member| neighbours[thing as usize].binary_search(member).is_err())
                .collect(),
            Bond::None | Bond::Cover(_) => Vec::new(),
        };
        rivals.into_iter().for_each(|rival| self.set(rival, false, flips));
        self.set(thing, true, flips);
    }

    fn toggle(&mut self, thing: Element, price: &dyn Fn(Element) -> f64, flips: &mut Vec<Flip>) {
        let first = flips.len();
        match (self.holds(thing), self.bond) {
            (false, _) => self.insert(thing, flips),
            (true, Bond::Groups(_, true)) => {}
            (true, Bond::Cover(neighbours)) if neighbours[thing as usize].contains(&thing) => {}
            (true, Bond::Cover(neighbours)) => {
                self.set(thing, false, flips);
                neighbours[thing as usize].iter().for_each(|&other| self.set(other, true, flips));
            }
            (true, _) => self.set(thing, false, flips),
        }
        // Whatever came in may have made others needless.
        let Bond::Cover(neighbours) = self.bond else { return };
        for entered in first..flips.len() {
            for &other in &neighbours[flips[entered].0 as usize] {
                if flips[entered].1 && self.holds(other) && self.is_redundant(other, neighbours) && price(other) > 0.0 {
                    self.set(other, false, flips);
                }
            }
        }
    }
}

impl Neighbourhood for Subset<'_> {
    fn step(&mut self, rng: &mut Rng, price: &dyn Fn(Element) -> f64, flips: &mut Vec<Flip>) {
        let mut any = || rng.u32(..self.places.len() as u32);
        let thing = match self.bond {
            Bond::Clique(_) => {
                (0..8).map(|_| any()).filter(|&it| !self.holds(it)).max_by_key(|&it| self.counts[it as usize])
            }
            _ => Some(any()),
        };
        let member = rng.choice(&self.members).copied();
        let chosen = match (rng.u8(..8), self.bond) {
            (0, _) => [member, None],
            (1..4, Bond::None | Bond::Groups(..)) => [member, thing],
            _ => [thing, None],
        };
        chosen.into_iter().flatten().for_each(|thing| self.toggle(thing, price, flips));
    }

    fn undo(&mut self, flips: &[Flip]) {
        let unheard = &mut Vec::new();
        flips.iter().rev().for_each(|&(thing, held)| self.set(thing, !held, unheard));
    }

    fn size(&self) -> usize {
        self.places.len()
    }

    fn solution(&self) -> Solution {
        self.members.iter().copied().collect()
    }
}
