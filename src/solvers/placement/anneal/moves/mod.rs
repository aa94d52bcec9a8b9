//! The moves, a file each. A move draws some shifts and hands them to `Annealer::attempt`.

mod chain;
mod exchange;
mod group;
mod resplit;

use multiversion::multiversion;

use super::super::model::Shift;
use super::Annealer;

/// The trials in one turn through the moves below.
const TURN: usize = 10;
/// Sharing out two slots anew takes as long as dozens of trials, so it comes once in so many turns.
const TURNS_A_RESPLIT: usize = 32;

/// Compiled once more for processors with wider registers. The results are the same.
#[multiversion(targets("x86_64+avx2"))]
pub(super) fn try_many(annealer: &mut Annealer, trials: usize) {
    let blocks = annealer.state.model.lanes.blocks.max(1);
    let every = TURNS_A_RESPLIT * blocks * blocks;
    for _ in 0..trials.div_ceil(TURN) {
        annealer.draw.next_turn(annealer.state, &mut annealer.rng);
        for _ in 0..2 {
            annealer.exchange::<1>();
            annealer.exchange::<2>();
            annealer.swap(true);
        }
        annealer.swap(false);
        annealer.chain();
        annealer.exchange::<3>();
        annealer.exchange::<4>();
        for _ in 0..3 * usize::from(annealer.has_groups) {
            annealer.move_group();
        }
        annealer.turns_to_resplit = annealer.turns_to_resplit.checked_sub(1).unwrap_or(every);
        if annealer.turns_to_resplit == 0 {
            annealer.resplit();
        }
    }
}

impl Annealer<'_, '_> {
    /// A drawn item on its way to another slot.
    #[inline(always)]
    fn draw_shift(&mut self) -> Option<Shift> {
        let item = self.draw.item(self.state, &mut self.rng);
        let to = self.draw.slot(self.state, item, &mut self.rng);
        self.state.shift_of(item, to).filter(|it| it.from != to)
    }
}
