//! A graph as importers gather it, and its rows.

use rustc_hash::FxHashMap;

use super::draft::{Draft, Entry};
use crate::model::Decimal;

#[derive(Default)]
pub struct Network {
    pub vertices: Vec<Vertex>,
    /// The ends as indices, and the weight.
    pub edges: Vec<(usize, usize, Decimal)>,
}

pub struct Vertex {
    pub id: Entry,
    pub position: Option<[Decimal; 2]>,
}

impl Network {
    /// The vertices 1, 2, … `count`.
    pub fn numbered(count: usize) -> Self {
        Self { vertices: (1..=count).map(|id| Vertex { id: id.into(), position: None }).collect(), edges: Vec::new() }
    }

    /// Parallel edges get the ids that they need.
    pub fn add_to(self, draft: Draft) -> Draft {
        let mut multiplicity = FxHashMap::<_, u32>::default();
        let ends = |from: usize, to: usize| (from.min(to), from.max(to));
        self.edges.iter().for_each(|&(from, to, _)| *multiplicity.entry(ends(from, to)).or_default() += 1);
        let edges = self.edges.iter().zip(1..).map(|(&(from, to, weight), number): (_, usize)| {
            let id = |vertex: usize| self.vertices[vertex].id.clone();
            let mut row = vec![("from", id(from)), ("to", id(to)), ("weight", weight.into())];
            row.extend((multiplicity[&ends(from, to)] > 1).then(|| ("id", Entry::Text(format!("e{number}")))));
            Entry::Row(row)
        });
        let edges: Entry = edges.collect();
        let vertices = self.vertices.into_iter().map(|Vertex { id, position }| match position {
            Some([x, y]) => Entry::Row(vec![("id", id), ("x", x.into()), ("y", y.into())]),
            None => id,
        });
        draft.with("vertices", vertices.collect::<Entry>()).with("edges", edges)
    }
}
