//! The elements of the tree problems: edges, and as helpers the vertices that are no terminals.

use anyhow::Result;
use rustc_hash::FxHashMap;

use crate::input::{Field, Shape, Table};
use crate::model::text::{quoted, suggest};
use crate::model::{Decimal, Element, Name, Names, Solution};
use crate::problems::graph::Graph;
use crate::problems::prices::Prices;
use crate::problems::{Elements, Style};

pub const EDGE_ID: Field = Field::optional("id", Shape::Id, "a name, which parallel edges need");

pub struct Edges {
    pub graph: Graph,
    ids: Names,
    /// Each edge's id, and each id's edge.
    id_of: Vec<Option<u32>>,
    edge_of: Vec<Element>,
    /// By its ends in rising order: the one edge that they name, if just one.
    by_ends: FxHashMap<[u32; 2], Option<Element>>,
    /// Of the edges and then, in a Steiner tree, of the vertices.
    prices: Prices,
}

impl Edges {
    pub fn read(graph: Graph, rows: &Table, prices: Prices) -> Result<Self> {
        let ids = rows.ids(&EDGE_ID)?;
        let (mut id_of, mut edge_of) = (Vec::with_capacity(rows.len()), Vec::new());
        for (edge, cell) in (0..).zip(rows.cells(&EDGE_ID)) {
            id_of.push(cell.map(|_| edge_of.len() as u32));
            edge_of.extend(cell.map(|_| edge));
        }
        let mut by_ends = FxHashMap::with_capacity_and_hasher(rows.len(), Default::default());
        // Ends name the edge without an id, where there is one.
        for &edge in &edge_of {
            by_ends.entry(sorted(graph.ends[edge as usize])).and_modify(|known| *known = None).or_insert(Some(edge));
        }
        for (edge, &ends) in (0..).zip(&graph.ends).filter(|&(edge, _)| id_of[edge as usize].is_none()) {
            if let Some(Some(twin)) = by_ends.insert(sorted(ends), Some(edge))
                && id_of[twin as usize].is_none()
            {
                let cause = format!("this edge joins the same vertices as {}", rows.row(twin as usize).path());
                return Err(rows.row(edge as usize).fault(cause, "give parallel edges an `id` each, or remove one"));
            }
        }
        Ok(Self { graph, ids, id_of, edge_of, by_ends, prices })
    }

    /// The helper variable of a vertex that is no terminal.
    pub fn relay(&self, vertex: u32) -> Option<Element> {
        (!self.graph.terminals[vertex as usize]).then(|| self.count() as Element + vertex)
    }

    fn ends_named(&self, from: &str, to: &str) -> Option<[u32; 2]> {
        Some(sorted([self.graph.vertices.find(from)?, self.graph.vertices.find(to)?]))
    }
}

fn sorted([from, to]: [u32; 2]) -> [u32; 2] {
    [from.min(to), from.max(to)]
}

impl Elements for Edges {
    fn style(&self) -> Style {
        Style::Edges
    }

    fn count(&self) -> usize {
        self.graph.ends.len()
    }

    fn variable_count(&self) -> usize {
        self.prices.add.len()
    }

    fn name(&self, variable: Element) -> Name<'_> {
        let vertices = &self.graph.vertices;
        match (self.id_of.get(variable as usize), self.graph.ends.get(variable as usize)) {
            (Some(&Some(id)), _) => Name::Id(self.ids.get(id)),
            (_, Some(&[from, to])) => Name::Pair(vertices.get(from), vertices.get(to)),
            _ => Name::Id(vertices.get(variable - self.count() as Element)),
        }
    }

    fn find(&self, name: Name) -> Option<Element> {
        match name {
            Name::Id(id) => self.ids.find(id).map(|id| self.edge_of[id as usize]),
            Name::Pair(from, to) => *self.by_ends.get(&self.ends_named(from, to)?)?,
        }
    }

    fn is_ambiguous(&self, name: Name) -> bool {
        let Name::Pair(from, to) = name else { return false };
        self.ends_named(from, to).is_some_and(|ends| self.by_ends.get(&ends) == Some(&None))
    }

    fn unknown(&self, name: Name) -> (String, String) {
        let (vertices, no_edge) = (&self.graph.vertices, format!("there is no edge {}", name.quoted()));
        match name {
            Name::Id(id) => {
                (no_edge, suggest(id, self.ids.iter(), "name an edge by its `id`, or by its ends: [from, to]"))
            }
            _ if self.is_ambiguous(name) => {
                (format!("several edges join {}", name.quoted()), "name the one that you mean by its `id`".to_owned())
            }
            Name::Pair(from, to) => match [from, to].into_iter().find(|id| vertices.find(id).is_none()) {
                Some(id) => {
                    (format!("there is no vertex {}", quoted(id)), suggest(id, vertices.iter(), "check the id"))
                }
                None => (no_edge, "add it to `edges`; if the link has failed, list it in `forbid` too".to_owned()),
            },
        }
    }

    fn with_helpers(&self, edges: Solution, vanished: &[Name]) -> Solution {
        let vanished_ends = vanished.iter().flat_map(|name| match *name {
            Name::Pair(from, to) => [from, to].map(|id| self.graph.vertices.find(id)),
            Name::Id(_) => [None; 2],
        });
        let ends = edges.iter().flat_map(|edge| self.graph.ends[edge as usize]).chain(vanished_ends.flatten());
        edges.iter().chain(ends.filter_map(|vertex| self.relay(vertex))).collect()
    }

    fn prices(&self, current: &Solution) -> Vec<Decimal> {
        self.prices.seen_from(current)
    }
}
