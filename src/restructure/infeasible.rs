//! Why there is no solution: the budget, the cap on changes, the pins, the rules or the data.

use super::aim::Aim;
use super::planner::{Planner, Region};
use super::{MinBudget, Verdict};
use crate::model::text::listed;
use crate::model::{Decimal, Element, Figure, Pin, Pins, Rule};
use crate::problems::placement::PlacedRule;
use crate::solvers::{self, Answer};

/// Something the user wrote that narrows the choice.
#[derive(Clone, Copy)]
enum Demand {
    Pin(Pin, Element),
    Constraint(usize),
    Placement(usize),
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
        proven.then(|| self.explain(cheapest, aim))
    }

    /// The verdict on a question that is known to have no solution.
    pub fn why_infeasible(&self, aim: &Aim) -> Verdict {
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
                    format!("the cheapest {wanted} costs {cost}"),
                    MinBudget::Proven(cost),
                )
            }
            Answer::Found {
                solution, bound, ..
            } => {
                let cost = self.instance.cost(solution);
                let bound = self.instance.costs[0].value(*bound);
                let finding = match cost {
                    Figure::Plain(_) => {
                        format!("the cheapest {wanted} costs between {bound} and {cost}")
                    }
                    Figure::Named(_) => format!("the cheapest {wanted} found costs {cost}"),
                };
                (finding, MinBudget::LeastFound(cost))
            }
        };
        let budget = self
            .instance
            .budget_figure(&aim.budget)
            .map(|budget| budget.to_string())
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
        let reason = if let Some(element) = instance.pins.contradiction() {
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
        } else if all.is_empty() || self.cannot_meet(&[]) {
            self.with_obstacle("the data has no feasible solution".to_owned(), &[])
        } else if pins.only.is_some() && !self.cannot_meet(&all) {
            "`require` and `forbid` cannot be met by changes toward the goal alone".to_owned()
        } else {
            let conflict = self.conflict_among(all);
            let describe = |demand: &Demand| match *demand {
                Demand::Pin(Pin::In, element) => {
                    format!("require {}", instance.elements().name(element).quoted())
                }
                Demand::Pin(_, element) => {
                    format!("forbid {}", instance.elements().name(element).quoted())
                }
                Demand::Placement(index) => instance.placement_rules[index].name(),
                Demand::Constraint(index) => {
                    format!("the constraint {}", instance.constraints[index].name)
                }
            };
            let kind = if conflict
                .iter()
                .all(|demand| matches!(demand, Demand::Pin(..)))
            {
                "pins conflict"
            } else {
                "rules cannot be met"
            };
            self.with_obstacle(
                format!("the {kind} ({})", listed(conflict.iter().map(describe))),
                &conflict,
            )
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

    fn with_obstacle(&self, reason: String, demands: &[Demand]) -> String {
        match solvers::obstacle(&*self.instance.problem, &pins_of(demands)) {
            Some(obstacle) => format!("{reason}: {obstacle}"),
            None => reason,
        }
    }

    fn demands(&self) -> Vec<Demand> {
        let Pins {
            required,
            forbidden,
            ..
        } = &self.instance.pins;
        let rules = &self.instance.placement_rules;
        let lasting = (0..rules.len()).filter(|&index| !rules[index].is_a_cap());
        let pins = required
            .iter()
            .map(|it| Demand::Pin(Pin::In, it))
            .chain(forbidden.iter().map(|it| Demand::Pin(Pin::Out, it)));
        pins.chain((0..self.instance.constraints.len()).map(Demand::Constraint))
            .chain(lasting.map(Demand::Placement))
            .collect()
    }

    fn is_impossible(&self, pins: &Pins) -> bool {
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
        let chosen = demands.iter().filter_map(|demand| {
            if let Demand::Constraint(index) = *demand {
                Some(index)
            } else {
                None
            }
        });
        let placing = demands.iter().filter_map(|demand| match *demand {
            Demand::Placement(index) => Some(self.instance.placement_rules[index].limit()),
            _ => None,
        });
        let constraints = chosen.flat_map(|index| &self.instance.constraints[index].rules);
        let rules = self
            .instance
            .resource_rules
            .iter()
            .chain(constraints)
            .map(Rule::limit)
            .chain(placing)
            .collect();
        Planner {
            rules,
            ..self.uncapped()
        }
        .is_impossible(&pins_of(demands))
    }

    /// Drops demands, in ever smaller blocks, for as long as the rest still has no solution.
    fn conflict_among(&self, mut demands: Vec<Demand>) -> Vec<Demand> {
        /// A conflict of hundreds of demands is not worth making minimal.
        const MAX_TRIALS: usize = 200;
        let mut block = demands.len();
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
