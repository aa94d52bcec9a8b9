//! One resource of a problem whose items go to slots.

use index_vec::IndexVec;

use crate::model::text::quoted;
use crate::model::{Decimal, Element, Item, Scale, Slot, Unit};
use crate::problems::placement::Placements;

#[derive(Clone)]
pub struct Sizing {
    pub scale: Scale,
    pub unit: Unit,
    pub sizes: Sizes,
    pub capacities: IndexVec<Slot, Option<Decimal>>,
    /// How much each slot can bear, relative to the others.
    pub scales: IndexVec<Slot, Decimal>,
}

#[derive(Clone)]
pub enum Sizes {
    ByItem(IndexVec<Item, i64>),
    ByPair(IndexVec<Element, i64>),
}

impl Sizing {
    /// So many units of its sizes, for a message.
    pub fn show(&self, units: i64) -> String {
        self.unit.show(self.scale.decimal(units))
    }

    /// In the unit of the sizes.
    pub fn room(&self, slot: Slot) -> Option<i64> {
        self.capacities[slot].map(|capacity| self.scale.floor(capacity))
    }

    /// The same as a number that loads can be taken from, and that none reaches if there is no limit.
    pub fn room_or_unlimited(&self, slot: Slot) -> i64 {
        const UNLIMITED: i64 = 2 * Scale::MAX_SUM;
        self.room(slot)
            .map_or(UNLIMITED, |room| room.min(UNLIMITED))
    }

    /// A pair that is not allowed may have no size, and then takes no room.
    #[inline]
    pub fn size(&self, placements: &Placements, item: Item, slot: Slot) -> i64 {
        match &self.sizes {
            Sizes::ByItem(sizes) => sizes[item],
            Sizes::ByPair(sizes) => placements.element(item, slot).map_or(0, |pair| sizes[pair]),
        }
    }

    /// Why the items cannot all have a slot, where each may go anywhere and their sizes show it.
    pub fn lack_of_room(&self, placements: &Placements) -> Option<String> {
        let Sizes::ByItem(sizes) = &self.sizes else {
            return None;
        };
        let rooms = || {
            self.capacities
                .indices()
                .map(|slot| self.room_or_unlimited(slot))
        };
        let largest_room = rooms().max().unwrap_or(-1);
        if let Some(item) = sizes.position(|&size| size > largest_room) {
            return Some(format!(
                "no slot can take item {}",
                quoted(placements.items.get(item))
            ));
        }
        let (needed, room) = (sizes.iter().sum(), rooms().fold(0, i64::saturating_add));
        (needed > room).then(|| {
            format!(
                "the items need {}, and the slots hold {}",
                self.show(needed),
                self.show(room)
            )
        })
    }

    /// No load is further from 0.
    pub fn magnitude(&self) -> i64 {
        self.sizes.all().iter().map(|size| size.abs()).sum()
    }
}

impl Sizes {
    /// Of their magnitudes. Never 0, so that it can serve as a unit.
    pub fn mean(&self) -> f64 {
        let total: f64 = self.all().iter().map(|size| size.abs() as f64).sum();
        total.max(1.0) / self.all().len().max(1) as f64
    }

    /// Of their magnitudes.
    pub fn largest(&self) -> i64 {
        self.all().iter().map(|size| size.abs()).max().unwrap_or(0)
    }

    fn all(&self) -> &[i64] {
        match self {
            Self::ByItem(sizes) => &sizes.raw,
            Self::ByPair(sizes) => &sizes.raw,
        }
    }
}
