//! The path for every question that no tuned solver settles: a local search for a quick answer,
//! then an exact search that starts from it.

use super::Problem;
use crate::model::{Form, Limit, Pin, Pins, Rule, Solution};
use crate::search::cuts::{self, Formulation, Separator};
use crate::search::milp::{self, Program, Row};
use crate::search::{Answer, Control, Incumbent, Method, Question, anneal};

/// The most coefficients in a model that is handed to an engine.
const MAX_MODEL_SIZE: usize = 3_000_000;
/// Branch and cut is quick on tight models. One that it does not settle in this many nodes goes to HiGHS.
const FIRST_NODES: u64 = 300;

/// Answers the incumbent's question by the method that it asks for.
pub fn search(problem: &dyn Problem, incumbent: &mut Incumbent) {
    let (question, method) = (incumbent.question, incumbent.control.method);
    if method != Method::Milp {
        if std::ptr::eq(question.minimise, &problem.objective().loss) {
            incumbent.raise_bound(problem.least_loss());
        }
        if problem.search(incumbent) {
            return;
        }
        if !question.is_plain() {
            // The tuned heuristic may well obey the limits that it is not told of, and its bound holds anyway.
            let tuned = |relaxed: &mut Incumbent| _ = problem.search(relaxed);
            incumbent.learn_from(&question.plain_part(), Method::Heuristic, tuned, |solution| solution);
        }
        let is_last_resort = method == Method::Heuristic || size_of_model(problem, question) > MAX_MODEL_SIZE;
        let efforts: &[usize] = if is_last_resort { &[30, 150, 600] } else { &[30, 150] };
        for &effort in efforts {
            let before = incumbent.best().map(|_| incumbent.cutoff());
            search_locally(problem, effort, incumbent);
            if !is_last_resort && before == Some(incumbent.cutoff()) {
                break;
            }
        }
    }
    if method != Method::Heuristic && !incumbent.is_finished() {
        if question.minimise.is_linear() { search_exactly(problem, incumbent) } else { bisect(problem, incumbent) }
    }
}

pub(super) fn search_locally(problem: &dyn Problem, effort: usize, incumbent: &mut Incumbent) {
    if incumbent.is_finished() {
        return;
    }
    let origin = incumbent.question.origin;
    if let Some(mut state) = problem.neighbourhood(incumbent.best().unwrap_or(origin), origin) {
        let rules = problem.capacity_rules();
        anneal::improve(&mut *state, &rules.iter().map(Rule::limit).collect::<Vec<_>>(), effort, incumbent);
    }
}

fn size_of_model(problem: &dyn Problem, question: &Question) -> usize {
    problem.model_size().saturating_add(size_of_forms(problem, question))
}

fn size_of_forms(problem: &dyn Problem, question: &Question) -> usize {
    let forms = question.forms().flat_map(Form::parts);
    forms.filter(|form| !form.is_sparse()).count() * problem.elements().variable_count()
}

fn search_exactly(problem: &dyn Problem, incumbent: &mut Incumbent) {
    let question = incumbent.question;
    let fits_whole = size_of_model(problem, question) <= MAX_MODEL_SIZE;
    let lean = (incumbent.control.method == Method::Exact && size_of_forms(problem, question) <= MAX_MODEL_SIZE)
        .then(|| problem.lean_model().or_else(|| fits_whole.then(|| problem.model())))
        .flatten()
        .filter(Program::is_binary);
    let cut = |max_nodes, incumbent: &mut Incumbent| {
        if let Some(program) = lean.clone().filter(|_| !incumbent.is_finished()) {
            let states = cuts::solve(Formulation::new(program, question), &mut Lazy(problem), max_nodes, incumbent);
            let elements = (0..).zip(&states).take(problem.elements().count());
            let pinned =
                |pin| elements.clone().filter(|(_, state)| **state == pin).map(|(element, _)| element).collect();
            incumbent.narrow(Pins { required: pinned(Pin::In), forbidden: pinned(Pin::Out), only: None });
        }
    };
    cut(FIRST_NODES, incumbent);
    if fits_whole && !incumbent.is_finished() {
        search_locally(problem, if incumbent.control.method == Method::Exact { 600 } else { 0 }, incumbent);
        milp::solve(problem.model(), &|chosen| checked(problem, &chosen), incumbent);
    }
    // Its bounds are exact at any magnitude, so it also finishes what HiGHS cannot prove.
    cut(u64::MAX, incumbent);
}

/// Minimises a largest-of-several objective by asking for any solution below a level.
fn bisect(problem: &dyn Problem, incumbent: &mut Incumbent) {
    let whole = incumbent.question;
    let nothing = Form::sparse(problem.elements().variable_count(), []);
    let control = Control { progress: None, gap: 0.0, ..incumbent.control.clone() };
    // The best is often optimal already, so every other level tried is just below it.
    for is_halving in [false, true].into_iter().cycle() {
        if incumbent.is_finished() {
            return;
        }
        let level = if is_halving { incumbent.bound().midpoint(incumbent.cutoff()) } else { incumbent.cutoff() };
        let limits = whole.limits.iter().copied().chain([Limit { form: whole.minimise, max: level }]).collect();
        let question = Question { minimise: &nothing, limits, good_enough: None, ..*whole };
        let mut below = Incumbent::new(&question, &control);
        search_exactly(problem, &mut below);
        match below.into_answer() {
            Answer::Found { solution, .. } => _ = incumbent.offer(solution),
            Answer::Infeasible => incumbent.raise_bound(level + 1),
            Answer::Unknown { .. } => return,
        }
    }
}

/// Chosen variables as a solution, if they obey the rules.
fn checked(problem: &dyn Problem, chosen: &Solution) -> Option<Solution> {
    let elements = problem.elements();
    let solution = elements.with_helpers(chosen.below(elements.count()), &[]);
    problem.violations(&solution).is_empty().then_some(solution)
}

struct Lazy<'a>(&'a dyn Problem);

impl Separator for Lazy<'_> {
    fn violated(&mut self, values: &[f64]) -> Vec<Row> {
        self.0.violated_rows(values)
    }

    fn round(&mut self, values: &[f64], incumbent: &mut Incumbent) {
        let chosen = (0..).zip(values).filter(|(_, value)| **value >= 0.5).map(|(column, _)| column).collect();
        checked(self.0, &chosen).map(|solution| incumbent.offer(solution));
    }

    fn is_preferred(&self, column: u32) -> bool {
        self.0.is_decisive(column)
    }
}
