//! The vertices and edges that the graph problems share.

mod cliques;

pub use cliques::{clique_cover, heavy_cliques};

use anyhow::Result;
use index_vec::{Idx, IndexVec, index_vec};

use super::fields::{FROM, ID, TO};
use super::places::Places;
use super::prices::{Defaults, Prices};
use crate::input::{Field, Record, Table};
use crate::model::{Buckets, Ids, Names, Vertex};

/// Each vertex's neighbours in rising order, under the index by which a problem knows its vertices.
pub type Neighbours<I> = Buckets<I, I>;

pub struct Graph {
    /// Those in `vertices` first, then those that only edges name.
    pub vertices: Ids<Vertex>,
    pub ends: Vec<[Vertex; 2]>,
    /// Whether every solution must hold the vertex.
    pub terminals: IndexVec<Vertex, bool>,
    /// Where to draw the vertices, if each has been given a place.
    pub positions: Option<Vec<[f64; 2]>>,
}

/// The rows that a graph was read from.
pub struct GraphRows<'d> {
    pub edges: Table<'d>,
    pub vertices: Option<Table<'d>>,
}

impl Graph {
    pub fn read<'d>(
        instance: &Record<'d>,
        edges: &Field,
        vertices: &Field,
    ) -> Result<(Self, GraphRows<'d>)> {
        let rows = GraphRows {
            edges: instance.rows(edges)?,
            vertices: instance.rows_if_given(vertices)?,
        };
        let mut names = rows
            .vertices
            .as_ref()
            .map_or_else(|| Ok(Names::default()), |rows| rows.ids(&ID))?;
        let listed = names.len();
        let mut ends = Vec::with_capacity(rows.edges.len());
        for (from, to) in rows
            .edges
            .cells(&FROM)
            .flatten()
            .zip(rows.edges.cells(&TO).flatten())
        {
            ends.push([names.insert(from.id()?).0, names.insert(to.id()?).0].map(Vertex::from_raw));
        }
        if names.len() > listed {
            instance
                .context
                .warn_of_twins(rows.edges.at, "vertices", &names);
        }
        let positions = rows
            .vertices
            .as_ref()
            .map(|rows| positions(rows, names.len()))
            .transpose()?
            .flatten();
        let terminals = index_vec![false; names.len()];
        Ok((
            Self {
                vertices: names.into(),
                ends,
                terminals,
                positions,
            },
            rows,
        ))
    }

    /// Each neighbour is listed once. A loop makes a vertex its own neighbour.
    pub fn neighbours<I: Idx + Default>(&self) -> Neighbours<I> {
        let mut links: Vec<_> = self
            .ends
            .iter()
            .flat_map(|&[from, to]| [(from, to), (to, from)])
            .collect();
        links.sort_unstable();
        links.dedup();
        let renamed = |vertex: Vertex| I::from_usize(vertex.index());
        Buckets::new(
            self.vertices.len(),
            links
                .into_iter()
                .map(|(from, to)| (renamed(from), renamed(to))),
        )
    }

    /// The costs of every vertex, listed or not.
    pub fn vertex_prices(&self, rows: &GraphRows, defaults: Defaults) -> Result<Prices> {
        Prices::read_if_given(rows.vertices.as_ref(), self.vertices.len(), defaults)
    }
}

pub fn are_adjacent<I: Idx>(neighbours: &Neighbours<I>, vertex: I, other: I) -> bool {
    neighbours[vertex].binary_search(&other).is_ok()
}

/// None unless each of `count` rows has them.
pub fn positions(rows: &Table, count: usize) -> Result<Option<Vec<[f64; 2]>>> {
    let places = Places::if_given(rows)?.filter(|it| it.len() == count);
    Ok(places.map(|it| it.on_a_map(None)))
}
