//! The result of `check`, for a terminal and as JSON.

use serde::Serialize;

use super::Headline;
use super::balance::Balance;
use super::json::{Details, Standing};
use super::layout::Page;
use super::sections;
use crate::instance::wording::Quantity;
use crate::instance::{FORMAT, Instance};
use crate::model::text::counted;
use crate::model::{Decimal, Figure, Name};
use crate::restructure::{GoalSource, Score};

pub fn render(instance: &Instance, score: &Score, all: bool) -> String {
    let mut page = Page::new(all);
    let net = score
        .net
        .map(|net| format!("With the price on change, its net value is {net}."));
    let goal = score
        .goal
        .as_ref()
        .filter(|goal| goal.source == GoalSource::BestFound);
    let doubt = goal
        .map(|_| "The goal is the best that was found in the time, and is not proven.".to_owned());
    let balance = Balance::of(instance, score.solution);
    let mut remarks: Vec<_> = net
        .into_iter()
        .chain(doubt)
        .filter(|_| score.is_a_plan)
        .collect();
    remarks.splice(..0, balance.as_ref().map(Balance::outcome));
    page.opening(
        instance.title.as_deref(),
        headline(instance, score),
        &remarks,
    );
    page.bullets(&score.violations);
    if score.is_a_plan {
        let columns = [
            ("current".to_owned(), &instance.current),
            ("plan".to_owned(), score.solution),
        ];
        let figures = sections::comparison(
            instance,
            &columns,
            score
                .goal
                .as_ref()
                .map(|goal| (&goal.solution, score.proximity)),
        );
        page.blank_line();
        page.grid(&figures);
        page.sections(&sections::grids(instance, score.solution, None));
    } else if let Some(balance) = balance {
        page.heading(balance.heading());
        page.grid(&balance.grid());
    }
    page.closing(headline(instance, score));
    page.finish()
}

fn headline(instance: &Instance, score: &Score) -> Headline {
    let rules = counted(score.violations.len(), "rule");
    if !score.is_a_plan {
        let size = counted(
            instance.elements().count(),
            instance.elements().style().noun(),
        );
        let current = match score.violations.is_empty() {
            true => format!(
                "is feasible ({}: {}).",
                Quantity::value(instance).name(),
                Quantity::value(instance).figure(&instance.value(&instance.current))
            ),
            false => format!("breaks {rules}, so `solve` will repair it:"),
        };
        return Headline::good(
            "Valid",
            format!(
                "{} with {size}. The current solution {current}",
                instance.kind
            ),
        );
    }
    let figure = |figure| Quantity::cost(instance).figure(figure);
    verdict_on_a_plan(
        score.violations.len(),
        &figure(&score.cost),
        score.budget.as_ref().map(figure),
        score.is_within_budget,
    )
}

pub(super) fn verdict_on_a_plan(
    violations: usize,
    spent: &str,
    budget: Option<String>,
    is_within_budget: bool,
) -> Headline {
    let rules = counted(violations, "rule");
    let cost = match budget {
        Some(budget) if is_within_budget => format!("costs {spent}, within the budget of {budget}"),
        Some(budget) => format!("costs {spent}, over the budget of {budget}"),
        None => format!("costs {spent}"),
    };
    match (violations == 0, is_within_budget) {
        (true, true) => {
            Headline::good("Feasible", format!("the plan obeys every rule and {cost}."))
        }
        (true, false) => Headline::bad(
            "Over budget",
            format!("the plan obeys every rule, but {cost}."),
        ),
        (false, _) => Headline::bad(
            "Infeasible",
            format!("the plan {cost}, and breaks {rules}:"),
        ),
    }
}

/// Its fields are a promise: add to them, never change them.
#[derive(Serialize)]
pub struct CheckResult<'a> {
    format: u32,
    problem: &'a str,
    feasible: bool,
    within_budget: bool,
    violations: &'a [String],
    value: Figure,
    #[serde(skip_serializing_if = "Option::is_none")]
    net: Option<Decimal>,
    cost: Figure,
    budget: Option<Figure>,
    #[serde(flatten)]
    standing: Standing<'a>,
    proximity: Option<Figure>,
    proximity_kind: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    goal_source: Option<&'a str>,
    solution: Vec<Name<'a>>,
    deleted: Vec<Name<'a>>,
    added: Vec<Name<'a>>,
    #[serde(flatten)]
    details: Option<Details<'a>>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    warnings: &'a [String],
}

impl<'a> CheckResult<'a> {
    pub fn new(instance: &'a Instance, score: &'a Score) -> Self {
        Self {
            format: FORMAT,
            warnings: &instance.warnings,
            problem: instance.kind,
            feasible: score.violations.is_empty(),
            within_budget: score.is_within_budget,
            violations: &score.violations,
            value: instance.value(score.solution),
            net: score.net,
            standing: Standing::new(instance, Some(score.solution)),
            cost: score.cost.clone(),
            budget: score.budget.clone(),
            proximity: score.proximity(instance),
            proximity_kind: score.proximity.name(),
            goal_source: score.goal.as_ref().map(|goal| goal.source.name()),
            solution: instance.listing(score.solution),
            deleted: if score.is_a_plan {
                instance.deleted(score.solution)
            } else {
                Vec::new()
            },
            added: instance.added(score.solution),
            details: score
                .is_a_plan
                .then(|| Details::new(instance, Some(&instance.changes(score.solution))))
                .flatten(),
        }
    }
}
