//! A model with today's solution, and what changing that costs.

mod keys;
mod pattern;
mod values;

pub use keys::{EXAMPLE, FIELDS, KIND, is_asked_for, of_document, of_model_file};

use std::path::PathBuf;

use super::milp::{Expression, TOLERANCE, Variable, significant};
use super::{Breach, Model, Values};
use crate::instance::{Captions, Expect, Proximity};
use crate::model::Decimal;
use crate::restructure::Amount;

pub struct Instance {
    pub model: Model,
    /// What messages call the file, and every file that was read for it.
    pub file_name: String,
    pub files: Vec<PathBuf>,
    pub title: Option<String>,
    pub captions: Captions,
    pub warnings: Vec<String>,
    /// All 0 if none was given.
    pub current: Values,
    pub has_current: bool,
    pub goal: Option<Values>,
    /// A solution to be scored.
    pub plan: Option<Values>,
    pub prices: Vec<Prices>,
    pub pins: Vec<Pin>,
    pub max_changes: Option<usize>,
    pub budget: Option<Amount>,
    pub price: Option<Decimal>,
    pub allowance: Option<Decimal>,
    pub proximity: Proximity,
    pub expect: Option<Expect<Values>>,
}

/// Of one unit of a variable.
#[derive(Clone, Copy, PartialEq)]
pub struct Prices {
    pub up: f64,
    pub down: f64,
}

/// A range that the instance holds a variable to, beside the model's own bounds.
#[derive(Clone, Copy)]
pub struct Pin {
    pub variable: usize,
    pub lower: f64,
    pub upper: f64,
    /// As in "x is pinned".
    pub word: &'static str,
}

pub struct Change {
    pub variable: usize,
    pub from: f64,
    pub to: f64,
    pub cost: f64,
    /// Whether changing this variable has a cost, in either direction.
    pub is_priced: bool,
}

impl Prices {
    pub fn is_priced(self) -> bool {
        self.up > 0.0 || self.down > 0.0
    }

    fn of_step(self, step: f64) -> f64 {
        step.abs() * if step > 0.0 { self.up } else { self.down }
    }
}

impl Pin {
    pub fn narrow(&self, variables: &mut [Variable]) {
        let variable = &mut variables[self.variable];
        (variable.lower, variable.upper) = (
            variable.lower.max(self.lower),
            variable.upper.min(self.upper),
        );
    }
}

impl Instance {
    pub fn value(&self, values: &[f64]) -> f64 {
        significant(self.model.objective.of(values), 11)
    }

    /// The value, turned so that less is better.
    pub fn loss(&self, values: &[f64]) -> f64 {
        self.model.sign() * self.model.objective.of(values)
    }

    /// Whether two values of a variable are further apart than a solver's rounding.
    pub fn differ(&self, variable: usize, one: f64, other: f64) -> bool {
        let size = if self.model.milp.variables[variable].is_integer {
            1.0
        } else {
            one.abs().max(1.0) / 10.0
        };
        (one - other).abs() > TOLERANCE * size
    }

    pub fn changes(&self, values: &[f64]) -> Vec<Change> {
        self.changes_between(&self.current, values)
    }

    pub fn changes_between(&self, before: &[f64], after: &[f64]) -> Vec<Change> {
        let pairs = before.iter().zip(after).enumerate();
        let change = |(variable, (&from, &to)): (usize, (&f64, &f64))| Change {
            variable,
            from,
            to,
            cost: significant(self.prices[variable].of_step(to - from), 10),
            is_priced: self.prices[variable].is_priced(),
        };
        pairs
            .filter(|(at, (from, to))| self.differ(*at, **from, **to))
            .map(change)
            .collect()
    }

    pub fn cost(&self, values: &[f64]) -> f64 {
        significant(self.changes(values).iter().map(|it| it.cost).sum(), 10)
    }

    /// What `max_changes` caps.
    pub fn change_count(&self, values: &[f64]) -> usize {
        self.changes(values)
            .iter()
            .filter(|it| it.is_priced)
            .count()
    }

    /// The step by which costs differ, if only whole numbers have one.
    pub fn cost_step(&self) -> Option<f64> {
        let priced = || (0..).zip(&self.prices).filter(|it| it.1.is_priced());
        let terms = priced().flat_map(|(at, prices)| [(at, prices.up), (at, prices.down)]);
        let sum = Expression {
            terms: terms.collect(),
            constant: 0.0,
        };
        let is_whole = priced().all(|it| self.current[it.0 as usize].fract() == 0.0);
        sum.step(&self.model.milp.variables).filter(|_| is_whole)
    }

    /// Whole-number variables count, and so do continuous ones that have a cost.
    pub fn counts_in_distance(&self, variable: usize) -> bool {
        self.model.milp.variables[variable].is_integer || self.prices[variable].is_priced()
    }

    pub fn distance(&self, one: &[f64], other: &[f64]) -> f64 {
        let counted = (0..one.len()).filter(|&at| self.counts_in_distance(at));
        significant(counted.map(|at| (one[at] - other[at]).abs()).sum(), 10)
    }

    pub fn proximity(&self, values: &[f64], goal: &[f64], kind: Proximity) -> f64 {
        match kind {
            Proximity::Value => significant(
                (self.model.sign() * (self.value(values) - self.value(goal))).max(0.0),
                9,
            ),
            Proximity::Distance => self.distance(values, goal),
        }
    }

    /// Of the model's rows and bounds, and of the pins.
    pub fn breaches(&self, values: &[f64]) -> Vec<Breach<'_>> {
        let mut breaches = self.model.breaches(values);
        for pin in &self.pins {
            let found = values[pin.variable];
            if self.differ(pin.variable, found, found.min(pin.upper).max(pin.lower)) {
                breaches.push(Breach::of_range(
                    self.model.name(pin.variable),
                    found,
                    pin.lower,
                    pin.upper,
                ));
            }
        }
        breaches
    }
}
