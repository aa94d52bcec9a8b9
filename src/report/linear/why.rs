//! Explanations and alternatives for a model.

use serde_json::json;

use super::json::{Difference, Table};
use super::sections::figure;
use super::{cost, decimal, value};
use crate::linear::explain::{self, Explanation, Turn};
use crate::linear::{Change, Instance, Outcome, Verdict};
use crate::model::{Figure, Sense};
use crate::report::why::{
    Alternative, Alternatives, Otherwise, Question, Terms, Variant, Why, at_most_a_few,
};
use crate::restructure::Wanted;
use crate::restructure::explain::Decision;

impl<'a> Why<'a> {
    pub fn of_model(instance: &'a Instance, plan: &Outcome, explanation: &'a Explanation) -> Self {
        let terms = terms(instance, plan);
        let question = |Decision {
                            turn,
                            otherwise,
                            causes,
                        }: &'a Decision<Turn, Verdict>| {
            let name = instance.model.name(turn.variable);
            let action = match turn.value {
                Some(value) if value == instance.current[turn.variable] => {
                    format!("Keeping {name} at {}", figure(value))
                }
                Some(value) => format!("Setting {name} to {}", figure(value)),
                None => format!("Changing {name}"),
            };
            let otherwise = Otherwise::new(
                otherwise,
                variant(
                    instance,
                    plan,
                    otherwise,
                    turn.value.and(Some(turn.variable)),
                ),
            );
            let chosen = plan
                .verdict
                .solution()
                .is_some_and(|it| it[turn.variable] != 0.0);
            Question {
                id: json!(name),
                chosen,
                sentence: terms.sentence(&action, &otherwise, causes),
                otherwise,
            }
        };
        let loss = |it: &Verdict| explain::loss(instance, plan, it.solution()?).map(decimal);
        Self {
            terms,
            questions: explanation.decisions.iter().map(question).collect(),
            omitted: explanation.omitted,
            limits: explanation
                .limits
                .iter()
                .filter_map(|it| terms.gain(&it.limit, loss(&it.outcome), it.outcome.status()))
                .collect(),
            tried: explanation.limits.len(),
        }
    }
}

impl<'a> Alternatives<'a> {
    pub fn of_model(
        instance: &'a Instance,
        plan: &Outcome,
        others: &[Verdict],
        wanted: Wanted,
    ) -> Self {
        let alternative = |other: &Verdict| {
            Some(Alternative {
                solution: json!(Table(instance, other.solution()?)),
                variant: variant(instance, plan, other, None)?,
            })
        };
        Self {
            terms: terms(instance, plan),
            wanted,
            found: others.iter().filter_map(alternative).collect(),
            are_all: matches!(others.last(), Some(Verdict::Infeasible { .. })),
        }
    }
}

fn terms<'a>(instance: &'a Instance, plan: &Outcome) -> Terms<'a> {
    Terms {
        value: value(instance),
        cost: cost(instance),
        size: value(instance),
        measure: plan.request.measure(),
        is_maximised: instance.model.sense == Sense::Maximise,
    }
}

/// Its consequences leave out the variable that was `turned`.
fn variant(
    instance: &Instance,
    plan: &Outcome,
    other: &Verdict,
    turned: Option<usize>,
) -> Option<Variant> {
    let (planned, solution) = (plan.verdict.solution()?, other.solution()?);
    let mut changes = instance.changes_between(planned, solution);
    changes.retain(|it| Some(it.variable) != turned);
    // What follows at no cost is news only where nothing else changes.
    if changes.iter().any(|it| it.is_priced) {
        changes.retain(|it| it.is_priced);
    }
    let clause = |it: &Change| {
        format!(
            "{} would be {} instead of {}",
            instance.model.name(it.variable),
            figure(it.to),
            figure(it.from)
        )
    };
    Some(Variant {
        status: other.status(),
        value: Figure::Plain(decimal(instance.value(solution))),
        cost: Figure::Plain(decimal(instance.cost(solution))),
        loss: decimal(explain::loss(instance, plan, solution)?),
        difference: json!(Difference::new(instance, planned, Some(solution))),
        extra_cost: decimal(instance.cost(solution)) - decimal(instance.cost(planned)),
        consequences: at_most_a_few(changes.iter().map(clause), "variables"),
    })
}
