//! Depth-first search over the groups that the table does not cover.
//!
//! Each set of their swaps is completed by the best state that fits beside it. All sets among the
//! cheaper groups come before any with a dearer one. Memory is one frame for each swap in the set.

use super::Sink;
use super::core::{Candidates, Effect};
use super::table::{State, Table};

/// Looking a set up in the table costs about as much as this many states.
const LOOKUP_WORK: u64 = 4;
const WORK_BETWEEN_STOP_CHECKS: u64 = 1 << 14;

struct Frame<const D: usize> {
    totals: Effect<D>,
    /// The next swap to try and its group; only groups before `end` may be added.
    swap: usize,
    group: usize,
    end: usize,
}

/// Searches the groups from `first` on; true if it got through them within `allowance`.
pub fn probe<const D: usize>(
    table: &Table<D>,
    first: usize,
    candidates: &mut Candidates<D>,
    allowance: u64,
    sink: &mut dyn Sink,
) -> bool {
    let first_swap = candidates.group(first).start;
    let mut stack = vec![Frame { totals: Effect::NONE, swap: first_swap, group: first, end: candidates.group_count() }];
    let (mut work, mut next_check) = (0, WORK_BETWEEN_STOP_CHECKS);
    while let Some(frame) = stack.last_mut() {
        if frame.group == frame.end {
            stack.pop();
            continue;
        }
        let (swap, group, swaps) = (frame.swap, frame.group, candidates.group(frame.group));
        if swap == swaps.end {
            frame.group += 1;
            continue;
        }
        let totals = frame.totals.plus(&candidates.effects[swap]);
        if totals.reduced > candidates.gap {
            // Later swaps of this group cost more. If it was the group's first, so do later groups.
            frame.swap = swaps.end;
            frame.group = if swap == swaps.start { frame.end } else { group + 1 };
            continue;
        }
        frame.swap += 1;

        work += LOOKUP_WORK;
        if let Some(state) = best_completion(table, &totals, candidates, &mut work) {
            let swaps = stack.iter().map(|frame| frame.swap - 1).chain(table.swaps_of(state));
            candidates.submit(swaps, state.totals.objective + totals.objective, sink);
            next_check = work;
        }
        if work >= next_check {
            next_check = work + WORK_BETWEEN_STOP_CHECKS;
            if sink.is_finished() {
                return false;
            }
        }
        if work > allowance {
            return false;
        }
        stack.push(Frame { totals, swap: first_swap, group: first, end: group });
    }
    true
}

/// The best state that reaches the target beside `set`. Room left in the first resource counts
/// against the gap, so only the states just below its limit need a look.
#[inline]
fn best_completion<'t, const D: usize>(
    table: &'t Table<D>,
    set: &Effect<D>,
    candidates: &Candidates<D>,
    work: &mut u64,
) -> Option<&'t State<D>> {
    let room = -set.usage[0];
    let fitting = &table.states[..table.states.partition_point(|state| state.totals.usage[0] <= room)];
    let (mut target, mut best) = (candidates.target, None);
    for state in fitting.iter().rev() {
        if set.reduced + candidates.lead_multiplier * (room - state.totals.usage[0]) as f64 > candidates.gap {
            break;
        }
        *work += 1;
        let totals = state.totals.plus(set);
        if totals.objective <= target && totals.fits() {
            (target, best) = (totals.objective - 1, Some(state));
        }
        // With one resource the heaviest undominated state is the best.
        if D == 1 {
            break;
        }
    }
    best
}
