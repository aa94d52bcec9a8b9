//! The first question of `solve` as a program, for other solvers.

use anyhow::Result;

use super::Request;
use super::aim::Aim;
use super::planner::Planner;
use crate::input::Fault;
use crate::instance::Instance;
use crate::search::milp::{Program, Row};
use crate::search::{Control, Quantity};

pub struct Statement {
    pub program: Program,
    /// What is minimised, in units of `quantity`: these terms plus the constant.
    pub objective: Vec<(u32, i64)>,
    pub constant: i64,
    pub quantity: Quantity,
}

/// A goal is computed only if the question depends on one.
pub fn state(instance: &Instance, request: &Request, control: &Control) -> Result<Statement> {
    let planner = Planner { instance, control: control.clone() };
    let goal = request.depends_on_goal(instance).then(|| planner.goal_in_hand(1.0)).transpose().map_err(|_| {
        Fault::new(
            &instance.file_name,
            "the model needs a goal, and none was found",
            "see what `solve` says, or give a `goal`",
        )
    })?;
    let aim = Aim::new(instance, request, goal);
    let (criteria, mut program) = (aim.criteria(&planner), instance.problem.model());
    program.pin(&aim.pins.states(program.variables));
    program.rows.extend(aim.pins.contradiction().map(|_| Row::at_least([], 1)));
    aim.budget.into_iter().for_each(|budget| program.add_limit(planner.affordable(budget)));
    aim.near_enough(&planner).into_iter().for_each(|limit| program.add_limit(limit));
    let first = criteria[usize::from(aim.within.is_some())];
    Ok(Statement {
        objective: program.terms(first.form).collect(),
        constant: first.form.constant(),
        quantity: first.quantity,
        program,
    })
}
