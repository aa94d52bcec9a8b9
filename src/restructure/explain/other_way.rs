//! One decision of a plan, turned the other way.

use std::cmp::Reverse;

use crate::instance::{Instance, Subject};
use crate::model::text::joined;
use crate::model::{Decimal, Element, Form, Item, Pins, Role, Rule, Solution, each_in};
use crate::problems::Style;
use crate::restructure::planner::Planner;
use crate::restructure::{MinBudget, Outcome, Request, Verdict};

/// With more items, a plan that is not proven is only changed near the decision.
const MANY_ITEMS: usize = 200;

#[derive(Clone, Copy)]
pub struct Turn {
    pub subject: Subject,
    pub demand: Demand,
}

#[derive(Clone, Copy)]
pub enum Demand {
    Hold(Element),
    Lack(Element),
    /// For an item that has no slot, and had none.
    Place(Item),
}

/// The dearest of them, in their own order, and how many more there are.
pub fn own_changes(instance: &Instance, plan: &Solution, most: usize) -> (Vec<Subject>, usize) {
    let elements = instance.elements();
    let mut steps = instance.steps(&instance.current, &[], plan);
    // Of a pair that is reversed, one half says it all.
    steps.retain(|it| elements.style() != Style::Order || it.added.is_some());
    let mut changes = Vec::new();
    for step in &steps {
        let cost = instance.cost_of_step(step, &instance.costs)[0];
        let own = step
            .deleted
            .into_iter()
            .chain(step.added)
            .filter(|&it| instance.is_element(it));
        let subjects = own.map(|it| {
            elements
                .placements()
                .map_or(Subject::Element(it), |all| Subject::Item(all.item_of(it)))
        });
        changes.extend(subjects.map(|it| (cost, it)));
    }
    changes.dedup();
    let mut ranked: Vec<_> = (0..changes.len()).collect();
    ranked.sort_by_key(|&at| Reverse(changes[at].0));
    ranked.truncate(most);
    ranked.sort_unstable();
    (
        ranked.iter().map(|&at| changes[at].1).collect(),
        changes.len() - ranked.len(),
    )
}

impl Turn {
    /// An item that the plan moves is to stay, and any other to leave its slot.
    pub fn of(instance: &Instance, plan: &Solution, subject: Subject) -> Self {
        let pair = |solution: &Solution, item| {
            let placements = instance.elements().placements()?;
            let (_, slot) = placements.pairs_in(solution).find(|it| it.0 == item)?;
            placements.element(item, slot)
        };
        let demand = match subject {
            Subject::Element(element) if plan.contains(element) => Demand::Lack(element),
            Subject::Element(element) => Demand::Hold(element),
            Subject::Item(item) => match (pair(&instance.current, item), pair(plan, item)) {
                (Some(home), planned) if planned != Some(home) => Demand::Hold(home),
                (_, Some(planned)) => Demand::Lack(planned),
                _ => Demand::Place(item),
            },
        };
        Self { subject, demand }
    }

    /// The plan with just this changed, whatever that breaks.
    fn alone(&self, instance: &Instance, plan: &Solution) -> Option<Solution> {
        let elements = instance.elements();
        let own = plan.below(elements.count());
        let turned = match self.demand {
            Demand::Hold(element) => {
                let is_replaced = |it: &Element| {
                    elements.group(*it).is_some() && elements.group(*it) == elements.group(element)
                };
                own.iter()
                    .filter(|it| !is_replaced(it))
                    .chain([element])
                    .collect()
            }
            Demand::Lack(element) if elements.placements().is_none() => {
                own.iter().filter(|&it| it != element).collect()
            }
            _ => return None,
        };
        Some(elements.with_helpers(turned, &[]))
    }

    /// Why the plan cannot simply be turned, as clauses.
    pub(super) fn causes(
        &self,
        instance: &Instance,
        plan: &Outcome,
        solution: &Solution,
    ) -> Vec<String> {
        let Some(turned) = self.alone(instance, solution) else {
            return Vec::new();
        };
        let mut causes = obstacles(instance, &turned);
        if !instance.affords(&turned, &plan.budget) {
            let has_too_many = instance
                .max_changes
                .as_ref()
                .is_some_and(|it| !it.limit().admits(&turned));
            causes.push(
                if has_too_many {
                    "no more changes are allowed"
                } else {
                    "the budget is spent"
                }
                .to_owned(),
            );
        }
        causes
    }

    pub(super) fn best(
        &self,
        planner: &Planner,
        request: &Request,
        plan: &Outcome,
        solution: &Solution,
    ) -> Outcome {
        let instance = planner.instance;
        let mut own = Pins::default();
        let mut rule = None;
        match self.demand {
            Demand::Hold(element) => own.required = [element].into_iter().collect(),
            Demand::Lack(element) => own.forbidden = [element].into_iter().collect(),
            Demand::Place(item) => {
                rule = instance.elements().placements().map(|all| {
                    let form = Form::sparse(
                        instance.elements().variable_count(),
                        each_in(all.of_item(item)).map(|pair| (pair, -1)),
                    );
                    Rule {
                        form: form.in_role(Role::Rule {
                            constraint: instance.constraints.len(),
                            is_minimum: true,
                        }),
                        max: -1,
                    }
                })
            }
        }
        let pins = instance.pins.and(&own);
        let nearby = self
            .nearby(instance, solution)
            .filter(|_| !plan.verdict.is_proven())
            .map(|it| pins.and(&it));
        let mut planner = Planner {
            pins: &pins,

            ..planner.clone()
        };
        planner.rules.extend(rule.as_ref().map(Rule::limit));
        planner.known.extend(
            self.alone(instance, solution)
                .filter(|it| instance.problem.violations(it).is_empty()),
        );
        if let Some(pins) = &nearby {
            let local = Planner {
                pins,
                wants_reasons: false,
                ..planner.for_share_of_rest(0.5)
            };
            let outcome = local.vary(request, plan, &plan.budget);
            if outcome.verdict.solution().is_some() {
                return outcome;
            }
        }
        let mut outcome = planner.vary(request, plan, &plan.budget);
        if let Verdict::Infeasible { reason, min_budget } = &mut outcome.verdict {
            if pins.contradiction().is_some() {
                *reason = format!(
                    "it is {}",
                    if matches!(self.demand, Demand::Hold(_)) {
                        "forbidden"
                    } else {
                        "required"
                    }
                );
                *min_budget = MinBudget::NoneHelps;
            } else if rule.is_some() && matches!(min_budget, MinBudget::NoneHelps) {
                "no slot can take it".clone_into(reason);
            } else if matches!(min_budget, MinBudget::NoneHelps)
                && (instance.pins.is_empty() || planner.is_impossible(&own))
            {
                // The reason would speak of a pin, which the user never wrote.
                let found = self
                    .alone(instance, solution)
                    .map(|it| obstacles(instance, &it));
                if let Some(found) = found.filter(|it| !it.is_empty()) {
                    *reason = joined(&found);
                }
            }
        }
        outcome
    }

    /// Pins that leave free only the items that are, or were, on the slots in question. Or else the
    /// answer would mostly show how two searches differ.
    fn nearby(&self, instance: &Instance, plan: &Solution) -> Option<Pins> {
        let placements = instance
            .elements()
            .placements()
            .filter(|it| it.items.len() > MANY_ITEMS)?;
        let (Demand::Hold(pair) | Demand::Lack(pair)) = self.demand else {
            return None;
        };
        let (item, slot) = placements.pair(pair);
        let (today, planned) = (placements.homes(&instance.current), placements.homes(plan));
        let is_near = |other: Item| {
            [today[other], planned[other]]
                .iter()
                .any(|&it| it == Some(slot) || it == planned[item])
        };
        let far = plan.below(instance.elements().count());
        Some(Pins {
            required: far
                .iter()
                .filter(|&it| !is_near(placements.item_of(it)))
                .collect(),
            ..Pins::default()
        })
    }
}

/// The capacities and rules that a solution breaks, as clauses.
fn obstacles(instance: &Instance, turned: &Solution) -> Vec<String> {
    let mut full = Vec::new();
    for (resource, gauges) in instance.gauges(turned) {
        let name = resource.or(instance.captions.size.as_deref());
        for gauge in gauges
            .iter()
            .filter(|it| it.capacity.is_some_and(|most| it.used > most))
        {
            full.push(match (gauge.slot.map(|it| instance.slot_label(it)), name) {
                (Some(slot), _) if gauge.capacity == Some(Decimal::ZERO) => {
                    format!("{slot} has to be emptied")
                }
                (Some(slot), Some(name)) => format!("{slot} has no room left in {name}"),
                (Some(slot), None) => format!("{slot} has no room left"),
                (None, name) => name.unwrap_or("the capacity").to_owned(),
            });
        }
    }
    full.dedup();
    let mut causes = match (instance.elements().placements(), &full[..]) {
        (None, [_, ..]) => vec![format!(
            "{} {} used up",
            joined(&full),
            if full.len() == 1 { "is" } else { "are" }
        )],
        _ => full,
    };
    let rules = instance
        .constraints
        .iter()
        .filter(|it| it.violation(turned).is_some())
        .map(|it| it.name.clone());
    let placing = instance
        .placement_rules
        .iter()
        .filter(|it| !it.limit().admits(turned))
        .map(|it| it.name());
    causes.extend(rules.chain(placing).map(|name| {
        name.strip_prefix("the rule that ")
            .map_or_else(|| format!("{name} stands in the way"), str::to_owned)
    }));
    causes
}
