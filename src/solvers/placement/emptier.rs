//! Among plans that are equal in all that was asked, sends the moves to the emptier slots.

use std::collections::BTreeSet;

use index_vec::{IndexVec, index_vec};

use super::model::Model;
use super::state::State;
use super::{Setting, roles};
use crate::model::{Item, Slot, Solution};
use crate::problems::common::Sizing;
use crate::solvers::search::Question;

/// Each item tries so many of the emptiest slots, of which rules may bar some.
const TRIES: usize = 32;
/// The first pass does nearly all of it.
const PASSES: usize = 3;

/// The solution obeys the question's limits, which hold all that must not get worse.
/// So does the result.
pub fn prefer_emptier(
    setting: Setting,
    question: &Question,
    solution: &Solution,
) -> Option<Solution> {
    let model = Model::new(setting, question);
    let mut state = State::new(&model, solution);
    // Within its band one slot is as good as another.
    if setting.capacities.bands().is_some() || model.holders.is_some() {
        return (roles::restore(&mut state) > 0)
            .then(|| state.solution())
            .filter(|it| question.admits(it));
    }
    let sizings = setting.capacities.sizings();
    let fair_load = |it: &Sizing| {
        it.magnitude().max(1) as f64 / it.scales.iter().map(|it| it.to_f64()).sum::<f64>()
    };
    let fair_loads: Vec<_> = sizings.iter().map(fair_load).collect();
    let sizes = |item, slot| {
        sizings
            .iter()
            .map(move |it| it.size(setting.placements, item, slot))
    };
    let mut loads: IndexVec<Slot, _> = index_vec![vec![0; sizings.len()]; model.nowhere.index()];
    let add = |load: &mut Vec<i64>, item, slot, sign: i64| {
        load.iter_mut()
            .zip(sizes(item, slot))
            .for_each(|(load, size)| *load += sign * size);
    };
    setting
        .placements
        .pairs_in(solution)
        .for_each(|(item, slot)| add(&mut loads[slot], item, slot, 1));
    // In the resource of which a slot has most for its scale. The bits of a float rise with it.
    let fullness = |load: &[i64], slot: Slot, coming: Option<Item>| {
        let share = |at: usize| {
            let size = coming.map_or(0, |item| sizings[at].size(setting.placements, item, slot));
            (load[at] + size).max(0) as f64 / fair_loads[at] / sizings[at].scales[slot].to_f64()
        };
        (0..load.len()).map(share).fold(0.0, f64::max).to_bits()
    };

    let mut moved = state.moved.members.clone();
    moved.sort_by_cached_key(|&item| (state.largest_first(item), item));
    let live = loads
        .indices()
        .filter(|&slot| sizings.iter().all(|it| it.room(slot) != Some(0)));
    let mut emptiest: BTreeSet<_> = live
        .map(|slot| (fullness(&loads[slot], slot, None), slot))
        .collect();
    let mut redirected = 0;
    for _ in 0..PASSES {
        let before = redirected;
        for &item in &moved {
            let from = state.slot_of[item];
            let now = fullness(&loads[from], from, None);
            let tried = emptiest
                .iter()
                .take(TRIES)
                .take_while(|it| it.0 < now)
                .map(|it| it.1);
            let mut emptier =
                tried.filter(|&to| to != from && fullness(&loads[to], to, Some(item)) < now);
            if let Some(to) = emptier.find(|&to| send_if_admitted(&mut state, item, to)) {
                for (slot, sign) in [(from, -1), (to, 1)] {
                    emptiest.remove(&(fullness(&loads[slot], slot, None), slot));
                    add(&mut loads[slot], item, slot, sign);
                    emptiest.insert((fullness(&loads[slot], slot, None), slot));
                }
                redirected += 1;
            }
        }
        if redirected == before {
            break;
        }
    }
    (redirected > 0)
        .then(|| state.solution())
        .filter(|better| question.admits(better))
}

fn send_if_admitted(state: &mut State, item: Item, to: Slot) -> bool {
    let from = state.slot_of[item];
    if !state.allows(item, to) {
        return false;
    }
    state.send(item, to);
    let is_admitted = state.is_admitted();
    if !is_admitted {
        state.send(item, from);
    }
    is_admitted
}
