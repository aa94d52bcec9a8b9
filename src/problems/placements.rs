//! The elements of the item-to-slot problems: pairs, with their costs.

use std::ops::Range;

use anyhow::Result;
use rustc_hash::FxHashMap;

use super::prices::Prices;
use super::{Elements, Gauge, Style};
use crate::input::limits::MAX_IMPLIED_PAIRS;
use crate::input::{self, Axis, Field, Record, Role, Shape};
use crate::model::text::{listed, quoted, suggest};
use crate::model::{Decimal, Element, Form, Implicit, Name, Names, Objective, Pin, Pins, Solution, Terms};
use crate::search::milp::{Program, Row, ones};

pub const MOVE_COSTS: Field = Field::optional(
    "move_costs",
    Shape::Matrix(input::Range::NotNegative),
    "the cost of moving an item from the row's slot to the column's",
)
.of(Role::Cost);

/// An item and a slot.
pub type Pair = (u32, u32);

pub struct Placements {
    pub items: Names,
    pub slots: Names,
    nouns: (&'static str, &'static str),
    /// The allowed pairs in rising order, and where each item's start. None if all are allowed.
    listed: Option<(Vec<Pair>, Vec<u32>)>,
    /// Pairs that a file names but that are not allowed. They are numbered after the others.
    barred: Vec<Pair>,
    barred_index: FxHashMap<Pair, Element>,
    item_prices: Prices,
    pair_prices: Option<Prices>,
    move_costs: Option<Vec<Decimal>>,
    /// Whether forms must not list the pairs, of which there may be billions.
    is_implicit: bool,
    /// Whether each slot has a helper variable that says it is in use.
    counts_slots: bool,
    has_item_without_pairs: bool,
}

impl Placements {
    /// Every item may go in every slot.
    pub fn new(items: Names, slots: Names, nouns: (&'static str, &'static str), item_prices: Prices) -> Self {
        let ((barred, barred_index), has_item_without_pairs) =
            (Default::default(), slots.len() == 0 && items.len() > 0);
        Self {
            items,
            slots,
            nouns,
            listed: None,
            barred,
            barred_index,
            item_prices,
            pair_prices: None,
            move_costs: None,
            is_implicit: false,
            counts_slots: false,
            has_item_without_pairs,
        }
    }

    /// As `new`, with the instance's move costs, for problems that have no figure for each pair.
    pub fn all_pairs(
        items: Names,
        slots: Names,
        nouns: (&'static str, &'static str),
        prices: Prices,
        instance: &Record,
    ) -> Result<Self> {
        if (items.len() + 1) * slots.len() > MAX_IMPLIED_PAIRS {
            let cause =
                format!("{} × {} pairs are more than the limit of {MAX_IMPLIED_PAIRS}", items.len(), slots.len());
            return Err(instance.at.fault(cause, "split the problem into parts"));
        }
        Self { is_implicit: true, ..Self::new(items, slots, nouns, prices) }.with_move_costs(instance)
    }

    pub fn counting_slots(self) -> Self {
        Self { counts_slots: true, ..self }
    }

    /// Disallows the pairs at these positions of a full matrix, and drops their cells from `matrices`.
    pub fn without(self, holes: &[usize], matrices: &mut [&mut Vec<Decimal>]) -> Self {
        if holes.is_empty() {
            return self;
        }
        let mut allowed = vec![true; self.allowed()];
        holes.iter().for_each(|&hole| allowed[hole] = false);
        for cells in matrices {
            let mut allowed = allowed.iter();
            cells.retain(|_| allowed.next() == Some(&true));
        }
        let pairs = (0..).zip(&allowed).filter(|(_, allowed)| **allowed).map(|(at, _)| self.pair(at)).collect();
        self.only(pairs, None)
    }

    /// Allows only these pairs, which rise and may have costs of their own.
    pub fn only(self, pairs: Vec<Pair>, pair_prices: Option<Prices>) -> Self {
        let start = |item| pairs.partition_point(|pair| pair.0 < item) as u32;
        let starts: Vec<_> = (0..=self.items.len() as u32).map(start).collect();
        let has_item_without_pairs = starts.windows(2).any(|ends| ends[0] == ends[1]);
        Self { listed: Some((pairs, starts)), pair_prices, has_item_without_pairs, ..self }
    }

    pub fn with_move_costs(self, instance: &Record) -> Result<Self> {
        let (axis, slots) = (Axis { noun: self.nouns.1, ids: Some(&self.slots) }, self.slots.len());
        let Some(matrix) = instance.matrix(&MOVE_COSTS, [axis; 2])? else { return Ok(self) };
        if let Some(&hole) = matrix.holes.iter().find(|&&hole| hole / slots != hole % slots) {
            return Err(matrix
                .cell(hole)
                .fault("this move has no cost", "write one; to rule a move out, `forbid` its pair"));
        }
        Ok(Self { move_costs: Some(matrix.cells), ..self })
    }

    /// The number of allowed pairs.
    pub fn allowed(&self) -> usize {
        self.listed.as_ref().map_or(self.items.len() * self.slots.len(), |(pairs, _)| pairs.len())
    }

    pub fn is_allowed(&self, element: Element) -> bool {
        (element as usize) < self.allowed()
    }

    pub fn is_implicit(&self) -> bool {
        self.is_implicit
    }

    pub fn leaves_an_item_out(&self) -> bool {
        self.has_item_without_pairs
    }

    /// The helper variable that says a slot is in use, if slots are counted.
    pub fn in_use(&self, slot: u32) -> Option<Element> {
        (self.counts_slots && (slot as usize) < self.slots.len()).then(|| self.count() as Element + slot)
    }

    pub fn pairs_in(&self, solution: &Solution) -> impl Iterator<Item = Pair> {
        solution.within(&(0..self.count() as Element)).iter().map(|&element| self.pair(element))
    }

    /// Each item takes one allowed pair or, unless `all` is set, none.
    pub fn program(&self, all: bool) -> Program {
        let rows =
            (0..self.items.len() as u32).map(|item| Row::between(ones(self.of_item(item)), all.then_some(1), Some(1)));
        let mut program = Program { rows: rows.collect(), ..Program::new(self.variable_count()) };
        program.columns[self.allowed()..self.count()].iter_mut().for_each(|barred| barred.upper = 0);
        program
    }

    /// The load of each slot, given each pair's size.
    pub fn gauges(
        &self,
        solution: &Solution,
        size: impl Fn(Element) -> Decimal,
        capacities: &[Option<Decimal>],
    ) -> Vec<Gauge<'_>> {
        let gauge = |(slot, name)| Gauge {
            slot: Some(name),
            used: Decimal::ZERO,
            capacity: capacities.get::<usize>(slot).copied().flatten(),
        };
        let mut gauges: Vec<_> = self.slots.iter().enumerate().map(gauge).collect();
        for element in solution.below(self.count()).iter() {
            let used = &mut gauges[self.pair(element).1 as usize].used;
            *used = *used + size(element);
        }
        gauges
    }

    fn implicit(&self, by_item: Vec<i64>, exceptions: impl Iterator<Item = (Element, i64)>) -> Implicit {
        Implicit {
            variables: self.variable_count(),
            slots: self.slots.len() as u32,
            by_item,
            travel: None,
            exceptions: exceptions.collect(),
        }
    }

    /// The allowed pairs of an item.
    #[inline]
    pub fn of_item(&self, item: u32) -> Range<Element> {
        match &self.listed {
            Some((_, starts)) => starts[item as usize]..starts[item as usize + 1],
            None => item * self.slots.len() as u32..(item + 1) * self.slots.len() as u32,
        }
    }

    /// The allowed pairs that the pins leave an item. `state` is that of the pins.
    #[inline]
    pub fn candidates(&self, item: u32, pins: &Pins, state: impl Fn(Element) -> Pin) -> impl Iterator<Item = Element> {
        let pairs = self.of_item(item);
        let (pairs, wanted) = match *pins.required.within(&pairs) {
            [] => (pairs, Pin::Free),
            [only] => (only..only + 1, Pin::In),
            _ => (0..0, Pin::In),
        };
        pairs.filter(move |&pair| state(pair) == wanted)
    }

    /// The pairs of a set that are not allowed.
    pub fn barred_in(&self, set: &Solution) -> impl Iterator<Item = Element> {
        set.within(&(self.allowed() as Element..self.count() as Element)).iter().copied()
    }

    #[inline]
    pub fn pair(&self, element: Element) -> Pair {
        match (&self.listed, (element as usize).checked_sub(self.allowed())) {
            (_, Some(barred)) => self.barred[barred],
            (Some((pairs, _)), None) => pairs[element as usize],
            (None, None) => (element / self.slots.len() as u32, element % self.slots.len() as u32),
        }
    }

    /// The element of an allowed pair.
    pub fn element(&self, (item, slot): Pair) -> Option<Element> {
        let range = self.of_item(item);
        let Some((pairs, _)) = &self.listed else { return Some(range.start + slot) };
        let position = pairs[range.start as usize..range.end as usize].binary_search(&(item, slot)).ok()?;
        Some(range.start + position as u32)
    }

    /// Pairs that are not allowed, and items in more slots than one or, if `all` is set, in none.
    pub fn violations(&self, solution: &Solution, all: bool) -> Vec<String> {
        let (item_noun, slot_noun) = self.nouns;
        let mut violations: Vec<_> =
            self.barred_in(solution).map(|it| format!("the pair {} is not allowed", self.name(it).quoted())).collect();
        let mut pairs: Vec<_> = self.pairs_in(solution).collect();
        pairs.sort();
        let mut rest = &pairs[..];
        for (item, name) in (0..).zip(self.items.iter()) {
            let held;
            (held, rest) = rest.split_at(rest.iter().take_while(|pair| pair.0 == item).count());
            if held.len() > 1 {
                let slots = listed(held.iter().map(|pair| quoted(self.slots.get(pair.1))));
                violations.push(format!("{item_noun} {} has more than one {slot_noun}: {slots}", quoted(name)));
            } else if held.is_empty() && all {
                violations.push(format!("{item_noun} {} has no {slot_noun}", quoted(name)));
            }
        }
        violations
    }

    /// Numbers a pair of known ids that is not allowed.
    pub fn admit(&mut self, name: Name, objective: &mut Objective) -> Option<Element> {
        let (pair, element) = (self.pair_named(name)?, self.count() as Element);
        self.barred.push(pair);
        self.barred_index.insert(pair, element);
        objective.loss.extend_to(self.count());
        Some(element)
    }

    fn pair_named(&self, name: Name) -> Option<Pair> {
        let Name::Pair(item, slot) = name else { return None };
        self.items.find(item).zip(self.slots.find(slot))
    }
}

impl Elements for Placements {
    fn style(&self) -> Style {
        Style::Placements(self.nouns.0, self.nouns.1)
    }

    fn count(&self) -> usize {
        self.allowed() + self.barred.len()
    }

    fn variable_count(&self) -> usize {
        self.count() + if self.counts_slots { self.slots.len() } else { 0 }
    }

    fn placements(&self) -> Option<&Placements> {
        Some(self)
    }

    fn with_helpers(&self, pairs: Solution, _: &[Name]) -> Solution {
        pairs.iter().chain(self.pairs_in(&pairs).filter_map(|(_, slot)| self.in_use(slot))).collect()
    }

    fn name(&self, element: Element) -> Name<'_> {
        let (item, slot) = self.pair(element);
        Name::Pair(self.items.get(item), self.slots.get(slot))
    }

    fn find(&self, name: Name) -> Option<Element> {
        let pair = self.pair_named(name)?;
        self.element(pair).or_else(|| self.barred_index.get(&pair).copied())
    }

    fn unknown(&self, name: Name) -> (String, String) {
        let (item_noun, slot_noun) = self.nouns;
        let (noun, id, known) = match name {
            Name::Id(id) => return (format!("{} is no pair", quoted(id)), format!("write [{item_noun}, {slot_noun}]")),
            Name::Pair(item, _) if self.items.find(item).is_none() => (item_noun, item, &self.items),
            Name::Pair(_, slot) => (slot_noun, slot, &self.slots),
        };
        (
            format!("there is no {noun} {}", quoted(id)),
            suggest(id, known.iter(), "add it to the data, or take it out here"),
        )
    }

    /// If implicit: each item's cost of adding, each held pair's of deleting, the move costs, and
    /// last the most that moves can add up to, so that the unit leaves room for that.
    fn prices(&self, current: &Solution) -> Vec<Decimal> {
        if self.is_implicit {
            let deleting = self.pairs_in(current).map(|(item, _)| &self.item_prices.delete[item as usize]);
            let moves = self.move_costs.iter().flatten();
            let most = moves.clone().max().map(|most| most.times(Decimal::whole(self.items.len() as i64)));
            return self.item_prices.add.iter().chain(deleting).chain(moves).copied().chain(most).collect();
        }
        let mut prices = Vec::with_capacity(self.count());
        match &self.pair_prices {
            Some(own) => prices.extend(&own.add),
            None => {
                (0..).zip(&self.item_prices.add).for_each(|(item, &add)| prices.extend(self.of_item(item).map(|_| add)))
            }
        }
        prices.extend(self.barred.iter().map(|pair| self.item_prices.add[pair.0 as usize]));
        if let Some(move_costs) = &self.move_costs {
            let homes: FxHashMap<_, _> = current.iter().rev().map(|element| self.pair(element)).collect();
            for (element, price) in (0..).zip(&mut prices) {
                let (item, slot) = self.pair(element);
                if let Some(&home) = homes.get(&item) {
                    *price = *price + move_costs[home as usize * self.slots.len() + slot as usize];
                }
            }
        }
        for element in current.iter() {
            let own = self.pair_prices.as_ref().and_then(|own| own.delete.get(element as usize));
            prices[element as usize] = *own.unwrap_or(&self.item_prices.delete[self.pair(element).0 as usize]);
        }
        prices
    }

    fn cost_form(&self, current: &Solution, mut prices: Vec<i64>) -> Form {
        if !self.is_implicit {
            return Form::change_from(current, prices);
        }
        let held = current.below(self.count());
        let (moves, deleting) = (prices.split_off(self.items.len() + held.len()), prices.split_off(self.items.len()));
        let mut homes = vec![None; self.items.len()];
        held.iter().rev().map(|element| self.pair(element)).for_each(|(item, slot)| homes[item as usize] = Some(slot));
        let travel = self.move_costs.as_ref().map(|costs| (homes, moves[..costs.len()].to_vec()));
        let terms = Implicit { travel, ..self.implicit(prices, held.iter().zip(deleting.iter().map(|price| -price))) };
        Form::of_terms(deleting.iter().sum(), Terms::Implicit(terms))
    }

    fn distance_form(&self, other: &Solution) -> Form {
        let held = other.below(self.count());
        if !self.is_implicit {
            return Form::change_from(&held, vec![1; self.count()]);
        }
        Form::of_terms(
            held.len() as i64,
            Terms::Implicit(self.implicit(vec![1; self.items.len()], held.iter().map(|pair| (pair, -1)))),
        )
    }

    fn group(&self, element: Element) -> Option<&str> {
        ((element as usize) < self.count()).then(|| self.items.get(self.pair(element).0))
    }
}
