//! The program that `solve` would search, for another solver.

use super::milp::{Expression, Milp};
use super::planner::Planner;
use super::statement::Helper;
use super::{Instance, Request};
use crate::input::Fault;
use crate::model::text::quoted;
use crate::solvers::Control;

pub struct Stated {
    pub milp: Milp,
    /// To be minimised. `sign` turns it into the user's figure.
    pub objective: Expression,
    pub sign: f64,
    /// Of the variables and the rows that follow the model's own.
    pub helper_names: Vec<String>,
    pub row_names: Vec<String>,
}

pub fn state(instance: &Instance, request: &Request, control: &Control) -> Result<Stated, Fault> {
    let planner = Planner::new(instance, control);
    let (outcome, aim, _) = planner.prepare(request).map_err(|it| it.fault(instance))?;
    let refuse = |cause: &str, remedy| Err(Fault::new(&instance.file_name, cause, remedy));
    let Some(aim) = aim else {
        return refuse(
            "no solution was found from which to work out the goal or the budget",
            "give the budget as a number, or run `solve` to see why",
        );
    };
    let limited = aim
        .statement
        .limited(&aim.question(outcome.budget, &[]).rows());
    if let Some(variable) = limited.assumed {
        let cause = format!(
            "`max_changes` needs a bound on {}",
            quoted(instance.model.name(variable))
        );
        return refuse(&cause, "bound it in the model, or give a budget");
    }
    let name = |helper: &Helper| match *helper {
        Helper::Rise(at, _) => format!("rise_{}", instance.model.name(at)),
        Helper::Fall(at, _) => format!("fall_{}", instance.model.name(at)),
        Helper::Switch(at) => format!("changes_{}", instance.model.name(at)),
        Helper::Beyond(at, ..) => format!("beyond_{}", instance.model.name(at)),
        Helper::Excess(_) => "cost_past_allowance".to_owned(),
    };
    let mut row_names: Vec<_> = (instance.model.row_names.len()..limited.milp.rows.len())
        .map(|row| format!("change_{}", row + 1))
        .collect();
    if outcome.budget.is_some() {
        "change_budget"
            .clone_into(&mut row_names[aim.statement.row_count() - instance.model.row_names.len()]);
    }
    Ok(Stated {
        milp: limited.milp,
        objective: aim.criteria[0].expression.clone(),
        sign: aim.criteria[0].sign,
        helper_names: aim.statement.helpers.iter().map(name).collect(),
        row_names,
    })
}
