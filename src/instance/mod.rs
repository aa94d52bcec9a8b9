//! An instance: a problem, what is in place today, and what changing it costs.

mod changes;
mod elements;
mod marks;
mod read;
mod schema;

pub use changes::{Action, Change};
pub use elements::is_a_solution;
pub use read::{Overrides, read};
pub use schema::schema;

use std::path::PathBuf;

use crate::model::{Decimal, Element, Form, Name, OwnedName, Pins, Scale, Solution};
use crate::problems::{Elements, Problem};

/// The version of the instance and result formats.
pub const FORMAT: u32 = 1;

pub struct Instance {
    /// The problem's name.
    pub kind: &'static str,
    /// What messages call the file, and every file that was read for it.
    pub file_name: String,
    pub files: Vec<PathBuf>,
    pub title: Option<String>,
    pub problem: Box<dyn Problem>,
    pub current: Solution,
    /// What is in place today but is no longer in the data, with the cost of deleting it.
    pub vanished: Vec<(OwnedName, i64)>,
    pub goal: Option<Solution>,
    /// A solution to be scored.
    pub plan: Option<Solution>,
    pub expect: Option<Expect>,
    pub budget: Option<Decimal>,
    pub proximity: Proximity,
    /// Whether only changes on the way to the goal may be made.
    pub toward_goal: bool,
    pub pins: Pins,
    /// H: the cost of getting from `current` to a solution.
    pub cost: Form,
    pub cost_scale: Scale,
}

/// The result that `batch` should find.
pub struct Expect {
    pub status: Option<&'static str>,
    pub value: Option<Decimal>,
    pub cost: Option<Decimal>,
    pub proximity: Option<Decimal>,
    pub solution: Option<Solution>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Proximity {
    Value,
    Distance,
}

impl Proximity {
    pub fn name(self) -> &'static str {
        match self {
            Self::Value => "value",
            Self::Distance => "distance",
        }
    }
}

impl Instance {
    pub fn elements(&self) -> &dyn Elements {
        self.problem.elements()
    }

    /// As opposed to a helper.
    pub fn is_element(&self, variable: Element) -> bool {
        (variable as usize) < self.elements().count()
    }

    pub fn loss(&self) -> &Form {
        &self.problem.objective().loss
    }

    pub fn value_of(&self, solution: &Solution) -> Decimal {
        self.problem.objective().value(self.loss().of(solution))
    }

    pub fn cost_of(&self, solution: &Solution) -> Decimal {
        self.cost_scale.decimal(self.cost.of(solution))
    }

    /// The number of elements in just one of a solution and `goal`.
    pub fn distance_to(&self, goal: &Solution) -> Form {
        let elements = self.elements();
        Form::change_from(goal, (0..elements.variable_count()).map(|it| i64::from(it < elements.count())).collect())
    }

    pub fn distance(&self, solution: &Solution, goal: &Solution) -> usize {
        solution.differences(goal).filter(|&variable| self.is_element(variable)).count()
    }

    /// ρ.
    pub fn proximity_of(&self, solution: &Solution, goal: &Solution, kind: Proximity) -> Decimal {
        match kind {
            Proximity::Value => {
                self.problem.objective().scale.decimal((self.loss().of(solution) - self.loss().of(goal)).max(0))
            }
            Proximity::Distance => Decimal::whole(self.distance(solution, goal) as i64),
        }
    }

    /// The pins, with those that `changes` adds once the goal is known.
    pub fn pins_given(&self, goal: Option<&Solution>) -> Pins {
        let Some(goal) = goal.filter(|_| self.toward_goal) else { return self.pins.clone() };
        let kept = self.current.shared_with(goal).filter(|&variable| self.is_element(variable)).collect();
        self.pins.and(&Pins::between(kept, self.current.union(goal)))
    }

    /// Every rule and pin that a solution breaks.
    pub fn violations(&self, solution: &Solution) -> Vec<String> {
        let name = |element| self.elements().name(element).quoted();
        let missing = self.pins.required.without(solution).map(|it| format!("{} is required but missing", name(it)));
        let barred = self.pins.forbidden.shared_with(solution).map(|it| format!("{} is forbidden", name(it)));
        self.problem.violations(solution).into_iter().chain(missing).chain(barred).collect()
    }

    /// Why today's solution cannot stay as it is.
    pub fn current_violations(&self) -> Vec<String> {
        let vanished = self.vanished.iter().map(|(name, _)| format!("{} no longer exists", name.as_name().quoted()));
        vanished.chain(self.violations(&self.current)).collect()
    }

    pub fn names(&self, solution: &Solution) -> Vec<Name<'_>> {
        let elements = self.elements();
        solution.below(elements.count()).iter().map(|element| elements.name(element)).collect()
    }

    /// A whole solution, as files write it.
    pub fn listing(&self, solution: &Solution) -> Vec<Name<'_>> {
        self.names(solution)
    }

    pub fn deleted(&self, solution: &Solution) -> Vec<Name<'_>> {
        let vanished = self.vanished.iter().map(|(name, _)| name.as_name());
        self.names(&self.current.without(solution).collect()).into_iter().chain(vanished).collect()
    }

    pub fn added(&self, solution: &Solution) -> Vec<Name<'_>> {
        self.names(&solution.without(&self.current).collect())
    }
}
