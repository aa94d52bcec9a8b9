//! A few items of two slots are shared out anew, in the best of all ways. That fills slots more
//! exactly than any single exchange can.

use super::super::super::bag::any_of;
use super::super::super::lanes::Block;
use super::super::super::loads::total;
use super::super::super::model::Shift;
use super::Annealer;

/// So many items may change sides. Each is the cheapest to move of a few that are drawn.
const SHARED: usize = 8;
const DRAWS: usize = 3;

impl Annealer<'_, '_> {
    #[inline(always)]
    pub(super) fn resplit(&mut self) -> Option<()> {
        let first = self.draw_shift()?;
        let slots = [first.from, first.to];
        let (state, weights) = (&*self.state, &self.weights);
        let price = |shift: &Shift| weights.of_sums(state, &[*shift]);
        let mut shifts = Vec::with_capacity(SHARED);
        for side in (0..SHARED).map(|position| position % 2) {
            let items =
                (0..DRAWS).filter_map(|_| any_of(&state.members[slots[side]], &mut self.rng));
            let is_new = |it: &Shift| shifts.iter().all(|known: &Shift| known.item != it.item);
            let drawn = items
                .filter_map(|item| state.shift_of(item, slots[1 - side]))
                .filter(is_new);
            let cheapest = drawn.min_by(|a, b| price(a).total_cmp(&price(b)));
            shifts.extend(cheapest.filter(|it| state.allows(it.item, it.to)));
        }

        // A subset of the shifts goes by its bits. Each is a smaller one and its lowest shift.
        let subsets = 1..1_usize << shifts.len();
        let split = |subset: usize| (subset & (subset - 1), subset.trailing_zeros() as usize);
        let prices: Vec<_> = shifts.iter().map(price).collect();
        let mut energies = [0.0; 1 << SHARED];
        for subset in subsets.clone() {
            let (rest, lowest) = split(subset);
            energies[subset] = energies[rest] + prices[lowest];
        }
        let mut added = [[Block::default(); 2]; 1 << SHARED];
        for block in 0..state.model.lanes.blocks {
            for subset in subsets.clone() {
                let (rest, lowest) = split(subset);
                let mut sums = Block::default();
                for (side, &slot) in slots.iter().enumerate() {
                    added[subset][side] =
                        state
                            .loads
                            .with_shift(added[rest][side], &shifts[lowest], slot, block);
                    sums = state
                        .loads
                        .with_energy(sums, slot, block, added[subset][side]);
                }
                energies[subset] += total(sums);
            }
        }
        let best = subsets.min_by(|&a, &b| energies[a].total_cmp(&energies[b]))?;
        let mut bits = 0..;
        shifts.retain(|_| bits.next().is_some_and(|bit| best >> bit & 1 == 1));
        self.attempt(&shifts, self.change(&shifts, &slots));
        Some(())
    }
}
