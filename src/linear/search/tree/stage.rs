//! The problem as it has stood since the tree last started again.

use super::branching::Split;
use super::cutter::Cutter;
use super::relaxation::Relaxation;
use crate::linear::milp::{TOLERANCE, Variable};
use crate::linear::search::Work;
use crate::linear::search::domain::{Domain, Tightening};
use crate::linear::search::reduce::Reduced;

/// The tree starts again once this share of the variables is decided for good, and this one if it is
/// no longer young.
const RESTART_SHARES: [f64; 2] = [0.2, 0.7];
const YOUNG_NODES: u64 = 200;

pub struct Stage {
    pub reduced: Reduced,
    pub domain: Domain,
    pub relaxation: Relaxation,
    pub cutter: Cutter,
    /// The domain's mark below which everything holds for the whole tree.
    pub root_mark: usize,
    /// The root's bound and reduced costs, with the variables as they were bounded then.
    pub root: Option<(f64, Vec<f64>, Vec<Variable>)>,
    /// The cutoff that the root's reduced costs were last applied with.
    applied_cutoff: f64,
    pub nodes: u64,
    /// The tightenings that its nodes have held.
    pub stored: usize,
}

/// What cannot move far from its best bound without passing the cutoff.
pub fn priced_out<'a>(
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

impl Stage {
    pub fn new(mut reduced: Reduced) -> Self {
        let problem = &reduced.problem;
        let mut relaxation = Relaxation::new(problem);
        reduced.cuts.drain(..).for_each(|it| relaxation.add_cut(it));
        Self {
            domain: Domain::new(&problem.milp, &problem.milp.variables),
            relaxation,
            cutter: Cutter::default(),
            reduced,
            root_mark: 0,
            root: None,
            applied_cutoff: f64::INFINITY,
            nodes: 0,
            stored: 0,
        }
    }

    pub fn work(&self) -> Work {
        self.reduced.work + self.domain.work + self.relaxation.work() + self.cutter.work
    }

    /// False if they leave no solution.
    pub fn apply(&mut self, tightenings: &[Tightening]) -> bool {
        tightenings.iter().for_each(|&it| self.domain.tighten(it));
        self.domain.propagate(&self.reduced.problem.milp)
    }

    /// Says whether a new cutoff has been applied there. None if that leaves no solution.
    pub fn return_to_root(&mut self, cutoff: f64) -> Option<bool> {
        self.domain.undo(self.root_mark);
        let Some((bound, costs, variables)) =
            self.root.as_ref().filter(|_| cutoff < self.applied_cutoff)
        else {
            return Some(false);
        };
        let decided: Vec<_> = priced_out(costs, variables, cutoff - bound).collect();
        self.apply(&decided).then_some(())?;
        (self.applied_cutoff, self.root_mark) = (cutoff, self.domain.mark());
        Some(true)
    }

    /// The domain is the root's.
    pub fn should_restart(&self) -> bool {
        let variables = &self.domain.variables;
        let decided = variables
            .iter()
            .filter(|it| it.is_integer && it.is_fixed())
            .count();
        decided as f64
            > RESTART_SHARES[usize::from(self.nodes > YOUNG_NODES)] * variables.len() as f64
    }

    /// The whole-number variables that the relaxation leaves further than this from a whole number.
    pub fn fractions(&self, least: f64) -> Vec<Split> {
        let is_fractional = |value: f64, variable: &Variable| {
            variable.is_integer
                && variable.lower < value
                && value < variable.upper
                && (value - value.round()).abs() > least
        };
        let all = (0..).zip(self.relaxation.values.iter().zip(&self.domain.variables));
        all.filter(|(_, (value, variable))| is_fractional(**value, variable))
            .map(|(variable, (&value, _))| Split { variable, value })
            .collect()
    }
}
