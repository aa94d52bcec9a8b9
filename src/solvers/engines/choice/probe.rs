//! Depth-first search over the groups that the table does not cover.
//!
//! Each set of their moves is completed by the best state that fits beside it. All sets among the
//! cheaper groups come before any with a dearer one. Memory is one frame for each move in the set.

use super::Collector;
use super::candidates::{Candidates, Effect};
use super::table::{State, Table};

/// Looking a set up in the table costs about as much as this many states.
const LOOKUP_WORK: u64 = 4;
/// Reading the clock costs as much as dozens of states.
const WORK_BETWEEN_STOP_CHECKS: u64 = 1 << 14;
/// States that share one floor, which saves memory and costs a few needless looks.
const FLOOR_BLOCK: usize = 4;
/// The best completion is nearly always among the states that leave least room.
const NEAREST_STATES: usize = 16;

/// Searches the groups from `first` on; true if it got through them within `allowance`.
pub fn probe<const D: usize>(
    table: &Table<D>,
    first: usize,
    candidates: &mut Candidates<D>,
    allowance: u64,
    collector: &mut dyn Collector,
) -> bool {
    let probe = Probe {
        table,
        floors: floors(&table.states),
        first,
    };
    let mut run =
        |moves, states, work| probe.run(Scope { moves, states }, work, candidates, collector);
    if run(usize::MAX, usize::MAX, allowance / 2) {
        return true;
    }
    // In correlated data the optimum often takes one or two dear moves, which the above reaches
    // last.
    for moves in [1, 2] {
        run(moves, NEAREST_STATES, allowance / 4);
    }
    false
}

/// The most moves in a set, and the most states to try beside each.
#[derive(Clone, Copy)]
struct Scope {
    moves: usize,
    states: usize,
}

struct Frame<const D: usize> {
    totals: Effect<D>,
    /// The next move to try and its group; only groups before `end` may be added.
    next: usize,
    group: usize,
    end: usize,
}

struct Probe<'t, const D: usize> {
    table: &'t Table<D>,
    floors: Vec<Effect<D>>,
    first: usize,
}

impl<'t, const D: usize> Probe<'t, D> {
    fn run(
        &self,
        scope: Scope,
        allowance: u64,
        candidates: &mut Candidates<D>,
        collector: &mut dyn Collector,
    ) -> bool {
        let next = candidates.group(self.first).start;
        let frame_from = |totals, end| Frame {
            totals,
            next,
            group: self.first,
            end,
        };
        let mut stack = vec![frame_from(Effect::NONE, candidates.group_count())];
        let mut work = 0;
        let mut next_check = 0;
        while let Some(frame) = stack.last_mut() {
            if frame.group == frame.end {
                stack.pop();
                continue;
            }
            let made = frame.next;
            let group = frame.group;
            let moves = candidates.group(frame.group);
            if made == moves.end {
                frame.group += 1;
                continue;
            }
            let totals = frame.totals.plus(&candidates.effects[made]);
            if totals.reduced > candidates.gap {
                // Later moves of this group cost more.
                // If it was the group's first, so do later groups.
                frame.next = moves.end;
                frame.group = if made == moves.start {
                    frame.end
                } else {
                    group + 1
                };
                continue;
            }
            frame.next += 1;

            work += LOOKUP_WORK;
            if let Some(state) = self.best_completion(&totals, scope, candidates, &mut work) {
                let moves = stack
                    .iter()
                    .map(|frame| frame.next - 1)
                    .chain(self.table.moves_of(state));
                candidates.submit(moves, state.totals.objective + totals.objective, collector);
                next_check = work;
            }
            if work >= next_check {
                next_check = work + WORK_BETWEEN_STOP_CHECKS;
                if collector.is_finished() {
                    return false;
                }
            }
            if work > allowance {
                return false;
            }
            if stack.len() < scope.moves {
                stack.push(frame_from(totals, group));
            }
        }
        true
    }

    /// The best state that reaches the target beside `set`. Room left in the first resource counts
    /// against the gap, so only the states just below its limit need a look.
    #[inline]
    fn best_completion(
        &self,
        set: &Effect<D>,
        scope: Scope,
        candidates: &Candidates<D>,
        work: &mut u64,
    ) -> Option<&'t State<D>> {
        let states = &self.table.states;
        let room = -set.usage[0];
        let fitting = &states[..states.partition_point(|state| state.totals.usage[0] <= room)];
        let mut target = candidates.target;
        let mut best = None;
        for (at, state) in fitting.iter().enumerate().rev().take(scope.states) {
            let floor = self.floors[at / FLOOR_BLOCK].plus(set);
            let unused = candidates.multipliers[0] * (room - state.totals.usage[0]) as f64;
            if set.reduced + unused > candidates.gap || floor.objective > target || !floor.fits() {
                break;
            }
            *work += 1;
            let totals = state.totals.plus(set);
            if totals.objective <= target && totals.fits() {
                target = totals.objective - 1;
                best = Some(state);
            }
        }
        best
    }
}

/// For each block of states, the least of every total up to its end.
fn floors<const D: usize>(states: &[State<D>]) -> Vec<Effect<D>> {
    let mut floor = states[0].totals;
    let lowered = |block: &[State<D>]| {
        for State { totals, .. } in block {
            floor.objective = floor.objective.min(totals.objective);
            floor.usage = std::array::from_fn(|limit| floor.usage[limit].min(totals.usage[limit]));
        }
        floor
    };
    states.chunks(FLOOR_BLOCK).map(lowered).collect()
}
