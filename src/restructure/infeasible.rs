//! Why there is no solution: the budget, the cap on changes, the pins, the rules or the data.

use super::aim::Aim;
use super::planner::{Criterion, Planner, Region};
use super::{MinBudget, Verdict};
use crate::instance::wording::Quantity;
use crate::model::text::listed;
use crate::model::{Decimal, Element, Figure, Pin, Pins, Role, Rule, Solution};
use crate::problems::common::Gauge;
use crate::problems::placement::PlacedRule;
use crate::solvers::{self, Answer};

/// Something the user wrote that narrows the choice.
#[derive(Clone, Copy)]
enum Demand {
    Pin(Pin, Element),
    Constraint(usize),
    Placement(usize),
    /// All capacities in one resource.
    Capacity(usize),
}

impl Planner<'_> {
    /// The verdict, if a search for the least cost proved that the budget buys no solution.
    pub fn over_budget(&self, cheapest: &Answer, aim: &Aim) -> Option<Verdict> {
        let proven = match cheapest {
            Answer::Found { bound, .. } | Answer::Unknown { bound } => {
                aim.budget[0].is_some_and(|most| self.instance.costs[0].value(*bound) > most)
            }
            Answer::Infeasible => true,
        };
        proven.then(|| {
            if self.wants_reasons {
                self.explain(cheapest, aim)
            } else {
                self.why_infeasible(aim)
            }
        })
    }

    /// The verdict on a question that is known to have no solution.
    pub fn why_infeasible(&self, aim: &Aim) -> Verdict {
        if !self.wants_reasons {
            return Verdict::Infeasible {
                reason: String::new(),
                min_budget: MinBudget::Unknown,
            };
        }
        if aim.budget.iter().all(Option::is_none) {
            return self.no_solution_at_any_cost(&aim.pins, aim.within);
        }
        let unbudgeted = Region::pinned(&aim.pins).and(aim.near_enough(self));
        self.explain(
            &self.minimise_in_order(&self.costs(), &unbudgeted, &aim.starts(self)),
            aim,
        )
    }

    fn explain(&self, cheapest: &Answer, aim: &Aim) -> Verdict {
        let shown = Quantity::cost(self.instance);
        let wanted = aim.within.map_or("feasible solution".to_owned(), |within| {
            format!("solution within {within} of the goal")
        });
        let (finding, min_budget) = match cheapest {
            Answer::Infeasible => return self.no_solution_at_any_cost(&aim.pins, aim.within),
            Answer::Unknown { .. } => (
                format!("the search stopped before it found a {wanted} at any cost"),
                MinBudget::Unknown,
            ),
            Answer::Found {
                solution,
                settled: true,
                ..
            } => {
                let cost = self.instance.cost(solution);
                (
                    format!("the cheapest {wanted} costs {}", shown.figure(&cost)),
                    MinBudget::Proven(cost),
                )
            }
            Answer::Found {
                solution, bound, ..
            } => {
                let cost = self.instance.cost(solution);
                let bound = shown.number(self.instance.costs[0].value(*bound));
                let most = shown.figure(&cost);
                let finding = match cost {
                    Figure::Plain(_) => {
                        format!("the cheapest {wanted} costs between {bound} and {most}")
                    }
                    Figure::Named(_) => format!("the cheapest {wanted} found costs {most}"),
                };
                (finding, MinBudget::LeastFound(cost))
            }
        };
        let budget = self
            .instance
            .budget_figure(&aim.budget)
            .map(|budget| shown.figure(&budget))
            .unwrap_or_default();
        Verdict::Infeasible {
            reason: format!("the budget of {budget} is too small: {finding}"),
            min_budget,
        }
    }

    pub fn no_solution_at_any_cost(&self, pins: &Pins, within: Option<Decimal>) -> Verdict {
        let instance = self.instance;
        let uncapped = self.uncapped();
        let all = self.demands();
        let reason = if let Some(element) = self.pins.contradiction() {
            format!(
                "the pins conflict: {} is both required and forbidden",
                instance.elements().name(element).quoted()
            )
        } else if let Some(obstacle) = instance.lasting_rules().find_map(PlacedRule::obstacle) {
            format!("the rules cannot be met: {obstacle}")
        } else if (within.is_some() || !self.caps.is_empty()) && !uncapped.is_impossible(pins) {
            self.too_few_changes(
                &within
                    .map(|within| format!(" within {within} of the goal"))
                    .unwrap_or_default(),
            )
        } else if pins.only.is_some() && !self.cannot_meet(&all) {
            "`require` and `forbid` cannot be met by changes toward the goal alone".to_owned()
        } else {
            self.describe_conflict(&self.conflict_among(all))
        };
        Verdict::Infeasible {
            reason,
            min_budget: MinBudget::NoneHelps,
        }
    }

    /// Where there would be a solution but for the caps, or but for how `near` the goal it must be.
    fn too_few_changes(&self, near: &str) -> String {
        let rules = self
            .instance
            .placement_rules
            .iter()
            .filter(|rule| rule.is_a_cap());
        let mut names: Vec<_> = rules.map(PlacedRule::name).collect();
        match &self.instance.max_changes {
            None if names.is_empty() => format!("`require` and `forbid` leave no solution{near}"),
            Some(cap) if names.is_empty() => format!(
                "`max_changes` is {}, and no solution{near} takes so few",
                cap.max
            ),
            cap => {
                names.extend(
                    cap.iter()
                        .map(|cap| format!("a `max_changes` of {}", cap.max)),
                );
                format!("no solution{near} keeps to {}", listed(names))
            }
        }
    }

    fn describe_conflict(&self, conflict: &[Demand]) -> String {
        let instance = self.instance;
        let obstacle = solvers::obstacle(self.problem, &pins_of(conflict));
        let is_a_capacity = |demand: &&Demand| matches!(demand, Demand::Capacity(_));
        let (capacities, others): (Vec<&Demand>, Vec<_>) = conflict.iter().partition(is_a_capacity);
        let name = |element| instance.elements().name(element).quoted();
        let describe = |demand: &Demand| match *demand {
            Demand::Pin(Pin::In, element) => format!("require {}", name(element)),
            Demand::Pin(_, element) => format!("forbid {}", name(element)),
            Demand::Placement(index) => instance.placement_rules[index].name(),
            Demand::Constraint(index) => instance.constraints[index].name.clone(),
            Demand::Capacity(resource) => self.describe_capacity(resource),
        };
        let are_pins = others
            .iter()
            .all(|demand| matches!(demand, Demand::Pin(..)));
        // An obstacle says what there is to say of the capacities.
        let named = capacities
            .iter()
            .filter(|_| obstacle.is_none())
            .chain(&others);
        let named = listed(named.map(|it| describe(it)));
        let reason = match (others.is_empty(), are_pins) {
            (true, _) if named.is_empty() => "the data has no feasible solution".to_owned(),
            (true, _) => format!("the data has no feasible solution within {named}"),
            (_, true) => format!("the pins conflict ({named})"),
            _ => format!("the rules cannot be met ({named})"),
        };
        let enough = |demand: &&Demand| match **demand {
            Demand::Capacity(resource) => self.capacity_that_would_do(resource),
            _ => None,
        };
        match obstacle.or_else(|| capacities.iter().find_map(enough)) {
            Some(more) => format!("{reason}: {more}"),
            None => reason,
        }
    }

    fn describe_capacity(&self, resource: usize) -> String {
        let Some(all) = self.problem.capacities() else {
            return String::new();
        };
        let of = all
            .names()
            .get(resource)
            .map(|name| format!(" in {name}"))
            .unwrap_or_default();
        match &all.gauges(resource, &Solution::default())[..] {
            [
                Gauge {
                    slot: None,
                    capacity: Some(capacity),
                    unit,
                    ..
                },
            ] => format!("the capacity of {}{of}", unit.show(*capacity)),
            _ => format!("the slots' capacities{of}"),
        }
    }

    /// Where the resource has one capacity: the least with which all that is asked can be met.
    fn capacity_that_would_do(&self, resource: usize) -> Option<String> {
        let all = self
            .problem
            .capacities()
            .filter(|_| self.instance.elements().placements().is_none())?;
        let rules = all.rules(resource);
        let mut demands = self.demands();
        demands.retain(|it| !matches!(it, Demand::Capacity(own) if *own == resource));
        let lightest =
            self.minimise_under(&demands, Criterion::count("weight", &rules.first()?.form));
        let Answer::Found { solution, .. } = lightest else {
            return None;
        };
        let Gauge { used, unit, .. } = all.gauges(resource, &solution).pop()?;
        Some(format!(
            "{}a capacity of {} would do",
            all.in_resource(resource),
            unit.show(used)
        ))
    }

    /// The resources that have a capacity.
    pub(super) fn limited_resources(&self) -> Vec<usize> {
        let Some(all) = self.problem.capacities() else {
            return Vec::new();
        };
        let is_limited = |&it: &usize| {
            all.gauges(it, &Solution::default())
                .iter()
                .any(|it| it.capacity.is_some())
        };
        (0..all.count()).filter(is_limited).collect()
    }

    fn demands(&self) -> Vec<Demand> {
        let Pins {
            required,
            forbidden,
            ..
        } = self.pins;
        let rules = &self.instance.placement_rules;
        let lasting = (0..rules.len()).filter(|&index| !rules[index].is_a_cap());
        let pins = required
            .iter()
            .map(|it| Demand::Pin(Pin::In, it))
            .chain(forbidden.iter().map(|it| Demand::Pin(Pin::Out, it)));
        pins.chain((0..self.instance.constraints.len()).map(Demand::Constraint))
            .chain(lasting.map(Demand::Placement))
            .chain(self.limited_resources().into_iter().map(Demand::Capacity))
            .collect()
    }

    pub(super) fn is_impossible(&self, pins: &Pins) -> bool {
        let anything = self.costs()[0].down_to(Some(i64::MAX));
        matches!(
            self.minimise(
                anything,
                &Region::pinned(pins),
                self.usable_current().as_slice()
            ),
            Answer::Infeasible
        )
    }

    /// Whether the data with just these demands has no solution.
    fn cannot_meet(&self, demands: &[Demand]) -> bool {
        let anything = self.costs()[0].down_to(Some(i64::MAX));
        matches!(self.minimise_under(demands, anything), Answer::Infeasible)
    }

    fn minimise_under(&self, demands: &[Demand], criterion: Criterion) -> Answer {
        let instance = self.instance;
        let mut lifted = self.limited_resources();
        let mut rules = Vec::new();
        for demand in demands {
            match *demand {
                Demand::Pin(..) => {}
                Demand::Constraint(index) => {
                    rules.extend(instance.constraints[index].rules.iter().map(Rule::limit))
                }
                Demand::Placement(index) => rules.push(instance.placement_rules[index].limit()),
                Demand::Capacity(resource) => lifted.retain(|&it| it != resource),
            }
        }
        let is_lifted = |rule: &Rule| matches!(rule.form.role(), Role::Capacity { resource, .. } if lifted.contains(&resource));
        let further = instance.resource_rules.iter().filter(|it| !is_lifted(it));
        let relaxed = (!lifted.is_empty())
            .then(|| {
                self.problem.with_capacities(&|resource, most| {
                    (!lifted.contains(&resource)).then_some(most)
                })
            })
            .flatten();
        let planner = Planner {
            problem: relaxed.as_deref().unwrap_or(self.problem),
            rules: further.map(Rule::limit).chain(rules).collect(),
            known: Vec::new(),
            ..self.uncapped()
        };
        planner.minimise(
            criterion,
            &Region::pinned(&pins_of(demands)),
            planner.usable_current().as_slice(),
        )
    }

    /// Drops demands, in ever smaller blocks, for as long as the rest still has no solution.
    fn conflict_among(&self, mut demands: Vec<Demand>) -> Vec<Demand> {
        /// A conflict of hundreds of demands is not worth making minimal.
        const MAX_TRIALS: usize = 200;
        let mut block = 2 * demands.len();
        let mut trials = 0;
        while block > 1 {
            block = block.div_ceil(2);
            let mut start = 0;
            while start < demands.len() && trials < MAX_TRIALS {
                let rest = [
                    &demands[..start],
                    &demands[(start + block).min(demands.len())..],
                ]
                .concat();
                trials += 1;
                if self.cannot_meet(&rest) {
                    demands = rest;
                } else {
                    start += block;
                }
            }
        }
        demands
    }
}

fn pins_of(demands: &[Demand]) -> Pins {
    let having = |wanted: Pin| {
        demands
            .iter()
            .filter_map(|demand| {
                if let Demand::Pin(pin, element) = *demand {
                    (pin == wanted).then_some(element)
                } else {
                    None
                }
            })
            .collect()
    };
    Pins {
        required: having(Pin::In),
        forbidden: having(Pin::Out),
        only: None,
    }
}
