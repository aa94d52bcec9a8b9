//! A placement that changes, with the running value of all that a question asks of it.

use index_vec::{IndexVec, index_vec};

use super::bag::Bag;
use super::loads::Loads;
use super::model::{Model, Shift, Term, Total};
use crate::model::{Item, Slot, Solution, Tracker};

pub struct State<'m> {
    pub model: &'m Model<'m>,
    pub slot_of: IndexVec<Item, Slot>,
    /// The last list has the items that are nowhere.
    pub members: IndexVec<Slot, Vec<Item>>,
    /// How many of a slot's members are not at home there. They stand first.
    pub guests: IndexVec<Slot, usize>,
    /// Where each item stands among its slot's members.
    positions: IndexVec<Item, u32>,
    pub loads: Loads<'m>,
    /// The value of each of the model's sums.
    pub sums: Vec<i64>,
    pub rules: Vec<Box<dyn Tracker + 'm>>,
    /// The items that are not at home.
    pub moved: Bag<Item>,
    /// The slots that items may enter.
    pub open: Bag<Slot>,
    checkpoints: [Changes; 2],
}

/// A placement to come back to.
#[derive(Clone, Copy)]
pub enum Checkpoint {
    Best,
    BeforeAttempt,
}

/// The items that have moved since a checkpoint, and the slot that each had then.
struct Changes {
    items: Vec<Item>,
    slots: IndexVec<Item, Option<Slot>>,
}

impl<'m> State<'m> {
    /// Of `start`, each item keeps its first pair that is allowed. Both checkpoints are here.
    pub fn new(model: &'m Model<'m>, start: &Solution) -> Self {
        let (items, slots) = (model.homes.len(), model.nowhere.index() + 1);
        let mut state = Self {
            model,
            slot_of: index_vec![model.nowhere; items],
            members: index_vec![Vec::new(); slots],
            guests: index_vec![0; slots],
            positions: index_vec![0; items],
            loads: Loads::new(&model.lanes, slots),
            sums: model.sums.iter().map(|sum| sum.constant).collect(),
            rules: model.trackers(),
            moved: Bag::new(items),
            open: Bag::new(slots),
            checkpoints: [(); 2].map(|()| Changes {
                items: Vec::new(),
                slots: index_vec![None; items],
            }),
        };
        for (item, slot) in model.placements.pairs_in(start) {
            if state.slot_of[item] == model.nowhere && model.allows(item, slot) {
                state.slot_of[item] = slot;
            }
        }
        for item in state.slot_of.indices() {
            state.enter(item, state.slot_of[item]);
        }
        state.open.set(model.nowhere, !model.setting.places_all);
        for slot in model.placements.slots.indices() {
            state.open.set(slot, !model.lanes.takes_nothing(slot));
        }
        (0..model.lanes.each.len()).for_each(|lane| state.loads.recount(lane));
        state
    }

    /// None if the instance has no such pair.
    #[inline(always)]
    pub fn shift_of(&self, item: Item, to: Slot) -> Option<Shift> {
        let from = self.slot_of[item];
        Some(Shift {
            item,
            from,
            to,
            from_row: self.model.row(item, from)?,
            to_row: self.model.row(item, to)?,
        })
    }

    /// The row of an item's sizes where it is.
    #[inline]
    pub fn row_of(&self, item: Item) -> u32 {
        self.model.row(item, self.slot_of[item]).unwrap_or(0)
    }

    #[inline]
    pub fn allows(&self, item: Item, slot: Slot) -> bool {
        self.open.contains(slot) && self.model.allows(item, slot)
    }

    /// The instance has the pair.
    pub fn send(&mut self, item: Item, to: Slot) {
        let from = self.slot_of[item];
        for changes in &mut self.checkpoints {
            if changes.slots[item].is_none() {
                changes.slots[item] = Some(from);
                changes.items.push(item);
            }
        }
        if from != self.model.homes[item] {
            self.guests[from] -= 1;
            self.stand_at(item, self.guests[from]);
        }
        self.stand_at(item, self.members[from].len() - 1);
        self.members[from].pop();
        self.count(item, -1);
        self.enter(item, to);
    }

    fn enter(&mut self, item: Item, slot: Slot) {
        self.slot_of[item] = slot;
        self.count(item, 1);
        self.positions[item] = self.members[slot].len() as u32;
        self.members[slot].push(item);
        self.moved.set(item, slot != self.model.homes[item]);
        if slot != self.model.homes[item] {
            self.stand_at(item, self.guests[slot]);
            self.guests[slot] += 1;
        }
    }

    /// Changes places with the member of its slot that stands there.
    fn stand_at(&mut self, item: Item, position: usize) {
        let members = &mut self.members[self.slot_of[item]];
        let other = members[position];
        members.swap(position, self.positions[item] as usize);
        self.positions.swap(item, other);
    }

    /// The item is not among its slot's members while this runs.
    #[inline]
    fn count(&mut self, item: Item, sign: i64) {
        let (model, slot) = (self.model, self.slot_of[item]);
        if slot == model.nowhere {
            return;
        }
        self.loads.put(self.row_of(item), slot, sign);
        for rule in &mut self.rules {
            rule.put(item, slot, sign);
        }
        for (value, sum) in self.sums.iter_mut().zip(&model.sums) {
            let charge = sum
                .charges
                .get(slot)
                .filter(|_| self.members[slot].is_empty());
            *value += sign * (model.price_in(sum, item, slot) + charge.unwrap_or(&0));
        }
    }

    /// Of the slots that can take an item, opens those that hold one or that are free of charge.
    pub fn close_empty_slots(&mut self) {
        for slot in self.model.placements.slots.indices() {
            let is_idle = self.members[slot].is_empty() && self.model.charge_of(slot) > 0.0;
            self.open
                .set(slot, !is_idle && !self.model.lanes.takes_nothing(slot));
        }
    }

    pub fn save(&mut self, checkpoint: Checkpoint) {
        let changes = &mut self.checkpoints[checkpoint as usize];
        for item in changes.items.drain(..) {
            changes.slots[item] = None;
        }
    }

    pub fn restore(&mut self, checkpoint: Checkpoint) {
        for position in 0..self.checkpoints[checkpoint as usize].items.len() {
            let changes = &self.checkpoints[checkpoint as usize];
            let item = changes.items[position];
            if let Some(slot) = changes.slots[item].filter(|&it| it != self.slot_of[item]) {
                self.send(item, slot);
            }
        }
        self.save(checkpoint);
    }

    /// What shifts would add to a rule's violation. They are not made.
    #[inline]
    pub fn violation_added(&mut self, rule: usize, shifts: &[Shift]) -> i64 {
        let (nowhere, rule) = (self.model.nowhere, &mut self.rules[rule]);
        let mut make = |sign: i64| {
            for shift in shifts {
                let ends = [(shift.from, -sign), (shift.to, sign)];
                for (slot, sign) in if sign > 0 { ends } else { [ends[1], ends[0]] } {
                    if slot != nowhere {
                        rule.put(shift.item, slot, sign);
                    }
                }
            }
            rule.value()
        };
        make(1) - make(-1)
    }

    #[inline]
    pub fn hard_rules(&self) -> &[Box<dyn Tracker + 'm>] {
        &self.rules[..self.model.hard_rules()]
    }

    /// A soft one too.
    #[inline]
    pub fn breaks_a_rule(&self) -> bool {
        self.rules.iter().any(|rule| rule.value() > 0)
    }

    /// How far the hard rules are from holding, in misplaced items.
    pub fn violation(&self) -> f64 {
        self.hard_rules()
            .iter()
            .map(|it| it.value() as f64 / it.unit())
            .sum()
    }

    /// Whether moving the item might help to mend a rule.
    #[inline]
    pub fn is_blamed(&self, item: Item) -> bool {
        let slot = self.slot_of[item];
        let blames = |rule: &dyn Tracker| {
            rule.value() > 0 && (slot == self.model.nowhere || rule.blames(item, slot))
        };
        self.rules.iter().any(|rule| blames(&**rule))
    }

    pub fn blamed(&self) -> Vec<Item> {
        let items = self.slot_of.indices();
        items.filter(|&it| self.is_blamed(it)).collect()
    }

    /// A key to sort items by. Floats that are not negative rise with their bits.
    pub fn largest_first(&self, item: Item) -> u64 {
        !self.model.lanes.bulk(self.row_of(item)).to_bits()
    }

    /// The items that can only move as one with this one, itself among them; or none.
    pub fn companions(&self, item: Item) -> Option<(&[Item], &dyn Tracker)> {
        let mut groups = self
            .rules
            .iter()
            .map(|rule| (rule.companions(item), &**rule));
        groups.find(|(items, _)| items.len() > 1)
    }

    pub fn term(&self, term: Term) -> f64 {
        match term {
            Term::Excess { lane } => self.loads.totals[lane],
            Term::RootOfSquares { lane } => self.loads.totals[lane].max(0.0).sqrt(),
            Term::Sum(sum) => self.sums[sum] as f64,
            Term::Peak { lane } => self
                .loads
                .levels(lane, self.model.summed_peak(lane))
                .max()
                .unwrap_or(0) as f64,
            Term::Rule(rule) => self.rules[self.model.hard_rules() + rule].value() as f64,
        }
    }

    /// In whole units, as far as floats can tell.
    pub fn total(&self, total: &Total) -> f64 {
        let terms = total
            .terms
            .iter()
            .map(|&(weight, term)| weight * self.term(term));
        let sum = total.constant + terms.sum::<f64>();
        // Less the error of the floats, which must not lift a whole number to the next.
        if total.rounds_up {
            (sum - sum.abs() * 1e-14).ceil()
        } else {
            sum.round()
        }
    }

    /// What is minimised. A peak takes a pass over the slots.
    pub fn value(&self) -> i64 {
        let totals = self
            .model
            .objective
            .iter()
            .map(|total| match total.terms[..] {
                [(1.0, Term::Sum(sum))] => self.sums[sum],
                _ => self.total(total) as i64,
            });
        let levels = self
            .model
            .peaks
            .iter()
            .flat_map(|&(lane, peak)| self.loads.levels(lane, peak));
        totals.chain(levels).max().unwrap_or(0)
    }

    /// Whether every item that needs a slot has one, and the rooms and the rules hold.
    #[inline]
    pub fn is_sound(&self) -> bool {
        self.loads.overfull.members.is_empty()
            && self.hard_rules().iter().all(|rule| rule.value() == 0)
            && (!self.model.setting.places_all || self.members[self.model.nowhere].is_empty())
    }

    /// Whether it is a solution, as far as this can tell.
    #[inline]
    pub fn is_admitted(&self) -> bool {
        let mut sums = self.model.sums.iter().zip(&self.sums);
        self.is_sound()
            && sums.all(|(sum, &value)| sum.excess(value) <= 0)
            && self
                .model
                .limits
                .iter()
                .all(|(total, max)| self.total(total) <= *max as f64)
    }

    pub fn solution(&self) -> Solution {
        let pairs = self.slot_of.iter_enumerated();
        self.model
            .placements
            .solution(pairs.filter_map(|(item, &slot)| self.model.pair(item, slot)))
    }
}
