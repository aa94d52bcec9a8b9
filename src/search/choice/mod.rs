//! Picks one option from each group, under a few linear limits. A knapsack item is a group of two.
//!
//! The limits are priced by Lagrange multipliers, which gives a bound and a reduced cost for each
//! option. A solution lies above the bound by at least the sum of its reduced costs, so only the
//! few options within the gap can be in a better one. A table of undominated states grows over
//! those, cheapest first (Pisinger's expanding core), and depth-first probes of the other groups
//! finish from it (Horowitz and Sahni). Correlated data has its gap closed by splitting on the
//! number of options taken (Martello and Toth's cardinality bounds).

mod candidates;
mod core;
mod greedy;
mod groups;
mod outlook;
mod pareto;
mod piece;
mod probe;
mod relaxation;
mod split;
mod table;
#[cfg(test)]
mod tests;

pub use groups::{Menu, NOTHING};
pub use piece::solve_piece;

use self::core::{Core, Turn};
use self::groups::Groups;
use self::relaxation::Relaxation;
use super::{Incumbent, Method};
use crate::model::{Form, Limit, Pins};

/// A table holds at most this many states; past it the search goes on depth-first.
const MAX_STATES: usize = 1 << 20;

/// What is minimised and bounded. The forms are indexed by the menu's labels.
pub struct Model<'a> {
    pub minimise: &'a Form,
    pub limits: Vec<Limit<'a>>,
}

impl<'a> Model<'a> {
    fn and(&self, limit: Limit<'a>) -> Self {
        Self { minimise: self.minimise, limits: self.limits.iter().copied().chain([limit]).collect() }
    }
}

/// Where the search sends what it finds.
pub trait Sink {
    fn cutoff(&self) -> i64;
    /// The labels of a choice that obeys the limits.
    fn accept(&mut self, labels: Vec<u32>);
    fn raise_bound(&mut self, bound: i64);
    fn is_finished(&self) -> bool;
}

impl Sink for Incumbent<'_> {
    fn cutoff(&self) -> i64 {
        self.cutoff()
    }

    fn accept(&mut self, labels: Vec<u32>) {
        self.offer(labels.into_iter().collect());
    }

    fn raise_bound(&mut self, bound: i64) {
        self.raise_bound(bound);
    }

    fn is_finished(&self) -> bool {
        self.is_finished()
    }
}

/// Answers the incumbent's question, for a menu of elements under one more limit of its own.
pub fn solve(menu: Menu, capacity: Option<Limit>, incumbent: &mut Incumbent) {
    solve_within(menu, capacity, MAX_STATES, incumbent);
}

/// Searches a piece of some larger problem to the end.
pub fn solve_part(menu: Menu, model: &Model, sink: &mut dyn Sink) {
    if let Some(root) = relax(menu, model, None, sink) {
        sink.raise_bound(root.bound());
        search(&root, model, MAX_STATES, sink);
    }
}

fn solve_within(menu: Menu, capacity: Option<Limit>, max_states: usize, incumbent: &mut Incumbent) {
    let question = incumbent.question;
    let limits = capacity.into_iter().chain(question.limits.iter().copied()).collect();
    let model = Model { minimise: question.minimise, limits };
    let Some(root) = relax(menu, &model, None, incumbent) else { return incumbent.exhaust() };
    incumbent.raise_bound(root.bound());
    match incumbent.control.method {
        Method::Heuristic => {
            let start = incumbent.best().map(|solution| root.groups.picks_of(solution));
            greedy::improve(&root, start, incumbent);
        }
        _ => search(&root, &model, max_states, incumbent),
    }
    if let Some(menu) = incumbent.tie_level().and_then(|level| root.menu_within(level)) {
        incumbent.narrow(Pins::between(menu.settled().collect(), menu.labels().collect()));
    }
}

/// None if no choice obeys the limits.
fn relax(menu: Menu, model: &Model, near: Option<&Relaxation>, sink: &dyn Sink) -> Option<Relaxation> {
    Some(Relaxation::solve(Groups::new(menu, model)?, near, sink))
}

fn search(root: &Relaxation, model: &Model, max_states: usize, sink: &mut dyn Sink) {
    /// The first, small core nearly always holds the optimum or a solution very close to it.
    const FIRST_SWAPS: usize = 48;
    const FIRST_WORK: u64 = 1200;

    greedy::round(root, sink);
    if sink.is_finished() {
        return;
    }
    if Core::of(root, FIRST_SWAPS, max_states, sink).advance(FIRST_WORK, sink) == Turn::Proven {
        return sink.raise_bound(i64::MAX);
    }
    if sink.is_finished() {
        return;
    }
    // What is left is small, and may show a common divisor or a slack limit that the whole hid.
    let narrowed = root.menu_within(sink.cutoff()).and_then(|menu| relax(menu, model, Some(root), sink));
    match narrowed {
        Some(narrowed) => close_gap(&narrowed, model, max_states, sink),
        None => sink.raise_bound(i64::MAX),
    }
}

/// Runs two exact searches in turns until one ends: the plain one, and one split by cardinality.
fn close_gap(relaxation: &Relaxation, model: &Model, max_states: usize, sink: &mut dyn Sink) {
    sink.raise_bound(relaxation.bound());
    let mut plain = Core::of(relaxation, usize::MAX, max_states, sink);
    let mut work = 100 + 20 * relaxation.groups.menu.alternative_count() as u64;
    if sink.is_finished() {
        return;
    }
    if plain.advance(work, sink) == Turn::Proven {
        return sink.raise_bound(i64::MAX);
    }

    let sides = split::by_count(relaxation, model, sink);
    let mut open: Vec<_> = sides.iter().flatten().map(|side| (side, None)).collect();
    loop {
        work = work.saturating_mul(2);
        if sides.is_some() {
            open.retain_mut(|(side, core)| {
                side.bound() <= sink.cutoff() && {
                    let core = core.get_or_insert_with(|| Core::of(side, usize::MAX, max_states / 4, sink));
                    core.advance(work / 4, sink) != Turn::Proven
                }
            });
            sink.raise_bound(open.iter().map(|(side, _)| side.bound()).min().unwrap_or(i64::MAX));
        }
        if sink.is_finished() {
            return;
        }
        if plain.advance(work, sink) == Turn::Proven {
            return sink.raise_bound(i64::MAX);
        }
    }
}
