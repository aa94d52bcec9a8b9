//! An item enters a slot and pushes another on to a third. Under a budget, this is how a dear move
//! gives way to a cheaper one: the first goes home, and a neighbour leaves in its place.

use super::super::super::bag::any_of;
use super::Annealer;

impl Annealer<'_, '_> {
    #[inline(always)]
    pub(super) fn chain(&mut self) -> Option<()> {
        let first = self.draw_shift()?;
        let pushed = any_of(&self.state.members[first.to], &mut self.rng)?;
        let third = self.draw.slot(self.state, pushed, &mut self.rng);
        let shifts = [first, self.state.shift_of(pushed, third)?];
        if third != first.from && third != first.to {
            self.attempt(&shifts, &[first.from, first.to, third]);
        }
        Some(())
    }
}
