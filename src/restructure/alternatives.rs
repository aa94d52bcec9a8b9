//! The next best plans, each some changes away from all before it.

use super::planner::Planner;
use super::{Outcome, Request};
use crate::instance::Instance;
use crate::model::{Role, Rule, Solution};
use crate::solvers::{Control, Stop};

/// How many plans, and by how many changes they differ at least.
#[derive(Clone, Copy)]
pub struct Wanted {
    pub count: usize,
    pub differ: usize,
}

impl Wanted {
    /// For the search after so many were found.
    pub fn stop(self, found: usize, whole: &Stop) -> Stop {
        whole.after_share_of_rest(2.0 / (self.count - found + 1) as f64)
    }
}

/// If there are fewer, the last outcome has no solution.
pub fn alternatives(
    instance: &Instance,
    request: &Request,
    plan: &Outcome,
    wanted: Wanted,
    control: &Control,
) -> Vec<Outcome> {
    let mut rules = Vec::new();
    let mut found: Vec<Outcome> = Vec::new();
    while let Some(last) = found
        .last()
        .unwrap_or(plan)
        .verdict
        .solution()
        .filter(|_| found.len() < wanted.count)
    {
        rules.push(away_from(instance, last, wanted.differ, rules.len()));
        let mut planner = Planner::new(instance, control);
        planner.control.stop = wanted.stop(found.len(), &control.stop);
        planner.rules.extend(rules.iter().map(Rule::limit));
        planner.wants_reasons = false;
        let mut next = planner.vary(request, plan, &plan.budget);
        // It is the next best only if those before it are the best.
        if !found.last().unwrap_or(plan).verdict.is_proven() {
            next.verdict = next.verdict.unproven();
        }
        found.push(next);
    }
    found
}

fn away_from(instance: &Instance, solution: &Solution, changes: usize, position: usize) -> Rule {
    let role = Role::Rule {
        constraint: instance.constraints.len() + position,
        is_minimum: true,
    };
    Rule {
        form: instance.changes_from(solution).times(-1).in_role(role),
        max: -(changes.min(1 << 40) as i64),
    }
}
