//! Explanations and alternatives for the problems whose solutions are sets.

use serde_json::json;

use super::sentence::{at_most_a_few, clauses};
use super::{Alternative, Alternatives, Otherwise, Question, Terms, Variant, Why};
use crate::instance::wording::Quantity;
use crate::instance::{Instance, Step, Subject};
use crate::model::{Element, Name, Sense, Solution};
use crate::problems::Style;
use crate::restructure::explain::{Decision, Demand, Explanation, Turn};
use crate::restructure::{Outcome, Verdict, Wanted};

impl<'a> Why<'a> {
    pub fn of_sets(instance: &'a Instance, plan: &Outcome, explanation: &'a Explanation) -> Self {
        let terms = terms(instance, plan);
        let question = |Decision {
                            turn,
                            otherwise,
                            causes,
                        }: &'a Decision<Turn, Outcome>| {
            let otherwise = Otherwise::new(
                &otherwise.verdict,
                variant(instance, plan, otherwise, Some(turn)),
            );
            let elements = instance.elements();
            let holds = |element| {
                plan.verdict
                    .solution()
                    .is_some_and(|it| it.contains(element))
            };
            let (id, chosen) = match (turn.subject, elements.placements()) {
                (Subject::Item(item), Some(all)) => (
                    json!(all.items.get(item)),
                    plan.verdict
                        .solution()
                        .is_some_and(|it| all.pairs_in(it).any(|it| it.0 == item)),
                ),
                (Subject::Element(element), _) => (json!(elements.name(element)), holds(element)),
                (Subject::Item(_), None) => unreachable!("only placed items are subjects"),
            };
            Question {
                id,
                chosen,
                sentence: terms.sentence(&action(instance, turn), &otherwise, causes),
                otherwise,
            }
        };
        let gains = explanation.limits.iter().filter_map(|it| {
            terms.gain(
                &it.limit,
                it.outcome.loss_against(plan, instance),
                it.outcome.verdict.status(),
            )
        });
        Self {
            terms,
            questions: explanation.decisions.iter().map(question).collect(),
            omitted: explanation.omitted,
            limits: gains.collect(),
            tried: explanation.limits.len(),
        }
    }
}

impl<'a> Alternatives<'a> {
    pub fn of_sets(
        instance: &'a Instance,
        plan: &Outcome,
        others: &[Outcome],
        wanted: Wanted,
    ) -> Self {
        let alternative = |other: &Outcome| {
            let solution = json!(instance.listing(other.verdict.solution()?));
            Some(Alternative {
                solution,
                variant: variant(instance, plan, other, None)?,
            })
        };
        Self {
            terms: terms(instance, plan),
            wanted,
            found: others.iter().filter_map(alternative).collect(),
            are_all: others
                .last()
                .is_some_and(|it| matches!(it.verdict, Verdict::Infeasible { .. })),
        }
    }
}

fn terms<'a>(instance: &'a Instance, plan: &Outcome) -> Terms<'a> {
    Terms {
        value: Quantity::value(instance),
        cost: Quantity::cost(instance),
        size: Quantity::size(instance),
        measure: plan.measure(),
        is_maximised: instance.sense() == Sense::Maximise,
    }
}

fn action(instance: &Instance, turn: &Turn) -> String {
    let elements = instance.elements();
    let (element, is_held) = match turn.demand {
        Demand::Hold(element) => (element, true),
        Demand::Lack(element) => (element, false),
        Demand::Place(item) => {
            return format!(
                "Placing {}",
                instance.item_label(elements.placements().map_or("", |it| it.items.get(item)))
            );
        }
    };
    let is_current = instance.current.contains(element);
    match (elements.style(), elements.name(element)) {
        (Style::Placements(..), Name::Pair(item, slot)) => {
            let (item, slot) = (instance.item_label(item), instance.slot_label(slot));
            match (is_held, is_current) {
                (true, true) => format!("Keeping {item} on {slot}"),
                (true, false) => format!("Putting {item} on {slot}"),
                (false, true) => format!("Moving {item} off {slot}"),
                (false, false) => format!("Keeping {item} off {slot}"),
            }
        }
        (Style::Order, Name::Pair(above, below)) => {
            let [above, below] = if is_held {
                [above, below]
            } else {
                [below, above]
            }
            .map(|it| instance.item_label(it));
            format!("Ranking {above} above {below}")
        }
        (_, name) => {
            let verb = [["Leaving out", "Dropping"], ["Adding", "Keeping"]][usize::from(is_held)]
                [usize::from(is_current)];
            format!("{verb} {}", instance.label(name))
        }
    }
}

fn variant(
    instance: &Instance,
    plan: &Outcome,
    other: &Outcome,
    turn: Option<&Turn>,
) -> Option<Variant> {
    let (planned, solution) = (plan.verdict.solution()?, other.verdict.solution()?);
    let beyond = |one: &Solution, other| instance.names(&one.without(other).collect());
    Some(Variant {
        status: other.verdict.status(),
        value: instance.value(solution),
        cost: instance.cost(solution),
        loss: other.loss_against(plan, instance)?,
        difference: json!({ "deleted": beyond(planned, solution), "added": beyond(solution, planned) }),
        extra_cost: instance.first_cost(solution) - instance.first_cost(planned),
        consequences: consequences(instance, planned, solution, turn),
    })
}

/// Without the turn itself.
fn consequences(
    instance: &Instance,
    planned: &Solution,
    solution: &Solution,
    turn: Option<&Turn>,
) -> Vec<String> {
    let elements = instance.elements();
    let (held, lacking) = match turn.map(|it| it.demand) {
        Some(Demand::Hold(element)) => (Some(element), None),
        Some(Demand::Lack(element)) => (None, Some(element)),
        _ => (None, None),
    };
    let is_current = |element| instance.current.contains(element);
    match elements.style() {
        Style::Placements(..) => {
            let clause = |step: &Step| {
                let slot = |pair| {
                    elements
                        .placements()
                        .map(|all| instance.slot_label(all.slots.get(all.slot_of(pair))))
                        .unwrap_or_default()
                };
                let item = instance.item_label(step.group.unwrap_or_default());
                match step.added {
                    Some(pair) if is_current(pair) => {
                        format!("{item} would stay on {}", slot(pair))
                    }
                    Some(pair) => format!("{item} would go to {}", slot(pair)),
                    None => format!("{item} would be left out"),
                }
            };
            let mut steps = instance.steps(planned, &[], solution);
            steps.retain(|it| held.is_none() || it.added != held);
            steps.sort_by_key(|it| lacking.is_none() || it.deleted != lacking);
            at_most_a_few(steps.iter().map(clause), "moves")
        }
        Style::Order => {
            let (before, after) = (instance.listing(planned), instance.listing(solution));
            let moved: Vec<_> = after
                .iter()
                .zip(before)
                .zip(1..)
                .filter(|it| *it.0.0 != it.0.1)
                .collect();
            at_most_a_few(
                moved.iter().map(|((item, _), rank)| {
                    format!("{} would be number {rank}", instance.label(**item))
                }),
                "ranks",
            )
        }
        _ => {
            let is_news =
                |it: &Element| instance.is_element(*it) && ![held, lacking].contains(&Some(*it));
            let gone = planned.without(solution).filter(is_news).map(|it| {
                (
                    it,
                    if is_current(it) {
                        "would have to go"
                    } else {
                        "would not be added"
                    },
                )
            });
            let come = solution.without(planned).filter(is_news).map(|it| {
                (
                    it,
                    if is_current(it) {
                        "would stay"
                    } else {
                        "would be added"
                    },
                )
            });
            clauses(
                gone.chain(come).map(|(element, predicate)| {
                    (instance.label(elements.name(element)), predicate)
                }),
            )
        }
    }
}
