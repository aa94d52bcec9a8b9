//! The open nodes of the tree, the lowest bound first.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::rc::Rc;

use crate::linear::search::domain::Tightening;

/// What was decided at one node, below all that was decided above it.
pub struct Path {
    pub above: Option<Rc<Path>>,
    pub tightenings: Vec<Tightening>,
}

/// A long path would overflow the stack if each link dropped the next.
impl Drop for Path {
    fn drop(&mut self) {
        let mut above = self.above.take();
        while let Some(mut path) = above.and_then(Rc::into_inner) {
            above = path.above.take();
        }
    }
}

pub struct Node {
    pub path: Option<Rc<Path>>,
    /// None at the root.
    pub branch: Option<Branch>,
    /// That of its parent.
    pub bound: f64,
    /// Among equal bounds the latest comes first, which keeps to one part of the tree.
    pub number: u64,
}

#[derive(Clone, Copy)]
pub struct Branch {
    pub tightening: Tightening,
    pub side: usize,
    /// From the variable's value in the parent's relaxation.
    pub distance: f64,
}

pub type OpenNodes = BinaryHeap<Node>;

impl Node {
    pub fn root(bound: f64) -> Self {
        Self {
            path: None,
            branch: None,
            bound,
            number: 0,
        }
    }

    pub fn inherited(&self) -> impl Iterator<Item = Tightening> {
        let paths = std::iter::successors(self.path.as_deref(), |it| it.above.as_deref());
        paths.flat_map(|it| it.tightenings.iter().copied())
    }
}

impl Ord for Node {
    fn cmp(&self, other: &Self) -> Ordering {
        other
            .bound
            .total_cmp(&self.bound)
            .then(self.number.cmp(&other.number))
    }
}

impl PartialOrd for Node {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Node {}
