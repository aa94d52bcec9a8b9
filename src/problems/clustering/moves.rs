//! Local search: a point changes its centre, or a centre opens, closes or moves and the points follow.

use fastrand::Rng;

use crate::model::{Element, Solution};
use crate::problems::seating::Seating;
use crate::search::anneal::{Flip, Neighbourhood};

pub struct Moves<'a> {
    pub seating: Seating<'a>,
    pub clusters: usize,
}

impl Moves<'_> {
    fn in_use(&self) -> impl Iterator<Item = u32> {
        (0..).zip(&self.seating.members).filter(|(_, members)| !members.is_empty()).map(|(centre, _)| centre)
    }

    fn send_to_cheapest(&mut self, point: u32, centres: &[u32], price: &dyn Fn(Element) -> f64, flips: &mut Vec<Flip>) {
        let pairs = centres.iter().filter_map(|&centre| self.seating.placements.element((point, centre)));
        if let Some(pair) = pairs.min_by(|&a, &b| price(a).total_cmp(&price(b))) {
            self.seating.put(point, Some(pair), flips);
        }
    }
}

impl Neighbourhood for Moves<'_> {
    fn step(&mut self, rng: &mut Rng, price: &dyn Fn(Element) -> f64, flips: &mut Vec<Flip>) {
        let (point, mut centres) = (rng.u32(..self.size() as u32), self.in_use().collect::<Vec<_>>());
        let kind = rng.u8(..20);
        if kind > 2 {
            let chosen = if kind > 10 { vec![centres[rng.usize(..centres.len())]] } else { centres };
            return self.send_to_cheapest(point, &chosen, price, flips);
        }
        let closing = if rng.bool() { self.seating.slot_of(point) } else { self.seating.busy_slot(rng) };
        let closing = closing.filter(|_| kind > 0 || centres.len() >= self.clusters);
        centres.retain(|&centre| Some(centre) != closing);
        if centres.len() < self.clusters && !centres.contains(&point) {
            self.seating.send(point, point, flips);
            for other in (0..self.size() as u32).filter(|other| !centres.contains(other) && *other != point) {
                self.send_to_cheapest(other, &[self.seating.slot_of(other).unwrap_or(point), point], price, flips);
            }
            centres.push(point);
        }
        for member in closing.map(|centre| self.seating.members[centre as usize].clone()).unwrap_or_default() {
            self.send_to_cheapest(member, &centres, price, flips);
        }
    }

    fn undo(&mut self, flips: &[Flip]) {
        self.seating.undo(flips);
    }

    fn size(&self) -> usize {
        self.seating.size()
    }

    fn solution(&self) -> Solution {
        self.seating.solution()
    }

    fn faults(&self) -> usize {
        let (count, astray) = self.in_use().fold((0_usize, 0), |(count, astray), centre| {
            (count + 1, astray + usize::from(self.seating.slot_of(centre) != Some(centre)))
        });
        10 * (astray + count.saturating_sub(self.clusters))
    }
}
