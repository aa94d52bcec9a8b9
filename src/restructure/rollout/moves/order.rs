//! An order in which the plan's own moves can be made one at a time, by depth-first search.
//!
//! Greedy waves can fill a slot with the wrong item and stall. This search takes such a move back.
//! Which moves have been made decides the whole state, so no set of them is tried twice.

use fastrand::Rng;
use rustc_hash::FxHashSet;

use super::super::WaveLimits;
use super::Waves;
use super::floor::Floor;
use super::journeys::{Journeys, Leg};
use crate::model::Slot;

/// One wrong move early on can hide every order for long, so the search starts anew so many times.
const STARTS: usize = 8;

/// Each wave is one move, with those that must go with it. `work` is the most moves to try.
pub fn one_by_one<'a>(
    journeys: &Journeys<'a>,
    limits: &WaveLimits,
    own: &[Leg<'a>],
    work: usize,
) -> Option<Waves<'a>> {
    let leaders = own
        .iter()
        .filter(|leg| journeys.bundle(leg.journey)[0] == leg.journey);
    let legs_of = |leg: &Leg| {
        journeys
            .bundle(leg.journey)
            .iter()
            .map(|&it| journeys.direct(it))
            .collect()
    };
    let mut rng = Rng::with_seed(0);
    let mut bundles: Vec<(u64, Vec<Leg>)> =
        leaders.map(|leg| (rng.u64(..), legs_of(leg))).collect();
    let mut dead_ends = FxHashSet::default();
    // Even a search that never turns back looks at every move at every step.
    let starts = STARTS.min(work / bundles.len().max(1).pow(2));
    for _ in 0..starts {
        let floor = Floor::new(journeys, limits);
        if let Some(order) = search(floor, &bundles, &mut dead_ends, work / starts) {
            return Some(order.into_iter().map(|at| bundles[at].1.clone()).collect());
        }
        rng.shuffle(&mut bundles);
    }
    None
}

/// A set of bundles goes by the exclusive or of their keys.
fn search<'a>(
    mut floor: Floor<'_, 'a>,
    bundles: &[(u64, Vec<Leg<'a>>)],
    dead_ends: &mut FxHashSet<u64>,
    mut work: usize,
) -> Option<Vec<usize>> {
    let (mut order, mut key) = (Vec::new(), 0);
    let mut is_made = vec![false; bundles.len()];
    // For each depth, the bundles that are still to be tried there, the likeliest last.
    let mut choices: Vec<Vec<usize>> = Vec::new();
    while order.len() < bundles.len() {
        if choices.len() == order.len() {
            work = work.checked_sub(bundles.len())?;
            let waiting = || (0..bundles.len()).filter(|&at| !is_made[at]);
            let fits = |at: &usize| {
                floor
                    .push_all(&bundles[*at].1)
                    .inspect(|()| floor.truncate(0))
                    .is_ok()
            };
            let (mut ready, blocked): (Vec<_>, Vec<_>) = waiting().rev().partition(fits);
            let ends = |at: &usize| bundles[*at].1.iter();
            let wanted: FxHashSet<Option<Slot>> =
                blocked.iter().flat_map(ends).map(|leg| leg.to).collect();
            // First those that free room which others wait for, and that take none of it.
            ready.sort_by_key(|at| {
                (
                    !ends(at).any(|it| wanted.contains(&it.to)),
                    ends(at).any(|it| wanted.contains(&it.from)),
                )
            });
            choices.push(ready);
        }
        match choices.last_mut()?.pop() {
            Some(at) if dead_ends.contains(&(key ^ bundles[at].0)) => {}
            Some(at) => {
                bundles[at]
                    .1
                    .iter()
                    .for_each(|leg| floor.relocate(leg.item, leg.from, leg.to));
                (is_made[at], key) = (true, key ^ bundles[at].0);
                order.push(at);
            }
            None => {
                dead_ends.insert(key);
                choices.pop();
                let at = order.pop()?;
                bundles[at]
                    .1
                    .iter()
                    .for_each(|leg| floor.relocate(leg.item, leg.to, leg.from));
                (is_made[at], key) = (false, key ^ bundles[at].0);
            }
        }
    }
    Some(order)
}
