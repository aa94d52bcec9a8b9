//! What the rules know of a problem.

use index_vec::IndexVec;

use crate::input::{Context, Table};
use crate::model::text::quoted;
use crate::model::{Decimal, Element, Item, Slot, Solution, each_in};
use crate::problems::common::{Capacities, Sizing};
use crate::problems::placement::{Pair, Placements};

pub struct Site {
    pub placements: Placements,
    /// Each item's slot today.
    pub homes: IndexVec<Item, Option<Slot>>,
    pub sizings: Vec<Sizing>,
    pub resource_names: Vec<String>,
    pub places_all: bool,
}

/// What a rule is read from, beside its own row.
pub struct Source<'a, 'd> {
    pub site: &'a Site,
    pub items: &'a Table<'d>,
    pub slots: &'a Table<'d>,
    pub context: &'a Context,
}

impl Site {
    pub fn new(
        placements: &Placements,
        capacities: &dyn Capacities,
        places_all: bool,
        current: &Solution,
    ) -> Self {
        Self {
            placements: placements.clone(),
            homes: placements.homes(current),
            sizings: capacities.sizings(),
            resource_names: capacities.names().to_vec(),
            places_all,
        }
    }

    /// The pairs that are in place.
    pub fn today(&self) -> Vec<Pair> {
        let homes = self.homes.iter_enumerated();
        homes
            .filter_map(|(item, home)| Some((item, (*home)?)))
            .collect()
    }

    pub fn item(&self, item: Item) -> String {
        format!("item {}", quoted(self.placements.items.get(item)))
    }

    pub fn slot(&self, slot: Slot) -> String {
        format!("slot {}", quoted(self.placements.slots.get(slot)))
    }

    /// `in ram, `, or nothing if the resource has no name.
    pub fn in_resource(&self, resource: usize) -> String {
        self.resource_names
            .get(resource)
            .map(|name| format!("in {name}, "))
            .unwrap_or_default()
    }

    #[inline]
    pub fn size(&self, resource: usize, item: Item, slot: Slot) -> i64 {
        self.sizings[resource].size(&self.placements, item, slot)
    }

    pub fn is_drained(&self, slot: Slot) -> bool {
        self.sizings
            .iter()
            .any(|sizing| sizing.capacities[slot] == Some(Decimal::ZERO))
    }

    /// Whether the pair is allowed, and the item alone fits the slot.
    pub fn can_take(&self, item: Item, slot: Slot) -> bool {
        let fits = |sizing: &Sizing| {
            sizing
                .room(slot)
                .is_none_or(|room| sizing.size(&self.placements, item, slot) <= room)
        };
        self.placements.element(item, slot).is_some() && self.sizings.iter().all(fits)
    }

    /// For the end of a message: the first of these slots that is too small for the item.
    pub fn lack_of_capacity(
        &self,
        item: Item,
        mut slots: impl Iterator<Item = Slot>,
    ) -> Option<String> {
        slots.find_map(|slot| {
            self.sizings
                .iter()
                .enumerate()
                .find_map(|(resource, sizing)| {
                    let room = sizing
                        .room(slot)
                        .filter(|&room| self.size(resource, item, slot) > room)?;
                    Some(format!(
                        " ({}{} has a capacity of {})",
                        self.in_resource(resource),
                        self.slot(slot),
                        sizing.show(room)
                    ))
                })
        })
    }

    /// An item's allowed pairs, with their slots.
    pub fn options(&self, item: Item) -> impl Iterator<Item = (Element, Slot)> {
        each_in(self.placements.of_item(item)).map(|pair| (pair, self.placements.slot_of(pair)))
    }

    /// The pair that keeps an item where it is, if that is allowed.
    pub fn staying(&self, item: Item) -> Option<Element> {
        self.placements.element(item, self.homes[item]?)
    }

    /// The allowed pairs of each slot. That lists them all.
    pub fn pairs_by_slot(&self) -> IndexVec<Slot, Vec<(Item, Element)>> {
        let mut pairs: IndexVec<Slot, _> = vec![Vec::new(); self.placements.slots.len()].into();
        for element in self.placements.allowed() {
            let (item, slot) = self.placements.pair(element);
            pairs[slot].push((item, element));
        }
        pairs
    }

    /// Whether each item is in its slot of today.
    pub fn stays(&self, plan: &[Pair]) -> IndexVec<Item, bool> {
        let mut stays: IndexVec<Item, _> = vec![false; self.homes.len()].into();
        for &(item, slot) in plan {
            stays[item] |= self.homes[item] == Some(slot);
        }
        stays
    }
}
