//! Under `copies`: a plan as the data that must move.
//!
//! Surplus copies are dropped first. Then each new copy is made, in place of an old one if there is
//! one to give up. The roles change last, in the wave in which a group's data is where it belongs.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use index_vec::{IndexVec, index_vec};

use super::super::WaveLimits;
use super::Waves;
use super::journeys::Leg;
use crate::instance::{Change, Instance, Step, Transfer};
use crate::model::{Decimal, Item, Slot, Solution};
use crate::problems::placement::{Copies, Group, Placements, SpreadLimits};

type Slots = IndexVec<Item, Option<Slot>>;

pub struct Course<'a> {
    instance: &'a Instance,
    placements: &'a Placements,
    pub copies: &'a Copies,
    /// Each item's slot once the surplus is dropped, once the data has moved, and in the plan.
    pub start: Slots,
    pub moved: Slots,
    end: Slots,
    /// The item whose slot sends each group's new copies.
    pub senders: IndexVec<Group, Option<Item>>,
}

/// Takes one such slot out of a list. False if it has none.
fn take(slots: &mut Vec<Slot>, slot: Slot) -> bool {
    slots
        .iter()
        .position(|&it| it == slot)
        .map(|at| slots.remove(at))
        .is_some()
}

impl<'a> Course<'a> {
    /// None without `copies`.
    pub fn new(instance: &'a Instance, plan: &Solution, spreads: &[SpreadLimits]) -> Option<Self> {
        let placements = instance.elements().placements()?;
        let (copies, holders) = placements.copies().zip(instance.holders.as_ref())?;
        let homes = placements.homes(&instance.current);
        let mut course = Self {
            instance,
            placements,
            copies,
            start: homes.clone(),
            moved: homes,
            end: placements.homes(plan),
            senders: IndexVec::new(),
        };
        for (group, members) in copies.groups.members.iter_enumerated() {
            if holders[group].len() > members.len()
                || members.iter().any(|&it| course.start[it] != course.end[it])
            {
                course.lay_out(members, &holders[group], spreads);
            }
        }
        course.senders = copies.senders(&course.start);
        Some(course)
    }

    fn lay_out(&mut self, members: &[Item], holders: &[Slot], spreads: &[SpreadLimits]) {
        let mut arrivals: Vec<_> = members.iter().filter_map(|&it| self.end[it]).collect();
        let (mut kept, mut departures): (Vec<_>, Vec<_>) =
            holders.iter().partition(|&&it| take(&mut arrivals, it));
        let mut moves = Vec::new();
        while let Some((from, to)) = self.best_move(members, &departures, &arrivals, spreads) {
            take(&mut departures, from);
            take(&mut arrivals, to);
            kept.push(from);
            moves.push((from, to));
        }
        let mut displaced: Vec<_> = members
            .iter()
            .copied()
            .filter(|&it| !self.start[it].is_some_and(|home| take(&mut kept, home)))
            .collect();
        displaced.sort_by_key(|&it| self.start[it].is_none());
        for item in displaced {
            self.start[item] = self.end[item]
                .filter(|&it| take(&mut kept, it))
                .or_else(|| kept.pop());
        }
        for &item in members {
            let own = moves.iter().position(|it| Some(it.0) == self.start[item]);
            self.moved[item] = match (own, self.start[item]) {
                (Some(own), _) => Some(moves.remove(own).1),
                (None, None) => self.end[item]
                    .filter(|&it| take(&mut arrivals, it))
                    .or_else(|| arrivals.pop()),
                (None, staying) => staying,
            };
        }
    }

    /// A copy that stays in its domains can move by itself. Where some are dropped, those that can
    /// send are the ones to keep until then.
    fn best_move(
        &self,
        members: &[Item],
        departures: &[Slot],
        arrivals: &[Slot],
        spreads: &[SpreadLimits],
    ) -> Option<(Slot, Slot)> {
        let merit = |&(from, to): &(Slot, Slot)| {
            let item = members
                .iter()
                .copied()
                .find(|&it| self.start[it] == Some(from));
            let is_barred = |item| self.instance.bars(self.placements.grid_element(item, to));
            let domains = spreads.iter().map(|it| &it.grouping.domains.of);
            (
                departures.len() > arrivals.len() && !self.copies.is_down[from],
                !item.is_some_and(is_barred),
                domains.filter(|of| of[from] == of[to]).count(),
                item.is_some_and(|it| self.end[it] == Some(to)),
            )
        };
        let moves = departures
            .iter()
            .flat_map(|&from| arrivals.iter().map(move |&to| (from, to)));
        moves.min_by_key(|it| Reverse(merit(it)))
    }

    pub fn solution(&self, slots: &Slots) -> Solution {
        let pair = |(item, slot): (Item, &Option<Slot>)| {
            Some(self.placements.grid_element(item, (*slot)?))
        };
        slots.iter_enumerated().filter_map(pair).collect()
    }

    /// The whole rollout, from the waves that move the data. If those are the saved ones, they stand
    /// under their old numbers, and some may be empty.
    pub fn waves(
        &self,
        moving: &Waves<'a>,
        limits: &WaveLimits,
        are_saved: bool,
    ) -> Vec<Vec<Change<'a>>> {
        let (members, most) = (
            &self.copies.groups.members,
            limits.changes.unwrap_or(usize::MAX),
        );
        let group_of = |leg: &Leg| self.copies.group_of(leg.item.expect("a copy is an item"));
        let mut last_waves = index_vec![None; members.key_count()];
        for (number, wave) in moving.iter().enumerate() {
            wave.iter()
                .for_each(|leg| last_waves[group_of(leg)] = Some(number));
        }
        let mut slots = self.placements.homes(&self.instance.current);

        let mut drops = BTreeMap::<_, Vec<_>>::new();
        for step in self.instance.steps(
            &Solution::default(),
            &self.instance.vanished,
            &Solution::default(),
        ) {
            let change = self.instance.change(&step, self.nothing());
            drops.entry(change.copy_of).or_default().push(change);
        }
        let mut dropping: Vec<_> = drops
            .remove(&None)
            .into_iter()
            .flatten()
            .map(|it| vec![it])
            .collect();
        for (group, drops) in drops
            .into_iter()
            .filter_map(|(group, it)| Some((group?, it)))
        {
            let target = if last_waves[group].is_some() {
                &self.start
            } else {
                &self.end
            };
            dropping.push(
                [
                    self.changes(group, &[], |item| target[item], &mut slots),
                    drops,
                ]
                .concat(),
            );
        }

        let mut waves = Vec::new();
        for (number, legs) in moving.iter().enumerate() {
            let mut legs: Vec<_> = legs.iter().collect();
            legs.sort_by_key(|it| group_of(it));
            let mut changes = Vec::new();
            for legs in legs.chunk_by(|a, b| group_of(a) == group_of(b)) {
                let group = group_of(legs[0]);
                let target = |item: Item| match legs.iter().find(|it| it.item == Some(item)) {
                    _ if last_waves[group] == Some(number) => self.end[item],
                    Some(leg) => leg.to,
                    None => slots[item],
                };
                let targets: BTreeMap<_, _> =
                    members[group].iter().map(|&it| (it, target(it))).collect();
                changes.extend(self.changes(group, legs, |item| targets[&item], &mut slots));
            }
            waves.push((legs.len(), changes));
        }

        // What is left only changes roles, and goes wherever a wave has room.
        let saved = self.instance.saved_waves.as_ref().filter(|_| are_saved);
        let mut first_open = 0;
        for group in last_waves.indices() {
            let changes = self.changes(group, &[], |item| self.end[item], &mut slots);
            if changes.is_empty() {
                continue;
            }
            let has_room = |number: usize| waves.get(number).is_none_or(|it| it.0 < most);
            first_open = (first_open..).find(|&it| has_room(it)).unwrap_or_default();
            let own = saved.and_then(|it| it.last_changes.get(&group).copied());
            let number = own.filter(|&it| has_room(it)).unwrap_or(first_open);
            waves.resize_with(waves.len().max(number + 1), Default::default);
            waves[number].0 += 1;
            waves[number].1.extend(changes);
        }
        let waves = waves.into_iter().map(|it| it.1).filter(|it| !it.is_empty());
        dropping
            .chunks(most)
            .map(<[_]>::concat)
            .chain(waves)
            .collect()
    }

    fn nothing(&self) -> Vec<Decimal> {
        vec![Decimal::ZERO; self.instance.costs.len()]
    }

    /// Takes a group's items from `slots` to their targets, while `legs` move its data.
    fn changes(
        &self,
        group: Group,
        legs: &[&Leg],
        target: impl Fn(Item) -> Option<Slot>,
        slots: &mut Slots,
    ) -> Vec<Change<'a>> {
        let sender = self.senders[group].and_then(|item| slots[item]);
        let change = |&item: &Item| {
            let to = target(item);
            let from = Some(std::mem::replace(&mut slots[item], to)).filter(|&from| from != to)?;
            let [deleted, added] =
                [from, to].map(|slot| Some(self.placements.grid_element(item, slot?)));
            let step = Step {
                group: Some(self.placements.items.get(item)),
                vanished: None,
                deleted,
                added,
            };
            let (cost, transfer) = match legs.iter().find(|leg| leg.to == to) {
                Some(leg) => (
                    leg.cost.clone(),
                    Transfer::Copy {
                        sender,
                        replaces: leg.from,
                    },
                ),
                None => (self.nothing(), Transfer::Nothing),
            };
            Some(Change {
                transfer,
                ..self.instance.change(&step, cost)
            })
        };
        self.copies.groups.members[group]
            .iter()
            .filter_map(change)
            .collect()
    }
}
