//! Items and slots that hold a number of items, as a structure for the Lagrangian search.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use super::flow::Flow;
use crate::model::Pin;
use crate::search::lagrange::{Restriction, Structure, Ways};
use crate::search::slots::Options;
use crate::search::{Buckets, Lattice, Stop, UnionFind};

/// An arc is an option: an item in a slot.
#[derive(Clone)]
pub struct Network {
    starts: Vec<u32>,
    pub slots: Vec<u32>,
    pub seats: Vec<u32>,
    /// What a seat in each slot was worth in the last optimum, in units of the objective.
    rents: Vec<f64>,
    /// Each item's arc in the last optimum, where it is known.
    picks: Vec<u32>,
    /// The last optimum's exact duals: each slot's, then the sink's.
    potentials: Vec<i64>,
}

impl Network {
    pub fn new(options: &Options, seats: Vec<u32>) -> Self {
        let (rents, picks) = (vec![0.0; seats.len()], vec![u32::MAX; options.item_count()]);
        Self {
            starts: options.starts.clone(),
            slots: options.slots.clone(),
            seats,
            rents,
            picks,
            potentials: Vec::new(),
        }
    }

    pub fn item_count(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub fn arcs(&self, item: usize) -> Range<usize> {
        self.starts[item] as usize..self.starts[item + 1] as usize
    }

    /// Items that outnumber the seats of the only slots that they can take, and those slots.
    pub fn crowd(&self, stop: &Stop) -> Option<(Vec<u32>, Vec<u32>)> {
        let prices = vec![0; self.slots.len()];
        let mut flow = Flow::new(self, &prices, vec![0; self.seats.len()], &self.picks);
        (!flow.balance(stop) && !stop.is_due()).then(|| flow.dead_end())
    }

    /// Raises the penalty of an arc from its reduced price to that of the cheapest cycle through it,
    /// as far as `radius` and a budget of work allow.
    fn close_cycles(&self, penalties: &mut [i64], radius: i64) {
        let sink = self.seats.len() as u32;
        let mut loads = vec![0; self.seats.len()];
        let (mut moves, mut steps) = (Vec::new(), Vec::new());
        for (item, &pick) in self.picks.iter().enumerate() {
            let from = self.slots[pick as usize];
            loads[from as usize] += 1;
            for arc in self.arcs(item).filter(|&arc| penalties[arc] <= radius && arc != pick as usize) {
                moves.push((self.slots[arc], (from, arc as u32)));
                steps.push((from, (self.slots[arc], penalties[arc])));
            }
        }
        for (slot, (&load, &seats)) in (0..).zip(loads.iter().zip(&self.seats)) {
            let rent = self.potentials[slot as usize] - self.potentials[sink as usize];
            steps.extend((load < seats).then_some((slot, (sink, -rent))));
            steps.extend((load > 0 && rent <= radius).then_some((sink, (slot, rent))));
        }
        let (moves, steps) =
            (Buckets::new(sink as usize, moves.into_iter()), Buckets::new(sink as usize + 1, steps.into_iter()));

        let mut work_left = 2000 + 2 * self.slots.len() as i64;
        let (mut distances, mut reached, mut queue) =
            (vec![i64::MAX; sink as usize + 1], Vec::new(), BinaryHeap::new());
        for (slot, moves) in moves.iter().enumerate() {
            let Some(cheapest) = moves.iter().map(|&(_, arc)| penalties[arc as usize]).min() else { continue };
            distances[slot] = 0;
            reached.push(slot as u32);
            queue.push(Reverse((0, slot as u32)));
            while let Some(Reverse((distance, node))) = queue.pop() {
                if distance > distances[node as usize] {
                    continue;
                }
                work_left -= 4 + steps[node as usize].len() as i64;
                for &(next, price) in &steps[node as usize] {
                    if price <= radius - cheapest - distance && distance + price < distances[next as usize] {
                        distances[next as usize] = distance + price;
                        reached.push(next);
                        queue.push(Reverse((distance + price, next)));
                    }
                }
            }
            for &(from, arc) in moves {
                let penalty = &mut penalties[arc as usize];
                *penalty = penalty.saturating_add(distances[from as usize]).min(radius + 1);
            }
            reached.drain(..).for_each(|node| distances[node as usize] = i64::MAX);
            if work_left < 0 {
                return;
            }
        }
    }

    /// Lists every way to seat `items`.
    fn list_ways(&self, items: &[u32], seats: &mut [u32], ways: &mut Ways) -> Option<()> {
        let Some((&item, rest)) = items.split_first() else { return ways.complete() };
        for arc in self.arcs(item as usize) {
            let slot = self.slots[arc] as usize;
            if seats[slot] > 0 {
                seats[slot] -= 1;
                ways.with(arc as u32, |ways| self.list_ways(rest, seats, ways))?;
                seats[slot] += 1;
            }
        }
        Some(())
    }
}

impl Structure for Network {
    fn restricted(&self, pins: &[Pin]) -> Option<Restriction<Self>> {
        let mut part = Self {
            starts: vec![0],
            slots: Vec::new(),
            seats: Vec::new(),
            rents: Vec::new(),
            picks: Vec::new(),
            potentials: Vec::new(),
        };
        let (mut kept, mut taken, mut seats) = (Vec::new(), Vec::new(), self.seats.clone());
        for item in 0..self.item_count() {
            let first = kept.len();
            let wanted = if pins[self.arcs(item)].contains(&Pin::In) { Pin::In } else { Pin::Free };
            let is_open =
                |&arc: &usize| pins[arc] == wanted && (wanted == Pin::In || seats[self.slots[arc] as usize] > 0);
            kept.extend(self.arcs(item).filter(is_open).map(|arc| arc as u32));
            match kept[first..] {
                [only] => {
                    let seats = &mut seats[self.slots[only as usize] as usize];
                    *seats = seats.checked_sub(1)?;
                    taken.extend(kept.pop());
                }
                [_, ..] if wanted == Pin::Free => {
                    let pick = kept[first..].binary_search(&self.picks[item]);
                    part.picks.push(pick.map_or(u32::MAX, |position| (first + position) as u32));
                    part.starts.push(kept.len() as u32);
                }
                _ => return None,
            }
        }
        let mut renumbered = vec![u32::MAX; seats.len()];
        part.slots.reserve(kept.len());
        for &arc in &kept {
            let slot = self.slots[arc as usize] as usize;
            if renumbered[slot] == u32::MAX {
                renumbered[slot] = part.seats.len() as u32;
                part.seats.push(seats[slot]);
                part.rents.push(self.rents[slot]);
            }
            part.slots.push(renumbered[slot]);
        }
        Some(Restriction { structure: part, kept, taken })
    }

    fn cheapest(&mut self, prices: &[i64], unit: f64, stop: &Stop) -> Option<Vec<u32>> {
        // Any rents are a valid start. Capping them keeps every distance within 64 bits.
        let rents = self.rents.iter().map(|rent| ((rent * unit) as i64).clamp(0, 1 << 59)).collect();
        let mut flow = Flow::new(self, prices, rents, &self.picks);
        if !flow.balance(stop) {
            return None;
        }
        (self.picks, self.potentials) = flow.into_optimum();
        let sink = self.potentials[self.seats.len()];
        self.rents
            .iter_mut()
            .zip(&self.potentials)
            .for_each(|(rent, potential)| *rent = (potential - sink) as f64 / unit);
        Some(self.picks.clone())
    }

    fn penalties(&self, prices: &[i64], gap: i64) -> Vec<i64> {
        let total = |arc: usize| prices[arc] + self.potentials[self.slots[arc] as usize];
        let mut penalties = Vec::with_capacity(prices.len());
        for (item, &pick) in self.picks.iter().enumerate() {
            let least = total(pick as usize);
            penalties.extend(self.arcs(item).map(|arc| total(arc) - least));
        }
        // Cycles are looked for among a few arcs for each item only.
        let mut within: Vec<_> = penalties.iter().copied().filter(|&penalty| penalty <= gap).collect();
        let few = 4 * self.item_count();
        let radius = if within.len() > few { *within.select_nth_unstable(few).1 - 1 } else { gap };
        if radius >= 0 {
            self.close_cycles(&mut penalties, radius);
        }
        for (item, &pick) in self.picks.iter().enumerate() {
            let others = self.arcs(item).filter(|&arc| arc != pick as usize);
            penalties[pick as usize] = others.map(|arc| penalties[arc]).min().unwrap_or(i64::MAX);
        }
        penalties
    }

    fn lattice(&self, coefficients: &[i64]) -> Lattice {
        Lattice::of_rows((0..self.item_count()).map(|item| &coefficients[self.arcs(item)]))
    }

    fn blocks(&self) -> Option<Vec<Vec<Vec<u32>>>> {
        const MAX_ITEMS: usize = 40;
        let (mut demand, mut first_user) = (vec![0; self.seats.len()], vec![None; self.seats.len()]);
        self.slots.iter().for_each(|&slot| demand[slot as usize] += 1);
        // Only a slot that could overflow ties its items together.
        let mut sets = UnionFind::new(self.item_count());
        for item in 0..self.item_count() as u32 {
            for slot in self.slots[self.arcs(item as usize)].iter().map(|&slot| slot as usize) {
                if demand[slot] > self.seats[slot] {
                    sets.join(item, *first_user[slot].get_or_insert(item));
                }
            }
        }
        let leaders: Vec<_> = (0..self.item_count() as u32).map(|item| (sets.find(item), item)).collect();
        let blocks = Buckets::new(self.item_count(), leaders.into_iter());
        if blocks.iter().any(|items| items.len() > MAX_ITEMS) {
            return None;
        }
        let mut seats = self.seats.clone();
        let list = |items| Ways::listed_by(50, |ways| self.list_ways(items, &mut seats, ways));
        blocks.iter().filter(|items| !items.is_empty()).map(list).collect()
    }
}
