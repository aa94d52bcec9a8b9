//! The problems. Each knows its rows, its rules and its solver, and nothing of goals or budgets.

mod assignment;
mod balance;
mod bin_packing;
mod clustering;
mod coloring;
mod custom;
mod general;
mod graph;
mod knapsack;
mod packing;
mod placements;
mod prices;
mod ranking;
mod seating;
mod subset;
mod things;
mod tree;
mod vertex_set;

pub use general::search;
pub use graph::Graph;
pub use prices::{DEFAULTS, Defaults};

use anyhow::Result;

use self::placements::Placements;
use crate::input::limits::MAX_ELEMENTS;
use crate::input::{Field, Record, Shape, Value};
use crate::model::text::quoted;
use crate::model::{Decimal, Element, Form, Name, Objective, Pins, Rule, Sense, Solution};
use crate::search::Incumbent;
use crate::search::anneal::Neighbourhood;
use crate::search::milp::{Program, Row};

/// Every problem, under the name that instances give as `problem`.
pub const KINDS: &[Kind] = &[
    knapsack::KNAPSACK,
    knapsack::MULTIPLE_CHOICE,
    assignment::KIND,
    tree::SPANNING,
    tree::STEINER,
    bin_packing::KIND,
    balance::KIND,
    coloring::KIND,
    vertex_set::COVER,
    vertex_set::CLIQUE,
    clustering::KIND,
    ranking::KIND,
    custom::KIND,
];

const ID: Field = Field::required("id", Shape::Id, "a name or number");
const SENSE: Field = Field::optional("sense", Shape::Word(&["max", "min"]), "whether high or low values are good");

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
    /// Pairs of one item above another.
    Order,
    /// Pairs of an item and a slot, called by these nouns.
    Placements(&'static str, &'static str),
}

impl Style {
    /// What one element is called.
    pub fn noun(self) -> &'static str {
        match self {
            Self::Things(noun) => noun,
            Self::Edges => "edge",
            Self::Placements(..) | Self::Order => "pair",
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

    /// H, from `prices` in whole units.
    fn cost_form(&self, current: &Solution, prices: Vec<i64>) -> Form {
        Form::change_from(current, prices)
    }

    /// The number of elements in just one of a solution and `other`.
    fn distance_form(&self, other: &Solution) -> Form {
        Form::change_from(
            other,
            (0..self.variable_count()).map(|variable| i64::from(variable < self.count())).collect(),
        )
    }

    fn helpers(&self) -> Solution {
        (self.count() as Element..self.variable_count() as Element).collect()
    }

    /// A whole solution, as files write it.
    fn listing(&self, solution: &Solution) -> Vec<Name<'_>> {
        solution.below(self.count()).iter().map(|element| self.name(element)).collect()
    }

    fn placements(&self) -> Option<&Placements> {
        None
    }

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

    /// The rules as a mixed-integer program.
    fn model(&self) -> Program;

    /// About how many coefficients `model` has, known without building it.
    fn model_size(&self) -> usize {
        4 * self.elements().variable_count()
    }

    /// The model without the rows that `violated_rows` finds when they are needed, if that is far smaller.
    fn lean_model(&self) -> Option<Program> {
        None
    }

    /// Rows that every solution obeys and that these values of the variables break.
    fn violated_rows(&self, _values: &[f64]) -> Vec<Row> {
        Vec::new()
    }

    /// Whether much else follows from a variable, so that it is branched on first.
    fn is_decisive(&self, _variable: Element) -> bool {
        false
    }

    /// The tuned solver, if there is one. False leaves the question to the general path.
    fn search(&self, _incumbent: &mut Incumbent) -> bool {
        false
    }

    /// The moves of a local search from `start`, which may break the rules. `origin` is today's solution.
    fn neighbourhood(&self, _start: &Solution, _origin: &Solution) -> Option<Box<dyn Neighbourhood + '_>> {
        None
    }

    /// The capacities as limits. They are left out of the neighbourhood, and carry a further resource.
    fn capacity_rules(&self) -> Vec<Rule> {
        Vec::new()
    }

    /// A quick bound on the loss of any solution.
    fn least_loss(&self) -> i64 {
        i64::MIN
    }

    /// Why no solution obeys the pins, where the data makes that plain.
    fn obstacle(&self, _pins: &Pins) -> Option<String> {
        None
    }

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
    /// The slot; none for the one capacity of the whole.
    pub slot: Option<&'a str>,
    pub used: Decimal,
    pub capacity: Option<Decimal>,
}

impl Gauge<'_> {
    /// The broken rule, if it holds too much.
    pub fn overload(&self) -> Option<String> {
        let (capacity, used) = (self.capacity.filter(|&capacity| self.used > capacity)?, self.used);
        Some(match self.slot {
            Some(slot) => format!(
                "slot {} holds {used}, which exceeds its capacity {capacity} by {}",
                quoted(slot),
                used - capacity
            ),
            None => format!("the weight {used} exceeds the capacity {capacity} by {}", used - capacity),
        })
    }
}

fn sense(instance: &Record) -> Result<Sense> {
    Ok(if instance.word(&SENSE)? == "min" { Sense::Minimise } else { Sense::Maximise })
}

/// Refuses more pairs than can be listed, before any is.
fn check_pair_count(rows: usize, columns: usize, at: Value) -> Result<()> {
    if rows * columns > MAX_ELEMENTS {
        return Err(at.fault(
            format!("{rows} × {columns} pairs are more than the limit of {MAX_ELEMENTS}"),
            "split the problem into parts",
        ));
    }
    Ok(())
}
