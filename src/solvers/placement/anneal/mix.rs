//! Which move has the next turn. What pays depends on the instance and on the temperature, so each
//! move, with each source of items, gets more turns the more energy it has lately changed (after
//! Hustin and Sangiovanni-Vincentelli, 1987).

use std::iter::repeat_n;

use fastrand::Rng;

use self::Move::*;
use super::draw::Source::{self, *};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Move {
    Shift,
    Exchange,
    MakeWay,
    SwapAlike,
    Swap,
    Chain,
    Group,
    Resplit,
    Roles,
}

const MOVES: [Move; 9] = [
    Shift, Exchange, MakeWay, SwapAlike, Swap, Chain, Group, Resplit, Roles,
];
const SOURCES: [Source; 5] = [Pool, Overfull, Suspects, Moved, Filling];
/// The turns are shared out anew after so many, and this much of the records is kept.
const TURNS_A_SHARING: usize = 512;
const MEMORY: f64 = 0.95;
/// A pair of mean merit is in the pool so many times more than once.
const MEAN_COPIES: f64 = 2.85;

type Turn = (Move, Source);

#[derive(Default)]
pub struct Mix {
    /// By move and source: the turns that they had, and the energy that those changed.
    records: [[(f64, f64); SOURCES.len()]; MOVES.len()],
    /// Each as often as it deserves.
    pool: Vec<Turn>,
    turns: usize,
    /// What the moves of this turn have changed.
    pub changed: f64,
}

impl Mix {
    /// Some pair `is_possible`.
    #[inline(always)]
    pub fn choose(&mut self, rng: &mut Rng, mut is_possible: impl FnMut(Turn) -> bool) -> Turn {
        if self.turns.is_multiple_of(TURNS_A_SHARING) {
            self.share_out();
        }
        loop {
            let turn = self.pool[rng.usize(..self.pool.len())];
            if is_possible(turn) {
                return turn;
            }
        }
    }

    #[inline(always)]
    pub fn end_turn(&mut self, kind: Move, source: Source) {
        let (turns, changed) = &mut self.records[kind as usize][source as usize];
        *turns += 1.0;
        *changed += std::mem::take(&mut self.changed);
        self.turns += 1;
    }

    fn share_out(&mut self) {
        let merit = |&(turns, changed): &(f64, f64)| (changed / turns.max(1.0)).sqrt();
        let records = self.records.as_flattened_mut();
        let mean = records.iter().map(merit).sum::<f64>() / records.len() as f64;
        let pairs = MOVES.map(|kind| SOURCES.map(|source| (kind, source)));
        self.pool.clear();
        for (&pair, record) in pairs.iter().flatten().zip(records) {
            let copies = MEAN_COPIES * merit(record) / mean.max(f64::MIN_POSITIVE);
            self.pool.extend(repeat_n(pair, 1 + copies as usize));
            *record = (MEMORY * record.0, MEMORY * record.1);
        }
    }
}
