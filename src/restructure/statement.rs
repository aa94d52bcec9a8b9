//! The first question of `solve` as a program, for other solvers.

use anyhow::Result;

use super::Request;
use super::planner::Planner;
use super::priced::NetUnits;
use crate::input::Fault;
use crate::instance::{Instance, Proximity};
use crate::model::{Program, Row};
use crate::solvers::{Control, Quantity};

const MAX_SIZE: usize = 100_000_000;

#[derive(Clone)]
pub struct Statement {
    pub program: Program,
    /// What is minimised, in units of `quantity`: these terms plus the constant.
    pub objective: Vec<(u32, i64)>,
    pub constant: i64,
    pub quantity: Quantity,
}

/// A goal is computed only if the question depends on one.
pub fn state(instance: &Instance, request: &Request, control: &Control) -> Result<Statement> {
    Request::expect_one_best(instance)?;
    let refuse = |cause: &str, remedy| Err(Fault::new(&instance.file_name, cause, remedy).into());
    if instance.goals.len() > 1
        && (request.within.is_some() || request.proximity == Proximity::Distance)
    {
        return refuse(
            "the proximity to the nearest of several `goals` is not one linear model",
            "choose one with --goal",
        );
    }
    if instance
        .aims()
        .iter()
        .any(|aim| aim.loss.model_size(0).is_none())
    {
        return match instance.aims()[0].loss.parts()[0]
            .without_penalties()
            .as_peak()
        {
            Some(_) => refuse(
                "with these scales and penalties, the peak has more digits than a model can hold exactly",
                "use rounder scales",
            ),
            None => refuse(
                "the objective \"even\" is a standard deviation, which no linear model can hold",
                "use objective = \"balance\", \"excess\" or \"peak\"",
            ),
        };
    }
    let net = request
        .price
        .as_ref()
        .map(|price| NetUnits::new(instance, price));
    if matches!(net, Some(None)) {
        return refuse(
            "with this `price`, the net value has more digits than a model can hold exactly",
            "use a rounder price, or --price none",
        );
    }
    let rules = instance
        .placement_rules
        .iter()
        .filter_map(|rule| rule.limit().form.model_size(0));
    if instance.problem.model_size() + rules.sum::<usize>() > MAX_SIZE {
        return refuse(
            "the model would have more than 100 million coefficients",
            "export a smaller instance",
        );
    }
    let planner = Planner::new(instance, control);
    let goal = request
        .depends_on_goal(instance)
        .then(|| planner.goal_in_hand(1.0))
        .transpose()
        .map_err(|_| {
            Fault::new(
                &instance.file_name,
                "the model needs a goal, and none was found",
                "see what `solve` says, or give a `goal`",
            )
        })?;
    let aim = planner.aim(request, goal);
    let first = aim.criteria(&planner, aim.within.is_some())[0];
    let mut program = instance.problem.model();
    program.pin(&aim.pins);
    program
        .rows
        .extend(aim.pins.contradiction().map(|_| Row::impossible()));
    let limits = aim.region(&planner).and(aim.near_enough(&planner)).limits;
    program.add_limits(
        limits
            .iter()
            .chain(&planner.caps)
            .chain(&planner.rules)
            .copied(),
    );
    let ((objective, constant), quantity) = match net.flatten() {
        Some(net) => (net.minimised(instance, &mut program), net.quantity),
        None => (program.minimised(first.form), first.quantity),
    };
    Ok(Statement {
        program,
        objective,
        constant,
        quantity,
    })
}
