//! The moves, a file each. A move draws some shifts and hands them to `Annealer::attempt`.

mod chain;
mod exchange;
mod group;
mod resplit;

use multiversion::multiversion;

use super::super::model::Shift;
use super::Annealer;
use super::mix::Move;
use crate::model::Slot;

/// A turn counts as so many trials. It makes fewer moves, each the best of several.
const TURN: usize = 16;
const MOVES_A_TURN: usize = 4;

/// Compiled once more for processors with wider registers. The results are the same. What it calls
/// for each candidate has to be inlined, or it loses those registers.
#[multiversion(targets("x86_64+avx2"))]
pub(super) fn try_many(annealer: &mut Annealer, trials: usize) {
    let blocks = annealer.state.model.lanes.blocks.max(1);
    for _ in 0..trials.div_ceil(TURN) {
        let (kind, source) = annealer.mix.choose(&mut annealer.rng, |(kind, source)| {
            annealer.draw.turn_to(source, annealer.state)
                && (kind != Move::Group || annealer.has_groups)
                && (kind != Move::Roles || annealer.state.model.holders.is_some())
        });
        for _ in 0..MOVES_A_TURN {
            match kind {
                Move::Shift => annealer.shift(),
                Move::Exchange => annealer.exchange(),
                Move::MakeWay => annealer.make_way(),
                Move::SwapAlike | Move::Swap => annealer.swap(kind == Move::SwapAlike),
                Move::Chain => annealer.chain(),
                Move::Roles => annealer.exchange_roles(),
                Move::Group => annealer.move_group(),
                // It takes as long as a few turns.
                Move::Resplit if annealer.rng.usize(..TURN * blocks) > 0 => None,
                Move::Resplit => annealer.resplit(),
            };
        }
        annealer.mix.end_turn(kind, source);
    }
}

impl Annealer<'_, '_> {
    /// A drawn item on its way to another slot.
    #[inline(always)]
    fn draw_shift(&mut self) -> Option<Shift> {
        let item = self.draw.item(self.state, &mut self.rng);
        let to = self.draw.slot(self.state, item, &mut self.rng)?;
        self.state.shift_of(item, to).filter(|it| it.from != to)
    }
}

/// The move of least energy so far. To price several that have most of their parts in common takes
/// far less time than to draw as many.
struct Best<const SHIFTS: usize>(Option<[Shift; SHIFTS]>, f64);

impl<const SHIFTS: usize> Best<SHIFTS> {
    const NONE: Self = Self(None, f64::MAX);

    #[inline(always)]
    fn offer(&mut self, annealer: &Annealer, shifts: [Shift; SHIFTS], slots: &[Slot]) {
        let change = annealer.change(&shifts, slots);
        if change < self.1 && slots[0] != slots[1] {
            *self = Self(Some(shifts), change);
        }
    }

    #[inline(always)]
    fn attempt(self, annealer: &mut Annealer) -> Option<()> {
        annealer.attempt(&self.0?, self.1);
        Some(())
    }
}
