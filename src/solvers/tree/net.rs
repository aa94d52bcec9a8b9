//! The graph that a question leaves, with its forms laid out by edge and by vertex.

use index_vec::{IndexSlice, IndexVec};

use crate::model::{Buckets, Element, Form, Limit, Pin, Solution, UnionFind, Vertex};
use crate::problems::Elements;
use crate::problems::common::tree::Edges;
use crate::solvers::search::Question;

/// A form's coefficients, or any other figure for each edge and vertex.
pub struct Figures<T> {
    pub edges: IndexVec<Element, T>,
    pub vertices: IndexVec<Vertex, T>,
}

/// One of the question's limits.
pub struct Usage {
    pub figures: Figures<i64>,
    /// What they may add up to.
    pub room: i64,
}

pub struct Net<'a> {
    pub edges: &'a Edges,
    pub ends: &'a IndexSlice<Element, [[Vertex; 2]]>,
    /// Of the edges. Loops, and edges at vertices that are pinned out, are pinned out too.
    pub pins: IndexVec<Element, Pin>,
    /// The terminals, and the vertices that the pins call for.
    pub needed: IndexVec<Vertex, bool>,
    /// The terminal with the most edges.
    pub root: Vertex,
    /// At each vertex, the other end and the edge, for edges that are not pinned out.
    pub neighbours: Buckets<Vertex, (Vertex, Element)>,
    pub objective: Figures<i64>,
    pub limits: Vec<Usage>,
}

impl<'a> Net<'a> {
    /// None if there is plainly no tree: the pins clash, or what is needed is not connected.
    pub fn new(edges: &'a Edges, question: &Question) -> Option<Self> {
        let ends = edges.ends();
        let (pins, needed) = implied_pins(edges, question)?;
        let usable = ends
            .indices()
            .filter(|&edge| pins[edge] != Pin::Out)
            .map(|edge| (edge, ends[edge]));
        let both_ways =
            usable.flat_map(|(edge, [from, to])| [(from, (to, edge)), (to, (from, edge))]);
        let neighbours = Buckets::new(needed.len(), both_ways);
        let terminals = edges
            .vertices()
            .filter(|&vertex| edges.graph.terminals[vertex]);
        let root = terminals.max_by_key(|&vertex| neighbours[vertex].len())?;
        let usage = |limit: &Limit| Usage {
            figures: Figures::of(limit.form, edges),
            room: limit.room(limit.form.constant()),
        };
        let limits = question.limits.iter().map(usage).collect();
        let objective = Figures::of(question.minimise, edges);
        Some(Self {
            edges,
            ends,
            pins,
            needed,
            root,
            neighbours,
            objective,
            limits,
        })
        .filter(Self::can_connect)
    }

    fn can_connect(&self) -> bool {
        let mut components = UnionFind::new(self.vertex_count());
        for (&[from, to], _) in self
            .ends
            .iter()
            .zip(&self.pins)
            .filter(|(_, pin)| **pin != Pin::Out)
        {
            components.join(from, to);
        }
        self.vertices().all(|vertex| {
            !self.needed[vertex] || components.find(vertex) == components.find(self.root)
        })
    }

    pub fn vertex_count(&self) -> usize {
        self.needed.len()
    }

    pub fn vertices(&self) -> impl Iterator<Item = Vertex> + Clone + use<> {
        self.edges.vertices()
    }

    pub fn required_edges(&self) -> impl Iterator<Item = Element> {
        self.ends
            .indices()
            .filter(|&edge| self.pins[edge] == Pin::In)
    }

    /// Combines the objective and the limits, figure by figure. `combine` gets the first, and a way
    /// to ask for each of those.
    pub fn combined<T>(&self, combine: impl Fn(i64, &dyn Fn(usize) -> i64) -> T) -> Figures<T> {
        let of_edge = |(edge, &objective): (Element, &i64)| {
            combine(objective, &|limit| self.limits[limit].figures.edges[edge])
        };
        let of_vertex = |(vertex, &objective): (Vertex, &i64)| {
            combine(objective, &|limit| {
                self.limits[limit].figures.vertices[vertex]
            })
        };
        Figures {
            edges: self
                .objective
                .edges
                .iter_enumerated()
                .map(of_edge)
                .collect(),
            vertices: self
                .objective
                .vertices
                .iter_enumerated()
                .map(of_vertex)
                .collect(),
        }
    }

    /// The objective with the limits priced in.
    pub fn weights(&self, multipliers: &[f64]) -> Figures<f64> {
        self.combined(|objective, usage| {
            let charges = multipliers
                .iter()
                .enumerate()
                .map(|(limit, multiplier)| multiplier * usage(limit) as f64);
            objective as f64 + charges.sum::<f64>()
        })
    }

    /// The ratio of the objective's size to a limit's.
    pub fn typical_multiplier(&self, limit: usize) -> f64 {
        self.objective.magnitude().max(1.0) / self.limits[limit].figures.magnitude().max(1.0)
    }

    pub fn solution(&self, tree: &[Element]) -> Solution {
        self.edges.with_helpers(tree.iter().copied().collect(), &[])
    }
}

/// The pin of each edge, and whether each vertex is needed.
/// None if a required edge is unusable or closes a cycle.
fn implied_pins(
    edges: &Edges,
    question: &Question,
) -> Option<(IndexVec<Element, Pin>, IndexVec<Vertex, bool>)> {
    let mut pins = question.pins.states(edges.variable_count());
    let vertex_pins: IndexVec<Vertex, _> = edges
        .vertices()
        .map(|vertex| edges.relay(vertex).map_or(Pin::In, |relay| pins[relay]))
        .collect();
    pins.truncate(edges.count());
    let mut needed: IndexVec<Vertex, _> = vertex_pins.iter().map(|&pin| pin == Pin::In).collect();
    let mut required = UnionFind::new(needed.len());
    for (pin, &[from, to]) in pins.iter_mut().zip(edges.ends()) {
        let is_usable = from != to && vertex_pins[from] != Pin::Out && vertex_pins[to] != Pin::Out;
        match *pin {
            Pin::In if !is_usable || !required.join(from, to) => return None,
            Pin::In => {
                needed[from] = true;
                needed[to] = true;
            }
            _ if !is_usable => *pin = Pin::Out,
            _ => {}
        }
    }
    Some((pins, needed))
}

impl Figures<i64> {
    fn of(form: &Form, edges: &Edges) -> Self {
        let of_vertex = |vertex| {
            edges
                .relay(vertex)
                .map_or(0, |relay| form.coefficient(relay))
        };
        Self {
            edges: edges
                .ends()
                .indices()
                .map(|edge| form.coefficient(edge))
                .collect(),
            vertices: edges.vertices().map(of_vertex).collect(),
        }
    }

    pub fn magnitude(&self) -> f64 {
        self.edges
            .iter()
            .chain(&self.vertices)
            .map(|figure| figure.abs())
            .sum::<i64>() as f64
    }
}
