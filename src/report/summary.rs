//! The outcome in words and in one grid of figures, whatever the medium.

use super::Headline;
use super::balance::Balance;
use super::layout::Grid;
use super::{Run, copies, sections};
use crate::instance::wording::Quantity;
use crate::instance::{Action, Change, Instance, Proximity, Step};
use crate::model::text::{counted, listed, quoted};
use crate::model::{Decimal, Figure, Solution};
use crate::problems::Style;
use crate::restructure::{GoalSource, Verdict};

/// `82%`. Never rounds to 0% or 100% what is not.
pub fn percent(share: f64) -> String {
    let percent = 100.0 * share;
    let shows_an_end = |digits: &usize| {
        let half = 0.5 / 10_f64.powi(*digits as i32);
        [0.0, 100.0]
            .iter()
            .any(|end| percent != *end && (percent - end).abs() <= half)
    };
    match (0..=3).find(|digits| !shows_an_end(digits)) {
        Some(digits) => format!("{percent:.digits$}%"),
        None if percent < 50.0 => "under 0.001%".to_owned(),
        None => "nearly 100%".to_owned(),
    }
}

fn share(part: Decimal, whole: Decimal) -> String {
    percent(part.to_f64() / whole.to_f64())
}

pub fn budget_advice(instance: &Instance, least: &Figure) -> String {
    format!(
        "A budget of {} would be enough: try --budget {}.",
        Quantity::cost(instance).figure(least),
        least.as_flag()
    )
}

/// For a headline. A plan from nothing looks as good as any, and is of no use.
pub fn without_current(instance: &Instance) -> String {
    let Some(first) = instance.unread_columns.first() else {
        return String::new();
    };
    format!(
        " No `current` was given, so all counts as new. If one of the unread columns ({}) says what is in place today, name it, as in \
         columns = {{ current = {} }}.",
        listed(instance.unread_columns.iter().map(|it| quoted(it))),
        if instance.unread_columns.len() == 1 {
            quoted(first)
        } else {
            quoted("…")
        }
    )
}

impl Run<'_> {
    fn value(&self) -> Quantity<'_> {
        Quantity::value(self.instance)
    }

    /// Where the objective is "balance", and the answer is to be read as such.
    fn balance(&self) -> Option<Balance<'_>> {
        let solution = self
            .outcome
            .verdict
            .solution()
            .filter(|_| self.outcome.proximity == Proximity::Value)?;
        Balance::of(self.instance, solution)
    }

    pub(super) fn verdict_in_words(&self) -> Headline {
        match &self.outcome.verdict {
            Verdict::Feasible(solution) if self.balance().is_some_and(|it| it.is_reached()) => {
                Headline::good(
                    "Balanced",
                    self.effect(solution) + &without_current(self.instance),
                )
            }
            Verdict::Optimal(solution) => Headline::good(
                "Optimal",
                self.effect(solution) + &without_current(self.instance),
            ),
            Verdict::Feasible(solution) => Headline::unsure(
                "Best found",
                self.effect(solution) + &without_current(self.instance),
            ),
            refusal => Headline::of_refusal(refusal, self.stopped_because),
        }
    }

    /// What else a reader should know before the figures.
    pub fn remarks(&self) -> Vec<String> {
        let mut remarks = Vec::new();
        let outcome = self.outcome;
        let balance = self.balance();
        remarks.extend(
            outcome
                .verdict
                .solution()
                .and_then(|solution| self.share_of_the_way(solution)),
        );
        remarks.extend(self.net_of_the_price());
        remarks.extend(self.least_budget());
        let is_asked_plainly = outcome.within.is_none()
            && outcome.price.is_none()
            && outcome.is_budget_least != Some(false);
        let on_cost = balance
            .as_ref()
            .filter(|_| is_asked_plainly)
            .and_then(|it| it.cost_remark(outcome.cost_bound, self.stopped_because));
        if let Some(remark) = on_cost {
            remarks.extend(
                (outcome.verdict.solution() != Some(&self.instance.current)).then_some(remark),
            );
        } else if let Verdict::Feasible(solution) = &outcome.verdict {
            let what = match outcome.is_budget_least {
                Some(true) => "the best at that cost",
                _ => "optimal",
            };
            remarks.push(format!(
                "Not proven {what}: {}.{}",
                self.stopped_because,
                self.room_left(solution)
            ));
        }
        remarks.extend(self.shortcoming());
        remarks.extend(balance.and_then(|it| it.advice()));
        // A drain, or another number of copies, breaks a rule on purpose.
        let is_what_was_asked =
            self.instance.copies().is_some() && outcome.verdict.solution().is_some();
        let violations = self.instance.current_violations();
        if let Some(first) = violations
            .first()
            .filter(|_| !self.starts_from_nothing() && !is_what_was_asked)
        {
            let others = violations.len() - 1;
            let more = if others > 0 {
                format!(" (and {})", counted(others, "other fault"))
            } else {
                String::new()
            };
            remarks.push(format!(
                "The current solution is infeasible: {first}{more}."
            ));
        }
        if let Verdict::Infeasible { min_budget, .. } = &outcome.verdict
            && let Some(least) = min_budget.figure()
        {
            remarks.push(budget_advice(self.instance, least));
        }
        remarks
    }

    /// For a budget of "min".
    fn least_budget(&self) -> Option<String> {
        let solution = self.outcome.verdict.solution();
        let solution = solution.filter(|&it| *it != self.instance.current)?;
        let (count, noun) = count_of_changes(self.instance, solution);
        let is_a_count = self.instance.cost(solution)
            == Figure::Plain(Decimal::whole(count as i64))
            && self.has_unit_costs();
        Some(match self.outcome.is_budget_least? {
true if is_a_count && count > 1 => format!("No smaller budget has a solution, so {} are the fewest.", counted(count, noun)),
true => "No smaller budget has a solution.".to_owned(),
false => "That budget is the least that was found to have a solution; a smaller one might do.".to_owned(),
})
    }

    /// Whether no change costs more than 1, so that the least cost takes the fewest changes.
    fn has_unit_costs(&self) -> bool {
        let prices = self.instance.elements().prices(&self.instance.current);
        prices.iter().all(|&price| price <= Decimal::ONE)
            && (self.instance.elements().placements().is_none()
                || self.instance.costs[0].loss.constant() == 0)
    }

    fn net_of_the_price(&self) -> Option<String> {
        let price = self.outcome.price.as_ref()?;
        let solution = self
            .outcome
            .verdict
            .solution()
            .filter(|&solution| *solution != self.instance.current)?;
        let charges = price.charges(self.instance, solution);
        let value = self.value();
        Some(format!(
            "At its price the change counts {} against the {}, for a net value of {}.",
            value.number(charges),
            value.name(),
            value.number(price.net(self.instance, solution))
        ))
    }

    /// Only where the value itself can do no better, and the user has not asked for less.
    fn shortcoming(&self) -> Option<String> {
        let outcome = self.outcome;
        let solution = outcome.verdict.solution()?;
        let is_best = *solution == self.instance.current
            || outcome.bound == Some(self.instance.first_value(solution));
        let asks_for_less = outcome.within.is_some()
            || outcome.price.is_some()
            || outcome.proximity == Proximity::Distance;
        self.instance
            .problem
            .shortcoming(solution)
            .filter(|_| is_best && !asks_for_less)
    }

    fn starts_from_nothing(&self) -> bool {
        self.instance.current.is_empty() && self.instance.vanished.is_empty()
    }

    fn effect(&self, solution: &Solution) -> String {
        let instance = self.instance;
        let outcome = self.outcome;
        let before = instance.value(&instance.current);
        let after = instance.value(solution);
        let value = self.value();
        let name = value.name();
        let cost = Quantity::cost(instance);
        let budget = instance
            .budget_figure(&outcome.budget)
            .map(|it| cost.figure(&it));
        let goal = outcome.goal.as_ref().map(|goal| &goal.solution);
        let (count, noun) = count_of_changes(instance, solution);
        if let Some(balance) = self.balance() {
            let budget = budget
                .map(|it| format!(", within the budget of {it}"))
                .unwrap_or_default();
            return match count {
                0 => format!("keep the current solution. {}", balance.outcome()),
                _ => format!(
                    "{}{budget}. {}",
                    changes_and_cost(instance, instance.changes(solution).iter(), solution),
                    balance.outcome()
                ),
            };
        }
        if count == 0
            && instance.vanished.is_empty()
            && instance.distance(&instance.current, solution) == 0
        {
            let proximity =
                goal.map(|goal| instance.first_proximity(solution, goal, outcome.proximity));
            let why = match (outcome.within, budget) {
                _ if matches!(outcome.verdict, Verdict::Feasible(_)) => {
                    "No better solution was found".to_owned()
                }
                _ if outcome.price.is_some() => "No change gains more than its price".to_owned(),
                (Some(within), _) => format!("The current solution is within {within} of the goal"),
                _ if proximity == Some(Decimal::ZERO) => {
                    "The current solution is as good as the goal".to_owned()
                }
                (None, Some(budget)) => {
                    format!("Nothing within the budget of {budget} improves on it")
                }
                (None, None) => "Nothing improves on it".to_owned(),
            };
            return format!(
                "keep the current solution ({name}: {}). {why}.",
                value.figure(&after)
            );
        }
        let verb = |stem: &str| {
            if count == 1 {
                format!("{stem}s")
            } else {
                stem.to_owned()
            }
        };
        let direction = match (&before, &after) {
            (Figure::Plain(before), Figure::Plain(after)) if after > before => "raise",
            (Figure::Plain(_), _) => "lower",
            _ => "take",
        };
        let effect = match goal.filter(|_| outcome.proximity == Proximity::Distance) {
            _ if self.starts_from_nothing() => {
                format!(
                    "{} a solution from nothing ({name}: {})",
                    verb("build"),
                    value.figure(&after)
                )
            }
            _ if !instance.current_violations().is_empty() => {
                format!(
                    "{} the current solution, and {} the {name} to {}",
                    verb("repair"),
                    verb("bring"),
                    value.figure(&after)
                )
            }
            Some(goal) => {
                let from = instance.distance(&instance.current, goal);
                let to = instance.distance(solution, goal);
                format!(
                    "{} the distance to the goal from {from} to {to}",
                    verb("cut")
                )
            }
            None => {
                format!(
                    "{} the {name} {}",
                    verb(direction),
                    value.change(&before, &after)
                )
            }
        };
        let budget = budget
            .map(|budget| format!(" (budget {budget})"))
            .unwrap_or_default();
        format!(
            "{} costing {}{budget} {effect}.",
            counted(count, noun),
            cost.figure(&instance.cost(solution))
        )
    }

    fn share_of_the_way(&self, solution: &Solution) -> Option<String> {
        let instance = self.instance;
        let goal = self.outcome.goal.as_ref()?;
        let left =
            |solution| instance.first_proximity(solution, &goal.solution, self.outcome.proximity);
        let before = left(&instance.current);
        let after = left(solution);
        let cost = instance.first_cost(solution);
        let full_cost = instance.first_cost(&goal.solution);
        let is_plain = instance.bands().is_some() && *solution == goal.solution;
        if *solution == instance.current || full_cost == Decimal::ZERO || is_plain {
            return None;
        }
        let price = format!("for {} of the full cost", share(cost, full_cost));
        let is_a_baseline = before > Decimal::ZERO && instance.current_violations().is_empty();
        Some(match self.outcome.proximity {
            _ if *solution == goal.solution && goal.source == GoalSource::BestFound => return None,
            _ if *solution == goal.solution => {
                "That is the goal: all of the possible gain for the full cost.".to_owned()
            }
            Proximity::Distance if before > after => {
                format!(
                    "That is {} of the way {price}.",
                    share(before - after, before)
                )
            }
            Proximity::Distance => {
                format!("It stays at a distance of {after} from the goal, {price}.")
            }
            Proximity::Value if is_a_baseline => {
                format!(
                    "That is {} of the possible gain {price}.",
                    share(before - after, before)
                )
            }
            Proximity::Value if after == Decimal::ZERO => {
                format!("That is as good as the goal, {price}.")
            }
            Proximity::Value => format!(
                "That is {} short of the goal, {price}.",
                self.value().number(after)
            ),
        })
    }

    fn room_left(&self, solution: &Solution) -> String {
        let instance = self.instance;
        let outcome = self.outcome;
        let Some(bound) = outcome.bound else {
            return String::new();
        };
        let (quantity, reached) = match (&outcome.goal, outcome.proximity, outcome.net(instance)) {
            _ if outcome.within.is_some() => {
                (Quantity::cost(instance), instance.first_cost(solution))
            }
            (Some(goal), Proximity::Distance, _) => (
                Quantity::plain("distance", None),
                instance.first_proximity(solution, &goal.solution, Proximity::Distance),
            ),
            (.., Some(net)) => (Quantity::plain("net value", None), net),
            _ => (self.value(), instance.first_value(solution)),
        };
        let name = quantity.name();
        if bound == reached {
            return format!(
                " No solution is better in the {name}, but one might tie with it at a lower cost."
            );
        }
        let gap = (bound - reached).abs();
        // A share says nothing where either figure is about 0.
        let is_a_share = gap < reached.abs() && bound.abs().to_f64() > gap.to_f64() / 100.0;
        let gap = if is_a_share {
            share(gap, reached.abs())
        } else {
            quantity.number(gap)
        };
        format!(
            " At best, the {name} could be {} (gap {gap}).",
            quantity.number(bound)
        )
    }

    /// Current, restructured and goal side by side.
    pub fn comparison(&self) -> Grid {
        let instance = self.instance;
        let outcome = self.outcome;
        let mut columns = vec![("current".to_owned(), &instance.current)];
        columns.extend(
            outcome
                .verdict
                .solution()
                .map(|solution| ("restructured".to_owned(), solution)),
        );
        // A balanced plan is mostly its own goal.
        let goal = outcome.goal.as_ref().filter(|it| {
            instance.bands().is_none() || Some(&it.solution) != outcome.verdict.solution()
        });
        columns.extend(goal.map(|goal| (format!("goal ({})", goal.source.name()), &goal.solution)));

        sections::comparison(
            instance,
            &columns,
            goal.map(|goal| (&goal.solution, outcome.proximity)),
        )
    }
}

/// `12 moves costing 40`, or what that is under `copies`.
pub fn changes_and_cost<'c>(
    instance: &Instance,
    changes: impl Iterator<Item = &'c Change<'c>>,
    solution: &Solution,
) -> String {
    let cost = instance.cost(solution);
    match instance.copies() {
        Some(_) => copies::tally(instance, changes, &cost),
        None => format!(
            "{} costing {}",
            counted(changes.count(), "move"),
            Quantity::cost(instance).figure(&cost)
        ),
    }
}

/// With what one of them is called.
fn count_of_changes(instance: &Instance, solution: &Solution) -> (usize, &'static str) {
    let steps = || instance.steps(&instance.current, &instance.vanished, solution);
    match instance.elements().style() {
        Style::Placements(..) => (steps().len(), "move"),
        Style::Order => (
            solution.without(&instance.current).count(),
            "reordered pair",
        ),
        _ => {
            let is_own = |step: &&Step| instance.action(step) != Action::Implied;
            (steps().iter().filter(is_own).count(), "change")
        }
    }
}

#[cfg(test)]
mod tests {
    use super::percent;

    #[test]
    fn a_share_is_never_rounded_to_none_or_all() {
        let shown = [0.0, 1e-9, 0.0004, 0.824, 0.9996, 1.0 - 1e-9, 1.0].map(percent);
        assert_eq!(
            shown,
            [
                "0%",
                "under 0.001%",
                "0.04%",
                "82%",
                "99.96%",
                "nearly 100%",
                "100%"
            ]
        );
    }
}
