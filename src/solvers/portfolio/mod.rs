//! The order in which a question is put to the solvers: the placement engine where it is called
//! for, the problem's tuned one, a local search for a quick answer, and an exact search on the
//! problem's model. Longer local searches run beside those, or after them.

mod exact;
mod explore;
mod registry;

use super::placement;
use super::search::{Incumbent, Method, Question};
use super::solver::{BRIEF_EFFORT, Equipped, FAIR_EFFORT, FULL_EFFORT};
use crate::model::{Pins, Role, Solution};
use crate::problems::Problem;

/// Answers the incumbent's question by the method that it asks for.
pub fn answer(problem: &dyn Problem, incumbent: &mut Incumbent) {
    let equipped = registry::equip(problem);
    let setting = equipped.solver.setting();
    // The placement engine has rounds and workers of its own, and its clusters are too large to
    // hold twice.
    let has_own_rounds = setting
        .is_some_and(|it| placement::is_called_for(it, incumbent) || it.placements.is_implicit());
    let in_turn = |incumbent: &mut Incumbent| ask_in_turn(equipped, incumbent);
    match incumbent.control.method {
        Method::Milp => exact::search(equipped, incumbent),
        _ if has_own_rounds => in_turn(incumbent),
        Method::Heuristic => {
            in_turn(incumbent);
            explore::rounds(equipped, explore::SHORT_PATIENCE, incumbent);
        }
        Method::Exact => {
            explore::beside(equipped, incumbent, &in_turn);
            let patience = match incumbent.control.stop.limit() {
                Some(_) => u32::MAX,
                None => explore::LONG_PATIENCE,
            };
            explore::rounds(equipped, patience, incumbent);
        }
    }
}

fn ask_in_turn(equipped: Equipped, incumbent: &mut Incumbent) {
    if let Some(setting) = equipped
        .solver
        .setting()
        .filter(|&setting| placement::is_called_for(setting, incumbent))
    {
        placement::search(setting, incumbent);
        if incumbent.is_finished() {
            return;
        }
    }
    if ask_tuned_solver(equipped, incumbent) {
        return;
    }
    anneal(equipped, incumbent);
    if incumbent.control.method == Method::Exact && !incumbent.is_finished() {
        exact::search(equipped, incumbent);
    }
}

/// A solution that the question admits as it does this one, and that users would rather have.
pub fn preferred(
    problem: &dyn Problem,
    question: &Question,
    solution: &Solution,
) -> Option<Solution> {
    registry::equip(problem)
        .solver
        .preferred(question, solution)
}

/// Why no solution obeys the pins, if that can be said briefly.
pub fn obstacle(problem: &dyn Problem, pins: &Pins) -> Option<String> {
    problem
        .obstacle(pins)
        .or_else(|| registry::equip(problem).solver.find_obstacle(pins))
}

/// True if nothing is left to do.
fn ask_tuned_solver(Equipped { solver, .. }: Equipped, incumbent: &mut Incumbent) -> bool {
    let question = incumbent.question;
    if question.minimise.role() == Role::Value {
        incumbent.raise_bound(solver.least_loss());
    }
    if solver.search(incumbent) {
        return true;
    }
    if !question.is_plain() {
        // The tuned heuristic may well obey the limits that it is not told of, and its bound holds
        // anyway.
        let tuned = |relaxed: &mut Incumbent| _ = solver.search(relaxed);
        incumbent.learn_from(
            &question.plain_part(),
            Method::Heuristic,
            tuned,
            |solution| solution,
        );
    }
    false
}

/// With rising effort; before an exact search, only for as long as that gains.
fn anneal(equipped: Equipped, incumbent: &mut Incumbent) {
    if incumbent.control.method == Method::Heuristic && equipped.solver.explore(0, incumbent) {
        return;
    }
    let is_last_resort = incumbent.control.method == Method::Heuristic
        || !exact::fits_whole(equipped.problem, incumbent.question);
    let efforts: &[usize] = if is_last_resort {
        &[BRIEF_EFFORT, FAIR_EFFORT, FULL_EFFORT]
    } else {
        &[BRIEF_EFFORT, FAIR_EFFORT]
    };
    for &effort in efforts {
        let cutoff_before = incumbent.best().map(|_| incumbent.cutoff());
        equipped.search_locally(effort, incumbent);
        if !is_last_resort && cutoff_before == Some(incumbent.cutoff()) {
            break;
        }
    }
}
