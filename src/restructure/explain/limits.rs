//! The limits of a plan, and the plan that more of each allows.

use super::{Ceiling, LimitKind, MOST_LIMITS, more_than};
use crate::model::{Decimal, Role, Rule, Solution};
use crate::restructure::planner::Planner;
use crate::restructure::{Outcome, Request};

/// Kinds of cost, resources and constraints go by their position.
#[derive(Clone, Copy)]
pub enum Bound {
    Budget(usize),
    Changes,
    Capacity(usize),
    Constraint(usize),
}

/// Of many, those that are nearest to being used up.
pub fn of(planner: &Planner, plan: &Outcome, solution: &Solution) -> Vec<(Bound, Ceiling)> {
    let instance = planner.instance;
    let mut limits = Vec::new();
    let mut add = |bound, kind, name: Option<&String>, used, most: Decimal| {
        let raised = more_than(most);
        limits.extend((raised > most).then(|| {
            (
                bound,
                Ceiling {
                    kind,
                    name: name.cloned(),
                    used,
                    most,
                    raised,
                },
            )
        }));
    };
    for (kind, most) in plan
        .budget
        .iter()
        .enumerate()
        .filter_map(|it| Some((it.0, (*it.1)?)))
    {
        add(
            Bound::Budget(kind),
            LimitKind::Budget,
            instance.cost_names.get(kind),
            instance.costs[kind].of(solution),
            most,
        );
    }
    if let Some(cap) = &instance.max_changes {
        add(
            Bound::Changes,
            LimitKind::Changes,
            None,
            Decimal::whole(cap.form.of(solution)),
            Decimal::whole(cap.max),
        );
    }
    let fullness = |used: Decimal, most: Decimal| used.to_f64() / most.to_f64();
    for (all, resource) in instance.problem.capacities().into_iter().flat_map(|all| {
        planner
            .limited_resources()
            .into_iter()
            .map(move |it| (all, it))
    }) {
        let gauges = all.gauges(resource, solution);
        let limited = gauges
            .iter()
            .filter_map(|it| Some((it, it.capacity.filter(|&it| it > Decimal::ZERO)?)));
        if let Some((gauge, most)) =
            limited.max_by(|a, b| fullness(a.0.used, a.1).total_cmp(&fullness(b.0.used, b.1)))
        {
            let kind = gauge
                .slot
                .map_or(LimitKind::Capacity, |_| LimitKind::SlotCapacities);
            add(
                Bound::Capacity(resource),
                kind,
                all.names()
                    .get(resource)
                    .or(instance.captions.size.as_ref()),
                gauge.used,
                most,
            );
        }
    }
    for (position, constraint) in instance.constraints.iter().enumerate() {
        // One of "at most one of these" would not change by a tenth.
        if let Some((most, _)) = constraint
            .own_max()
            .filter(|&(most, scale)| scale.floor(more_than(most)) > scale.floor(most))
        {
            add(
                Bound::Constraint(position),
                LimitKind::Constraint,
                Some(&constraint.name),
                constraint.sum(solution),
                most,
            );
        }
    }
    if limits.len() > MOST_LIMITS {
        limits.sort_by(|(_, a), (_, b)| {
            fullness(b.used, b.most).total_cmp(&fullness(a.used, a.most))
        });
        limits.truncate(MOST_LIMITS);
    }
    limits
}

impl Bound {
    pub fn raised(self, planner: &Planner, request: &Request, plan: &Outcome) -> Outcome {
        let instance = planner.instance;
        let wider = match self {
            Self::Capacity(own) => planner.problem.with_capacities(&|resource, most| {
                Some(if resource == own {
                    more_than(most)
                } else {
                    most
                })
            }),
            _ => None,
        };
        let capacities = wider.as_ref().and_then(|it| it.capacities());
        let further: Vec<_> = capacities
            .into_iter()
            .flat_map(|all| (1..all.count()).flat_map(|it| all.rules(it)))
            .collect();
        let mut planner: Planner = planner.clone();
        planner.known.extend(plan.verdict.solution().cloned());
        let mut budget = plan.budget.clone();
        match self {
            Self::Budget(kind) => budget[kind] = budget[kind].map(more_than),
            Self::Changes => {
                let cap = planner
                    .caps
                    .iter_mut()
                    .filter(|it| it.role() == Role::ChangeCount);
                cap.for_each(|it| it.max = more_than(Decimal::whole(it.max)).to_f64() as i64);
            }
            Self::Capacity(_) => {
                planner.problem = wider.as_deref().unwrap_or(planner.problem);
                planner.rules.splice(
                    ..instance.resource_rules.len(),
                    further.iter().map(Rule::limit),
                );
            }
            Self::Constraint(constraint) => {
                let own = planner.rules.iter_mut().filter(|it| {
                    it.role()
                        == Role::Rule {
                            constraint,
                            is_minimum: false,
                        }
                });
                for (limit, (most, scale)) in own.zip(instance.constraints[constraint].own_max()) {
                    limit.max = scale.floor(more_than(most));
                }
            }
        }
        planner.vary(request, plan, &budget)
    }
}
