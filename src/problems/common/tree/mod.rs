//! A tree that holds every terminal. A spanning tree is one whose vertices are all terminals.

mod edges;
mod model;
mod rules;

pub use edges::Edges;
pub use model::{needs_its_ends, unlinked};

use anyhow::Result;

use self::edges::EDGE_ID;
use super::fields::{
    ADD_COST, DELETE_COST, FROM, ID, IS_CURRENT, IS_GOAL, LAT, LON, NAME, TO, X, Y,
};
use super::graph::Graph;
use super::prices::Prices;
use super::{Elements, Explained, Modelled, Problem};
use crate::input::{Aspect, Field, Range, Shape, Table};
use crate::model::{Decimal, Objective, Pins, Program, Sense, Solution};

const WEIGHT: Field = Field::required(
    "weight",
    Shape::Number(Range::Any),
    "the edge's length or running cost",
)
.of(Aspect::Objective);
pub const EDGES: Field = Field::required(
    "edges",
    Shape::Rows(&[
        FROM,
        TO,
        WEIGHT,
        EDGE_ID,
        ADD_COST,
        DELETE_COST,
        IS_CURRENT,
        IS_GOAL,
        NAME,
    ]),
    "a row for each edge, with from, to and weight",
);
pub const VERTICES: Field = Field::optional(
    "vertices",
    Shape::Rows(&[ID, X, Y, LAT, LON, NAME]),
    "vertices, beside those that edges name",
);

pub struct Tree {
    pub edges: Edges,
    objective: Objective,
}

impl Tree {
    /// `prices` are those of the edges and then, if vertices may be left out, of the vertices.
    pub fn read(graph: Graph, rows: &Table, prices: Prices) -> Result<Self> {
        let mut weights = rows.column(&WEIGHT, Decimal::ZERO)?;
        weights.units.resize(prices.add.len(), 0);
        let objective = Objective::new(Sense::Minimise, weights.scale, weights.units);
        Ok(Self {
            edges: Edges::read(graph, rows, prices)?,
            objective,
        })
    }
}

impl Problem for Tree {
    fn elements(&self) -> &dyn Elements {
        &self.edges
    }

    fn objective(&self) -> &Objective {
        &self.objective
    }

    fn violations(&self, solution: &Solution) -> Vec<String> {
        rules::violations(&self.edges, solution)
    }
}

impl Modelled for Tree {
    fn model(&self) -> Program {
        model::flows(&self.edges)
    }

    fn model_size(&self) -> usize {
        30 * self.edges.count()
    }
}

impl Explained for Tree {
    fn value_name(&self) -> &'static str {
        "total weight"
    }

    fn obstacle(&self, pins: &Pins) -> Option<String> {
        rules::obstacle(&self.edges, pins)
    }

    fn graph(&self) -> Option<&Graph> {
        Some(&self.edges.graph)
    }
}
