//! A question, sorted into what the search can price: lanes, sums and rules. It never changes, and
//! all workers share it.

mod parts;

use std::sync::OnceLock;

use index_vec::IndexVec;

use self::parts::Parts;
use super::Setting;
use super::dual::Guide;
use super::holders::Holders;
use super::lanes::{Lanes, Layout, Rooms};
use super::sums::{Constraints, Prices, Sum};
use crate::model::{
    Element, Item, Limit, Measure, Measured, Peak, Pin, Pins, Role, Slot, Terms, Tracker,
};
use crate::problems::placement::Placements;
use crate::solvers::search::Question;

pub struct Model<'a> {
    pub setting: Setting<'a>,
    pub placements: &'a Placements,
    /// One past the last slot: where an item is that has none.
    pub nowhere: Slot,
    /// Each item's slot today.
    pub homes: IndexVec<Item, Slot>,
    /// The slot that the pins hold an item in.
    pub required: IndexVec<Item, Option<Slot>>,
    pins: &'a Pins,
    pub lanes: Lanes,
    pub sums: Vec<Sum<'a>>,
    /// The sum by which a greedy step chooses: the cost of change, wherever that counts.
    pub price: usize,
    /// The sum that counts moves, if few are wanted beside a low price.
    pub nuisance: Option<usize>,
    pub rules: Vec<&'a Measured>,
    /// Those that count in a total, and may be broken.
    soft_rules: Vec<&'a dyn Measure>,
    /// Under `copies`.
    pub holders: Option<Holders<'a>>,
    constraints: Vec<Limit<'a>>,
    /// The worst of these is minimised, or else of the `peaks`, each of which has the lane of its room.
    pub objective: Vec<Total>,
    pub peaks: Vec<(usize, &'a Peak)>,
    /// The peaks that are only a term of a total, each with its lane.
    pub summed_peaks: Vec<(usize, &'a Peak)>,
    /// The limits that are neither a room, a rule nor a single sum, each with its most.
    pub limits: Vec<(Total, i64)>,
    /// Once prices have been found.
    pub guide: OnceLock<Guide>,
}

/// A form, as a constant plus weighted lanes and sums.
pub struct Total {
    pub constant: f64,
    pub terms: Vec<(f64, Term)>,
    pub rounds_up: bool,
}

#[derive(Clone, Copy)]
pub enum Term {
    Excess {
        lane: usize,
    },
    RootOfSquares {
        lane: usize,
    },
    /// The search prices it as the load above a level that lies a little below it.
    Peak {
        lane: usize,
    },
    Sum(usize),
    /// By its position among the soft ones.
    Rule(usize),
}

/// An item's way from one slot to another, with the rows of its sizes in each.
#[derive(Clone, Copy)]
pub struct Shift {
    pub item: Item,
    pub from: Slot,
    pub to: Slot,
    pub from_row: u32,
    pub to_row: u32,
}

impl<'a> Model<'a> {
    pub fn new(setting: Setting<'a>, question: &Question<'a>) -> Self {
        let placements = setting.placements;
        let nowhere = Slot::new(placements.slots.len());
        let homes = placements.homes(&question.origin.below(placements.allowed_count()));
        let holders = placements
            .copies()
            .map(|copies| Holders::new(copies, &homes));
        let homes = homes.iter().map(|home| home.unwrap_or(nowhere)).collect();
        let mut parts = Parts {
            placements,
            homes: &homes,
            lanes: Vec::new(),
            sums: Vec::new(),
            soft_rules: Vec::new(),
            summed_peaks: Vec::new(),
            holders: holders.as_ref(),
        };
        let peaks = parts.add_resources(setting, question);
        let (mut rules, mut constraints, mut measured) = (Vec::new(), Vec::new(), Vec::new());
        for limit in question.limit_parts() {
            match (limit.role(), limit.form.as_measured()) {
                // The rooms of the resources have these already.
                (Role::Capacity { .. }, _) => {}
                _ if limit.form.as_peak().is_some() => {}
                (Role::Rule { .. }, _) => constraints.push(limit),
                (_, None) => _ = parts.add_sum(limit.form, Some(limit.max)),
                (_, Some(measure)) if limit.max == 0 && parts.add_rooms(measure) => {}
                (Role::Placement(_), Some(rule)) => rules.push(rule),
                (_, Some(_)) => measured.push(limit),
            }
        }
        let room_count = parts.lanes.len();
        let with_most = |limit: &Limit<'a>| (parts.add_total(limit.form), limit.max);
        let limits = measured.iter().map(with_most).collect();
        let first_of_objective = parts.sums.len();
        let forms = question.minimise.parts().iter();
        let forms = forms.filter(|_| peaks.is_empty());
        let objective = forms.map(|form| parts.add_total(form)).collect();
        let price = parts.choose_price(first_of_objective);
        // Copying what is small is nearly free, and a change of roles wholly, but each is a nuisance.
        let has_nuisances = holders.is_some() || setting.capacities.bands().is_some();
        let nuisance = has_nuisances.then(|| parts.count_moves());
        Self {
            setting,
            placements,
            nowhere,
            required: placements.homes(&question.pins.required),
            pins: question.pins,
            lanes: Lanes::new(parts.lanes, room_count, placements, &homes),
            sums: parts.sums,
            soft_rules: parts.soft_rules,
            summed_peaks: parts.summed_peaks,
            holders,
            homes,
            price,
            nuisance,
            rules,
            constraints,
            objective,
            peaks,
            limits,
            guide: OnceLock::new(),
        }
    }

    /// With no item placed. The soft rules come last.
    pub fn trackers(&self) -> Vec<Box<dyn Tracker + 'a>> {
        let mut trackers: Vec<_> = self.rules.iter().map(|rule| rule.tracker()).collect();
        if !self.constraints.is_empty() {
            trackers.push(Box::new(Constraints::new(
                self.placements,
                &self.constraints,
            )));
        }
        trackers.extend(self.soft_rules.iter().map(|rule| rule.tracker()));
        trackers
    }

    /// How many of the trackers must be at 0.
    pub fn hard_rules(&self) -> usize {
        self.rules.len() + usize::from(!self.constraints.is_empty())
    }

    pub fn summed_peak(&self, lane: usize) -> &Peak {
        let own = self.summed_peaks.iter().find(|it| it.0 == lane);
        own.expect("the lane of a term").1
    }

    /// The rooms, as a level of the peaks lowers them.
    pub fn rooms_at(&self, level: i64) -> Vec<Rooms> {
        let lanes = self.lanes.rooms().iter();
        let mut rooms: Vec<_> = lanes.map(|it| it.limits.clone()).collect();
        for &(lane, peak) in &self.peaks {
            lower_to(&mut rooms[lane], peak, level);
        }
        rooms
    }

    /// Whether most moves leave the objective as it is: it is a peak, or the slots in use.
    pub fn has_plateaus(&self) -> bool {
        let terms = || {
            self.objective
                .iter()
                .flat_map(|total| &total.terms)
                .map(|it| it.1)
        };
        let counts_slots = terms()
            .any(|term| matches!(term, Term::Sum(sum) if !self.sums[sum].charges.is_empty()));
        terms().all(|term| match term {
            Term::Sum(sum) => !self.sums[sum].prices_pairs(),
            Term::Rule(_) => counts_slots,
            _ => false,
        })
    }

    /// Whether an item's slots differ in more than being its home, so that which it takes matters.
    pub fn has_pair_values(&self) -> bool {
        let is_computed = |sum: &Sum| matches!(sum.prices, Prices::ByPair(form) if matches!(form.terms(), Terms::Formula(_)));
        !self.placements.is_implicit() || self.sums.iter().any(is_computed)
    }

    /// No placement brings a sum below this and the charges of its slots.
    pub fn least_but_for_charges(&self, sum: &Sum) -> i64 {
        let of_item = |item| {
            let slots = self
                .slots_of(item)
                .chain((!self.setting.places_all).then_some(self.nowhere));
            slots
                .map(|slot| self.price_in(sum, item, slot))
                .min()
                .unwrap_or(0)
        };
        match &sum.prices {
            Prices::None => sum.constant,
            Prices::ByItem(prices, _) => {
                sum.constant
                    + prices
                        .iter()
                        .map(|&[away, home]| away.min(home))
                        .sum::<i64>()
            }
            Prices::ByPair(form) if self.placements.is_implicit() => form.floor(),
            _ => sum.constant + self.homes.indices().map(of_item).sum::<i64>(),
        }
    }

    /// Whether a sum is part of what is minimised.
    pub fn minimises(&self, sum: usize) -> bool {
        let mut terms = self.objective.iter().flat_map(|total| &total.terms);
        terms.any(|term| matches!(term.1, Term::Sum(own) if own == sum))
    }

    /// What a slot in use adds to all sums together.
    pub fn charge_of(&self, slot: Slot) -> f64 {
        let charges = self.sums.iter().filter_map(|sum| sum.charges.get(slot));
        charges.map(|&charge| charge as f64).sum()
    }

    pub fn charges_slots(&self) -> bool {
        self.sums.iter().any(|sum| !sum.charges.is_empty())
    }

    #[inline(always)]
    pub fn pair(&self, item: Item, slot: Slot) -> Option<Element> {
        self.placements
            .element(item, slot)
            .filter(|_| slot != self.nowhere)
    }

    /// None if the instance has no such pair.
    #[inline(always)]
    pub fn row(&self, item: Item, slot: Slot) -> Option<u32> {
        let pair = match self.placements.element(item, slot) {
            _ if slot == self.nowhere => Element::new(0),
            pair => pair?,
        };
        Some(match self.lanes.layout {
            Layout::Items => item.raw(),
            Layout::ItemsAndHomes => 2 * item.raw() + u32::from(self.homes[item] == slot),
            Layout::Pairs => pair.column(),
        })
    }

    /// Whether the pair exists, and the pins allow it.
    #[inline]
    pub fn allows(&self, item: Item, slot: Slot) -> bool {
        let bars_pairs = !self.pins.forbidden.is_empty() || self.pins.only.is_some();
        let is_allowed = |pair| !bars_pairs || self.pins.state(pair) != Pin::Out;
        self.required[item].is_none_or(|required| required == slot)
            && self
                .pair(item, slot)
                .map_or(slot == self.nowhere && !self.setting.places_all, is_allowed)
    }

    /// What an item in a slot adds to a sum.
    #[inline(always)]
    pub fn price_in(&self, sum: &Sum, item: Item, slot: Slot) -> i64 {
        match &sum.prices {
            Prices::None => 0,
            Prices::ByPair(form) => self.pair(item, slot).map_or(0, |it| form.coefficient(it)),
            Prices::ByItem(..) | Prices::ByCopy(_) | Prices::OfAnyCopy(_)
                if slot == self.nowhere =>
            {
                0
            }
            Prices::ByCopy(prices) => prices[item][self.nearness(item, slot)],
            Prices::OfAnyCopy(prices) => prices[self.nearness(item, slot)],
            Prices::ByItem(prices, None) => prices[item][usize::from(slot == self.homes[item])],
            Prices::ByItem(prices, Some(_)) if slot == self.homes[item] => prices[item][1],
            Prices::ByItem(prices, Some(travel)) => {
                let cell = |home: Slot| home.index() * self.nowhere.index() + slot.index();
                prices[item][0] + travel.homes[item].map_or(0, |home| travel.costs[cell(home)])
            }
        }
    }

    #[inline(always)]
    fn nearness(&self, item: Item, slot: Slot) -> usize {
        match &self.holders {
            Some(holders) => holders.nearness(item, slot),
            None => 0,
        }
    }

    #[inline(always)]
    pub fn price_of(&self, sum: &Sum, shift: &Shift) -> i64 {
        self.price_in(sum, shift.item, shift.to) - self.price_in(sum, shift.item, shift.from)
    }

    /// About what it adds to the price if an item leaves a slot for any other but its home.
    pub fn move_cost(&self, item: Item, from: Slot) -> i64 {
        /// Where all pairs are allowed, an item's price is mostly the same in every slot but its home.
        const SAMPLE: usize = 3;
        let looks = if self.placements.is_implicit() {
            SAMPLE
        } else {
            usize::MAX
        };
        let price_in = |slot| self.price_in(&self.sums[self.price], item, slot);
        if let Some([away, ..]) = self.sums[self.price].prices.of_copy(item) {
            return (away - price_in(from)).max(0);
        }
        let others = self
            .slots_of(item)
            .take(looks)
            .filter(|&it| it != from && it != self.homes[item]);
        let least = others.map(price_in).min();
        least.map_or(0, |least| (least - price_in(from)).max(0))
    }

    /// Whether an item has a home that it cannot be in, even alone.
    pub fn must_leave(&self, item: Item) -> bool {
        let home = self.homes[item];
        let fits = |row| self.lanes.fits_alone(row, home);
        home != self.nowhere && !(self.allows(item, home) && self.row(item, home).is_some_and(fits))
    }

    /// The slots of an item's pairs.
    pub fn slots_of(&self, item: Item) -> impl Iterator<Item = Slot> {
        crate::model::each_in(self.placements.of_item(item)).map(|it| self.placements.slot_of(it))
    }
}

fn lower_to(rooms: &mut Rooms, peak: &Peak, level: i64) {
    for (slot, room) in rooms.iter_mut_enumerated() {
        *room = peak.room(slot, level).min(*room);
    }
}
