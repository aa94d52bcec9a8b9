//! The vertices and edges that the graph problems share.

use anyhow::Result;

use super::prices::{Defaults, Prices};
use crate::input::{Field, Range, Record, Shape, Table};
use crate::model::{Decimal, Names};

pub const ID: Field = Field::required("id", Shape::Id, "a name or number");
pub const X: Field = Field::optional("x", Shape::Number(Range::Any), "where to draw it");
pub const Y: Field = Field::optional("y", Shape::Number(Range::Any), "where to draw it");
pub const FROM: Field = Field::required("from", Shape::Id, "one end");
pub const TO: Field = Field::required("to", Shape::Id, "the other end");

pub struct Graph {
    /// Those in `vertices` first, then those that only edges name.
    pub vertices: Names,
    pub ends: Vec<[u32; 2]>,
    /// For each vertex, whether every solution must hold it.
    pub terminals: Vec<bool>,
    /// Where to draw the vertices, if each has been given a place.
    pub positions: Option<Vec<[f64; 2]>>,
}

/// The rows that a graph was read from.
pub struct GraphRows<'d> {
    pub edges: Table<'d>,
    pub vertices: Option<Table<'d>>,
}

impl Graph {
    pub fn read<'d>(instance: &Record<'d>, edges: &Field, vertices: &Field) -> Result<(Self, GraphRows<'d>)> {
        let rows = GraphRows { edges: instance.rows(edges)?, vertices: instance.rows_if_given(vertices)? };
        let mut vertices = rows.vertices.as_ref().map_or_else(|| Ok(Names::default()), |rows| rows.ids(&ID))?;
        let mut ends = Vec::with_capacity(rows.edges.len());
        for (from, to) in rows.edges.cells(&FROM).flatten().zip(rows.edges.cells(&TO).flatten()) {
            ends.push([vertices.insert(from.id()?).0, vertices.insert(to.id()?).0]);
        }
        let positions = rows.vertices.as_ref().map(|rows| positions(rows, vertices.len())).transpose()?.flatten();
        Ok((Self { terminals: vec![false; vertices.len()], vertices, ends, positions }, rows))
    }

    /// The costs of every vertex, listed or not.
    pub fn vertex_prices(&self, rows: &GraphRows, defaults: Defaults) -> Result<Prices> {
        let listed = rows.vertices.as_ref().map(|rows| Prices::read(rows, defaults)).transpose()?;
        let mut prices = listed.unwrap_or_else(|| Prices::uniform(0, defaults));
        let fill = |costs: &mut Vec<Decimal>, default| costs.resize(self.vertices.len(), default);
        fill(&mut prices.add, defaults.add);
        fill(&mut prices.delete, defaults.delete);
        Ok(prices)
    }
}

fn positions(rows: &Table, count: usize) -> Result<Option<Vec<[f64; 2]>>> {
    let spots = rows.floats(&X)?.into_iter().zip(rows.floats(&Y)?).map(|(x, y)| Some([x?, y?]));
    Ok(spots.collect::<Option<Vec<_>>>().filter(|spots| spots.len() == count))
}
