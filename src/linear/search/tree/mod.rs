//! Branch and cut on our own simplex.
//!
//! A budget of change keeps the tree shallow, and then the speed of a node matters most. So cuts are
//! made at the root alone, and it starts again on a smaller problem whenever the cutoff has decided
//! many variables. It counts work and never reads the clock, so it goes the same way on every run.
//! Where its floats are in doubt it gives up.

mod branching;
mod cutter;
mod nearby;
mod nodes;
mod relaxation;
mod stage;
mod visit;

pub use branching::Pseudocosts;

use self::nodes::{Node, OpenNodes};
use self::stage::Stage;
use super::reduce::Reduced;
use super::{Problem, Work, cutoff_below};
use crate::linear::milp::Variable;
use crate::solvers::Stop;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    Open,
    /// Nothing lies under the cutoff.
    Exhausted,
    GaveUp,
}

pub struct Tree<'a> {
    whole: &'a Problem,
    stop: Stop,
    /// None if the bounds alone leave no solution.
    stage: Option<Stage>,
    pub pseudocosts: Pseudocosts,
    open: OpenNodes,
    /// The child that the dive goes on to. The domain is then that of its parent.
    next: Option<Node>,
    step: Option<f64>,
    pub state: State,
    pub best: Option<Vec<f64>>,
    /// The work by which it had that.
    pub found_at: Work,
    /// Only what lies under this is looked for.
    cutoff: f64,
    /// The whole problem's values in the root's relaxation, and its bound.
    pub root: Option<(Vec<f64>, f64)>,
    /// A tree that searches a neighbourhood of another makes no cuts, and searches no neighbourhoods.
    is_nested: bool,
    neighbourhood_work: Work,
    neighbourhoods: u32,
    /// That of earlier stages, and of checking solutions.
    other_work: Work,
}

impl<'a> Tree<'a> {
    /// For solutions that are better than `start`, within these bounds.
    pub fn new(
        whole: &'a Problem,
        variables: &[Variable],
        start: Option<&[f64]>,
        stop: &Stop,
    ) -> Self {
        let mut tree = Self::of(whole, Reduced::new(whole, variables), stop);
        start.inspect(|start| tree.adopt(start));
        tree
    }

    fn of(whole: &'a Problem, reduced: Option<Reduced>, stop: &Stop) -> Self {
        Self {
            whole,
            stop: stop.clone(),
            state: if reduced.is_some() {
                State::Open
            } else {
                State::Exhausted
            },
            stage: reduced.map(Stage::new),
            pseudocosts: Pseudocosts::new(whole.milp.variables.len()),
            open: OpenNodes::new(),
            next: Some(Node::root(f64::NEG_INFINITY)),
            step: whole.step(),
            best: None,
            found_at: 0,
            cutoff: f64::INFINITY,
            root: None,
            is_nested: false,
            neighbourhood_work: 0,
            neighbourhoods: 0,
            other_work: 0,
        }
    }

    /// Takes a checked solution of the whole problem, if it is better.
    pub fn adopt(&mut self, values: &[f64]) {
        let cutoff = cutoff_below(self.whole.objective.of(values), self.step);
        if cutoff < self.cutoff {
            (self.cutoff, self.best, self.found_at) = (cutoff, Some(values.to_vec()), self.work());
        }
    }

    pub fn work(&self) -> Work {
        self.other_work + self.neighbourhood_work + self.stage.as_ref().map_or(0, Stage::work)
    }

    /// No solution that is better than the best lies under this.
    pub fn bound(&self) -> f64 {
        let nodes = self.next.iter().chain(self.open.peek());
        match self.state {
            State::Exhausted => f64::INFINITY,
            _ => nodes.map(|it| it.bound).fold(f64::INFINITY, f64::min),
        }
    }

    /// Goes on until it has done so much work in all, or a little more.
    pub fn run(&mut self, until: Work) {
        while self.state == State::Open && self.work() < until && !self.stop.is_due() {
            match self.next.take().or_else(|| self.jump()) {
                Some(node) => _ = self.visit(node, until),
                None => self.state = State::Exhausted,
            }
        }
    }

    /// The open node with the lowest bound, with the domain set for it.
    fn jump(&mut self) -> Option<Node> {
        let node = self.open.pop().filter(|it| it.bound < self.cutoff)?;
        let stage = self.stage.as_mut()?;
        if stage.return_to_root(self.cutoff)? && stage.should_restart() {
            return self.restart(node.bound);
        }
        node.inherited().for_each(|it| stage.domain.tighten(it));
        Some(node)
    }

    /// The domain is the root's.
    fn restart(&mut self, bound: f64) -> Option<Node> {
        let old = self.stage.take()?;
        self.other_work += old.work();
        self.open.clear();
        let smaller = old
            .reduced
            .further(&old.domain.variables, old.relaxation.cuts())?;
        self.stage = Some(Stage::new(smaller));
        Some(Node::root(bound))
    }
}
