//! An item enters a slot and pushes another on to a third. Under a budget, this is how a dear move
//! gives way to a cheaper one: the first goes home, and a neighbour leaves in its place.

use super::super::super::bag::any_of;
use super::{Annealer, Best};

impl Annealer<'_, '_> {
    #[inline(always)]
    pub(super) fn chain(&mut self) -> Option<()> {
        let (first, mut best) = (self.draw_shift()?, Best::NONE);
        let pushed = any_of(
            self.draw.residents(self.state, first.item, first.to),
            &mut self.rng,
        )?;
        for &third in self.draw.slots(self.state, pushed, &mut self.rng) {
            if let Some(second) = self.state.shift_of(pushed, third)
                && third != first.from
            {
                best.offer(self, [first, second], &[third, first.to, first.from]);
            }
        }
        best.attempt(self)
    }
}
