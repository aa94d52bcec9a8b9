//! A solution: a set of elements.

use std::ops::Range;
use std::sync::Arc;

use super::Element;

/// Elements in rising order, each once. Copies share them, as a ranking has millions.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Solution(Arc<Vec<Element>>);

impl Solution {
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = Element> + Clone + '_ {
        self.0.iter().copied()
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn contains(&self, element: Element) -> bool {
        self.0.binary_search(&element).is_ok()
    }

    /// The elements that `other` lacks.
    pub fn without<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = Element> + 'a {
        self.marked_by(other)
            .filter_map(|(element, shared)| (!shared).then_some(element))
    }

    /// The elements that `other` has too.
    pub fn shared_with<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = Element> + 'a {
        self.marked_by(other)
            .filter_map(|(element, shared)| shared.then_some(element))
    }

    /// The elements in just one of the two.
    pub fn differences<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = Element> + 'a {
        self.without(other).chain(other.without(self))
    }

    /// The elements with an index under `count`.
    pub fn below(&self, count: usize) -> Self {
        match self.0.partition_point(|&element| element.index() < count) {
            end if end == self.len() => self.clone(),
            end => Self(Arc::new(self.0[..end].to_vec())),
        }
    }

    pub fn within(&self, range: &Range<Element>) -> &[Element] {
        &self.0[self.0.partition_point(|&it| it < range.start)
            ..self.0.partition_point(|&it| it < range.end)]
    }

    pub fn union(&self, other: &Self) -> Self {
        self.iter().chain(other.iter()).collect()
    }

    fn marked_by<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = (Element, bool)> + 'a {
        let mut position = 0;
        self.iter().map(move |element| {
            while other.0.get(position).is_some_and(|&next| next < element) {
                position += 1;
            }
            (element, other.0.get(position) == Some(&element))
        })
    }
}

impl FromIterator<Element> for Solution {
    fn from_iter<I: IntoIterator<Item = Element>>(elements: I) -> Self {
        let mut elements: Vec<_> = elements.into_iter().collect();
        // The stable sort merges runs, and solvers hand in a few sorted runs.
        if !elements.is_sorted() {
            elements.sort();
        }
        elements.dedup();
        Self(Arc::new(elements))
    }
}
