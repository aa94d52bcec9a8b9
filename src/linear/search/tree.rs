//! Branch and bound on our own simplex.
//!
//! A budget of change keeps the tree shallow, and then the speed of a node matters more than the
//! strength of the root. So this has no cuts, and visits a hundred times more nodes than HiGHS does.
//! It counts work and never reads the clock, so it goes the same way on every run. Where its floats
//! are in doubt it gives up.

use std::rc::Rc;

use super::branching::{Choice, Pseudocosts, Site, Split};
use super::domain::{Domain, Tightening};
use super::nodes::{Branch, Node, OpenNodes, Path};
use super::reduce::Reduced;
use super::relaxation::{Relaxation, Solved};
use super::{Problem, Work, cutoff_below};
use crate::linear::milp::{TOLERANCE, Variable};
use crate::solvers::Stop;

/// A dive goes on while its bound lies in this lower part of the gap.
const DIVE_SHARE: f64 = 0.4;
/// It starts again on a smaller problem once this share of the variables is decided for good, and
/// this one if the tree is no longer young.
const RESTART_SHARES: [f64; 2] = [0.2, 0.7];
const YOUNG_NODES: u64 = 200;
/// About a gigabyte.
const MAX_STORED: usize = 40_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    Open,
    /// Nothing lies under the cutoff.
    Exhausted,
    GaveUp,
}

/// The problem as it has stood since the last restart.
struct Stage {
    reduced: Reduced,
    domain: Domain,
    relaxation: Relaxation,
    /// The domain's mark below which everything holds for the whole tree.
    root_mark: usize,
    /// The root's bound and reduced costs, with the variables as they were bounded then.
    root: Option<(f64, Vec<f64>, Vec<Variable>)>,
    /// The cutoff that the root's reduced costs were last applied with.
    applied_cutoff: f64,
    nodes: u64,
    stored: usize,
}

pub struct Tree<'a> {
    whole: &'a Problem,
    stop: Stop,
    /// None if the bounds alone leave no solution.
    stage: Option<Stage>,
    pseudocosts: Pseudocosts,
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
    /// The whole problem's values in the first relaxation, and its bound.
    pub root: Option<(Vec<f64>, f64)>,
    /// A neighbourhood is searched by a tree that searches none itself.
    searches_neighbourhoods: bool,
    neighbourhood_work: Work,
    neighbourhoods: u32,
    earlier_work: Work,
}

impl Stage {
    fn new(reduced: Reduced) -> Self {
        let problem = &reduced.problem;
        Self {
            domain: Domain::new(&problem.milp, &problem.milp.variables),
            relaxation: Relaxation::new(problem),
            reduced,
            root_mark: 0,
            root: None,
            applied_cutoff: f64::INFINITY,
            nodes: 0,
            stored: 0,
        }
    }

    fn work(&self) -> Work {
        self.reduced.work + self.domain.work + self.relaxation.work()
    }
}

/// What cannot move far from its best bound without passing the cutoff.
fn priced_out<'a>(
    costs: &'a [f64],
    variables: &'a [Variable],
    gap: f64,
) -> impl Iterator<Item = Tightening> + 'a {
    (0..)
        .zip(costs.iter().zip(variables))
        .filter_map(move |(at, (&cost, variable))| {
            let is_limited =
                variable.is_integer && cost.abs() * (variable.upper - variable.lower) > gap;
            let steps = is_limited.then(|| (gap / cost.abs() + TOLERANCE).floor())?;
            match cost > 0.0 {
                true => variable.lower.is_finite().then_some((
                    at,
                    variable.lower,
                    variable.lower + steps,
                )),
                false => variable.upper.is_finite().then_some((
                    at,
                    variable.upper - steps,
                    variable.upper,
                )),
            }
        })
}

impl<'a> Tree<'a> {
    /// For solutions that are better than `start`, within these bounds.
    pub fn new(
        whole: &'a Problem,
        variables: &[Variable],
        start: Option<&[f64]>,
        stop: &Stop,
    ) -> Self {
        let stage = Reduced::new(whole, variables).map(Stage::new);
        let mut tree = Self {
            whole,
            stop: stop.clone(),
            state: if stage.is_some() {
                State::Open
            } else {
                State::Exhausted
            },
            stage,
            pseudocosts: Pseudocosts::new(variables.len()),
            open: OpenNodes::new(),
            next: Some(Node::root(f64::NEG_INFINITY)),
            step: whole.step(),
            best: None,
            found_at: 0,
            cutoff: f64::INFINITY,
            root: None,
            searches_neighbourhoods: true,
            neighbourhood_work: 0,
            neighbourhoods: 0,
            earlier_work: 0,
        };
        start.inspect(|start| tree.adopt(start.to_vec()));
        tree
    }

    /// Takes a checked solution of the whole problem, if it is better.
    pub fn adopt(&mut self, values: Vec<f64>) {
        let cutoff = cutoff_below(self.whole.objective.of(&values), self.step);
        if cutoff < self.cutoff {
            (self.cutoff, self.best, self.found_at) = (cutoff, Some(values), self.work());
        }
    }

    pub fn work(&self) -> Work {
        self.earlier_work + self.neighbourhood_work + self.stage.as_ref().map_or(0, Stage::work)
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
                Some(node) => self.visit(node, until),
                None => self.state = State::Exhausted,
            }
        }
    }

    /// The open node with the lowest bound, with the domain set for it.
    fn jump(&mut self) -> Option<Node> {
        let node = self.open.pop().filter(|it| it.bound < self.cutoff)?;
        let stage = self.stage.as_mut()?;
        stage.domain.undo(stage.root_mark);
        if let Some((bound, costs, variables)) = stage
            .root
            .as_ref()
            .filter(|_| self.cutoff < stage.applied_cutoff)
        {
            stage.applied_cutoff = self.cutoff;
            priced_out(costs, variables, self.cutoff - bound)
                .for_each(|it| stage.domain.tighten(it));
            stage
                .domain
                .propagate(&stage.reduced.problem.milp)
                .then_some(())?;
            stage.root_mark = stage.domain.mark();
            if self.should_restart() {
                return self.restart(node.bound);
            }
        }
        let stage = self.stage.as_mut()?;
        node.inherited().for_each(|it| stage.domain.tighten(it));
        Some(node)
    }

    fn should_restart(&self) -> bool {
        self.stage.as_ref().is_some_and(|stage| {
            let variables = &stage.domain.variables;
            let decided = variables
                .iter()
                .filter(|it| it.is_integer && it.is_fixed())
                .count();
            decided as f64
                > RESTART_SHARES[usize::from(stage.nodes > YOUNG_NODES)] * variables.len() as f64
        })
    }

    /// The domain is the root's.
    fn restart(&mut self, bound: f64) -> Option<Node> {
        let old = self.stage.take()?;
        self.earlier_work += old.work();
        self.open.clear();
        self.stage = Some(Stage::new(old.reduced.further(&old.domain.variables)?));
        Some(Node::root(bound))
    }

    fn visit(&mut self, mut node: Node, until: Work) {
        let mut decided: Vec<_> = node.branch.iter().map(|it| it.tightening).collect();
        let is_root = node.branch.is_none();
        let mut untaught = node.branch;
        let mut applied = 0;
        loop {
            let work = self.work();
            let Some(stage) = &mut self.stage else { return };
            decided[applied..]
                .iter()
                .for_each(|&it| stage.domain.tighten(it));
            let problem = &stage.reduced.problem;
            if node.bound >= self.cutoff || !stage.domain.propagate(&problem.milp) {
                return;
            }
            // Only the first relaxation can take so long that others must get a turn.
            let is_first = self.root.is_none();
            let others = work - stage.relaxation.work();
            let may_go_on = |own| (!is_first || others + own < until) && !self.stop.is_due();
            let bound = match stage.relaxation.solve(
                problem,
                &stage.domain.variables,
                self.cutoff,
                may_go_on,
            ) {
                Solved::Optimal(bound) => bound,
                Solved::Closed => return,
                Solved::Paused => return self.next = Some(node),
                Solved::Failed => return self.give_up(node),
            };
            if let Some(branch) = untaught.take() {
                let variable = stage.reduced.kept[branch.tightening.0 as usize];
                self.pseudocosts.learn(
                    variable,
                    branch.side,
                    (bound - node.bound) / branch.distance.max(1e-3),
                );
            }
            node.bound = node.bound.max(bound);
            if is_first {
                self.root = Some((stage.reduced.restore(&stage.relaxation.values), bound));
            }
            if is_root {
                stage.root = Some((
                    bound,
                    stage.relaxation.reduced_costs.clone(),
                    stage.domain.variables.clone(),
                ));
            }
            let mut splits = self.fractions(TOLERANCE);
            if splits.is_empty() {
                match self.close_leaf(bound) {
                    Ok(()) => return,
                    Err(Some(split)) => return self.branch(node, decided, split, 0),
                    Err(None) => return self.give_up(node),
                }
            }
            self.search_neighbourhood();
            if bound >= self.cutoff {
                return;
            }
            let work = self.work();
            let Some(stage) = &mut self.stage else { return };
            let count = decided.len();
            decided.extend(priced_out(
                &stage.relaxation.reduced_costs,
                &stage.domain.variables,
                self.cutoff - bound,
            ));
            decided[count..]
                .iter()
                .for_each(|&it| stage.domain.tighten(it));
            applied = decided.len();
            if !stage.domain.propagate(&stage.reduced.problem.milp) {
                return;
            }
            // Propagation may have cut the relaxation's solution off.
            splits.retain(|it| {
                stage.domain.variables[it.variable as usize].is_within_bounds(it.value)
            });
            if is_root && self.should_restart() {
                return self.next = self.restart(node.bound);
            }
            let Some(stage) = self.stage.as_mut().filter(|_| !splits.is_empty()) else {
                continue;
            };
            let mut site = Site {
                problem: &stage.reduced.problem,
                kept: &stage.reduced.kept,
                domain: &mut stage.domain,
                relaxation: &mut stage.relaxation,
                bound,
                cutoff: self.cutoff,
            };
            match self.pseudocosts.choose(&splits, &mut site, work * 2 / 5) {
                Choice::Forced(tightening) => decided.push(tightening),
                Choice::Branch(split, gains) => {
                    let is_up = split.distance(1) < 0.7 || gains[1] < gains[0];
                    return self.branch(node, decided, split, usize::from(is_up));
                }
            }
        }
    }

    fn give_up(&mut self, node: Node) {
        (self.state, self.next) = (State::GaveUp, Some(node));
    }

    /// The whole-number variables that the relaxation leaves further than this from a whole number.
    fn fractions(&self, least: f64) -> Vec<Split> {
        let Some(stage) = &self.stage else {
            return Vec::new();
        };
        let all = (0..).zip(stage.relaxation.values.iter().zip(&stage.domain.variables));
        all.filter(|(_, (value, variable))| {
            variable.is_integer
                && variable.lower < **value
                && **value < variable.upper
                && (*value - value.round()).abs() > least
        })
        .map(|(variable, (&value, _))| Split { variable, value })
        .collect()
    }

    /// Takes the relaxation's solution. If rounding breaks it, or the bound is too blunt to show that
    /// it is the best here, this is a variable to branch on all the same.
    fn close_leaf(&mut self, bound: f64) -> Result<(), Option<Split>> {
        let stage = self.stage.as_ref().ok_or(None)?;
        let values = self
            .whole
            .rounded(stage.reduced.restore(&stage.relaxation.values));
        self.earlier_work += 3 * self.whole.milp.entries() as u64;
        if self.whole.milp.admits(&values) {
            let value = self.whole.objective.of(&values);
            self.adopt(values);
            if bound >= self.cutoff
                || self.step.is_none() && value - bound <= 1e-8 * value.abs().max(1.0)
            {
                return Ok(());
            }
        }
        let least_whole = self.fractions(1e-12).into_iter().max_by(|a, b| {
            let off = |it: &Split| it.distance(0).min(it.distance(1));
            off(a).total_cmp(&off(b))
        });
        Err(least_whole)
    }

    fn branch(&mut self, node: Node, mut decided: Vec<Tightening>, split: Split, first: usize) {
        let lowest = self
            .open
            .peek()
            .map_or(node.bound, |it| it.bound.min(node.bound));
        let Some(stage) = &mut self.stage else { return };
        if node.branch.is_none() {
            stage.root_mark = stage.domain.mark();
            decided.clear();
        }
        stage.nodes += 1;
        stage.stored += decided.len() + 8;
        if stage.stored > MAX_STORED {
            return self.give_up(node);
        }
        let path = Rc::new(Path {
            above: node.path,
            tightenings: decided,
        });
        let child = |side| Node {
            path: Some(Rc::clone(&path)),
            branch: Some(Branch {
                tightening: split.side(side),
                side,
                distance: split.distance(side),
            }),
            bound: node.bound,
            number: 2 * stage.nodes + u64::from(side == first),
        };
        self.open.push(child(1 - first));
        if node.bound - lowest <= DIVE_SHARE * (self.cutoff - lowest) {
            self.next = Some(child(first));
        } else {
            self.open.push(child(first));
        }
    }

    /// Now and then, searches where the relaxation agrees with the best solution, or with itself
    /// rounded (RINS and RENS: Danna, Rothberg and Le Pape, 2005; Berthold, 2014).
    fn search_neighbourhood(&mut self) {
        /// They may have one part in so many of the work.
        const PARTS: Work = 6;
        let work = self.work();
        let is_due = self.searches_neighbourhoods
            && (self.neighbourhoods < 2 || self.neighbourhood_work * PARTS < work);
        let Some(stage) = self.stage.as_ref().filter(|_| is_due) else {
            return;
        };
        self.neighbourhoods += 1;
        let problem = &stage.reduced.problem;
        let guide = self
            .best
            .as_ref()
            .filter(|_| self.neighbourhoods % 4 != 2)
            .map(|it| stage.reduced.project(it));
        let mut variables = problem.milp.variables.clone();
        let whole_ones = variables
            .iter_mut()
            .zip(&stage.relaxation.values)
            .enumerate()
            .filter(|it| it.1.0.is_integer);
        for (at, (variable, &value)) in whole_ones {
            let other = guide.as_ref().map_or(value, |it| it[at]);
            variable.lower = variable.lower.max((value.min(other) + TOLERANCE).floor());
            variable.upper = variable.upper.min((value.max(other) - TOLERANCE).ceil());
        }
        let mut near = Tree::new(problem, &variables, None, &self.stop);
        (near.cutoff, near.searches_neighbourhoods) = (self.cutoff, false);
        near.run((work / PARTS).clamp(2_000_000, 100_000_000));
        // Each counts as more than it took, so that small ones do not come at every node.
        self.neighbourhood_work += near.work() + 60 * problem.milp.entries() as u64;
        let found = near
            .best
            .map(|it| self.whole.rounded(stage.reduced.restore(&it)));
        if let Some(values) = found.filter(|it| self.whole.milp.admits(it)) {
            self.adopt(values);
        }
    }
}
