//! Each item's way from its slot of today to the plan's, and the legs into which parking splits it.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::super::{Usage, WaveLimits};
use super::course::Course;
use crate::instance::{Instance, Step};
use crate::model::{Decimal, Element, Item, Slot, Solution, UnionFind, index_type};
use crate::problems::common::Sizing;
use crate::problems::placement::Placements;
use crate::problems::placement::{Group, Grouping, SpreadLimits, WaveRule};

index_type! {
    /// The plan's own moves come first, and then the items that it leaves where they are.
    Journey
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Position {
    Start,
    Parked(Slot),
    End,
}

/// One move. An item or a slot that has vanished is none.
#[derive(Clone)]
pub struct Leg<'a> {
    pub journey: Journey,
    pub item: Option<Item>,
    pub from: Option<Slot>,
    pub to: Option<Slot>,
    pub step: Step<'a>,
    pub cost: Vec<Decimal>,
}

impl Leg<'_> {
    pub fn groups<'g>(&self, grouping: &'g Grouping) -> &'g [Group] {
        self.item.map_or(&[], |item| grouping.groups.of(item))
    }
}

pub struct Journeys<'a> {
    pub instance: &'a Instance,
    pub placements: &'a Placements,
    pub sizings: Vec<Sizing>,
    pub spreads: Vec<SpreadLimits<'a>>,
    pub exclusives: Vec<&'a Grouping>,
    rules: Vec<WaveRule<'a>>,
    pub steps: IndexVec<Journey, Step<'a>>,
    pub own_count: usize,
    /// Under `copies`, the journeys are those of the data, and start once the surplus is dropped.
    pub course: Option<Course<'a>>,
    pub start: Solution,
    /// The journeys that are made in one wave, and the position of each one's list.
    bundles: Vec<Vec<Journey>>,
    bundle_of: IndexVec<Journey, usize>,
}

impl<'a> Journeys<'a> {
    pub fn new(instance: &'a Instance, plan: &Solution, limits: &WaveLimits) -> Self {
        let rules: Vec<_> = instance
            .placement_rules
            .iter()
            .filter_map(|rule| rule.in_waves())
            .collect();
        let (mut spreads, mut exclusives) = (Vec::new(), Vec::new());
        for &rule in &rules {
            match rule {
                WaveRule::Spread(spread) => spreads.push(spread),
                WaveRule::Exclusive(grouping) => exclusives.push(grouping),
                _ => {}
            }
        }
        let course = Course::new(instance, plan, &spreads);
        let start = course
            .as_ref()
            .map_or_else(|| instance.current.clone(), |it| it.solution(&it.start));
        let steps = match &course {
            Some(course) => instance.steps(&start, &[], &course.solution(&course.moved)),
            None => instance.steps(&start, &instance.vanished, plan),
        };
        let mut journeys = Self {
            instance,
            placements: instance.elements().placements().expect("items are placed"),
            sizings: instance
                .problem
                .capacities()
                .map(|it| it.sizings())
                .unwrap_or_default(),
            spreads,
            exclusives,
            rules,
            course,
            start,
            own_count: steps.len(),
            steps: steps.into(),
            bundles: Vec::new(),
            bundle_of: IndexVec::new(),
        };
        journeys.bind_together(limits);
        journeys
    }

    fn bind_together(&mut self, limits: &WaveLimits) {
        let mut bound = UnionFind::new(self.own_count);
        for legs in self.replacements(limits) {
            legs.iter()
                .for_each(|leg| _ = bound.join(legs[0].journey, leg.journey));
        }
        for rule in &self.rules {
            let WaveRule::Together(grouping) = rule else {
                continue;
            };
            let mut movers = FxHashMap::<_, Vec<_>>::default();
            for leg in self.own().map(|journey| self.direct(journey)) {
                for &group in leg.groups(grouping) {
                    movers.entry(group).or_default().push(leg.clone());
                }
            }
            for legs in movers.values() {
                let mut tied = legs
                    .iter()
                    .filter(|leg| !self.must_go_alone(leg, legs, grouping));
                let first = tied.next();
                for (leg, first) in tied.zip(first.iter().cycle()) {
                    bound.join(first.journey, leg.journey);
                }
            }
        }
        self.bundle_of = self
            .own()
            .map(|journey| bound.find(journey).index())
            .collect();
        self.bundles = vec![Vec::new(); self.own_count];
        for (journey, &bundle) in self.bundle_of.iter_enumerated() {
            self.bundles[bundle].push(journey);
        }
    }

    /// A group's copies that are down are replaced at once, if one wave can take that.
    fn replacements(&self, limits: &WaveLimits) -> Vec<Vec<Leg<'a>>> {
        let Some(course) = &self.course else {
            return Vec::new();
        };
        let mut by_group = FxHashMap::<_, Vec<_>>::default();
        for journey in self
            .own()
            .filter(|&it| self.is_down(self.slot(it, Position::Start)))
        {
            by_group
                .entry(self.item(journey).map(|it| course.copies.group_of(it)))
                .or_default()
                .push(self.direct(journey));
        }
        let is_admitted = |legs: &Vec<Leg>| {
            let cost = legs[0]
                .cost
                .iter()
                .map(|it| it.times(Decimal::whole(legs.len() as i64)))
                .collect();
            limits.admits(&Usage {
                changes: legs.len(),
                per_slot: legs.len(),
                cost,
            })
        };
        by_group.into_values().filter(is_admitted).collect()
    }

    pub fn is_down(&self, slot: Option<Slot>) -> bool {
        self.course
            .as_ref()
            .zip(slot)
            .is_some_and(|(course, slot)| course.copies.is_down[slot])
    }

    /// The slots that a move keeps busy, given the one that sends it.
    pub fn busy_slots(
        &self,
        leg: &Leg,
        sender: Option<Slot>,
    ) -> impl Iterator<Item = Slot> + use<> {
        let source = leg
            .from
            .filter(|_| leg.from != sender && !self.is_down(leg.from));
        [source, leg.to, sender].into_iter().flatten()
    }

    /// The slot that sends a move in whichever wave it is made. None if that copy moves too.
    pub fn fixed_sender(&self, leg: &Leg) -> Option<Slot> {
        let course = self.course.as_ref()?;
        let sender = course.senders[course.copies.group_of(leg.item?)]?;
        course.start[sender].filter(|_| course.start[sender] == course.moved[sender])
    }

    /// A move within the group's domain cannot part it, so `spread` has the say over it.
    fn must_go_alone(&self, leg: &Leg, group: &[Leg], together: &Grouping) -> bool {
        let domain = |slot: Option<Slot>| slot.map(|slot| together.domains.of[slot]);
        let has_a_peer = |spread: &SpreadLimits| {
            let is_a_peer = |it: &Leg| {
                it.journey != leg.journey
                    && it
                        .groups(spread.grouping)
                        .iter()
                        .any(|own| leg.groups(spread.grouping).contains(own))
            };
            group.iter().any(is_a_peer)
        };
        domain(leg.from) == domain(leg.to) && self.spreads.iter().any(has_a_peer)
    }

    /// Gives each item that the plan leaves alone a journey, which is at its end already.
    pub fn add_bystanders(&mut self) {
        let left: Solution = self.steps.iter().filter_map(|step| step.deleted).collect();
        let held = self.start.below(self.placements.pair_count());
        for pair in held.without(&left) {
            let group = self.instance.elements().group(pair);
            let journey = self.steps.push(Step {
                group,
                vanished: None,
                deleted: Some(pair),
                added: Some(pair),
            });
            self.bundle_of.push(self.bundles.len());
            self.bundles.push(vec![journey]);
        }
    }

    pub fn own(&self) -> impl Iterator<Item = Journey> + use<> {
        crate::model::indices(self.own_count)
    }

    /// The journeys that are made with this one, itself among them.
    pub fn bundle(&self, journey: Journey) -> &[Journey] {
        &self.bundles[self.bundle_of[journey]]
    }

    pub fn first_positions(&self) -> IndexVec<Journey, Position> {
        let mut positions = index_vec![Position::End; self.steps.len()];
        positions.raw[..self.own_count].fill(Position::Start);
        positions
    }

    pub fn item(&self, journey: Journey) -> Option<Item> {
        let step = &self.steps[journey];
        step.added
            .or(step.deleted)
            .map(|pair| self.placements.item_of(pair))
    }

    fn pair(&self, journey: Journey, position: Position) -> Option<Element> {
        match position {
            Position::Start => self.steps[journey].deleted,
            Position::Parked(slot) => self.placements.element(self.item(journey)?, slot),
            Position::End => self.steps[journey].added,
        }
    }

    pub fn slot(&self, journey: Journey, position: Position) -> Option<Slot> {
        self.pair(journey, position)
            .map(|pair| self.placements.slot_of(pair))
    }

    pub fn direct(&self, journey: Journey) -> Leg<'a> {
        self.leg(journey, Position::Start, Position::End)
    }

    pub fn leg(&self, journey: Journey, from: Position, to: Position) -> Leg<'a> {
        let step = Step {
            group: self.steps[journey].group,
            vanished: self.steps[journey]
                .vanished
                .filter(|_| from == Position::Start),
            deleted: self.pair(journey, from),
            added: self.pair(journey, to),
        };
        let cost = match (from, to) {
            (Position::Start, Position::End) => {
                self.instance.cost_of_step(&step, &self.instance.costs)
            }
            _ => self.instance.cost_of_move(&step),
        };
        Leg {
            journey,
            item: self.item(journey),
            from: self.slot(journey, from),
            to: self.slot(journey, to),
            step,
            cost,
        }
    }

    /// Whether the item may leave where it is for a third slot, and come to its end from there.
    pub fn may_park(&self, journey: Journey, at: Position) -> bool {
        let Some(item) = self.item(journey) else {
            return false;
        };
        let end = self.slot(journey, Position::End);
        let allows = |rule: &WaveRule| match rule {
            WaveRule::Together(grouping) => grouping
                .groups
                .of(item)
                .iter()
                .all(|&group| grouping.groups.members[group].len() == 1),
            WaveRule::Pinned(pins) => pins[item].is_none(),
            WaveRule::Accepts(accepts) => end.is_none_or(|end| accepts[end]),
            WaveRule::Spread(_) | WaveRule::Exclusive(_) => true,
        };
        let is_required = |pair| self.instance.pins.required.contains(pair);
        self.rules.iter().all(allows) && !self.pair(journey, at).is_some_and(is_required)
    }

    /// Whether the slot is a third one that the item may be in.
    pub fn may_park_on(&self, journey: Journey, at: Position, slot: Slot) -> bool {
        let is_open = |pair| !self.instance.bars(pair);
        [at, Position::End]
            .iter()
            .all(|&it| self.slot(journey, it) != Some(slot))
            && self
                .pair(journey, Position::Parked(slot))
                .is_some_and(is_open)
            && self
                .rules
                .iter()
                .all(|rule| !matches!(rule, WaveRule::Accepts(accepts) if !accepts[slot]))
    }

    /// Whether two moves could cost less than one.
    pub fn has_shortcuts(&self) -> bool {
        self.placements.has_move_costs()
    }

    pub fn size(&self, resource: usize, item: Item, slot: Slot) -> i64 {
        self.sizings[resource].size(self.placements, item, slot)
    }
}
