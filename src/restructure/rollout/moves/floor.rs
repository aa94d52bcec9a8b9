//! The machines during a wave: what they hold, and which further move the wave can take.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::super::WaveLimits;
use super::super::limits::add_to;
use super::journeys::{Journeys, Leg};
use crate::model::{Decimal, Item, Name, Slot};
use crate::problems::placement::{Counts, Domain, Group, Grouping};

/// Why a move cannot join the wave. A rule goes by its position among those of its kind.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Refusal {
    /// The wave has as many moves as it may, or its budget or one of the slots has.
    Limit,
    Full {
        slot: Slot,
        resource: usize,
        lacking: i64,
    },
    /// Another of the group is moving.
    GroupIsBusy { spread: usize, group: Group },
    Crowds {
        spread: usize,
        group: Group,
        domain: Domain,
    },
    /// It would leave the group in too few domains.
    Narrows { spread: usize, group: Group },
    Mixes {
        exclusive: usize,
        group: Group,
        domain: Domain,
    },
}

pub struct Floor<'j, 'a> {
    journeys: &'j Journeys<'a>,
    limits: &'j WaveLimits,
    /// By resource: each room, less what the slot held at the wave's start and what arrives.
    free: Vec<IndexVec<Slot, Option<i64>>>,
    /// These follow the moves as they join the wave.
    spreads: Vec<Census>,
    exclusives: Vec<Census>,
    /// By rule: the spread groups that are moving, and the domains that began the wave with several
    /// groups.
    is_busy: Vec<IndexVec<Group, bool>>,
    was_mixed: Vec<IndexVec<Domain, bool>>,
    /// Under `copies`, for each group: the slot that sends, and the copies on slots that are down which
    /// are still to be replaced.
    senders: IndexVec<Group, Option<Slot>>,
    still_down: IndexVec<Group, i64>,
    traffic: IndexVec<Slot, usize>,
    vanished_traffic: FxHashMap<&'a str, usize>,
    spent: Vec<Decimal>,
    pub wave: Vec<Leg<'a>>,
}

/// Which groups are in which domains.
struct Census {
    counts: Counts,
    domains_of: IndexVec<Group, usize>,
    groups_in: IndexVec<Domain, usize>,
}

impl Census {
    fn new(grouping: &Grouping) -> Self {
        Self {
            counts: Counts::new(grouping),
            domains_of: index_vec![0; grouping.groups.ids.len()],
            groups_in: index_vec![0; grouping.domains.ids.len()],
        }
    }

    fn put(&mut self, grouping: &Grouping, item: Item, slot: Slot, sign: i64) {
        for key @ (group, domain) in grouping.keys(item, slot) {
            if self.counts.put(key, sign) == 0 {
                for count in [&mut self.domains_of[group], &mut self.groups_in[domain]] {
                    *count = count.wrapping_add_signed(sign as isize);
                }
            }
        }
    }
}

impl<'j, 'a> Floor<'j, 'a> {
    /// As things stand today.
    pub fn new(journeys: &'j Journeys<'a>, limits: &'j WaveLimits) -> Self {
        let slots = &journeys.placements.slots;
        let groups = journeys.course.as_ref().map_or(0, |it| it.senders.len());
        let mut floor = Self {
            journeys,
            limits,
            senders: index_vec![None; groups],
            still_down: index_vec![0; groups],
            free: journeys
                .sizings
                .iter()
                .map(|sizing| slots.indices().map(|slot| sizing.room(slot)).collect())
                .collect(),
            spreads: journeys
                .spreads
                .iter()
                .map(|it| Census::new(it.grouping))
                .collect(),
            exclusives: journeys
                .exclusives
                .iter()
                .map(|it| Census::new(it))
                .collect(),
            is_busy: journeys
                .spreads
                .iter()
                .map(|it| index_vec![false; it.most.len()])
                .collect(),
            was_mixed: journeys
                .exclusives
                .iter()
                .map(|it| index_vec![false; it.domains.ids.len()])
                .collect(),
            traffic: index_vec![0; slots.len()],
            vanished_traffic: FxHashMap::default(),
            spent: vec![Decimal::ZERO; limits.budget.len()],
            wave: Vec::new(),
        };
        for (item, slot) in journeys.placements.pairs_in(&journeys.start) {
            floor.relocate(Some(item), None, Some(slot));
        }
        floor
    }

    /// Moves an item between two waves, without asking.
    pub fn relocate(&mut self, item: Option<Item>, from: Option<Slot>, to: Option<Slot>) {
        if let Some((course, item)) = self.journeys.course.as_ref().zip(item) {
            let group = course.copies.group_of(item);
            if course.senders[group] == Some(item) {
                self.senders[group] = to;
            }
            if course.start[item] != course.moved[item] {
                self.still_down[group] +=
                    i64::from(self.journeys.is_down(to)) - i64::from(self.journeys.is_down(from));
            }
        }
        for (slot, sign) in [(from, -1), (to, 1)] {
            self.take_room(item, slot, sign);
            self.count(item, slot, sign);
            if let Some(slot) = slot {
                for (rule, grouping) in self.journeys.exclusives.iter().enumerate() {
                    let domain = grouping.domains.of[slot];
                    self.was_mixed[rule][domain] = self.exclusives[rule].groups_in[domain] > 1;
                }
            }
        }
    }

    fn take_room(&mut self, item: Option<Item>, slot: Option<Slot>, sign: i64) {
        let Some((item, slot)) = item.zip(slot) else {
            return;
        };
        for (resource, free) in self.free.iter_mut().enumerate() {
            if let Some(free) = &mut free[slot] {
                *free -= sign * self.journeys.size(resource, item, slot);
            }
        }
    }

    fn count(&mut self, item: Option<Item>, slot: Option<Slot>, sign: i64) {
        let Some((item, slot)) = item.zip(slot) else {
            return;
        };
        for (census, spread) in self.spreads.iter_mut().zip(&self.journeys.spreads) {
            census.put(spread.grouping, item, slot, sign);
        }
        for (census, grouping) in self.exclusives.iter_mut().zip(&self.journeys.exclusives) {
            census.put(grouping, item, slot, sign);
        }
    }

    pub fn is_full(&self) -> bool {
        Some(self.wave.len()) == self.limits.changes
    }

    /// Adds a move to the wave. Whether it mixes groups is known only when the wave is whole.
    pub fn push(&mut self, leg: &Leg<'a>) -> Result<(), Refusal> {
        if !self.is_within_limits(leg) {
            return Err(Refusal::Limit);
        }
        if let Some(item) = leg.item {
            if let Some(refusal) = leg.to.and_then(|slot| self.lack_of_room(item, slot)) {
                return Err(refusal);
            }
            for (spread, rule) in self.journeys.spreads.iter().enumerate() {
                leg.groups(rule.grouping)
                    .iter()
                    .try_for_each(|&group| self.keeps_spread(spread, group, leg))?;
            }
        }
        self.book(leg, 1);
        self.wave.push(leg.clone());
        Ok(())
    }

    /// Takes moves back until so many are left.
    pub fn truncate(&mut self, count: usize) {
        while self.wave.len() > count
            && let Some(leg) = self.wave.pop()
        {
            self.book(&leg, -1);
        }
    }

    /// Ends the wave, which frees the room of what has left.
    pub fn finish_wave(&mut self) -> Vec<Leg<'a>> {
        let wave = self.wave.clone();
        self.truncate(0);
        for leg in &wave {
            self.relocate(leg.item, leg.from, leg.to);
        }
        wave
    }

    fn book(&mut self, leg: &Leg<'a>, sign: i64) {
        self.take_room(leg.item, leg.to, sign);
        self.count(leg.item, leg.from, -sign);
        self.count(leg.item, leg.to, sign);
        for slot in self.busy_slots(leg) {
            self.traffic[slot] = self.traffic[slot].wrapping_add_signed(sign as isize);
        }
        if let Some(Name::Pair(_, slot)) = leg.step.vanished {
            let traffic = match self.journeys.placements.slots.find(slot) {
                Some(slot) => &mut self.traffic[slot],
                None => self.vanished_traffic.entry(slot).or_default(),
            };
            *traffic = traffic.wrapping_add_signed(sign as isize);
        }
        for (spent, &cost) in self.spent.iter_mut().zip(&leg.cost) {
            *spent = if sign > 0 {
                *spent + cost
            } else {
                *spent - cost
            };
        }
        for (is_busy, spread) in self.is_busy.iter_mut().zip(&self.journeys.spreads) {
            for &group in leg.groups(spread.grouping) {
                is_busy[group] = sign > 0;
            }
        }
    }

    fn group_of_copy(&self, leg: &Leg) -> Option<Group> {
        Some(self.journeys.course.as_ref()?.copies.group_of(leg.item?))
    }

    fn busy_slots(&self, leg: &Leg) -> impl Iterator<Item = Slot> + use<> {
        self.journeys
            .busy_slots(leg, self.group_of_copy(leg).and_then(|it| self.senders[it]))
    }

    fn is_within_limits(&self, leg: &Leg) -> bool {
        let vanished = match leg.step.vanished {
            Some(Name::Pair(_, slot)) => match self.journeys.placements.slots.find(slot) {
                Some(slot) => Some(self.traffic[slot]),
                None => self.vanished_traffic.get(slot).copied(),
            },
            _ => None,
        };
        let ends = self.busy_slots(leg).map(|slot| self.traffic[slot]);
        if self.is_full()
            || ends
                .chain(vanished)
                .any(|traffic| Some(traffic) == self.limits.per_slot)
        {
            return false;
        }
        let mut spent = self.spent.clone();
        add_to(&mut spent, &leg.cost);
        self.limits.affords(&spent)
    }

    pub fn lack_of_room(&self, item: Item, slot: Slot) -> Option<Refusal> {
        self.free.iter().enumerate().find_map(|(resource, free)| {
            let size = self.journeys.size(resource, item, slot);
            let lacking = size - free[slot]?;
            (size > 0 && lacking > 0).then_some(Refusal::Full {
                slot,
                resource,
                lacking,
            })
        })
    }

    /// A rule that is broken already cannot be broken by the move.
    fn keeps_spread(&self, spread: usize, group: Group, leg: &Leg) -> Result<(), Refusal> {
        let rule = &self.journeys.spreads[spread];
        let census = &self.spreads[spread];
        // Replacing a copy that is down takes nothing away, and comes first.
        let must_wait = self.is_busy[spread][group]
            || self
                .group_of_copy(leg)
                .is_some_and(|it| self.still_down[it] > 0);
        if must_wait && !self.journeys.is_down(leg.from) {
            return Err(Refusal::GroupIsBusy { spread, group });
        }
        let [from, to] =
            [leg.from, leg.to].map(|slot| slot.map(|slot| rule.grouping.domains.of[slot]));
        if from == to {
            return Ok(());
        }
        let count = |domain: Domain| census.counts.get((group, domain)) as usize;
        if let Some(domain) = to.filter(|&domain| count(domain) == rule.most[group]) {
            return Err(Refusal::Crowds {
                spread,
                group,
                domain,
            });
        }
        let loses_a_domain = from.map(count) == Some(1) && to.map(count) != Some(0);
        if loses_a_domain && census.domains_of[group] == rule.least_domains[group] {
            return Err(Refusal::Narrows { spread, group });
        }
        Ok(())
    }

    /// An exclusive domain that a move of the wave would share with another group.
    pub fn mixing(&self, leg: &Leg) -> Option<Refusal> {
        self.journeys
            .exclusives
            .iter()
            .enumerate()
            .find_map(|(exclusive, grouping)| {
                let (group, domain) = grouping.keys(leg.item?, leg.to?).next()?;
                let is_mixed = self.exclusives[exclusive].groups_in[domain] > 1;
                (is_mixed && !self.was_mixed[exclusive][domain]).then_some(Refusal::Mixes {
                    exclusive,
                    group,
                    domain,
                })
            })
    }

    /// Adds all of the moves, if they make a sound wave with those that are there; else none.
    pub fn push_all(&mut self, legs: &[Leg<'a>]) -> Result<(), Refusal> {
        let before = self.wave.len();
        let pushed = legs.iter().try_for_each(|leg| self.push(leg));
        let refusal = pushed
            .err()
            .or_else(|| legs.iter().find_map(|leg| self.mixing(leg)));
        refusal.map_or(Ok(()), |refusal| {
            self.truncate(before);
            Err(refusal)
        })
    }
}
