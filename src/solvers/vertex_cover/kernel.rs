//! The part of the graph that is still open, with the question's forms on it.

use index_vec::{IndexVec, index_vec};

use crate::model::{Buckets, Element, Pin, Solution, Vertex, indices};
use crate::problems::common::graph::{Neighbours, are_adjacent};
use crate::solvers::search::{Incumbent, Question};

/// It has no loops, and every edge outside it is covered by `taken`.
pub struct Kernel {
    pub neighbours: Neighbours<Vertex>,
    pub labels: IndexVec<Vertex, Element>,
    taken: Vec<Element>,
    /// The objective, and then each limit's form.
    pub forms: Vec<Column>,
}

pub struct Column {
    /// The form's value on `taken`.
    pub base: i64,
    pub coefficients: IndexVec<Vertex, i64>,
}

impl Kernel {
    /// The forms are linear. None if the pins leave an edge uncovered.
    pub fn new(neighbours: &Neighbours<Element>, question: &Question) -> Option<Self> {
        let labels: IndexVec<Vertex, Element> = indices(neighbours.key_count()).collect();
        let links = neighbours.iter_enumerated().flat_map(|(vertex, own)| {
            own.iter()
                .map(move |&other| (Vertex::from_foreign(vertex), Vertex::from_foreign(other)))
        });
        let forms = question.forms().map(|form| Column {
            base: form.constant(),
            coefficients: labels.iter().map(|&it| form.coefficient(it)).collect(),
        });
        let whole = Self {
            neighbours: Buckets::new(labels.len(), links.collect::<Vec<_>>().into_iter()),
            taken: Vec::new(),
            forms: forms.collect(),
            labels,
        };
        let mut pins: IndexVec<Vertex, _> = question.pins.states(whole.len()).raw.into();
        for vertex in whole.vertices() {
            if pins[vertex] == Pin::Free && are_adjacent(&whole.neighbours, vertex, vertex) {
                pins[vertex] = Pin::In;
            }
        }
        whole.restricted(&pins)
    }

    /// The neighbours of a vertex that is out are taken. None if one of them is out too.
    pub fn restricted(&self, pins: &IndexVec<Vertex, Pin>) -> Option<Self> {
        let mut pins = pins.clone();
        for vertex in self.vertices() {
            if pins[vertex] == Pin::Out {
                for &other in &self.neighbours[vertex] {
                    if std::mem::replace(&mut pins[other], Pin::In) == Pin::Out {
                        return None;
                    }
                }
            }
        }
        let having = |pin| self.vertices().filter(|&it| pins[it] == pin).collect();
        let (open, taken): (IndexVec<Vertex, Vertex>, _) = (having(Pin::Free), having(Pin::In));
        let mut numbers = index_vec![None; self.len()];
        for (new, &old) in open.iter_enumerated() {
            numbers[old] = Some(new);
        }
        let numbers: &IndexVec<Vertex, _> = &numbers;
        let links = open.iter_enumerated().flat_map(|(new, &old)| {
            let own = self.neighbours[old].iter();
            own.filter_map(move |&other| Some((new, numbers[other]?)))
        });
        let column = |Column { base, coefficients }: &Column| Column {
            base: base + taken.iter().map(|&it| coefficients[it]).sum::<i64>(),
            coefficients: open.iter().map(|&it| coefficients[it]).collect(),
        };
        let newly_taken = taken.iter().map(|&it| self.labels[it]);
        Some(Self {
            neighbours: Buckets::new(open.len(), links),
            labels: open.iter().map(|&it| self.labels[it]).collect(),
            taken: self.taken.iter().copied().chain(newly_taken).collect(),
            forms: self.forms.iter().map(column).collect(),
        })
    }

    pub fn len(&self) -> usize {
        self.labels.len()
    }

    pub fn vertices(&self) -> impl Iterator<Item = Vertex> + Clone + use<> {
        indices(self.len())
    }

    /// For each limit, what its coefficients may add up to.
    pub fn rooms(&self, question: &Question) -> Vec<i64> {
        let limits = question.limits.iter().zip(&self.forms[1..]);
        limits.map(|(limit, form)| limit.room(form.base)).collect()
    }

    /// Whether each vertex is left out, if each of these in turn is where no neighbour is yet.
    pub fn leaving_out(&self, wanted: impl Iterator<Item = Vertex>) -> IndexVec<Vertex, bool> {
        let mut is_out: IndexVec<Vertex, _> = index_vec![false; self.len()];
        for vertex in wanted {
            is_out[vertex] = !self.neighbours[vertex].iter().any(|&it| is_out[it]);
        }
        is_out
    }

    pub fn cover(&self, is_out: &IndexVec<Vertex, bool>) -> Solution {
        let held = self.vertices().filter(|&vertex| !is_out[vertex]);
        let held = held.map(|vertex| self.labels[vertex]);
        self.taken.iter().copied().chain(held).collect()
    }

    pub fn offer(&self, is_out: &IndexVec<Vertex, bool>, incumbent: &mut Incumbent) {
        let Column { base, coefficients } = &self.forms[0];
        let held = coefficients.iter().zip(is_out).filter(|it| !it.1);
        if base + held.map(|it| it.0).sum::<i64>() <= incumbent.cutoff() {
            incumbent.offer(self.cover(is_out));
        }
    }
}
