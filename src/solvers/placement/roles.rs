//! Under `copies` a change of roles is free, so the tie rule lets it pass. This takes back those that
//! serve nothing.

use super::state::State;
use crate::model::Item;

/// The state is a solution, and stays one. Returns how many items went home.
pub fn restore(state: &mut State) -> usize {
    let model = state.model;
    let Some(holders) = &model.holders else {
        return 0;
    };
    let mut restored = 0;
    // One exchange may make room for another.
    loop {
        let before = restored;
        for item in state.moved.members.clone() {
            let (from, home) = (state.slot_of[item], model.homes[item]);
            let is_in_the_way = |&&it: &&Item| it != item && state.slot_of[it] == home;
            let Some(&other) = holders.copies.siblings(item).iter().find(is_in_the_way) else {
                continue;
            };
            if model.allows(item, home) && model.allows(other, from) {
                state.send(item, home);
                state.send(other, from);
                if state.is_admitted() {
                    restored += 1;
                } else {
                    state.send(item, from);
                    state.send(other, home);
                }
            }
        }
        if restored == before {
            return restored;
        }
    }
}
