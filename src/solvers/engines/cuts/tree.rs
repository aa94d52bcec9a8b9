//! The depth-first tree of one pass: bound a node, narrow its domains, and split one.

use super::domain::{Domain, Domains};
use super::pseudocosts::{Pseudocosts, Side};
use super::relaxation::{Point, Relaxation, Solved};
use super::{Formulation, Model, Priority, is_fractional, propagate, separate};
use crate::model::Row;
use crate::solvers::search::Incumbent;

/// The nodes between two turns of the model's own search grow by this factor.
const TURN_GROWTH: u64 = 8;

/// What the passes share.
pub struct Tree<'a> {
    model: &'a mut dyn Model,
    /// The rows with coefficients other than ±1.
    /// Floats blur them, so each node checks them in integers.
    weighted_rows: Vec<&'a Row>,
    /// The objective, less its constant, as one more such row.
    objective: Row,
    constant: i64,
    pseudocosts: Pseudocosts,
    nodes: u64,
    next_turn: u64,
    turns: u32,
}

/// A child that waits.
struct Branch {
    /// How much of the trail is its parent's.
    mark: usize,
    column: u32,
    side: Side,
    domain: Domain,
    parent: Option<Parent>,
}

/// The solved relaxation that a branch comes from.
#[derive(Clone, Copy)]
struct Parent {
    level: f64,
    /// Of the column that is branched on.
    value: f64,
}

enum Verdict {
    Closed,
    Split(u32, Option<Parent>),
}

impl<'a> Tree<'a> {
    pub fn new(model: &'a mut dyn Model, formulation: &'a Formulation) -> Self {
        let Formulation {
            objective,
            constant,
            rows,
            ..
        } = formulation;
        Self {
            next_turn: model.nodes_before_first_turn(),
            model,
            weighted_rows: rows
                .iter()
                .filter(|row| row.terms.iter().any(|term| term.1.abs() > 1))
                .collect(),
            objective: Row::between((0_u32..).zip(objective.iter().copied()), None, None),
            constant: *constant,
            pseudocosts: Pseudocosts::new(objective.len()),
            nodes: 0,
            turns: 0,
        }
    }

    /// Searches for solutions at or below `target`, and returns the nodes that it took.
    pub fn search(
        &mut self,
        mut relaxation: Relaxation,
        mut domains: Domains,
        target: i64,
        incumbent: &mut Incumbent,
    ) -> u64 {
        let nodes_before = self.nodes;
        let mut waiting = Vec::new();
        let mut current = None;
        let mut purge = separate::Purge::new(&relaxation);
        while !incumbent.is_finished() {
            self.count_node(incumbent);
            let solved = self.bound(&mut relaxation, &mut domains, target, incumbent);
            let verdict = match solved {
                Solved::Infeasible => Verdict::Closed,
                Solved::Failed => self.split_blindly(&domains, incumbent),
                Solved::Point(point) => {
                    if let Some(branch) = &current {
                        self.learn(branch, &point);
                    }
                    purge.if_due(&mut relaxation, &point);
                    self.judge(&point, &mut domains, target, incumbent)
                }
            };
            if let Verdict::Split(column, parent) = verdict {
                waiting.extend(children(column, parent, &domains));
            }
            let Some(branch) = waiting.pop() else { break };
            domains.undo_to(branch.mark);
            domains.narrow(branch.column, branch.domain);
            current = Some(branch);
        }
        self.nodes - nodes_before
    }

    fn count_node(&mut self, incumbent: &mut Incumbent) {
        if self.nodes == self.next_turn {
            self.model.take_turn(self.turns, incumbent);
            self.turns += 1;
            self.next_turn = self.next_turn.saturating_mul(TURN_GROWTH);
        }
        self.nodes += 1;
    }

    fn bound(
        &mut self,
        relaxation: &mut Relaxation,
        domains: &mut Domains,
        target: i64,
        incumbent: &mut Incumbent,
    ) -> Solved {
        self.objective.upper = Some(target.min(incumbent.cutoff()) - self.constant);
        if !propagate::to_fixpoint(
            self.weighted_rows.iter().copied().chain([&self.objective]),
            domains,
        ) {
            return Solved::Infeasible;
        }
        if self.first_open(domains).is_none() {
            return Solved::Failed;
        }
        separate::at_node(self.model, relaxation, domains.all(), target, incumbent)
    }

    fn judge(
        &mut self,
        point: &Point,
        domains: &mut Domains,
        target: i64,
        incumbent: &mut Incumbent,
    ) -> Verdict {
        if point.proof.bound() <= incumbent.cutoff() {
            self.model.round(&point.values, incumbent);
        }
        let cutoff = target.min(incumbent.cutoff());
        if point.proof.bound() > cutoff {
            return Verdict::Closed;
        }
        for (column, domain) in point.proof.narrowed(cutoff) {
            domains.narrow(column, domain);
        }
        match self.most_promising(&point.values, domains) {
            Some(column) => Verdict::Split(
                column,
                Some(Parent {
                    level: point.proof.level(),
                    value: point.values[column as usize],
                }),
            ),
            None => self.split_blindly(domains, incumbent),
        }
    }

    fn first_open(&self, domains: &Domains) -> Option<u32> {
        domains
            .first_open()
            .filter(|&column| (column as usize) < self.model.deciding_columns())
    }

    /// Without advice from a relaxation any open column will do.
    /// Once none is left, the node is one candidate.
    fn split_blindly(&mut self, domains: &Domains, incumbent: &mut Incumbent) -> Verdict {
        if let Some(column) = self.first_open(domains) {
            return Verdict::Split(column, None);
        }
        let values: Vec<_> = domains
            .all()
            .iter()
            .map(|domain| domain.lower as f64)
            .collect();
        self.model.round(&values, incumbent);
        Verdict::Closed
    }

    fn learn(&mut self, branch: &Branch, point: &Point) {
        if let Some(parent) = branch.parent.filter(|parent| is_fractional(parent.value)) {
            self.pseudocosts.record(
                branch.column,
                parent.value,
                branch.side,
                point.proof.level() - parent.level,
            );
        }
    }

    /// The fractional column that should raise both children's bounds most; else an open one that
    /// is in use.
    fn most_promising(&self, values: &[f64], domains: &Domains) -> Option<u32> {
        let is_candidate = |&column: &u32| {
            let domain = domains.of(column);
            !domain.is_fixed()
                && values[column as usize] > domain.lower as f64 + super::WHOLE
                && self.model.priority(column) != Priority::Implied
        };
        let rank = |&column: &u32| {
            let value = values[column as usize];
            (
                is_fractional(value),
                self.model.priority(column),
                self.pseudocosts.score(column, value).to_bits(),
            )
        };
        (0..values.len() as u32)
            .filter(is_candidate)
            .max_by_key(rank)
    }
}

/// The two children. The one that the relaxation leans to comes last, and so is searched first.
fn children(column: u32, parent: Option<Parent>, domains: &Domains) -> [Branch; 2] {
    let whole = domains.of(column);
    let value = parent.map_or(whole.lower.midpoint(whole.upper) as f64 + 0.5, |parent| {
        parent.value
    });
    let [below, above] = whole.split_at(value);
    let child = |side, domain| Branch {
        mark: domains.mark(),
        column,
        side,
        domain,
        parent,
    };
    let mut children = [child(Side::Down, below), child(Side::Up, above)];
    if value < below.upper as f64 + 0.5 {
        children.reverse();
    }
    children
}
