//! The elements of the item-to-slot problems: pairs, and how they are numbered.
//!
//! The allowed pairs come first, item by item. Then come pairs that a file names but that are not
//! allowed, and last, where slots are counted, a helper for each slot that says it is in use.

mod costs;
mod naming;
mod one_slot;
mod usage;

pub use usage::{CLOSE_COST, OPEN_COST};

use std::ops::Range;
use std::sync::Arc;

use anyhow::Result;
use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use self::costs::Costs;
use super::{Copies, Geography};
use crate::input::Record;
use crate::input::limits::MAX_IMPLIED_PAIRS;
use crate::model::{
    Decimal, Element, Ids, Item, Name, Objective, Pin, Pins, Slot, Solution, each_in, indices,
};
use crate::problems::common::prices::Prices;

pub type Pair = (Item, Slot);

/// What a problem calls an item and a slot.
pub type Nouns = (&'static str, &'static str);

#[derive(Clone)]
pub struct Placements {
    pub items: Ids<Item>,
    pub slots: Ids<Slot>,
    nouns: Nouns,
    /// None if every pair is allowed.
    listed: Option<Listed>,
    barred: Vec<Pair>,
    barred_index: FxHashMap<Pair, Element>,
    costs: Costs,
    /// Whether forms must not list the pairs, of which there may be billions.
    is_implicit: bool,
    values_slots: bool,
    pub geography: Arc<Geography>,
    copies: Option<Arc<Copies>>,
}

/// The allowed pairs.
#[derive(Clone)]
struct Listed {
    /// In rising order.
    pairs: IndexVec<Element, Pair>,
    /// Where each item's start, and where the last one's end.
    starts: IndexVec<Item, Element>,
}

impl Placements {
    /// Every item may go in every slot.
    pub fn new(items: Ids<Item>, slots: Ids<Slot>, nouns: Nouns, item_prices: Prices) -> Self {
        Self {
            items,
            slots,
            nouns,
            listed: None,
            barred: Vec::new(),
            barred_index: FxHashMap::default(),
            costs: Costs {
                of_items: item_prices,
                of_pairs: None,
                of_moves: None,
                of_slots: None,
            },
            is_implicit: false,
            values_slots: false,
            geography: Arc::default(),
            copies: None,
        }
    }

    /// As `new`, with the instance's move costs, for problems that have no figure for each pair.
    pub fn implicit(
        items: Ids<Item>,
        slots: Ids<Slot>,
        nouns: Nouns,
        prices: Prices,
        instance: &Record,
    ) -> Result<Self> {
        if items.len() * slots.len() > MAX_IMPLIED_PAIRS {
            let cause = format!(
                "{} × {} pairs are more than the limit of {MAX_IMPLIED_PAIRS}",
                items.len(),
                slots.len()
            );
            return Err(instance.at.fault(cause, "split the problem into parts"));
        }
        Self {
            is_implicit: true,
            ..Self::new(items, slots, nouns, prices)
        }
        .with_move_costs(instance)
    }

    /// A new copy then costs what a move did, and dropping one is free.
    pub fn set_copies(&mut self, copies: Option<Copies>) {
        let Prices { add, delete } = &mut self.costs.of_items;
        for (add, delete) in add.iter_mut().zip(delete).filter(|_| copies.is_some()) {
            *add = *add + std::mem::take(delete);
        }
        self.copies = copies.map(Arc::new);
    }

    /// Only where every pair is allowed.
    #[inline]
    pub fn copies(&self) -> Option<&Copies> {
        self.copies.as_deref()
    }

    /// Disallows the pairs at these positions of a full matrix, and drops their cells from
    /// `matrices`.
    pub fn without(self, holes: &[usize], matrices: &mut [&mut Vec<Decimal>]) -> Self {
        if holes.is_empty() {
            return self;
        }
        let mut allowed = vec![true; self.allowed_count()];
        for &hole in holes {
            allowed[hole] = false;
        }
        for cells in matrices {
            let mut allowed = allowed.iter();
            cells.retain(|_| allowed.next() == Some(&true));
        }
        let pairs = self
            .allowed()
            .filter(|pair| allowed[pair.index()])
            .map(|pair| self.pair(pair))
            .collect();
        self.only(pairs, None)
    }

    /// Allows only these pairs, which rise and may have costs of their own.
    pub fn only(mut self, pairs: Vec<Pair>, pair_prices: Option<Prices>) -> Self {
        let start = |item: Item| Element::new(pairs.partition_point(|pair| pair.0 < item));
        let starts: Vec<_> = indices(self.items.len() + 1).map(start).collect();
        self.listed = Some(Listed {
            pairs: pairs.into(),
            starts: starts.into(),
        });
        self.costs.of_pairs = pair_prices;
        self
    }

    /// Numbers a pair of known ids that is not allowed.
    pub fn admit(&mut self, name: Name, objective: &mut Objective) -> Option<Element> {
        let pair = self.pair_named(name)?;
        let element = Element::new(self.pair_count());
        self.barred.push(pair);
        self.barred_index.insert(pair, element);
        objective.loss.insert_variable(element);
        Some(element)
    }

    pub fn is_implicit(&self) -> bool {
        self.is_implicit
    }

    #[inline]
    pub fn allowed_count(&self) -> usize {
        self.listed
            .as_ref()
            .map_or(self.items.len() * self.slots.len(), |listed| {
                listed.pairs.len()
            })
    }

    /// Allowed or not.
    pub fn pair_count(&self) -> usize {
        self.allowed_count() + self.barred.len()
    }

    pub fn allowed(&self) -> impl Iterator<Item = Element> + Clone + use<> {
        indices(self.allowed_count())
    }

    /// False for a helper too.
    pub fn is_allowed(&self, variable: Element) -> bool {
        variable.index() < self.allowed_count()
    }

    /// The allowed pairs of an item.
    #[inline]
    pub fn of_item(&self, item: Item) -> Range<Element> {
        match &self.listed {
            Some(listed) => listed.starts[item]..listed.starts[item + 1],
            None => {
                Element::new(item.index() * self.slots.len())
                    ..Element::new((item.index() + 1) * self.slots.len())
            }
        }
    }

    /// The allowed pairs that the pins leave an item. `state` is that of the pins.
    #[inline]
    pub fn candidates(
        &self,
        item: Item,
        pins: &Pins,
        state: impl Fn(Element) -> Pin,
    ) -> impl Iterator<Item = Element> {
        let pairs = self.of_item(item);
        let (pairs, wanted) = match *pins.required.within(&pairs) {
            [] => (pairs, Pin::Free),
            [only] => (only..only + 1, Pin::In),
            _ => (pairs.start..pairs.start, Pin::In),
        };
        each_in(pairs).filter(move |&pair| state(pair) == wanted)
    }

    #[inline]
    pub fn pair(&self, element: Element) -> Pair {
        let slots = self.slots.len();
        match (
            &self.listed,
            element.index().checked_sub(self.allowed_count()),
        ) {
            (_, Some(barred)) => self.barred[barred],
            (Some(listed), None) => listed.pairs[element],
            (None, None) => (
                Item::new(element.index() / slots),
                Slot::new(element.index() % slots),
            ),
        }
    }

    #[inline]
    pub fn item_of(&self, pair: Element) -> Item {
        self.pair(pair).0
    }

    #[inline]
    pub fn slot_of(&self, pair: Element) -> Slot {
        self.pair(pair).1
    }

    /// The element of an allowed pair.
    #[inline]
    pub fn element(&self, item: Item, slot: Slot) -> Option<Element> {
        let Some(listed) = &self.listed else {
            return Some(self.grid_element(item, slot));
        };
        let own = self.of_item(item);
        let position = listed.pairs.raw[own.start.index()..own.end.index()]
            .binary_search(&(item, slot))
            .ok()?;
        Some(own.start + position)
    }

    /// The same, where every pair is allowed.
    #[inline]
    pub fn grid_element(&self, item: Item, slot: Slot) -> Element {
        debug_assert!(self.listed.is_none());
        Element::new(item.index() * self.slots.len() + slot.index())
    }

    pub fn pairs_in(&self, solution: &Solution) -> impl Iterator<Item = Pair> {
        solution
            .within(&(Element::new(0)..Element::new(self.pair_count())))
            .iter()
            .map(|&element| self.pair(element))
    }

    /// The pairs of a set that are not allowed.
    pub fn barred_in(&self, set: &Solution) -> impl Iterator<Item = Element> {
        set.within(&(Element::new(self.allowed_count())..Element::new(self.pair_count())))
            .iter()
            .copied()
    }

    /// These pairs, with the helpers of the slots that they use.
    pub fn solution(&self, pairs: impl IntoIterator<Item = Element>) -> Solution {
        let pairs: Solution = pairs.into_iter().collect();
        pairs
            .iter()
            .chain(
                self.pairs_in(&pairs)
                    .filter_map(|(_, slot)| self.in_use(slot)),
            )
            .collect()
    }

    fn pair_named(&self, name: Name) -> Option<Pair> {
        let Name::Pair(item, slot) = name else {
            return None;
        };
        self.items.find(item).zip(self.slots.find(slot))
    }
}
