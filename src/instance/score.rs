//! A solution's figures, and the rules that it breaks.

use rustc_hash::FxHashSet;

use super::{Instance, Proximity};
use crate::model::{Decimal, Figure, Objective, OwnedName, Solution, Unit};
use crate::problems::Gauge;
use crate::problems::common::THE_WEIGHT;

impl Instance {
    /// f: a table if the objectives go by priority.
    pub fn value(&self, solution: &Solution) -> Figure {
        Figure::new(
            &self.aim_names(),
            self.aims().iter().map(|aim| aim.of(solution)),
        )
    }

    /// The same, from the loss in each aim.
    pub fn value_of_losses(&self, losses: impl Iterator<Item = i64>) -> Figure {
        Figure::new(
            &self.aim_names(),
            self.aims()
                .iter()
                .zip(losses)
                .map(|(aim, loss)| aim.value(loss)),
        )
    }

    /// Each objective by itself, if there are several.
    pub fn values(&self, solution: &Solution) -> Option<Figure> {
        self.objectives.as_ref().map(|all| {
            Figure::new(
                &all.names,
                all.each.iter().map(|objective| objective.of(solution)),
            )
        })
    }

    pub fn cost(&self, solution: &Solution) -> Figure {
        Figure::new(
            &self.cost_names,
            self.costs.iter().map(|cost| cost.of(solution)),
        )
    }

    /// ρ.
    pub fn proximity(&self, solution: &Solution, goal: &Solution, kind: Proximity) -> Figure {
        let shortfall = |aim: &&Objective| {
            aim.scale
                .decimal((aim.loss.of(solution) - aim.loss.of(goal)).max(0))
        };
        match kind {
            Proximity::Value => Figure::new(&self.aim_names(), self.aims().iter().map(shortfall)),
            Proximity::Distance => {
                Figure::Plain(Decimal::whole(self.distance(solution, goal) as i64))
            }
        }
    }

    /// The first number of the value: the one that charts and shares are drawn from.
    pub fn first_value(&self, solution: &Solution) -> Decimal {
        self.aims()[0].of(solution)
    }

    pub fn first_cost(&self, solution: &Solution) -> Decimal {
        self.costs[0].of(solution)
    }

    pub fn first_proximity(
        &self,
        solution: &Solution,
        goal: &Solution,
        kind: Proximity,
    ) -> Decimal {
        self.proximity(solution, goal, kind).numbers()[0]
    }

    /// The number of elements in just one of the two.
    pub fn distance(&self, solution: &Solution, goal: &Solution) -> usize {
        solution
            .differences(goal)
            .filter(|&variable| self.is_element(variable))
            .count()
    }

    /// The lower, the better: the losses, then the costs.
    pub fn rank(&self, solution: &Solution) -> Vec<i64> {
        self.aims()
            .into_iter()
            .chain(&self.costs)
            .map(|objective| objective.loss.of(solution))
            .collect()
    }

    /// The kinds that have a limit; none if none has.
    pub fn budget_figure(&self, budget: &[Option<Decimal>]) -> Option<Figure> {
        let limited = self
            .cost_names
            .iter()
            .zip(budget)
            .filter_map(|(name, most)| Some((name.clone(), (*most)?)));
        match self.cost_names.is_empty() {
            true => budget[0].map(Figure::Plain),
            false => budget
                .iter()
                .any(Option::is_some)
                .then(|| Figure::Named(limited.collect())),
        }
    }

    /// Whether the changes are few and cheap enough.
    pub fn affords(&self, solution: &Solution, budget: &[Option<Decimal>]) -> bool {
        self.costs
            .iter()
            .zip(budget)
            .all(|(cost, most)| most.is_none_or(|most| cost.of(solution) <= most))
            && self.caps().all(|cap| cap.admits(solution))
    }

    /// For each resource: its name, if it has one, and what a solution uses of it.
    pub fn gauges(&self, solution: &Solution) -> Vec<(Option<&str>, Vec<Gauge<'_>>)> {
        let Some(capacities) = self.problem.capacities() else {
            let counts = self.elements().placements().map(|placements| {
                placements.gauges(solution, |_| Decimal::ONE, |_| None, Unit::Plain)
            });
            return vec![(None, counts.unwrap_or_default())];
        };
        let name = |resource: usize| capacities.names().get(resource).map(String::as_str);
        (0..capacities.count())
            .map(|resource| (name(resource), capacities.gauges(resource, solution)))
            .collect()
    }

    /// Every rule of the problem, and every constraint, that a solution breaks.
    pub fn broken_rules(&self, solution: &Solution) -> Vec<String> {
        let mut broken = self.problem.violations(solution);
        if let Some(caption) = &self.captions.size {
            for text in &mut broken {
                if let Some(rest) = text.strip_prefix(THE_WEIGHT) {
                    *text = format!("{caption} {rest}");
                }
            }
        }
        broken.extend(
            self.lasting_rules()
                .flat_map(|rule| rule.violations(solution)),
        );
        broken.extend(
            self.constraints
                .iter()
                .filter_map(|constraint| constraint.violation(solution)),
        );
        broken
    }

    /// Those, and every pin.
    pub fn violations(&self, solution: &Solution) -> Vec<String> {
        let name = |element| self.elements().name(element).quoted();
        let missing = self
            .pins
            .required
            .without(solution)
            .map(|it| format!("{} is required but missing", name(it)));
        let barred = self
            .pins
            .forbidden
            .shared_with(solution)
            .map(|it| format!("{} is forbidden", name(it)));
        self.broken_rules(solution)
            .into_iter()
            .chain(missing)
            .chain(barred)
            .collect()
    }

    /// Of a given plan's violations, those that forbid carrying it out, and the others. A cluster of
    /// copies changes while a plan runs, so there the plan answers only for what it breaks itself, and
    /// the waves see to the room.
    pub fn faults_of_given_plan(&self, plan: &Solution) -> (Vec<String>, Vec<String>) {
        let violations = self.violations(plan);
        if violations.is_empty() {
            return Default::default();
        }
        let advisory = self.lasting_rules().filter(|rule| !rule.binds_a_rollout());
        let mut excused: FxHashSet<_> = advisory.flat_map(|rule| rule.violations(plan)).collect();
        if let Some(capacities) = self
            .problem
            .capacities()
            .filter(|_| self.copies().is_some())
        {
            excused.extend(
                self.violations(&self.current)
                    .into_iter()
                    .chain(capacities.overloads(plan)),
            );
        }
        violations.into_iter().partition(|it| !excused.contains(it))
    }

    /// Why today's solution cannot stay as it is.
    pub fn current_violations(&self) -> Vec<String> {
        let surplus = self.copies().map_or(0, |it| it.surplus.len());
        let fault = |(position, name): (usize, &OwnedName)| {
            let is_surplus = position + surplus >= self.vanished.len();
            format!(
                "{} {}",
                name.as_name().quoted(),
                if is_surplus {
                    "is a surplus copy"
                } else {
                    "no longer exists"
                }
            )
        };
        let vanished = self.vanished.iter().enumerate().map(fault);
        vanished.chain(self.violations(&self.current)).collect()
    }
}
