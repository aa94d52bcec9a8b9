//! An item goes to another slot, and none, one or a few of that slot's items go back.

use super::super::super::bag::any_of;
use super::super::draw::RUN;
use super::{Annealer, Best};

impl Annealer<'_, '_> {
    #[inline(always)]
    pub(super) fn shift(&mut self) -> Option<()> {
        let (item, mut best) = (self.draw.item(self.state, &mut self.rng), Best::NONE);
        for &to in self.draw.slots(self.state, item, &mut self.rng) {
            if let Some(going) = self.state.shift_of(item, to) {
                best.offer(self, [going], &[going.from, to]);
            }
        }
        best.attempt(self)
    }

    /// With an item of the slot that it goes to.
    #[inline(always)]
    pub(super) fn exchange(&mut self) -> Option<()> {
        let (going, mut best) = (self.draw_shift()?, Best::NONE);
        for &other in self.draw.partners(self.state, going, &mut self.rng) {
            if let Some(coming) = self.state.shift_of(other, going.from) {
                best.offer(self, [going, coming], &[going.from, going.to]);
            }
        }
        best.attempt(self)
    }

    /// With an item anywhere: one like it, or else one that is drawn for its own sake.
    #[inline(always)]
    pub(super) fn swap(&mut self, is_alike: bool) -> Option<()> {
        let (state, mut best) = (&*self.state, Best::NONE);
        let item = self.draw.item(state, &mut self.rng);
        for &other in self.draw.others(state, item, is_alike, &mut self.rng)? {
            if let Some(going) = state.shift_of(item, state.slot_of[other])
                && let Some(coming) = state.shift_of(other, going.from)
            {
                best.offer(self, [going, coming], &[going.from, going.to]);
            }
        }
        best.attempt(self)
    }

    /// With another copy of the same data.
    #[inline(always)]
    pub(super) fn exchange_roles(&mut self) -> Option<()> {
        let (state, mut best) = (&*self.state, Best::NONE);
        let item = self.draw.item(state, &mut self.rng);
        let other = any_of(
            state.model.holders.as_ref()?.copies.siblings(item),
            &mut self.rng,
        )?;
        let going = state.shift_of(item, state.slot_of[other])?;
        best.offer(
            self,
            [going, state.shift_of(other, going.from)?],
            &[going.from, going.to],
        );
        best.attempt(self)
    }

    /// As many go back as it takes to weigh up the one that comes, more or less.
    #[inline(always)]
    pub(super) fn make_way(&mut self) -> Option<()> {
        let going = self.draw_shift()?;
        let (state, lanes) = (&*self.state, &self.state.model.lanes);
        let mut left = lanes.bulk(going.to_row) * (0.5 + self.rng.f64());
        let (mut shifts, mut count) = ([going; 1 + RUN], 1);
        for &other in self.draw.partners(state, going, &mut self.rng) {
            let bulk = lanes.bulk(state.row_of(other));
            if bulk <= left && !(self.has_groups && state.companions(other).is_some()) {
                (shifts[count], left) = (state.shift_of(other, going.from)?, left - bulk);
                count += 1;
            }
        }
        let shifts = &shifts[..count];
        self.attempt(shifts, self.change(shifts, &[going.from, going.to]));
        Some(())
    }
}
