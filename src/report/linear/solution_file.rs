//! A solution as Gurobi writes it, which HiGHS and SCIP read too.

use crate::linear::Instance;
use crate::model::text::printable;

/// Every variable is named, since some readers take one that is left out as still to be decided.
pub fn solution_file(instance: &Instance, solution: &[f64]) -> String {
    let line = |(name, value): (&str, &f64)| format!("{} {value}\n", printable(name));
    let lines: String = instance
        .model
        .variable_names
        .iter()
        .zip(solution)
        .map(line)
        .collect();
    format!("# Objective value = {}\n{lines}", instance.value(solution))
}
