//! A `together` group goes to another domain as one, and an item or a group there may go back.

use super::super::super::bag::any_of;
use super::super::super::model::Shift;
use super::Annealer;
use crate::model::{Item, Slot};

impl Annealer<'_, '_> {
    pub(super) fn move_group(&mut self) -> Option<()> {
        let Shift {
            item, from, mut to, ..
        } = self.draw_shift()?;
        let (group, _) = self.state.companions(item)?;
        if self.rng.bool() && self.state.is_blamed(item) {
            to = self.state.slot_of[any_of(group, &mut self.rng)?];
        }
        let other = any_of(self.draw.residents(self.state, item, to), &mut self.rng);
        let other = other.filter(|other| self.rng.bool() && !group.contains(other));
        let mut shifts = Vec::new();
        self.send_group(item, to, other, &mut shifts)?;
        if let Some(other) = other {
            self.send_group(other, from, Some(item), &mut shifts)?;
        }
        // Groups of different rules may overlap.
        shifts.sort_by_key(|it| it.item);
        shifts.dedup_by_key(|it| it.item);
        let mut slots: Vec<_> = shifts.iter().flat_map(|it| [it.from, it.to]).collect();
        slots.sort_unstable();
        slots.dedup();
        (!shifts.is_empty()).then(|| self.attempt(&shifts, self.change(&shifts, &slots)))
    }

    /// Within the domain of `to`, each member takes its home, a slot that the group of `leaver` gives
    /// up, or else the emptier of two.
    fn send_group(
        &mut self,
        item: Item,
        to: Slot,
        leaver: Option<Item>,
        shifts: &mut Vec<Shift>,
    ) -> Option<()> {
        let state = &*self.state;
        let (alone, one_slot) = ([item], [to]);
        let (group, domain) = match state.companions(item) {
            Some((group, rule)) if to != state.model.nowhere => (group, rule.domain(to)),
            companions => (companions.map_or(&alone[..], |it| it.0), &one_slot[..]),
        };
        // A domain's slots are in rising order.
        let is_inside = |slot: &Slot| domain.binary_search(slot).is_ok();
        let leavers = leaver
            .and_then(|it| state.companions(it))
            .map_or(leaver.as_slice(), |it| it.0);
        let mut vacated = leavers
            .iter()
            .map(|&it| state.slot_of[it])
            .filter(is_inside);
        for &member in group.iter().filter(|&&it| !is_inside(&state.slot_of[it])) {
            let [one, another] = [(); 2].map(|()| any_of(domain, &mut self.rng).unwrap_or(to));
            let emptier = std::cmp::min_by_key(one, another, |&it| state.members[it].len());
            let home = Some(state.model.homes[member]).filter(is_inside);
            shifts
                .push(state.shift_of(member, home.or_else(|| vacated.next()).unwrap_or(emptier))?);
        }
        Some(())
    }
}
