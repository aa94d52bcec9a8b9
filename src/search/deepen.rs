//! Searches for a solution at a rising target, starting from the bound.
//!
//! A low target lets reduced costs fix most variables, so a pass below the optimum is quick and the
//! first pass above it is little slower than a proof with the optimum in hand.

use super::Incumbent;

/// `pass` looks at everything at or below a target, unless the incumbent finishes first, and
/// returns the nodes that it took; or none if it gave up.
pub fn deepen(incumbent: &mut Incumbent, mut pass: impl FnMut(i64, &mut Incumbent) -> Option<u64>) {
    /// Passes this short say nothing about growth.
    const TRIVIAL_NODES: u64 = 8;

    let gap = incumbent.cutoff() - incumbent.bound();
    let mut step = (gap / 16).min(incumbent.bound().abs() / 2000).max(1);
    let mut previous = 0;
    while !incumbent.is_finished() {
        let target = incumbent.bound() + step - 1;
        let target = if incumbent.cutoff() - target <= step / 2 { incumbent.cutoff() } else { target };
        let Some(nodes) = pass(target, incumbent) else { return };
        if incumbent.is_finished() {
            return;
        }
        incumbent.raise_bound(target + 1);
        // Each pass should cost a few times the last, so that all before it are cheap beside it.
        if nodes <= TRIVIAL_NODES || 2 * nodes < 3 * previous {
            step = step.saturating_mul(2).min(1 << 61);
        } else if nodes < 3 * previous {
            step += step / 2;
        } else if nodes > 8 * previous.max(TRIVIAL_NODES) {
            step = (step + 1) / 2;
        }
        previous = nodes;
    }
}
