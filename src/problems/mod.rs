//! The problems. Each knows its rows, its rules and its solver, and nothing of goals or budgets.

mod knapsack;
mod prices;

pub use prices::{DEFAULTS, Defaults};

use anyhow::Result;

use crate::input::{Field, Record};
use crate::model::{Decimal, Element, Name, Objective, Pins, Solution};
use crate::search::Incumbent;

/// Every problem, under the name that instances give as `problem`.
pub const KINDS: &[Kind] = &[knapsack::KNAPSACK, knapsack::MULTIPLE_CHOICE];

pub struct Kind {
    pub name: &'static str,
    /// The keys that it takes beside those of every instance.
    pub fields: &'static [Field],
    pub read: fn(&Record, Defaults) -> Result<Box<dyn Problem>>,
}

pub trait Problem: Send + Sync {
    /// What one element is called, such as "item".
    fn noun(&self) -> &'static str;

    fn element_count(&self) -> usize;

    fn name(&self, element: Element) -> Name<'_>;

    fn find(&self, name: Name) -> Option<Element>;

    /// Why `find` has nothing under this name, and what to do about it.
    fn unknown(&self, name: Name) -> (String, String);

    fn objective(&self) -> &Objective;

    /// For each element, the cost of deleting it if `current` holds it, else that of adding it.
    fn prices(&self, current: &Solution) -> Vec<Decimal>;

    /// Every rule that a solution breaks, in the user's ids. Shares no code with `search`.
    fn violations(&self, solution: &Solution) -> Vec<String>;

    /// Why no solution obeys the pins, where the data makes that plain.
    fn obstacle(&self, pins: &Pins) -> Option<String>;

    /// Answers the incumbent's question.
    fn search(&self, incumbent: &mut Incumbent);

    /// What a solution uses of each capacity.
    fn gauges(&self, _solution: &Solution) -> Vec<Gauge<'_>> {
        Vec::new()
    }

    /// A deletion and an addition in one group are shown as one change.
    fn group(&self, _element: Element) -> Option<&str> {
        None
    }
}

pub struct Gauge<'a> {
    pub name: &'a str,
    pub used: Decimal,
    pub capacity: Option<Decimal>,
}
