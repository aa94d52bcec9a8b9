//! What a problem's solver can add to the general search. Every part is optional.

use std::sync::OnceLock;

use super::engines::anneal::{self, Neighbourhood};
use super::placement::{self, Setting};
use super::registry::solver_for;
use super::search::{Incumbent, Question};
use crate::model::{Element, Pins, Program, Row, Rule, Solution};
use crate::problems::Problem;

/// Moves for each item in a local search: a glance, and enough to start an exact search from.
pub const BRIEF_EFFORT: usize = 30;
pub const FAIR_EFFORT: usize = 150;

pub trait Solver: Sync {
    /// The tuned search. True if the general search could add nothing to it.
    fn search(&self, _incumbent: &mut Incumbent) -> bool {
        false
    }

    /// What the placement search needs, if the problem puts items with sizes in slots.
    fn setting(&self) -> Option<Setting<'_>> {
        None
    }

    /// A solution that users would rather have, among those that the question's limits admit.
    fn preferred(&self, _question: &Question, _solution: &Solution) -> Option<Solution> {
        None
    }

    /// A quick bound on the loss of any solution.
    fn least_loss(&self) -> i64 {
        i64::MIN
    }

    /// The moves of a local search from `start`, which may break the rules. `origin` is today's
    /// solution. They need not heed capacities, which the search prices.
    fn neighbourhood(
        &self,
        _start: &Solution,
        _origin: &Solution,
    ) -> Option<Box<dyn Neighbourhood + '_>> {
        None
    }

    /// Whether `explore` takes the question. If not, the general annealer gets it.
    fn explores(&self, _question: &Question) -> bool {
        false
    }

    /// One round of the problem's own local search, with twice the effort of the round before.
    fn explore(&self, _round: u32, _incumbent: &mut Incumbent) {}

    /// A model to branch on that is smaller or tighter than the problem's own, given
    /// `violated_rows`.
    fn lean_model(&self) -> Option<Program> {
        None
    }

    /// Rows that every solution obeys and that these values of the variables break.
    fn violated_rows(&self, _values: &[f64]) -> Vec<Row> {
        Vec::new()
    }

    /// Whether much else follows from a variable, so that it is branched on first.
    fn is_decisive(&self, _variable: Element) -> bool {
        false
    }

    /// Why no solution obeys the pins, where it takes a search to tell.
    fn find_obstacle(&self, _pins: &Pins) -> Option<String> {
        None
    }
}

/// A problem with its solver, for one question.
pub struct Equipped<'a> {
    pub problem: &'a dyn Problem,
    pub solver: &'a dyn Solver,
    question: &'a Question<'a>,
    model: OnceLock<placement::Model<'a>>,
}

impl<'a> Equipped<'a> {
    pub fn new(problem: &'a dyn Problem, question: &'a Question<'a>) -> Self {
        Self {
            problem,
            solver: solver_for(problem),
            question,
            model: OnceLock::new(),
        }
    }

    /// For a problem that has a setting. It is built when a stage first needs it.
    pub fn model(&self) -> &placement::Model<'a> {
        let setting = || {
            self.solver
                .setting()
                .expect("the route asks only where items are placed")
        };
        self.model
            .get_or_init(|| placement::Model::new(setting(), self.question))
    }

    /// Whether there is a better one than the general annealer.
    pub fn has_own_local_search(&self) -> bool {
        self.solver.setting().is_some() || self.solver.explores(self.question)
    }

    /// Runs a round and counts it, unless it was cut short. False if the problem has none.
    pub fn local_search(&self, round: &mut u32, incumbent: &mut Incumbent) -> bool {
        /// Later rounds are no longer than this one, which takes hours.
        const LAST_ROUND: u32 = 24;
        if self.solver.setting().is_some() {
            placement::anneal(self.model(), *round, incumbent);
        } else if self.solver.explores(self.question) {
            self.solver.explore(*round, incumbent);
        } else if !self.anneal(FAIR_EFFORT << *round, incumbent) {
            return false;
        }
        *round = LAST_ROUND.min(*round + u32::from(!incumbent.control.stop.is_due()));
        true
    }

    /// The general annealer, from the best solution so far or else from today's. False if the
    /// problem has no moves.
    pub fn anneal(&self, effort: usize, incumbent: &mut Incumbent) -> bool {
        let origin = incumbent.question.origin;
        let start = incumbent.best().unwrap_or(origin);
        let Some(mut state) = self.solver.neighbourhood(start, origin) else {
            return false;
        };
        // Further resources are among the question's limits.
        let rules = self
            .problem
            .capacities()
            .map(|it| it.rules(0))
            .unwrap_or_default();
        let rules: Vec<_> = rules.iter().map(Rule::limit).collect();
        anneal::improve(&mut *state, &rules, effort, incumbent);
        state.size() > 0
    }
}
