//! An item goes to another slot, and none, one or a few of that slot's items go back.

use super::super::super::bag::any_of;
use super::Annealer;

impl Annealer<'_, '_> {
    /// `ITEMS` move in all. Several make way for a large one.
    #[inline(always)]
    pub(super) fn exchange<const ITEMS: usize>(&mut self) -> Option<()> {
        let going = self.draw_shift()?;
        let mut shifts = [going; ITEMS];
        for position in 1..ITEMS {
            let other = any_of(&self.state.members[going.to], &mut self.rng)?;
            if shifts[1..position].iter().any(|it| it.item == other) {
                return None;
            }
            shifts[position] = self.state.shift_of(other, going.from)?;
        }
        self.attempt(&shifts, &[going.from, going.to]);
        Some(())
    }

    /// The second item is like the first, or else drawn for its own sake, as one that has moved already.
    #[inline(always)]
    pub(super) fn swap(&mut self, is_alike: bool) -> Option<()> {
        let item = self.draw.item(self.state, &mut self.rng);
        let other = match is_alike {
            true => self.draw.alike(item, &mut self.rng)?,
            false => self.draw.item(self.state, &mut self.rng),
        };
        let going = self.state.shift_of(item, self.state.slot_of[other])?;
        let shifts = [going, self.state.shift_of(other, going.from)?];
        if going.from != going.to {
            self.attempt(&shifts, &[going.from, going.to]);
        }
        Some(())
    }
}
