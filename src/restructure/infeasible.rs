//! Why there is no solution: the budget, the pins, or the data.

use super::Verdict;
use super::planner::{Planner, Region};
use crate::model::text::listed;
use crate::model::{Decimal, Element, Pin, Pins};
use crate::search::Answer;

impl Planner<'_> {
    /// The verdict, if a search for the least cost proved that the budget buys no solution.
    pub fn over_budget(
        &self,
        cheapest: &Answer,
        budget: Decimal,
        pins: &Pins,
        within: Option<Decimal>,
    ) -> Option<Verdict> {
        let proven = match cheapest {
            Answer::Found { bound, .. } | Answer::Unknown { bound } => {
                self.instance.cost_scale.decimal(*bound) > budget
            }
            Answer::Infeasible => true,
        };
        proven.then(|| self.explain(cheapest, Some(budget), pins, within))
    }

    /// The verdict on a question known to have no solution, given a search for the least cost.
    pub fn explain(&self, cheapest: &Answer, budget: Option<Decimal>, pins: &Pins, within: Option<Decimal>) -> Verdict {
        let Some(budget) = budget else { return self.no_solution_at_any_cost(pins, within) };
        let wanted = match within {
            Some(within) => format!("solution within {within} of the goal"),
            None => "feasible solution".to_owned(),
        };
        let (finding, min_budget) = match cheapest {
            Answer::Infeasible => return self.no_solution_at_any_cost(pins, within),
            Answer::Unknown { .. } => (format!("the search stopped before it found a {wanted} at any cost"), None),
            Answer::Found { solution, bound, .. } => {
                let (cost, bound) = (self.instance.cost_of(solution), self.instance.cost_scale.decimal(*bound));
                let price = if bound == cost { cost.to_string() } else { format!("between {bound} and {cost}") };
                (format!("the cheapest {wanted} costs {price}"), Some(cost))
            }
        };
        Verdict::Infeasible { reason: format!("the budget of {budget} is too small: {finding}"), min_budget }
    }

    pub fn no_solution_at_any_cost(&self, pins: &Pins, within: Option<Decimal>) -> Verdict {
        let problem = &self.instance.problem;
        let own = &self.instance.pins;
        let with_detail = |reason: String, pins: &Pins| match problem.obstacle(pins) {
            Some(obstacle) => format!("{reason}: {obstacle}"),
            None => reason,
        };
        let reason = if let Some(element) = own.contradiction() {
            format!("the pins conflict: {} is both required and forbidden", problem.elements().name(element).quoted())
        } else if let Some(within) = within.filter(|_| !self.is_impossible(pins)) {
            format!("`require` and `forbid` leave no solution within {within} of the goal")
        } else if each_pin(own).is_empty() || self.is_impossible(&Pins::default()) {
            with_detail("the data has no feasible solution".to_owned(), &Pins::default())
        } else if pins.only.is_some() && !self.is_impossible(own) {
            "`require` and `forbid` cannot be met by changes toward the goal alone".to_owned()
        } else {
            let conflict = self.conflict_among(each_pin(own));
            let describe = |&(pin, element): &(Pin, Element)| {
                format!(
                    "{} {}",
                    if pin == Pin::In { "require" } else { "forbid" },
                    problem.elements().name(element).quoted()
                )
            };
            with_detail(format!("the pins conflict ({})", listed(conflict.iter().map(describe))), &pins_of(&conflict))
        };
        Verdict::Infeasible { reason, min_budget: None }
    }

    fn is_impossible(&self, pins: &Pins) -> bool {
        let anything = self.cost().down_to(Some(i64::MAX));
        matches!(self.minimise(anything, &Region::pinned(pins), self.usable_current().as_slice()), Answer::Infeasible)
    }

    /// Drops pins, in ever smaller blocks, for as long as the rest still has no solution.
    fn conflict_among(&self, mut pins: Vec<(Pin, Element)>) -> Vec<(Pin, Element)> {
        /// A conflict of hundreds of pins is not worth making minimal.
        const MAX_TRIALS: usize = 200;
        let (mut block, mut trials) = (pins.len(), 0);
        while block > 1 {
            block = block.div_ceil(2);
            let mut start = 0;
            while start < pins.len() && trials < MAX_TRIALS {
                let rest = [&pins[..start], &pins[(start + block).min(pins.len())..]].concat();
                trials += 1;
                if self.is_impossible(&pins_of(&rest)) {
                    pins = rest;
                } else {
                    start += block;
                }
            }
        }
        pins
    }
}

fn each_pin(pins: &Pins) -> Vec<(Pin, Element)> {
    let required = pins.required.iter().map(|element| (Pin::In, element));
    required.chain(pins.forbidden.iter().map(|element| (Pin::Out, element))).collect()
}

fn pins_of(pins: &[(Pin, Element)]) -> Pins {
    let having = |wanted| pins.iter().filter(|(pin, _)| *pin == wanted).map(|&(_, element)| element).collect();
    Pins { required: having(Pin::In), forbidden: having(Pin::Out), only: None }
}
