//! The loads of all slots in all lanes. They are kept in whole numbers, which decide whether a room
//! holds, and again in floats, which price a move in a few vector instructions.

use index_vec::{IndexVec, index_vec};

use super::bag::Bag;
use super::lanes::{Block, Lanes, Rooms, WIDTH};
use super::model::Shift;
use crate::model::{Peak, Scale, Slot, indices};

/// A total that has fallen to this share of its highest is mostly rounding error, and is counted anew.
const RECOUNT_SHARE: f64 = 1e-6;

#[derive(Clone, Copy, Default)]
struct Cells {
    beyond: Block,
    weights: Block,
}

/// What each lane counts in the energy: for a unit beyond a limit, for being beyond it at all, and
/// for a square.
#[derive(Clone, Copy, Default)]
pub struct Factors {
    pub excess: Block,
    pub breach: Block,
    pub square: Block,
}

pub struct Loads<'m> {
    lanes: &'m Lanes,
    /// Each load less its limit, slot by slot.
    beyond: Vec<i64>,
    cells: Vec<Cells>,
    /// One for each block.
    pub factors: Vec<Factors>,
    /// The limits of the lanes as they stand.
    pub limits: Vec<Rooms>,
    /// For each lane, what lies beyond the limits, or the sum of the squares.
    pub totals: Vec<f64>,
    highest_totals: Vec<f64>,
    breaches: IndexVec<Slot, i32>,
    pub overfull: Bag<Slot>,
}

impl<'m> Loads<'m> {
    /// With every slot empty. The last of the `slots` is no slot, and takes anything for nothing.
    pub fn new(lanes: &'m Lanes, slots: usize) -> Self {
        let count = lanes.each.len();
        let mut loads = Self {
            lanes,
            beyond: vec![-2 * Scale::MAX_SUM; slots * count],
            cells: vec![Cells::default(); slots * lanes.blocks],
            factors: vec![Factors::default(); lanes.blocks],
            limits: lanes.each.iter().map(|it| it.limits.clone()).collect(),
            totals: vec![0.0; count],
            highest_totals: vec![0.0; count],
            breaches: index_vec![0; slots],
            overfull: Bag::new(slots),
        };
        for (position, lane) in lanes.each.iter().enumerate() {
            for (slot, limit) in lane.limits.iter_enumerated() {
                let weight = lane.squares.as_ref().map_or(1.0, |it| it[slot].1);
                loads.set_weight(slot, position, weight);
                loads.add(slot, position, 2 * Scale::MAX_SUM - limit);
            }
            loads.recount(position);
        }
        loads
    }

    /// One for each lane.
    #[inline]
    pub fn beyond(&self, slot: Slot) -> &[i64] {
        &self.beyond[slot.index() * self.totals.len()..][..self.totals.len()]
    }

    pub fn set_weight(&mut self, slot: Slot, lane: usize, weight: f64) {
        self.cells[slot.index() * self.lanes.blocks + lane / WIDTH].weights[lane % WIDTH] =
            weight as f32;
    }

    pub fn set_rooms(&mut self, rooms: Vec<Rooms>) {
        rooms
            .into_iter()
            .enumerate()
            .for_each(|(lane, own)| self.set_limits(lane, own));
    }

    pub fn set_limits(&mut self, lane: usize, limits: Rooms) {
        for (slot, limit) in limits.iter_enumerated() {
            self.add(slot, lane, self.limits[lane][slot] - limit);
        }
        self.limits[lane] = limits;
    }

    /// Of each slot, by a peak whose sizes are the lane's.
    pub fn levels(&self, lane: usize, peak: &Peak) -> impl Iterator<Item = i64> {
        let limits = self.limits[lane].iter_enumerated();
        limits.map(move |(slot, limit)| peak.level(slot, limit + self.beyond(slot)[lane]))
    }

    /// Puts a row of sizes in the slot if `sign` is 1, and takes it out if that is -1.
    #[inline]
    pub fn put(&mut self, row: u32, slot: Slot, sign: i64) {
        if slot != self.breaches.last_idx() {
            for (lane, size) in self.lanes.sizes(row).iter().enumerate() {
                self.add(slot, lane, sign * size);
            }
        }
    }

    #[inline(always)]
    fn add(&mut self, slot: Slot, lane: usize, change: i64) {
        let cell = &mut self.beyond[slot.index() * self.totals.len() + lane];
        let before = std::mem::replace(cell, *cell + change);
        let after = before + change;
        let mut float = after as f64;
        if let Some(squares) = &self.lanes.each[lane].squares {
            let (offset, weight) = squares[slot];
            float += offset;
            self.totals[lane] += weight * change as f64 * (2.0 * float - change as f64);
        } else {
            self.totals[lane] += (after.max(0) - before.max(0)) as f64;
        }
        self.cells[slot.index() * self.lanes.blocks + lane / WIDTH].beyond[lane % WIDTH] =
            float as f32;
        if lane < self.lanes.room_count && (before > 0) != (after > 0) {
            self.breaches[slot] += if after > 0 { 1 } else { -1 };
            self.overfull.set(slot, self.breaches[slot] > 0);
        }
    }

    /// Clears the totals of rounding error where that may have come to matter.
    pub fn refresh_totals(&mut self) {
        for lane in 0..self.totals.len() {
            self.highest_totals[lane] = self.highest_totals[lane].max(self.totals[lane]);
            if self.totals[lane] < RECOUNT_SHARE * self.highest_totals[lane] {
                self.recount(lane);
            }
        }
    }

    pub fn recount(&mut self, lane: usize) {
        let own = &self.lanes.each[lane];
        let of_slot = |slot: Slot| match (&own.squares, self.beyond(slot)[lane] as f64) {
            (Some(squares), beyond) => squares[slot].1 * (beyond + squares[slot].0).powi(2),
            (None, beyond) => beyond.max(0.0),
        };
        let total = indices(own.limits.len()).map(of_slot).sum();
        (self.totals[lane], self.highest_totals[lane]) = (total, total);
    }

    /// What shifts among these slots, each named once, add to the energy.
    #[inline(always)]
    pub fn change(&self, shifts: &[Shift], slots: &[Slot]) -> f64 {
        let mut sums = Block::default();
        for block in 0..self.lanes.blocks {
            for &slot in slots {
                let mut added = Block::default();
                for shift in shifts {
                    added = self.with_shift(added, shift, slot, block);
                }
                sums = self.with_energy(sums, slot, block, added);
            }
        }
        total(sums)
    }

    /// `added` with what a shift adds to a slot.
    #[inline(always)]
    pub fn with_shift(&self, mut added: Block, shift: &Shift, slot: Slot, block: usize) -> Block {
        let (row, sign) = match slot {
            _ if slot == shift.to => (shift.to_row, 1.0),
            _ if slot == shift.from => (shift.from_row, -1.0),
            _ => return added,
        };
        let sizes = &self.lanes.floats[row as usize * self.lanes.blocks + block];
        for lane in 0..WIDTH {
            added[lane] += sign * sizes[lane];
        }
        added
    }

    /// `sums` with the energy of adding to a slot, lane by lane.
    #[inline(always)]
    pub fn with_energy(&self, mut sums: Block, slot: Slot, block: usize, added: Block) -> Block {
        let Cells { beyond, weights } = &self.cells[slot.index() * self.lanes.blocks + block];
        let Factors {
            excess,
            breach,
            square,
        } = &self.factors[block];
        for lane in 0..WIDTH {
            // Only maxima and minima, or the compiler branches in place of using vectors. Loads are
            // whole numbers, so the lower of an excess and 1 tells a breach.
            let (before, added) = (beyond[lane], added[lane]);
            let (above, after) = (higher(before, 0.0), higher(before + added, 0.0));
            // In this form a small change to a large excess keeps its digits.
            let rise = higher(added + lower(before, 0.0), -above);
            let breaches = lower(after, 1.0) - lower(above, 1.0);
            let squares = added * (before + before + added);
            let energy = excess[lane] * rise + breach[lane] * breaches + square[lane] * squares;
            sums[lane] += weights[lane] * energy;
        }
        sums
    }
}

/// Unlike `f32::max`, this is one instruction.
#[inline(always)]
fn higher(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

#[inline(always)]
fn lower(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

/// In a fixed order that vector instructions can follow, so that every processor gets the same.
#[inline(always)]
pub fn total(block: Block) -> f64 {
    // The barrier keeps the compiler from splitting the lanes up before it has to.
    let [a, b, c, d, e, f, g, h] = std::hint::black_box(block);
    f64::from(((a + e) + (c + g)) + ((b + f) + (d + h)))
}
