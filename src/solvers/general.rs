//! The exact search for any problem: branch and cut on its model, with HiGHS beside it.

use super::beside::Beside;
use super::engines::cuts::{self, Formulation, Model, Priority};
use super::engines::highs::{Finder, Task};
use super::search::{Answer, Control, Incumbent, Leash, Question};
use super::solver::Equipped;
use crate::model::{Element, Form, Limit, Pin, Pins, Program, Row, Solution, indices};
use crate::problems::Problem;

/// The most coefficients in a model that is handed to an engine. More would take gigabytes.
pub const MAX_MODEL_SIZE: usize = 3_000_000;
/// The same for a linear program that is solved only in passing.
const MAX_ROOT_SIZE: usize = 100_000;
/// Branch and cut is quick on tight models.
/// After this many nodes it gets help in finding solutions.
const FIRST_NODES: u64 = 300;
/// Beside larger coefficients than this, floats lose sight of a column whose coefficient is 1.
const MAX_COEFFICIENT_BESIDE_ONE: i64 = 1 << 27;

/// The question has a linear model. Local search goes on beside it from `round`.
pub fn search(equipped: &Equipped, beside: &mut Beside, round: u32, incumbent: &mut Incumbent) {
    let objective = incumbent.question.minimise;
    let is_small = |term: &(Element, i64)| term.1.abs() <= MAX_COEFFICIENT_BESIDE_ONE;
    let is_modest = |part: &Form| {
        part.as_measured().is_some() || part.is_linear() && part.entries().iter().all(is_small)
    };
    // A worst case gets a column that lies above all its parts.
    if objective.is_linear() || objective.parts().iter().all(is_modest) {
        let finder = finder(equipped.problem, incumbent);
        beside.run(round, finder.as_ref(), incumbent, |it| {
            branch_and_cut(equipped, finder.as_ref(), it)
        });
    } else if size_of_forms(equipped.problem, incumbent.question) <= MAX_MODEL_SIZE {
        beside.run(round, None, incumbent, |it| bisect(equipped, it));
    }
}

/// Branch and cut alone, for a count of nodes that falls with the size of the model.
pub fn short_search(equipped: &Equipped, incumbent: &mut Incumbent) {
    const MAX_SIZE: usize = 10_000;
    const NODES_TIMES_SIZE: usize = 1_000_000;
    let (problem, question) = (equipped.problem, incumbent.question);
    let size = whole_size(problem, question);
    if size <= MAX_SIZE {
        let mut program = problem.model();
        let (objective, constant) = pose(question, &mut program);
        let formulation = Formulation::new(program, &objective, constant);
        let leash = Leash::default();
        leash.order(Leash::RUN);
        let control = Control {
            stop: incumbent.control.stop.on_leash(&leash),
            ..incumbent.control.clone()
        };
        let turn = Turn::End((NODES_TIMES_SIZE / size.max(1)) as u64, &leash);
        incumbent.under(&control, |it| {
            cuts::solve(&formulation, &mut LazyModel { equipped, turn }, it)
        });
    }
}

/// The bound of the linear program, with its cuts.
pub fn root(equipped: &Equipped, incumbent: &mut Incumbent) {
    let (problem, question) = (equipped.problem, incumbent.question);
    if whole_size(problem, question) <= MAX_ROOT_SIZE {
        let mut program = problem.model();
        let (objective, constant) = pose(question, &mut program);
        let model = &mut LazyModel {
            equipped,
            turn: Turn::Nobody,
        };
        let formulation = Formulation::new(program, &objective, constant);
        cuts::bound(&formulation, model, incumbent);
    }
}

/// HiGHS on the whole model, from the best solution so far. None if that model is too large.
fn finder<'a>(problem: &'a dyn Problem, incumbent: &Incumbent<'a>) -> Option<Finder<'a>> {
    let (question, best) = (incumbent.question, incumbent.best().cloned());
    let task = move || {
        let mut program = problem.model();
        let (objective, _) = pose(question, &mut program);
        let values = |best: &Solution| {
            indices(program.variables)
                .map(|it| f64::from(best.contains(it)))
                .collect()
        };
        Task {
            start: best.as_ref().map(values),
            program,
            objective,
            presolve: true,
        }
    };
    let read = |values: &[f64]| rounded(problem, values);
    let is_modest = whole_size(problem, question) <= MAX_MODEL_SIZE;
    is_modest.then(|| Finder::new(task, read, &incumbent.control.stop))
}

pub fn has_linear_model(question: &Question) -> bool {
    question.forms().all(|form| form.model_size(0).is_some())
}

fn whole_size(problem: &dyn Problem, question: &Question) -> usize {
    size_of_forms(problem, question).saturating_add(problem.model_size())
}

fn size_of_forms(problem: &dyn Problem, question: &Question) -> usize {
    let sizes = question
        .forms()
        .map(|form| form.model_size(problem.elements().variable_count()));
    sizes.sum::<Option<usize>>().unwrap_or(usize::MAX)
}

fn branch_and_cut(equipped: &Equipped, finder: Option<&Finder>, incumbent: &mut Incumbent) {
    let (problem, question) = (equipped.problem, incumbent.question);
    if size_of_forms(problem, question) > MAX_MODEL_SIZE {
        return;
    }
    let whole = || finder.map(|_| problem.model());
    let Some(mut program) = equipped.solver.lean_model().or_else(whole) else {
        return;
    };
    let (objective, constant) = pose(question, &mut program);
    let formulation = Formulation::new(program, &objective, constant);
    let states = cuts::solve(
        &formulation,
        &mut LazyModel {
            equipped,
            turn: finder.map_or(Turn::Nobody, Turn::Highs),
        },
        incumbent,
    );

    let pinned = |wanted: Pin| {
        let elements = indices::<Element>(problem.elements().count());
        elements
            .filter(|element| states[element.index()] == wanted)
            .collect()
    };
    incumbent.narrow(Pins {
        required: pinned(Pin::In),
        forbidden: pinned(Pin::Out),
        only: None,
    });
}

/// Adds the question's pins and limits to a program, and returns the terms and the constant to
/// minimise.
fn pose(question: &Question, program: &mut Program) -> (Vec<(u32, i64)>, i64) {
    program.pin(question.pins);
    program.add_limits(question.limits.iter().copied());
    program.join_ranges();
    program.minimised(question.minimise)
}

/// Minimises a largest-of-several objective by asking for any solution below a level.
fn bisect(equipped: &Equipped, incumbent: &mut Incumbent) {
    let whole = incumbent.question;
    let nothing = Form::sparse(equipped.problem.elements().variable_count(), []);
    let control = incumbent.control.aside(incumbent.control.method, 0.0);
    // The best is often optimal already, so every other level tried is just below it.
    for is_halving in [false, true].into_iter().cycle() {
        if incumbent.is_finished() {
            return;
        }
        let level = if is_halving {
            incumbent.bound().midpoint(incumbent.cutoff())
        } else {
            incumbent.cutoff()
        };
        let (form, max) = (whole.minimise, level);
        let limits = [&whole.limits[..], &[Limit { form, max }]].concat();
        let question = Question {
            minimise: &nothing,
            limits,
            good_enough: None,
            ..*whole
        };
        let mut below = Incumbent::new(&question, &control);
        let finder = finder(equipped.problem, &below);
        branch_and_cut(equipped, finder.as_ref(), &mut below);
        match below.into_answer() {
            Answer::Found { solution, .. } => _ = incumbent.offer(solution),
            Answer::Infeasible => incumbent.raise_bound(level + 1),
            Answer::Unknown { .. } => return,
        }
    }
}

/// The elements that are mostly chosen as a solution, if they obey the rules.
fn rounded(problem: &dyn Problem, values: &[f64]) -> Option<Solution> {
    let elements = indices::<Element>(problem.elements().count());
    let chosen = elements.filter(|it| values[it.index()] >= 0.5);
    as_solution(problem, chosen.collect())
}

/// With their helpers, if they obey the rules.
pub fn as_solution(problem: &dyn Problem, chosen: Solution) -> Option<Solution> {
    let solution = problem.elements().with_helpers(chosen, &[]);
    problem.violations(&solution).is_empty().then_some(solution)
}

/// A problem's model, with its rows found as they are needed.
struct LazyModel<'a, 'e> {
    equipped: &'a Equipped<'e>,
    turn: Turn<'a>,
}

/// What happens when the tree has had its first nodes.
#[derive(Clone, Copy)]
enum Turn<'a> {
    Nobody,
    Highs(&'a Finder<'a>),
    /// After so many, the search that is on this leash ends.
    End(u64, &'a Leash),
}

impl LazyModel<'_, '_> {
    fn variable_count(&self) -> usize {
        self.equipped.problem.elements().variable_count()
    }
}

impl Model for LazyModel<'_, '_> {
    fn violated(&mut self, values: &[f64]) -> Vec<Row> {
        self.equipped
            .solver
            .violated_rows(&values[..self.variable_count()])
    }

    fn round(&mut self, values: &[f64], incumbent: &mut Incumbent) {
        incumbent.offer_any(rounded(self.equipped.problem, values));
    }

    fn priority(&self, column: u32) -> Priority {
        // Further columns, such as a level or a slack, follow from the variables.
        if column as usize >= self.variable_count() {
            return Priority::Implied;
        }
        Priority::decisive_if(
            self.equipped
                .solver
                .is_decisive(Element::from_raw(column.into())),
        )
    }

    fn deciding_columns(&self) -> usize {
        self.variable_count()
    }

    fn nodes_before_first_turn(&self) -> u64 {
        if let Turn::End(nodes, _) = self.turn {
            nodes
        } else {
            FIRST_NODES
        }
    }

    fn take_turn(&mut self, _: u32, incumbent: &mut Incumbent) {
        match self.turn {
            Turn::Nobody => {}
            Turn::Highs(finder) => finder.take_turn(incumbent),
            Turn::End(_, leash) => leash.order(Leash::END),
        }
    }
}

#[test]
fn large_neighbourhoods_find_nearly_every_optimum_from_any_solution() {
    super::testing::check_local_search("vertex-cover", |tiny, incumbent| {
        incumbent.offer_any(tiny.affordable().last().cloned());
        let finder = finder(tiny.problem(), incumbent).unwrap();
        let mut search = super::engines::highs::Neighbourhoods::new(&finder);
        (0..3).for_each(|_| search.improve(&finder, Default::default(), incumbent));
    });
}
