//! The result of `check` for a model, for a terminal and as JSON.

use serde::Serialize;

use super::json::{Difference, Number, Table};
use super::sections::{self, figure};
use super::{cost, decimal, value};
use crate::instance::FORMAT;
use crate::linear::{Instance, KIND, Score};
use crate::model::text::counted;
use crate::report::Headline;
use crate::report::check::verdict_on_a_plan;
use crate::report::layout::Page;

pub fn render(instance: &Instance, score: &Score, all: bool) -> String {
    let mut page = Page::new(all);
    let net = score
        .request
        .net(instance, score.solution)
        .filter(|_| score.is_a_plan);
    let remarks: Vec<_> = net
        .map(|net| {
            format!(
                "With the price on change, its net value is {}.",
                figure(net)
            )
        })
        .into_iter()
        .collect();
    page.opening(
        instance.title.as_deref(),
        headline(instance, score),
        &remarks,
    );
    if score.is_a_plan || instance.has_current {
        page.bullets(&score.violations);
    }
    if score.is_a_plan {
        let goal = score.goal.as_ref();
        let mut columns = vec![
            ("current".to_owned(), &instance.current[..]),
            ("plan".to_owned(), score.solution),
        ];
        columns.extend(goal.map(|it| (format!("goal ({})", it.source.name()), &it.solution[..])));
        page.blank_line();
        page.grid(&sections::comparison(
            instance,
            &columns,
            goal.map(|it| (&it.solution[..], score.request.proximity)),
        ));
        page.sections(&sections::changes(instance, score.solution, all));
    }
    page.closing(headline(instance, score));
    page.finish()
}

fn headline(instance: &Instance, score: &Score) -> Headline {
    let amount = |number| cost(instance).amount(decimal(number));
    if score.is_a_plan {
        return verdict_on_a_plan(
            score.violations.len(),
            &amount(instance.cost(score.solution)),
            score.budget.map(amount),
            score.is_within_budget,
        );
    }
    let current = match score.violations.len() {
        _ if !instance.has_current => "No current solution was given.".to_owned(),
        0 => format!(
            "The current solution is feasible ({}: {}).",
            value(instance).name(),
            figure(instance.value(score.solution))
        ),
        count => format!(
            "The current solution breaks {}, so `solve` will repair it:",
            counted(count, "rule")
        ),
    };
    let aim = if instance.model.sign() > 0.0 {
        "minimises"
    } else {
        "maximises"
    };
    Headline::good(
        "Valid",
        format!(
            "a model that {aim}, with {}. {current}",
            sections::size(instance)
        ),
    )
}

/// Its fields are a promise: add to them, never change them.
#[derive(Serialize)]
pub struct CheckResult<'a> {
    format: u32,
    problem: &'a str,
    rows: usize,
    variables: usize,
    feasible: bool,
    within_budget: bool,
    violations: &'a [String],
    value: Number,
    #[serde(skip_serializing_if = "Option::is_none")]
    net: Option<Number>,
    cost: Number,
    budget: Option<Number>,
    proximity: Option<Number>,
    proximity_kind: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    goal_source: Option<&'a str>,
    solution: Table<'a>,
    #[serde(flatten)]
    difference: Difference<'a>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    warnings: &'a [String],
}

impl<'a> CheckResult<'a> {
    pub fn new(instance: &'a Instance, score: &'a Score) -> Self {
        let Score {
            solution, request, ..
        } = *score;
        let goal = score.goal.as_ref();
        Self {
            format: FORMAT,
            problem: KIND,
            rows: instance.model.milp.rows.len(),
            variables: instance.model.milp.variables.len(),
            feasible: score.violations.is_empty(),
            within_budget: score.is_within_budget,
            violations: &score.violations,
            value: Number(instance.value(solution)),
            net: request.net(instance, solution).map(Number),
            cost: Number(instance.cost(solution)),
            budget: score.budget.map(Number),
            proximity: goal
                .map(|it| Number(instance.proximity(solution, &it.solution, request.proximity))),
            proximity_kind: request.proximity.name(),
            goal_source: goal.map(|it| it.source.name()),
            solution: Table(instance, solution),
            difference: Difference::new(instance, &instance.current, Some(solution)),
            warnings: &instance.warnings,
        }
    }
}
