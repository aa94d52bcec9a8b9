//! Each item takes one option, which puts it in a slot, and the slots have a rule of their own.
//!
//! Pricing the items and the limits leaves the slots to choose by themselves, which gives a bound. An
//! option is closed when forcing it lifts that bound past the target. The search runs depth-first at a
//! rising target, so that most options are closed from the start (Posta, Ferland and Michelon, 2012).

mod column;
mod node;
mod options;
mod state;

pub use options::{Options, UNLIMITED};
pub use state::State;

use self::column::Column;
use self::node::{Effort, Node, Weights};
use super::choice::NOTHING;
use super::{Incumbent, Method, deepen};
use crate::model::{Form, Limit, Pins};

/// The rule of the slots. Shares are the undecided options, each with how much the relaxation takes of it.
pub trait Slots {
    /// Closes the options that the rule excludes, and gives items their last; false if an item has none.
    fn propagate(&self, state: &mut State) -> bool {
        state.propagate()
    }

    /// Turns to a node with these undecided options, slot after slot. Profits come in the same order.
    fn enter(&mut self, state: &State, options: &[u32]);

    /// At least the best profit of all slots. `chosen` gets the positions that reach it, with their shares.
    fn best_profit(&mut self, profits: &[f64], chosen: &mut Vec<(usize, f64)>) -> f64;

    /// For each position, at least what is lost by taking it, and by leaving it. Losses in different slots add up.
    fn regrets(&mut self, profits: &[f64]) -> Vec<(f64, f64)>;

    /// Offers a solution near the shares. There is a multiplier for each limit.
    fn round(&self, state: &State, shares: &[(u32, f64)], multipliers: &[f64], incumbent: &mut Incumbent);

    /// The option to branch on; or none, once everything left at or below `target` has been searched.
    fn branch(&self, state: &State, shares: &[(u32, f64)], target: i64, incumbent: &mut Incumbent) -> Option<u32>;
}

/// `value` is the problem's own objective, which the question may minimise or limit.
/// The search gives up after `max_nodes` nodes.
pub fn search(options: &Options, slots: impl Slots, value: &Form, max_nodes: u64, incumbent: &mut Incumbent) {
    if options.first_without_any().is_some() {
        return incumbent.exhaust();
    }
    let question = incumbent.question;
    let columns: Vec<_> = question.forms().map(|form| Column::new(options, form)).collect();
    // Among ties in the value its weight dwarfs the others, and is the stable one to hold fixed.
    let is_tied = |limit: &Limit| {
        std::ptr::eq(limit.form, value) && incumbent.best().is_some_and(|best| value.of(best) == limit.max)
    };
    let is_exact = incumbent.control.method != Method::Heuristic;
    let anchor = question.limits.iter().position(is_tied).filter(|_| is_exact).map_or(0, |limit| limit + 1);
    let mut solver = Solver { state: State::new(options), columns, anchor, slots, aim: 1.0, nodes_left: max_nodes };
    if !solver.slots.propagate(&mut solver.state) {
        return incumbent.exhaust();
    }

    let weights = solver.relax_root(incumbent);
    if is_exact && anchor == 0 {
        deepen(incumbent, |target, incumbent| solver.descend(&weights, target, incumbent));
    } else if is_exact && solver.descend(&weights, i64::MAX, incumbent).is_some() {
        incumbent.exhaust_unless_stopped();
    }
    if let Some(level) = incumbent.tie_level().filter(|_| !incumbent.control.stop.is_due()) {
        let mut node = solver.node(level, incumbent);
        let bounds = node.bounds(&weights, &mut solver.slots);
        let possible = node.options.iter().zip(bounds).filter(|(_, bound)| *bound <= 0.0).map(|(option, _)| option);
        let labels = possible.chain(solver.state.picks.iter().flatten()).map(|&option| options.labels[option as usize]);
        incumbent.narrow(Pins::between(Default::default(), labels.filter(|&label| label != NOTHING).collect()));
    }
}

struct Solver<'a, S> {
    state: State<'a>,
    /// The objective, then each limit.
    columns: Vec<Column>,
    anchor: usize,
    slots: S,
    /// A step in the bound that is worth aiming for at a node.
    aim: f64,
    nodes_left: u64,
}

/// A node whose second child waits.
struct Frame {
    mark: usize,
    option: u32,
    weights: Option<Weights>,
}

impl<S: Slots> Solver<'_, S> {
    fn node(&mut self, target: i64, incumbent: &Incumbent) -> Node {
        let maxima: Vec<_> =
            [target].into_iter().chain(incumbent.question.limits.iter().map(|limit| limit.max)).collect();
        let node = Node::new(&self.state, &self.columns, &maxima, self.anchor);
        self.slots.enter(&self.state, &node.options);
        node
    }

    fn climb(
        &mut self,
        node: &mut Node,
        weights: &mut Weights,
        effort: Effort,
        enough: f64,
        incumbent: &mut Incumbent,
    ) -> f64 {
        let (state, control) = (&self.state, incumbent.control);
        node.climb(weights, effort, enough, &mut self.slots, &control.stop, &mut |chosen| {
            offer(state, &chosen, incumbent)
        })
    }

    /// Finds good weights in rounds of shrinking steps, and repairs every other round's relaxed solution.
    fn relax_root(&mut self, incumbent: &mut Incumbent) -> Weights {
        const MAX_ROUNDS: usize = 12;
        let (options, anchor) = (self.state.options, &self.columns[self.anchor]);
        let least = |item| options.of_item(item).map(|option| anchor.coefficients[option]).min().unwrap_or(0) as f64;
        let mut weights = Weights {
            forms: (0..self.columns.len()).map(|form| f64::from(form == self.anchor)).collect(),
            items: (0..options.item_count()).map(least).collect(),
        };
        // The objective is counted from here, which keeps the floats small.
        let origin = if self.anchor == 0 { self.columns[0].base } else { incumbent.cutoff() };
        let origin = self.columns[0].highest_within(origin);
        let spread = anchor.spread;
        let mut effort = Effort { steps: 120, patience: 12, aim: spread };
        let mut before = f64::MIN;
        for round in 0..MAX_ROUNDS {
            let (mut node, enough) = (self.node(origin, incumbent), (incumbent.cutoff() - origin) as f64);
            let value = self.climb(&mut node, &mut weights, effort, enough, incumbent);
            if self.anchor == 0 {
                incumbent.raise_bound(origin.saturating_add(value.ceil() as i64));
            } else if value > 0.0 {
                incumbent.exhaust();
            }
            if incumbent.control.stop.is_due() {
                break;
            }
            let (gain, shares) = (value - before, node.shares(&self.state));
            if self.anchor == 0 && round % 2 == 0 && !incumbent.is_finished() {
                self.slots.round(&self.state, &shares, &weights.forms[1..], incumbent);
            }
            for (column, weight) in self.columns.iter_mut().zip(&weights.forms) {
                let shifts = column.centre(&self.state, &shares);
                weights.items.iter_mut().zip(shifts).for_each(|(item, shift)| *item -= weight * shift as f64);
            }
            let gap = (incumbent.cutoff() - origin) as f64 + 1.0 - value;
            self.aim = (spread / options.item_count() as f64 / 16.0).max(0.5);
            if incumbent.is_finished() || (round >= 2 && gain < 0.004 * gap.min(spread).max(self.aim)) {
                break;
            }
            (effort.aim, before) = ((effort.aim / 8.0).max(gain.min(effort.aim)).max(self.aim / 2.0), value);
            effort.aim /= if round == 0 { 8.0 } else { 1.0 };
        }
        weights
    }

    /// Searches for solutions at or below `target`, and counts the nodes; none if it gave up.
    fn descend(&mut self, root: &Weights, target: i64, incumbent: &mut Incumbent) -> Option<u64> {
        /// Deeper frames of large instances keep no weights, which bounds the memory.
        const MAX_STORED_WEIGHTS: usize = 1 << 22;
        let (start, mut weights, mut frames, mut nodes) = (self.state.mark(), root.clone(), Vec::<Frame>::new(), 0);
        while !incumbent.is_finished() && self.nodes_left > 0 {
            (nodes, self.nodes_left) = (nodes + 1, self.nodes_left - 1);
            if let Some(option) = self.expand(&mut weights, target, incumbent) {
                let stored = (frames.len() * weights.items.len() < MAX_STORED_WEIGHTS).then(|| weights.clone());
                frames.push(Frame { mark: self.state.mark(), option, weights: stored });
                self.state.insist_on(option);
            } else if let Some(frame) = frames.pop() {
                self.state.undo_to(frame.mark);
                self.state.close(frame.option);
                weights = frame.weights.unwrap_or(weights);
            } else {
                break;
            }
        }
        self.state.undo_to(start);
        (self.nodes_left > 0).then_some(nodes)
    }

    /// Bounds the node and closes options. Returns the option to branch on, unless the node is done.
    fn expand(&mut self, weights: &mut Weights, target: i64, incumbent: &mut Incumbent) -> Option<u32> {
        if !self.slots.propagate(&mut self.state) {
            return None;
        }
        let mut node = self.node(target.min(incumbent.cutoff()), incumbent);
        if node.items.is_empty() {
            offer(&self.state, &[], incumbent);
            return None;
        }
        let effort = Effort { steps: 20, patience: 10, aim: 3.0 * self.aim };
        if self.climb(&mut node, weights, effort, 0.0, incumbent) > 0.0 {
            return None;
        }
        let bounds = node.bounds(weights, &mut self.slots);
        let hopeless = node.options.iter().zip(bounds).filter(|(_, bound)| *bound > 0.0);
        hopeless.for_each(|(&option, _)| self.state.close(option));
        if !self.slots.propagate(&mut self.state) {
            return None;
        }
        let shares = node.shares(&self.state);
        if shares.is_empty() {
            offer(&self.state, &[], incumbent);
            return None;
        }
        self.slots.branch(&self.state, &shares, target, incumbent)
    }
}

/// Offers the options given so far together with `chosen`, one for each other item, if they fit.
fn offer(state: &State, chosen: &[u32], incumbent: &mut Incumbent) {
    let mut room = state.room.clone();
    chosen.iter().for_each(|&it| room[state.options.slots[it as usize] as usize] -= state.options.sizes[it as usize]);
    if room.iter().all(|&room| room >= 0) {
        let picks: Vec<_> = state.picks.iter().flatten().chain(chosen).copied().collect();
        incumbent.offer(state.options.solution(&picks));
    }
}
