//! What the slots hold while waves are replayed, and whether each wave is safe for them.

use std::collections::{BTreeMap, BTreeSet};

use index_vec::{IndexVec, index_vec};

use super::{Verdict, ensure};
use crate::instance::{Change, Instance, Transfer};
use crate::model::{Item, Slot};
use crate::problems::common::Sizing;
use crate::problems::placement::{Domain, Group, Grouping, Placements, WaveRule};

pub struct Machines<'a> {
    instance: &'a Instance,
    placements: &'a Placements,
    sizings: Vec<Sizing>,
    /// By resource.
    loads: Vec<IndexVec<Slot, i64>>,
    /// Today's solution may give an item several.
    slots_of: IndexVec<Item, Vec<Slot>>,
    /// The copies that are still to be dropped.
    surplus: BTreeSet<(Group, Slot)>,
}

#[derive(Clone, Copy)]
struct Move {
    item: Item,
    from: Option<Slot>,
    to: Option<Slot>,
    transfer: Transfer,
}

/// A way in which a plan breaks the rule at some position: for a group, in a domain, or both.
type Breach = (usize, Option<Group>, Option<Domain>);

impl<'a> Machines<'a> {
    pub fn new(instance: &'a Instance, placements: &'a Placements) -> Self {
        let sizings = instance
            .problem
            .capacities()
            .map(|it| it.sizings())
            .unwrap_or_default();
        let mut machines = Self {
            instance,
            placements,
            loads: vec![index_vec![0; placements.slots.len()]; sizings.len()],
            sizings,
            slots_of: index_vec![Vec::new(); placements.items.len()],
            surplus: instance
                .copies()
                .iter()
                .flat_map(|it| &it.surplus)
                .map(|it| (it.group, it.slot))
                .collect(),
        };
        for (item, slot) in placements.pairs_in(&instance.current) {
            machines.load(item, slot, 1);
            machines.slots_of[item].push(slot);
        }
        machines
    }

    fn load(&mut self, item: Item, slot: Slot, sign: i64) {
        for (sizing, loads) in self.sizings.iter().zip(&mut self.loads) {
            loads[slot] += sign * sizing.size(self.placements, item, slot);
        }
    }

    fn rules(&self) -> impl Iterator<Item = WaveRule<'a>> + use<'a> {
        self.instance
            .placement_rules
            .iter()
            .filter_map(|rule| rule.in_waves())
    }

    pub fn carry_out(&mut self, wave: &[Change]) -> Verdict {
        let placements = self.placements;
        let as_move = |change: &Change| {
            let [from, to] = change.slots().map(|slot| placements.slots.find(slot?));
            Some(Move {
                item: placements.items.find(change.group?)?,
                from,
                to,
                transfer: change.transfer,
            })
        };
        let moves: Vec<_> = wave.iter().filter_map(as_move).collect();
        let data = self.data_moved(&moves)?;
        self.may_move(&data)?;
        let broken_before = self.breaches(&data);
        let arrivals = || data.iter().filter_map(|it| Some((it.item, it.to?)));
        arrivals().for_each(|(item, slot)| self.load(item, slot, 1));
        for (item, slot) in arrivals() {
            for (sizing, loads) in self.sizings.iter().zip(&self.loads) {
                let fits = sizing.room(slot).is_none_or(|room| loads[slot] <= room);
                ensure(
                    fits || sizing.size(placements, item, slot) <= 0,
                    "all that arrives has room",
                )?;
            }
        }
        arrivals().for_each(|(item, slot)| self.load(item, slot, -1));
        for &Move { item, from, to, .. } in &moves {
            if let Some(slot) = from {
                self.load(item, slot, -1);
                self.slots_of[item].retain(|&held| held != slot);
            }
            if let Some(slot) = to {
                self.load(item, slot, 1);
                self.slots_of[item].push(slot);
            }
        }
        for change in wave.iter().filter(|it| it.added.is_none()) {
            if let Some(copy) = change
                .copy_of
                .zip(change.slots()[0].and_then(|it| placements.slots.find(it)))
            {
                self.surplus.remove(&copy);
            }
        }
        ensure(
            self.breaches(&data).is_subset(&broken_before),
            "the rules that held still hold",
        )
    }

    /// The moves themselves, or under `copies` the new copies, each from the slot that gives one up.
    fn data_moved(&self, moves: &[Move]) -> Result<Vec<Move>, String> {
        let mut data = Vec::new();
        for &one in moves {
            let Some(copies) = self.instance.copies() else {
                data.push(one);
                continue;
            };
            let has_a_copy = |slot: Slot| {
                self.surplus.contains(&(copies.group_of(one.item), slot))
                    || copies
                        .siblings(one.item)
                        .iter()
                        .any(|&it| self.slots_of[it].contains(&slot))
            };
            let Transfer::Copy { sender, replaces } = one.transfer else {
                ensure(one.to.is_none_or(has_a_copy), "what is taken over is there")?;
                continue;
            };
            ensure(self.surplus.is_empty(), "the surplus goes first")?;
            ensure(
                !one.to.is_some_and(has_a_copy),
                "a new copy goes where none is",
            )?;
            ensure(
                sender.into_iter().chain(replaces).all(has_a_copy),
                "only a slot with a copy sends one, or gives one up",
            )?;
            data.push(Move {
                from: replaces,
                ..one
            });
        }
        Ok(data)
    }

    fn may_move(&self, moves: &[Move]) -> Verdict {
        let pins = &self.instance.pins;
        let copies = self.instance.copies();
        for &Move { item, from, to, .. } in moves {
            let alone = [item];
            // Any of the copies may be the one that ends there.
            let alike = copies.map_or(&alone[..], |it| it.siblings(item));
            let pairs = |slot: Slot| {
                alike
                    .iter()
                    .filter_map(move |&it| self.placements.element(it, slot))
            };
            ensure(
                from.is_none_or(|slot| pairs(slot).all(|pair| !pins.required.contains(pair))),
                "what is required stays",
            )?;
            ensure(
                to.is_none_or(|slot| pairs(slot).any(|pair| !self.instance.bars(pair))),
                "an item goes where it may be",
            )?;
        }
        for rule in self.rules() {
            let holds = match rule {
                WaveRule::Accepts(accepts) => moves
                    .iter()
                    .filter_map(|it| it.to)
                    .all(|slot| accepts[slot]),
                WaveRule::Pinned(pins) => moves
                    .iter()
                    .all(|it| pins[it.item].is_none_or(|slot| it.from != Some(slot))),
                WaveRule::Spread(spread) => {
                    let mut seen = BTreeSet::new();
                    moves
                        .iter()
                        .filter(|it| {
                            !copies
                                .zip(it.from)
                                .is_some_and(|(copies, slot)| copies.is_down[slot])
                        })
                        .flat_map(|it| spread.grouping.groups.of(it.item))
                        .all(|group| seen.insert(group))
                }
                WaveRule::Together(_) | WaveRule::Exclusive(_) => true,
            };
            ensure(
                holds,
                "pins and `accepts` hold, and a spread group moves one by one",
            )?;
        }
        Ok(())
    }

    /// Only those that the moves could touch.
    fn breaches(&self, moves: &[Move]) -> BTreeSet<Breach> {
        let mut breaches = BTreeSet::new();
        let moving = |grouping: &Grouping| -> BTreeSet<Group> {
            moves
                .iter()
                .flat_map(|it| grouping.groups.of(it.item))
                .copied()
                .collect()
        };
        for (position, rule) in self.rules().enumerate() {
            match rule {
                WaveRule::Spread(spread) => {
                    for group in moving(spread.grouping) {
                        let counts = self.count_by_domain(spread.grouping, group);
                        let crowded = counts
                            .iter()
                            .filter(|(_, count)| **count > spread.most[group]);
                        breaches.extend(
                            crowded.map(|(&domain, _)| (position, Some(group), Some(domain))),
                        );
                        if counts.len() < spread.least_domains[group] {
                            breaches.insert((position, Some(group), None));
                        }
                    }
                }
                WaveRule::Together(grouping) => {
                    let apart = moving(grouping)
                        .into_iter()
                        .filter(|&it| self.count_by_domain(grouping, it).len() > 1);
                    breaches.extend(apart.map(|group| (position, Some(group), None)));
                }
                WaveRule::Exclusive(grouping) => {
                    let mut seen = BTreeSet::new();
                    let occupied = grouping
                        .groups
                        .ids
                        .indices()
                        .flat_map(|it| self.count_by_domain(grouping, it).into_keys());
                    let shared = occupied.filter(|&domain| !seen.insert(domain));
                    breaches.extend(shared.map(|domain| (position, None, Some(domain))));
                }
                WaveRule::Accepts(_) | WaveRule::Pinned(_) => {}
            }
        }
        breaches
    }

    fn count_by_domain(&self, grouping: &Grouping, group: Group) -> BTreeMap<Domain, usize> {
        let mut counts = BTreeMap::new();
        for &slot in grouping.groups.members[group]
            .iter()
            .flat_map(|&item| &self.slots_of[item])
        {
            *counts.entry(grouping.domains.of[slot]).or_default() += 1;
        }
        counts
    }
}
