//! The cheapest seating, by successive shortest paths over the slots, from any rents.
//!
//! Invariant: each item sits in the slot where price plus potential is least, and a slot's potential
//! is above the sink's only if all its seats are counted as used, below only if none is. Paths move
//! items from slots that hold more than they use to those that hold fewer, until none does.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::network::Network;
use crate::search::{Buckets, Stop};

const NONE: u32 = u32::MAX;

pub struct Flow<'a> {
    network: &'a Network,
    prices: &'a [i64],
    picks: Vec<u32>,
    /// Each slot's items, and each item's place among them.
    members: Vec<Vec<u32>>,
    places: Vec<u32>,
    used: Vec<u32>,
    /// For each slot and then the sink.
    potentials: Vec<i64>,
    surplus: Vec<i64>,
    paths: Paths,
}

/// Dijkstra's working state, kept between searches.
#[derive(Default)]
struct Paths {
    distances: Vec<i64>,
    /// The node before each, and the item and arc that lead from it, if any.
    steps: Vec<(u32, u32, u32)>,
    reached: Vec<u32>,
    queue: BinaryHeap<Reverse<(i64, u32)>>,
    /// The nearest node that lacks an item, and its distance.
    end: u32,
    length: i64,
}

impl<'a> Flow<'a> {
    /// `earlier` are the arcs to prefer among equals.
    pub fn new(network: &'a Network, prices: &'a [i64], mut rents: Vec<i64>, earlier: &[u32]) -> Self {
        let (slots, items) = (network.seats.len(), network.item_count());
        rents.push(0);
        let paths = Paths {
            distances: vec![i64::MAX; slots + 1],
            steps: vec![(NONE, NONE, NONE); slots + 1],
            ..Paths::default()
        };
        let (picks, places, members) = (vec![NONE; items], vec![0; items], vec![Vec::new(); slots]);
        let mut flow = Self {
            network,
            prices,
            picks,
            members,
            places,
            used: Vec::new(),
            potentials: rents,
            surplus: Vec::new(),
            paths,
        };
        for (item, &earlier) in earlier.iter().enumerate() {
            let (mut pick, least) = flow.cheapest_arc(item, NONE);
            if earlier != NONE && flow.total(earlier as usize) == least {
                pick = earlier;
            } else if items >= 4 * slots && !flow.has_a_seat(pick as usize) {
                // Otherwise ties would all land in one slot, and leave it path by path.
                let as_cheap = network.arcs(item).find(|&arc| flow.total(arc) == least && flow.has_a_seat(arc));
                pick = as_cheap.map_or(pick, |arc| arc as u32);
            }
            flow.seat(item as u32, pick);
        }
        if items >= 4 * slots {
            flow.adjust_rents();
        }
        flow.used = (0..slots).map(|slot| flow.seats_to_use(slot)).collect();
        flow.surplus = flow
            .members
            .iter()
            .zip(&flow.used)
            .map(|(members, &used)| members.len() as i64 - i64::from(used))
            .collect();
        flow.surplus.push(-flow.surplus.iter().sum::<i64>());
        flow
    }

    /// False if the items cannot all be seated, or `stop` is due.
    pub fn balance(&mut self, stop: &Stop) -> bool {
        let mut searches = 0_u32;
        for start in 0..self.surplus.len() {
            while self.surplus[start] > 0 {
                searches += 1;
                if (searches.is_multiple_of(64) && stop.is_due()) || !self.search_from(start as u32) {
                    return false;
                }
                self.augment(start as u32);
            }
        }
        true
    }

    /// After a failed `balance` from zero rents: the items in the slots that it reached, and those.
    pub fn dead_end(&self) -> (Vec<u32>, Vec<u32>) {
        let mut slots = self.paths.reached.clone();
        slots.sort_unstable();
        let mut items: Vec<_> = slots.iter().flat_map(|&slot| &self.members[slot as usize]).copied().collect();
        items.sort_unstable();
        (items, slots)
    }

    pub fn into_optimum(self) -> (Vec<u32>, Vec<i64>) {
        (self.picks, self.potentials)
    }

    #[inline]
    fn total(&self, arc: usize) -> i64 {
        self.prices[arc] + self.potentials[self.network.slots[arc] as usize]
    }

    #[inline]
    fn cheapest_arc(&self, item: usize, except_in: u32) -> (u32, i64) {
        let arcs = self.network.arcs(item).filter(|&arc| self.network.slots[arc] != except_in);
        arcs.fold(
            (NONE, i64::MAX),
            |best, arc| if self.total(arc) < best.1 { (arc as u32, self.total(arc)) } else { best },
        )
    }

    fn has_a_seat(&self, arc: usize) -> bool {
        let slot = self.network.slots[arc] as usize;
        self.members[slot].len() < self.network.seats[slot] as usize
    }

    fn seats_to_use(&self, slot: usize) -> u32 {
        let seats = self.network.seats[slot];
        if self.potentials[slot] > 0 { seats } else { seats.min(self.members[slot].len() as u32) }
    }

    fn seat(&mut self, item: u32, arc: u32) {
        let before = std::mem::replace(&mut self.picks[item as usize], arc);
        if let Some(&slot) = self.network.slots.get(before as usize) {
            let (members, place) = (&mut self.members[slot as usize], self.places[item as usize]);
            members.swap_remove(place as usize);
            if let Some(&moved) = members.get(place as usize) {
                self.places[moved as usize] = place;
            }
        }
        let members = &mut self.members[self.network.slots[arc as usize] as usize];
        self.places[item as usize] = members.len() as u32;
        members.push(item);
    }

    /// With many items to a slot, setting each rent to what fills the slot moves items in bulk.
    fn adjust_rents(&mut self) {
        let (network, slots) = (self.network, self.members.len());
        let arcs = (0..network.item_count())
            .flat_map(|item| network.arcs(item).map(move |arc| (network.slots[arc], (item as u32, arc as u32))));
        let (mut arcs_into, mut regrets, mut before) = (None, Vec::new(), usize::MAX);
        loop {
            let imbalance =
                |flow: &Self, slot: usize| flow.members[slot].len().abs_diff(flow.seats_to_use(slot) as usize);
            let now = (0..slots).map(|slot| imbalance(self, slot)).sum();
            // A round costs about as much as a path for each slot.
            if now <= slots / 4 || now > before - before / 32 - 1 {
                return;
            }
            before = now;
            for slot in 0..slots {
                let (count, is_crowded) =
                    (imbalance(self, slot), self.members[slot].len() > network.seats[slot] as usize);
                let regret = |item: u32, arc: u32| {
                    (self.total(arc as usize) - self.total(self.picks[item as usize] as usize), item, arc)
                };
                regrets.clear();
                if is_crowded {
                    let ways_out =
                        self.members[slot].iter().map(|&item| (item, self.cheapest_arc(item as usize, slot as u32).0));
                    regrets.extend(ways_out.filter(|&(_, arc)| arc != NONE).map(|(item, arc)| regret(item, arc)));
                } else if count > 0 {
                    let ways_in = &arcs_into.get_or_insert_with(|| Buckets::new(slots, arcs.clone()))[slot];
                    let outside = ways_in
                        .iter()
                        .filter(|&&(item, _)| network.slots[self.picks[item as usize] as usize] != slot as u32);
                    regrets.extend(
                        outside.map(|&(item, arc)| regret(item, arc)).filter(|it| it.0 < self.potentials[slot]),
                    );
                }
                if count > 0 && regrets.len() >= count {
                    let change = regrets.select_nth_unstable(count - 1).1.0;
                    if is_crowded && self.potentials[slot] + change > 1 << 59 {
                        continue;
                    }
                    regrets.truncate(count);
                    self.potentials[slot] += if is_crowded { change } else { -change };
                } else if is_crowded {
                    continue;
                } else if count > 0 {
                    self.potentials[slot] = 0;
                }
                regrets.iter().for_each(|&(_, item, arc)| self.seat(item, arc));
            }
        }
    }

    /// Finds the shortest path from `start` to a node that lacks an item.
    fn search_from(&mut self, start: u32) -> bool {
        let (network, sink) = (self.network, self.members.len() as u32);
        self.paths.reached.drain(..).for_each(|node| self.paths.distances[node as usize] = i64::MAX);
        self.paths.queue.clear();
        (self.paths.end, self.paths.length) = (NONE, i64::MAX);
        self.reach(start, 0, (NONE, NONE, NONE));
        while let Some(Reverse((distance, node))) = self.paths.queue.pop().filter(|top| top.0.0 < self.paths.length) {
            if distance > self.paths.distances[node as usize] {
                continue;
            }
            if node == sink {
                for slot in 0..sink {
                    if self.used[slot as usize] > 0 {
                        let rent = self.potentials[slot as usize] - self.potentials[sink as usize];
                        self.reach(slot, distance + rent, (sink, NONE, NONE));
                    }
                }
                continue;
            }
            for place in 0..self.members[node as usize].len() {
                let item = self.members[node as usize][place];
                let (before, arcs) =
                    (distance - self.total(self.picks[item as usize] as usize), network.arcs(item as usize));
                let options = self.prices[arcs.clone()].iter().zip(&network.slots[arcs.clone()]);
                for (arc, (&price, &slot)) in arcs.zip(options) {
                    let after = before + price + self.potentials[slot as usize];
                    if after < self.paths.length.min(self.paths.distances[slot as usize]) {
                        self.reach(slot, after, (node, item, arc as u32));
                    }
                }
            }
        }
        self.paths.end != NONE
    }

    fn reach(&mut self, node: u32, distance: i64, step: (u32, u32, u32)) {
        let (paths, at, sink) = (&mut self.paths, node as usize, self.members.len());
        if distance >= paths.length.min(paths.distances[at]) {
            return;
        }
        if paths.distances[at] == i64::MAX {
            paths.reached.push(node);
        }
        (paths.distances[at], paths.steps[at]) = (distance, step);
        if self.surplus[at] < 0 {
            (paths.end, paths.length) = (node, distance);
            return;
        }
        paths.queue.push(Reverse((distance, node)));
        // Looking ahead to a free seat ends the search early among ties.
        if at != sink && self.used[at] < self.network.seats[at] {
            self.reach(sink as u32, distance + self.potentials[sink] - self.potentials[at], (node, NONE, NONE));
        }
    }

    fn augment(&mut self, start: u32) {
        for &node in &self.paths.reached {
            self.potentials[node as usize] += (self.paths.length - self.paths.distances[node as usize]).max(0);
        }
        let (mut node, sink) = (self.paths.end, self.members.len() as u32);
        self.surplus[start as usize] -= 1;
        self.surplus[node as usize] += 1;
        while node != start {
            let (before, item, arc) = self.paths.steps[node as usize];
            if node == sink {
                self.used[before as usize] += 1;
            } else if before == sink {
                self.used[node as usize] -= 1;
            } else {
                self.seat(item, arc);
            }
            node = before;
        }
    }
}
