//! Every function of the slots' loads, as lanes that stand side by side in memory.
//!
//! A lane has a size for each item and a limit for each slot. What lies beyond the limit is a
//! breach (a room), counts as it is (an excess), or counts by its square (evenness).

use index_vec::IndexVec;

use crate::model::{Element, Item, Slot};
use crate::problems::common::Sizes;
use crate::problems::placement::Placements;

/// The floats of a 256-bit register.
pub const WIDTH: usize = 8;
pub type Block = [f32; WIDTH];

/// What each slot may hold.
pub type Rooms = IndexVec<Slot, i64>;

pub struct Lane {
    pub sizes: Sizes,
    /// False if an item takes nothing in its home.
    pub counts_at_home: bool,
    pub limits: Rooms,
    /// For a square: by how much each limit lies above the ideal load, and the slot's weight.
    pub squares: Option<IndexVec<Slot, (f64, f64)>>,
    /// Never 0, so that it can serve as a unit.
    pub mean_size: f64,
    least_size: i64,
}

impl Lane {
    pub fn new(sizes: Sizes, limits: Rooms) -> Self {
        Self {
            mean_size: sizes.mean(),
            least_size: 0,
            sizes,
            counts_at_home: true,
            limits,
            squares: None,
        }
    }

    pub fn of_squares(
        sizes: &IndexVec<Item, i64>,
        scales: &IndexVec<Slot, f64>,
        means: &IndexVec<Slot, f64>,
    ) -> Self {
        let ideal = |slot: Slot| means[slot] * scales[slot];
        let weight = |scale: f64| if scale > 0.0 { 1.0 / scale } else { 0.0 };
        let square = |slot: Slot| (ideal(slot).round() - ideal(slot), weight(scales[slot]));
        let limits = scales
            .indices()
            .map(|slot| ideal(slot).round() as i64)
            .collect();
        Self {
            squares: Some(scales.indices().map(square).collect()),
            ..Self::new(Sizes::ByItem(sizes.clone()), limits)
        }
    }

    pub fn has_negative_sizes(&self) -> bool {
        self.least_size < 0
    }

    /// The sizes, if an item adds the same to any slot and none is negative.
    pub fn plain_sizes(&self) -> Option<&IndexVec<Item, i64>> {
        let Sizes::ByItem(sizes) = &self.sizes else {
            return None;
        };
        (self.counts_at_home && sizes.iter().all(|&size| size >= 0)).then_some(sizes)
    }
}

/// Which row of the tables has the sizes of an item in a slot.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    Items,
    /// Two rows for each item: away, and at home.
    ItemsAndHomes,
    Pairs,
}

pub struct Lanes {
    /// The rooms come first.
    pub each: Vec<Lane>,
    pub room_count: usize,
    pub layout: Layout,
    /// The blocks in a row of `floats`.
    pub blocks: usize,
    pub floats: Vec<Block>,
    exact: Vec<i64>,
}

impl Lanes {
    pub fn new(
        mut each: Vec<Lane>,
        room_count: usize,
        placements: &Placements,
        homes: &IndexVec<Item, Slot>,
    ) -> Self {
        let is_by_pair = |lane: &Lane| matches!(lane.sizes, Sizes::ByPair(_));
        let (layout, rows) = if each.iter().any(is_by_pair) {
            (Layout::Pairs, placements.allowed_count())
        } else if each.iter().all(|lane| lane.counts_at_home) {
            (Layout::Items, homes.len())
        } else {
            (Layout::ItemsAndHomes, 2 * homes.len())
        };
        let (count, blocks) = (each.len(), each.len().div_ceil(WIDTH));
        let mut floats = vec![Block::default(); rows.max(1) * blocks];
        let mut exact = vec![0; rows.max(1) * count];
        for row in 0..rows {
            let (item, is_home) = match layout {
                Layout::Items => (Item::new(row), false),
                Layout::ItemsAndHomes => (Item::new(row / 2), row % 2 == 1),
                Layout::Pairs => {
                    let (item, slot) = placements.pair(Element::new(row));
                    (item, homes[item] == slot)
                }
            };
            for (position, lane) in each.iter_mut().enumerate() {
                let size = match &lane.sizes {
                    _ if is_home && !lane.counts_at_home => 0,
                    Sizes::ByItem(sizes) => sizes[item],
                    Sizes::ByPair(sizes) => sizes.raw[row],
                };
                lane.least_size = size.min(if row == 0 { size } else { lane.least_size });
                exact[row * count + position] = size;
                floats[row * blocks + position / WIDTH][position % WIDTH] = size as f32;
            }
        }
        Self {
            each,
            room_count,
            layout,
            blocks,
            floats,
            exact,
        }
    }

    pub fn rooms(&self) -> &[Lane] {
        &self.each[..self.room_count]
    }

    /// The rooms in which every item adds its size to any slot, each with those sizes.
    pub fn plain_rooms(&self) -> impl Iterator<Item = (&Lane, &IndexVec<Item, i64>)> {
        self.rooms()
            .iter()
            .filter_map(|it| Some((it, it.plain_sizes()?)))
    }

    /// Whether a row of sizes has room in the slot if nothing else is there.
    #[inline]
    pub fn fits_alone(&self, row: u32, slot: Slot) -> bool {
        let mut rooms = self.rooms().iter().zip(self.sizes(row));
        rooms.all(|(lane, &size)| size <= lane.limits[slot] || lane.least_size < 0)
    }

    /// Whether a slot can break a room by holding too little.
    pub fn have_minimums(&self) -> bool {
        self.rooms().iter().any(Lane::has_negative_sizes)
    }

    /// Whether a slot is too small for every item, as one that is drained is.
    pub fn takes_nothing(&self, slot: Slot) -> bool {
        let is_too_small = |it: &Lane| it.least_size > it.limits[slot].max(0);
        self.rooms().iter().any(is_too_small)
    }

    /// What lies beyond the rooms, in mean items, given each lane's total.
    pub fn overflow_in_items(&self, totals: &[f64]) -> f64 {
        let rooms = totals.iter().zip(self.rooms());
        rooms.map(|(total, lane)| total / lane.mean_size).sum()
    }

    /// One for each lane.
    #[inline]
    pub fn sizes(&self, row: u32) -> &[i64] {
        &self.exact[row as usize * self.each.len()..][..self.each.len()]
    }

    /// The sizes of a row, in mean items.
    pub fn bulk(&self, row: u32) -> f64 {
        let sizes = self.sizes(row).iter().zip(&self.each);
        sizes
            .map(|(size, lane)| size.abs() as f64 / lane.mean_size)
            .sum()
    }
}
