//! The cutting loop: solve the relaxation, add the rows that its point breaks, and solve again.

use super::domain::Domain;
use super::relaxation::{Point, Relaxation, Solved};
use super::{Model, is_fractional};
use crate::solvers::search::Incumbent;

/// The rounds without progress after which a fractional point is branched on.
/// The root's cuts serve the whole tree.
const ROOT_PATIENCE: u32 = 30;
const NODE_PATIENCE: u32 = 4;
/// A whole point that breaks a row is a poor one to branch on, so it gets this many times the
/// patience.
const WHOLE_PATIENCE: u32 = 10;
/// A smaller rise of the bound is no progress.
const PROGRESS: f64 = 1e-3;

/// The bound of the root holds for the whole question, and goes to the incumbent as it rises.
pub fn at_root(
    model: &mut dyn Model,
    relaxation: &mut Relaxation,
    domains: &[Domain],
    incumbent: &mut Incumbent,
) -> Solved {
    run(model, relaxation, domains, None, incumbent)
}

/// Ends early once the bound passes `target`.
pub fn at_node(
    model: &mut dyn Model,
    relaxation: &mut Relaxation,
    domains: &[Domain],
    target: i64,
    incumbent: &mut Incumbent,
) -> Solved {
    run(model, relaxation, domains, Some(target), incumbent)
}

fn run(
    model: &mut dyn Model,
    relaxation: &mut Relaxation,
    domains: &[Domain],
    target: Option<i64>,
    incumbent: &mut Incumbent,
) -> Solved {
    let patience = if target.is_some() {
        NODE_PATIENCE
    } else {
        ROOT_PATIENCE
    };
    let mut purge = Purge::new(relaxation);
    let mut level = f64::MIN;
    let mut stalled = 0;
    loop {
        let solved = relaxation.solve(domains, &incumbent.control.stop);
        let Solved::Point(point) = &solved else {
            return solved;
        };
        if target.is_none() {
            incumbent.raise_bound(point.proof.bound());
        }
        stalled = if point.proof.level() > level + PROGRESS {
            0
        } else {
            stalled + 1
        };
        level = level.max(point.proof.level());

        let is_pruned = point.proof.bound() > target.unwrap_or(i64::MAX).min(incumbent.cutoff());
        let is_stuck = stalled > WHOLE_PATIENCE * patience
            || (stalled > patience && point.values.iter().any(|&value| is_fractional(value)));
        if is_pruned || is_stuck || incumbent.is_finished() {
            return solved;
        }
        let mut violated = model.violated(&point.values);
        violated.extend(
            relaxation
                .knapsacks
                .iter()
                .filter_map(|knapsack| knapsack.violated(&point.values)),
        );
        if violated.is_empty() {
            return solved;
        }
        // Dropping cuts while the bound stands still could go round in circles.
        if stalled == 0 {
            purge.if_due(relaxation, point);
        }
        relaxation.add(&violated);
    }
}

/// Drops the slack cuts each time that the number of cuts has grown by half.
pub struct Purge {
    due_at: usize,
}

impl Purge {
    /// So few cuts cost less than finding them again.
    const ALWAYS_KEPT: usize = 50;

    pub fn new(relaxation: &Relaxation) -> Self {
        Self {
            due_at: relaxation.cut_count() * 3 / 2 + Self::ALWAYS_KEPT,
        }
    }

    pub fn if_due(&mut self, relaxation: &mut Relaxation, point: &Point) {
        if relaxation.cut_count() > self.due_at {
            relaxation.drop_slack_cuts(point);
            *self = Self::new(relaxation);
        }
    }
}
