//! What a problem's solver can add to the general search. Every part is optional.

use std::sync::OnceLock;

use super::engines::anneal;
use super::general::{MAX_MODEL_SIZE, as_solution};
use super::placement::{self, Setting};
use super::registry::solver_for;
use super::search::{Incumbent, Question};
use crate::model::{Element, Limit, Pins, Program, Row, Solution};
use crate::problems::Problem;

/// The general annealer's moves for each variable, in its first round.
const EFFORT: usize = 30;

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

    /// Whether `explore` takes the question. If not, it gets the nearest one that it does take.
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
        let setting = self
            .solver
            .setting()
            .expect("the route asks only for these");
        let build = || placement::Model::new(setting, self.question);
        self.model.get_or_init(build)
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
        } else if !(self.explore_nearest(*round, incumbent)
            | self.anneal(EFFORT << *round, incumbent))
        {
            return false;
        }
        *round = LAST_ROUND.min(*round + u32::from(!incumbent.control.stop.is_due()));
        true
    }

    /// The problem's own search, on as much of the question as it takes. The worst of several parts
    /// is lowered while the others stay below the best. False if it takes nothing.
    fn explore_nearest(&self, round: u32, incumbent: &mut Incumbent) -> bool {
        let (form, max) = (self.question.minimise, incumbent.cutoff());
        let start = incumbent.best().unwrap_or(self.question.origin);
        let mut parts: Vec<_> = Limit { form, max }.parts().collect();
        parts.sort_by_key(|part| part.room(part.form.of(start)));
        let mut nearest = Question {
            minimise: parts.remove(0).form,
            good_enough: None,
            ..self.question.clone()
        };
        nearest.limits = nearest.limit_parts().chain(parts).collect();
        while !self.solver.explores(&nearest) {
            if nearest.limits.pop().is_none() {
                return false;
            }
        }
        let outer = incumbent.control;
        let control = outer.aside(outer.method, outer.gap);
        let mut own = Incumbent::new(&nearest, &control);
        own.offer_any(incumbent.best().cloned());
        self.solver.explore(round, &mut own);
        incumbent.offer_any(own.best().cloned());
        true
    }

    /// The general annealer. False if the problem has no model that it takes.
    pub fn anneal(&self, effort: usize, incumbent: &mut Incumbent) -> bool {
        let problem = self.problem;
        let program = (problem.model_size() <= MAX_MODEL_SIZE).then(|| problem.model());
        let program = program.filter(|it| it.variables > 0 && it.columns.len() == it.variables);
        let read =
            |chosen: Solution| as_solution(problem, chosen.below(problem.elements().count()));
        program
            .map(|it| anneal::improve(it, &read, effort, incumbent))
            .is_some()
    }
}
