//! The problems. Each knows its rows, its rules and its solver, and nothing of goals or budgets.

mod assignment;
mod graph;
mod knapsack;
mod placements;
mod prices;
mod things;
mod tree;

pub use graph::Graph;
pub use prices::{DEFAULTS, Defaults};

use anyhow::Result;

use crate::input::{Field, Record};
use crate::model::text::quoted;
use crate::model::{Decimal, Element, Name, Objective, Pins, Solution};
use crate::search::milp::{self, Program};
use crate::search::{Incumbent, Method};

/// Every problem, under the name that instances give as `problem`.
pub const KINDS: &[Kind] =
    &[knapsack::KNAPSACK, knapsack::MULTIPLE_CHOICE, assignment::KIND, tree::SPANNING, tree::STEINER];

pub struct Kind {
    pub name: &'static str,
    /// A commented instance to start from.
    pub example: &'static str,
    /// The keys that it takes beside those of every instance.
    pub fields: &'static [Field],
    pub read: fn(&Record, Defaults) -> Result<Box<dyn Problem>>,
}

/// What the elements are, which decides how they are written and shown.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    /// Things with an id, called by this noun.
    Things(&'static str),
    Edges,
    /// Pairs of an item and a slot, called by these nouns.
    Placements(&'static str, &'static str),
}

impl Style {
    /// What one element is called.
    pub fn noun(self) -> &'static str {
        match self {
            Self::Things(noun) => noun,
            Self::Edges => "edge",
            Self::Placements(..) => "pair",
        }
    }
}

/// The elements of a problem: how they are named and what changing them costs.
///
/// Indices from `count` up to `variable_count` are helpers: they follow from the elements, as a
/// vertex follows from its edges, and a `Solution` holds them too.
pub trait Elements {
    fn style(&self) -> Style;

    fn count(&self) -> usize;

    fn variable_count(&self) -> usize {
        self.count()
    }

    fn name(&self, variable: Element) -> Name<'_>;

    fn find(&self, name: Name) -> Option<Element>;

    /// Whether a name fits several elements, so that `find` has none.
    fn is_ambiguous(&self, _name: Name) -> bool {
        false
    }

    /// Why there is nothing under this name, and what to do about it.
    fn unknown(&self, name: Name) -> (String, String);

    /// Adds the helpers that elements imply. `vanished` are further ones that the data has lost.
    fn with_helpers(&self, elements: Solution, _vanished: &[Name]) -> Solution {
        elements
    }

    /// For each variable, the cost of deleting it if `current` holds it, else that of adding it.
    fn prices(&self, current: &Solution) -> Vec<Decimal>;

    /// A deletion and an addition in one group are shown as one change.
    fn group(&self, _element: Element) -> Option<&str> {
        None
    }
}

pub trait Problem: Send + Sync {
    fn elements(&self) -> &dyn Elements;

    /// Takes in an element that can be named but that no feasible solution holds.
    fn admit(&mut self, _name: Name) -> Option<Element> {
        None
    }

    fn objective(&self) -> &Objective;

    /// Every rule that a solution breaks, in the user's ids. Shares no code with `search`.
    fn violations(&self, solution: &Solution) -> Vec<String>;

    /// Why no solution obeys the pins, where the data makes that plain.
    fn obstacle(&self, pins: &Pins) -> Option<String>;

    /// The rules as a mixed-integer program.
    fn model(&self) -> Program;

    /// Answers the incumbent's question with the tuned solver or the heuristic.
    fn search(&self, incumbent: &mut Incumbent);

    /// What a solution uses of each capacity, or of each slot.
    fn gauges(&self, _solution: &Solution) -> Vec<Gauge<'_>> {
        Vec::new()
    }

    /// The graph that the problem is set on, for drawing.
    fn graph(&self) -> Option<&Graph> {
        None
    }

    /// Whether the data alone rules an element out, so that deleting it is no choice.
    fn rules_out(&self, _element: Element) -> bool {
        false
    }
}

pub struct Gauge<'a> {
    pub name: &'a str,
    pub used: Decimal,
    pub capacity: Option<Decimal>,
}

impl Gauge<'_> {
    /// The broken rule, if this is a slot that holds too much.
    fn overload(&self) -> Option<String> {
        let capacity = self.capacity.filter(|&capacity| self.used > capacity)?;
        let (name, used) = (quoted(self.name), self.used);
        Some(format!("slot {name} holds {used}, which exceeds its capacity {capacity} by {}", used - capacity))
    }
}

/// Answers the incumbent's question by the method that it asks for.
pub fn search(problem: &dyn Problem, incumbent: &mut Incumbent) {
    if incumbent.control.method != Method::Milp {
        return problem.search(incumbent);
    }
    let elements = problem.elements();
    let check = |chosen: Solution| {
        let solution = elements.with_helpers(chosen.below(elements.count()), &[]);
        problem.violations(&solution).is_empty().then_some(solution)
    };
    milp::solve(problem.model(), &check, incumbent);
}
