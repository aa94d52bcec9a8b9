//! The elements of a problem: how they are named, and what changing them costs.

use crate::model::{Decimal, Element, Form, Name, Solution, each_in};
use crate::problems::placement::Placements;

/// What the elements are, which decides how they are written and shown.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    /// Rows with an id, called by this noun.
    Rows(&'static str),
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
            Self::Rows(noun) => noun,
            Self::Edges => "edge",
            Self::Placements(..) | Self::Order => "pair",
        }
    }
}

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

    /// Where elements are pairs of one item above another: every two of these, the highest first.
    /// None if an id is unknown.
    fn ordered(&self, _ids: &[&str]) -> Option<Solution> {
        None
    }

    /// What `cost_form` needs. Mostly that is, for each variable, the cost of deleting it if
    /// `current` holds it, and else that of adding it.
    fn prices(&self, current: &Solution) -> Vec<Decimal>;

    /// H, from `prices` in whole units.
    fn cost_form(&self, current: &Solution, prices: Vec<i64>) -> Form {
        Form::change_from(current, prices)
    }

    /// The number of elements in just one of a solution and `other`.
    fn distance_form(&self, other: &Solution) -> Form {
        let counts = (0..self.variable_count()).map(|variable| i64::from(variable < self.count()));
        Form::change_from(other, counts.collect())
    }

    fn helpers(&self) -> Solution {
        each_in(Element::new(self.count())..Element::new(self.variable_count())).collect()
    }

    /// A whole solution, as files write it.
    fn listing(&self, solution: &Solution) -> Vec<Name<'_>> {
        solution
            .below(self.count())
            .iter()
            .map(|element| self.name(element))
            .collect()
    }

    fn placements(&self) -> Option<&Placements> {
        None
    }

    /// A deletion and an addition in one group are shown as one change.
    fn group(&self, _element: Element) -> Option<&str> {
        None
    }
}
