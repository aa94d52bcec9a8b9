//! The graph that a question leaves, with its forms laid out by edge and by vertex.

use super::edges::Edges;
use crate::model::{Form, Pin, Solution};
use crate::problems::Elements;
use crate::search::{Buckets, Question, UnionFind};

/// A form's coefficients, or any other figure for each edge and vertex.
pub struct Figures<T> {
    pub edges: Vec<T>,
    pub vertices: Vec<T>,
}

pub struct Net<'a> {
    pub edges: &'a Edges,
    pub ends: &'a [[u32; 2]],
    /// Loops, and edges at vertices that are pinned out, are pinned out too.
    pub pins: Vec<Pin>,
    /// The terminals, and the vertices that the pins call for.
    pub needed: Vec<bool>,
    pub root: u32,
    /// At each vertex, the other end and the edge, for edges that are not pinned out.
    pub neighbours: Buckets<(u32, u32)>,
    /// The objective, then each limit with the room that it leaves.
    pub objective: Figures<i64>,
    pub limits: Vec<(Figures<i64>, i64)>,
}

impl<'a> Net<'a> {
    /// None if there is plainly no tree: the pins clash, or what is needed is not connected.
    pub fn new(edges: &'a Edges, question: &Question) -> Option<Self> {
        let (ends, vertices) = (&edges.graph.ends[..], 0..edges.graph.terminals.len() as u32);
        let mut pins = question.pins.states(edges.variable_count());
        let vertex_pins: Vec<_> =
            vertices.clone().map(|it| edges.relay(it).map_or(Pin::In, |relay| pins[relay as usize])).collect();
        let mut needed: Vec<_> = vertex_pins.iter().map(|&pin| pin == Pin::In).collect();
        pins.truncate(ends.len());
        let (mut required, mut reachable) = (UnionFind::new(needed.len()), UnionFind::new(needed.len()));
        for (pin, &[from, to]) in pins.iter_mut().zip(ends) {
            let is_usable =
                from != to && vertex_pins[from as usize] != Pin::Out && vertex_pins[to as usize] != Pin::Out;
            match *pin {
                Pin::In if !is_usable || !required.join(from, to) => return None,
                Pin::In => (needed[from as usize], needed[to as usize]) = (true, true),
                _ if !is_usable => *pin = Pin::Out,
                _ => {}
            }
            if *pin != Pin::Out {
                reachable.join(from, to);
            }
        }
        let usable = (0..).zip(ends).filter(|&(edge, _)| pins[edge as usize] != Pin::Out);
        let neighbours =
            Buckets::new(needed.len(), usable.flat_map(|(edge, &[a, b])| [(a, (b, edge)), (b, (a, edge))]));
        let terminals = vertices.clone().filter(|&vertex| edges.graph.terminals[vertex as usize]);
        let root = terminals.max_by_key(|&vertex| neighbours[vertex as usize].len())?;
        if vertices.clone().any(|vertex| needed[vertex as usize] && reachable.find(vertex) != reachable.find(root)) {
            return None;
        }

        let figures = |form: &Form| Figures {
            edges: (0..ends.len() as u32).map(|edge| form.coefficient(edge)).collect(),
            vertices: vertices.clone().map(|it| edges.relay(it).map_or(0, |relay| form.coefficient(relay))).collect(),
        };
        let room = |form: &Form, max: i64| max.saturating_sub(form.constant()).min(1 << 61);
        let limits = question.limits.iter().map(|limit| (figures(limit.form), room(limit.form, limit.max))).collect();
        Some(Self { edges, ends, pins, needed, root, neighbours, objective: figures(question.minimise), limits })
    }

    pub fn vertex_count(&self) -> usize {
        self.needed.len()
    }

    /// Combines the objective and the limits, figure by figure.
    pub fn combined<T>(&self, combine: impl Fn(i64, &dyn Fn(usize) -> i64) -> T) -> Figures<T> {
        let over = |pick: fn(&Figures<i64>) -> &[i64]| {
            let figure = |(at, &objective): (usize, &i64)| combine(objective, &|limit| pick(&self.limits[limit].0)[at]);
            pick(&self.objective).iter().enumerate().map(figure).collect()
        };
        Figures { edges: over(|figures| &figures.edges), vertices: over(|figures| &figures.vertices) }
    }

    pub fn weights(&self, multipliers: &[f64]) -> Figures<f64> {
        self.combined(|objective, usage| {
            objective as f64 + multipliers.iter().enumerate().map(|(limit, it)| it * usage(limit) as f64).sum::<f64>()
        })
    }

    /// The ratio of the objective's size to a limit's.
    pub fn typical_multiplier(&self, limit: usize) -> f64 {
        self.objective.magnitude().max(1.0) / self.limits[limit].0.magnitude().max(1.0)
    }

    pub fn solution(&self, tree: &[u32]) -> Solution {
        self.edges.with_helpers(tree.iter().copied().collect(), &[])
    }
}

impl Figures<i64> {
    pub fn magnitude(&self) -> f64 {
        self.edges.iter().chain(&self.vertices).map(|figure| figure.abs()).sum::<i64>() as f64
    }
}
