//! One node of the tree: solve it, tighten it, and then close it or branch.

use std::rc::Rc;

use super::branching::{Choice, Site, Split};
use super::nodes::{Branch, Node, Path};
use super::relaxation::Solved;
use super::stage::priced_out;
use super::{State, Tree};
use crate::linear::milp::TOLERANCE;
use crate::linear::search::Work;
use crate::linear::search::domain::Tightening;

/// A dive goes on while its bound lies in this lower part of the gap.
const DIVE_SHARE: f64 = 0.4;
/// Of the work, for trying branches before choosing one.
const PROBING_SHARE: f64 = 0.4;
/// A solution this near to its node's bound, as a share of its value, is the best there.
const LEAF_GAP: f64 = 1e-7;
/// About a gigabyte.
const MAX_STORED: usize = 40_000_000;

impl Tree<'_> {
    /// It always gives None, so that `?` can close the node.
    pub(super) fn visit(&mut self, mut node: Node, until: Work) -> Option<()> {
        let is_root = node.branch.is_none();
        let mut decided: Vec<_> = node.branch.iter().map(|it| it.tightening).collect();
        let mut untaught = node.branch;
        self.stage.as_mut()?.apply(&decided).then_some(())?;
        loop {
            let bound = match self.relax(&node, until) {
                Solved::Optimal(bound) => bound,
                Solved::Closed => return None,
                Solved::Paused => return self.go_on_with(node),
                Solved::Failed => return self.give_up(node),
            };
            let stage = self.stage.as_mut()?;
            if let Some(branch) = untaught.take() {
                let variable = stage.reduced.kept[branch.tightening.0 as usize];
                self.pseudocosts.learn(
                    variable,
                    branch.side,
                    (bound - node.bound) / branch.distance.max(1e-3),
                );
            }
            node.bound = node.bound.max(bound);
            if is_root {
                self.root = Some((stage.reduced.restore(&stage.relaxation.values), bound));
                stage.root = Some((
                    bound,
                    stage.relaxation.reduced_costs.clone(),
                    stage.domain.variables.clone(),
                ));
            }
            let mut splits = stage.fractions(TOLERANCE);
            if splits.is_empty() {
                return match self.close_leaf(bound).err()? {
                    Some(split) => self.branch(node, decided, split, 0),
                    None => self.give_up(node),
                };
            }
            self.search_nearby();
            let (gap, work) = (self.cutoff - bound, self.work());
            let stage = self.stage.as_mut().filter(|_| gap > 0.0)?;
            let count = decided.len();
            decided.extend(priced_out(
                &stage.relaxation.reduced_costs,
                &stage.domain.variables,
                gap,
            ));
            stage.apply(&decided[count..]).then_some(())?;
            if is_root && stage.should_restart() {
                let root = self.restart(node.bound)?;
                return self.go_on_with(root);
            }
            // Propagation may have cut the relaxation's solution off.
            splits.retain(|it| {
                stage.domain.variables[it.variable as usize].is_within_bounds(it.value)
            });
            if splits.is_empty() {
                continue;
            }
            let mut site = Site {
                problem: &stage.reduced.problem,
                kept: &stage.reduced.kept,
                domain: &mut stage.domain,
                relaxation: &mut stage.relaxation,
                bound,
                cutoff: self.cutoff,
            };
            if is_root && !self.is_nested && !stage.cutter.is_done() {
                stage.cutter.round(&splits, &mut site).then_some(())?;
                return self.go_on_with(node);
            }
            match self
                .pseudocosts
                .choose(&splits, &mut site, (work as f64 * PROBING_SHARE) as Work)
            {
                Choice::Forced(tightening) => {
                    decided.push(tightening);
                    stage.apply(&[tightening]).then_some(())?;
                }
                Choice::Branch(split, gains) => {
                    let is_up = split.distance(1) < 0.7 || gains[1] < gains[0];
                    return self.branch(node, decided, split, usize::from(is_up));
                }
            }
        }
    }

    fn relax(&mut self, node: &Node, until: Work) -> Solved {
        let work = self.work();
        let Some(stage) = self.stage.as_mut().filter(|_| node.bound < self.cutoff) else {
            return Solved::Closed;
        };
        // Only the root can take so long that other searches must get a turn.
        let others = work - stage.relaxation.work();
        let may_go_on =
            |own| (node.branch.is_some() || others + own < until) && !self.stop.is_due();
        stage.relaxation.solve(
            &stage.reduced.problem,
            &stage.domain.variables,
            self.cutoff,
            may_go_on,
        )
    }

    fn go_on_with(&mut self, node: Node) -> Option<()> {
        self.next = Some(node);
        None
    }

    fn give_up(&mut self, node: Node) -> Option<()> {
        self.state = State::GaveUp;
        self.go_on_with(node)
    }

    /// Takes the relaxation's solution. If rounding breaks it, or the bound is too blunt to show that
    /// it is the best here, this is a variable to branch on all the same.
    fn close_leaf(&mut self, bound: f64) -> Result<(), Option<Split>> {
        let (whole, stage) = (self.whole, self.stage.as_mut().ok_or(None)?);
        let bound = bound.max(stage.relaxation.sharp_bound(&stage.reduced.problem).0);
        let values = whole.rounded(stage.reduced.restore(&stage.relaxation.values));
        let off = |it: &Split| it.distance(0).min(it.distance(1));
        let least_whole = stage
            .fractions(1e-12)
            .into_iter()
            .max_by(|a, b| off(a).total_cmp(&off(b)));
        let closes = |tree: &mut Self, values: &[f64]| {
            tree.adopt(values);
            let value = whole.objective.of(values);
            bound >= tree.cutoff
                || tree.step.is_none() && value - bound <= LEAF_GAP * value.abs().max(1.0)
        };
        self.other_work += 3 * whole.milp.entries() as Work;
        if whole.milp.admits(&values) && closes(self, &values) {
            return Ok(());
        }
        if least_whole.is_some() {
            return Err(least_whole);
        }
        // Our simplex may be off by more than a row allows.
        self.other_work += 300_000 + 50 * whole.milp.entries() as Work;
        let polished = whole.polished(&values, &self.stop);
        polished.filter(|it| closes(self, it)).map(drop).ok_or(None)
    }

    fn branch(
        &mut self,
        node: Node,
        mut decided: Vec<Tightening>,
        split: Split,
        first: usize,
    ) -> Option<()> {
        let lowest = self
            .open
            .peek()
            .map_or(node.bound, |it| it.bound.min(node.bound));
        let stage = self.stage.as_mut()?;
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
        None
    }
}
