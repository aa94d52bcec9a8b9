//! Branch and cut over 0-1 columns, for models with too many rows to write down.
//!
//! HiGHS solves only the linear programs. Every bound that prunes or fixes is recomputed exactly,
//! and where HiGHS fails the node is simply branched on, so the search is exact whatever it does.

mod covers;
mod propagate;
mod relaxation;

use self::relaxation::{Proof, Relaxation, Solved};
use super::deepen::deepen;
use super::milp::{Program, Row};
use super::{Incumbent, Question};
use crate::model::Pin;

const FRACTIONAL: f64 = 1e-6;

pub struct Formulation {
    pub objective: Vec<i64>,
    pub constant: i64,
    pub pins: Vec<Pin>,
    pub rows: Vec<Row>,
    /// Rows to start from, which may be dropped again.
    pub cuts: Vec<Row>,
}

impl Formulation {
    /// A question on a program of 0-1 columns.
    pub fn new(mut program: Program, question: &Question) -> Self {
        program.pin(&question.pins.states(program.variables));
        question.limits.iter().for_each(|&limit| program.add_limit(limit));
        let mut objective = vec![0; program.columns.len()];
        question.minimise.entries().into_iter().for_each(|(column, cost)| objective[column as usize] = cost);
        let pins = program.columns.iter().map(|column| match (column.lower, column.upper) {
            (1, _) => Pin::In,
            (_, 0) => Pin::Out,
            _ => Pin::Free,
        });
        Self {
            objective,
            constant: question.minimise.constant(),
            pins: pins.collect(),
            rows: program.rows,
            cuts: Vec::new(),
        }
    }
}

/// The problem's side of the search. Values are those of all columns.
pub trait Separator {
    /// Rows that every solution obeys and the values break.
    fn violated(&mut self, values: &[f64]) -> Vec<Row>;

    /// Offers a solution near the values. If they are a solution, it must be that or a better one.
    fn round(&mut self, values: &[f64], incumbent: &mut Incumbent);

    /// Columns that are better branched on than the others.
    fn is_preferred(&self, column: u32) -> bool;
}

/// Answers the incumbent's question, unless that takes more than `max_nodes` nodes.
/// Returns pins that every solution at its tie level obeys.
pub fn solve(
    mut model: Formulation,
    separator: &mut dyn Separator,
    max_nodes: u64,
    incumbent: &mut Incumbent,
) -> Vec<Pin> {
    let given = model.pins.clone();
    if !propagate::to_fixpoint(&model.rows, &mut model.pins) {
        incumbent.exhaust();
        return given;
    }
    let mut search = Search {
        separator,
        history: vec![History::default(); given.len()],
        overall: History::default(),
        nodes_left: max_nodes,
    };
    let mut root = Relaxation::new(&model.objective, model.constant, model.pins.clone(), &model.rows, &model.cuts);
    let proof = match search.cut(&mut root, &model.pins, None, incumbent) {
        Solved::Infeasible => {
            incumbent.exhaust();
            return given;
        }
        Solved::Point(values, proof) => {
            search.separator.round(&values, incumbent);
            root.drop_slack_cuts(&values, &proof);
            Some(proof)
        }
        Solved::Failed => None,
    };
    let pins_at = |level| {
        let mut pins = model.pins.clone();
        proof.iter().flat_map(|proof| proof.fixed(level)).for_each(|(column, pin)| pins[column as usize] = pin);
        pins
    };
    let cuts = root.cuts();
    deepen(incumbent, |target, incumbent| {
        let mut pins = pins_at(target);
        if !propagate::to_fixpoint(model.rows.iter().chain(&cuts), &mut pins) {
            return Some(0);
        }
        let relaxation = Relaxation::new(&model.objective, model.constant, pins.clone(), &model.rows, &cuts);
        search.branch(relaxation, pins, target, incumbent)
    });
    incumbent.tie_level().map_or(given, pins_at)
}

/// How much the bound rose for each unit by which a column was pushed down, and up.
#[derive(Clone, Copy, Default)]
struct History {
    gains: [f64; 2],
    counts: [f64; 2],
}

impl History {
    fn record(&mut self, up: bool, gain: f64) {
        self.gains[usize::from(up)] += gain;
        self.counts[usize::from(up)] += 1.0;
    }

    fn mean(&self, up: bool) -> Option<f64> {
        let side = usize::from(up);
        (self.counts[side] > 0.0).then(|| self.gains[side] / self.counts[side])
    }
}

/// A child that waits: how much of the trail is its parent's, and its own decision.
struct Branch {
    trail: usize,
    column: u32,
    up: bool,
    /// The parent's level and the column's value there, if the parent was solved.
    parent: Option<(f64, f64)>,
}

struct Search<'a> {
    separator: &'a mut dyn Separator,
    history: Vec<History>,
    overall: History,
    nodes_left: u64,
}

impl Search<'_> {
    /// Solves and adds cuts until none is violated, or the bound passes `target` or stalls.
    /// Without a target this is the root, whose bound holds for the whole question.
    fn cut(
        &mut self,
        relaxation: &mut Relaxation,
        pins: &[Pin],
        target: Option<i64>,
        incumbent: &mut Incumbent,
    ) -> Solved {
        let patience = if target.is_some() { 4 } else { 30 };
        let (mut level, mut stalled, mut drop_at) = (f64::MIN, 0, 2 * relaxation.cut_count() + 50);
        loop {
            let solved = relaxation.solve(pins, &incumbent.control.stop);
            let Solved::Point(values, proof) = &solved else { return solved };
            if target.is_none() {
                incumbent.raise_bound(proof.bound());
            }
            stalled = if proof.level() > level + 1e-3 { 0 } else { stalled + 1 };
            level = level.max(proof.level());
            let is_whole = || !values.iter().any(|&value| is_fractional(value));
            let is_pruned = proof.bound() > target.unwrap_or(i64::MAX).min(incumbent.cutoff());
            if is_pruned || incumbent.is_finished() || stalled > 10 * patience || (stalled > patience && !is_whole()) {
                return solved;
            }
            let mut violated = self.separator.violated(values);
            violated.extend(relaxation.knapsacks.iter().filter_map(|knapsack| knapsack.violated(values)));
            if violated.is_empty() {
                return solved;
            }
            if stalled == 0 && relaxation.cut_count() > drop_at {
                relaxation.drop_slack_cuts(values, proof);
                drop_at = 2 * relaxation.cut_count() + 50;
            }
            relaxation.add(&violated);
        }
    }

    /// Searches depth-first for solutions at or below `target`, and returns the nodes that it took.
    fn branch(
        &mut self,
        mut relaxation: Relaxation,
        mut pins: Vec<Pin>,
        target: i64,
        incumbent: &mut Incumbent,
    ) -> Option<u64> {
        let (mut trail, mut waiting, mut nodes) = (Vec::new(), Vec::<Branch>::new(), 0_u64);
        let (mut current, mut drop_at) = (None::<Branch>, 2 * relaxation.cut_count() + 50);
        while !incumbent.is_finished() {
            nodes += 1;
            self.nodes_left = self.nodes_left.checked_sub(1)?;
            let mut choice = None;
            let solved = match pins.contains(&Pin::Free) {
                true => self.cut(&mut relaxation, &pins, Some(target), incumbent),
                false => Solved::Failed,
            };
            let is_open = match &solved {
                Solved::Infeasible => false,
                Solved::Failed => true,
                Solved::Point(values, proof) => {
                    current.iter().for_each(|branch| self.learn(branch, proof));
                    if proof.bound() <= incumbent.cutoff() {
                        self.separator.round(values, incumbent);
                    }
                    if relaxation.cut_count() > drop_at {
                        relaxation.drop_slack_cuts(values, proof);
                        drop_at = 2 * relaxation.cut_count() + 50;
                    }
                    let cutoff = target.min(incumbent.cutoff());
                    if proof.bound() <= cutoff {
                        for (column, pin) in proof.fixed(cutoff) {
                            pins[column as usize] = pin;
                            trail.push(column);
                        }
                        choice = self
                            .most_promising(values, &pins)
                            .map(|it| (it, Some((proof.level(), values[it as usize]))));
                    }
                    proof.bound() <= cutoff
                }
            };
            if is_open {
                match choice.or_else(|| Some((pins.iter().position(|&pin| pin == Pin::Free)? as u32, None))) {
                    Some((column, parent)) => {
                        let leans_up = parent.is_none_or(|(_, value)| value >= 0.5);
                        waiting.extend([!leans_up, leans_up].map(|up| Branch {
                            trail: trail.len(),
                            column,
                            up,
                            parent,
                        }));
                    }
                    None => {
                        let values: Vec<_> = pins.iter().map(|&pin| f64::from(pin == Pin::In)).collect();
                        self.separator.round(&values, incumbent);
                    }
                }
            }

            let Some(branch) = waiting.pop() else { break };
            trail.drain(branch.trail..).for_each(|column| pins[column as usize] = Pin::Free);
            pins[branch.column as usize] = if branch.up { Pin::In } else { Pin::Out };
            trail.push(branch.column);
            current = Some(branch);
        }
        Some(nodes)
    }

    fn learn(&mut self, branch: &Branch, proof: &Proof) {
        let Some((level, value)) = branch.parent.filter(|parent| is_fractional(parent.1)) else { return };
        let gain = (proof.level() - level).max(0.0) / if branch.up { 1.0 - value } else { value };
        self.history[branch.column as usize].record(branch.up, gain);
        self.overall.record(branch.up, gain);
    }

    /// The fractional column that should raise both children's bounds most; else a free one at 1.
    fn most_promising(&self, values: &[f64], pins: &[Pin]) -> Option<u32> {
        let score = |column: u32| {
            let value = values[column as usize];
            let gain = |up| self.history[column as usize].mean(up).or(self.overall.mean(up)).unwrap_or(1.0).max(1e-6);
            let product = gain(false) * value * gain(true) * (1.0 - value);
            (is_fractional(value), self.separator.is_preferred(column), product.max(0.0).to_bits())
        };
        let free =
            (0..pins.len() as u32).filter(|&it| pins[it as usize] == Pin::Free && values[it as usize] > FRACTIONAL);
        free.max_by_key(|&column| score(column))
    }
}

fn is_fractional(value: f64) -> bool {
    (FRACTIONAL..=1.0 - FRACTIONAL).contains(&value)
}
