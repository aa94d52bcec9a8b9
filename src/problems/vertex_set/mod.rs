//! Vertex cover and clique: weighted sets of vertices.

mod clique;
mod clique_search;
mod cover;

use anyhow::Result;

use super::graph::{Graph, LINKS, X, Y};
use super::prices::{ADD_COST, DELETE_COST, IS_CURRENT, IS_GOAL};
use super::things::Things;
use super::{Defaults, ID, Kind};
use crate::input::{Column, Field, Range, Record, Role, Shape};
use crate::model::{Decimal, Objective, Sense};
use crate::search::Buckets;

const WEIGHT: Field = Field::optional("weight", Shape::Number(Range::Any), "the vertex's weight").of(Role::Objective);
const VERTICES: Field = Field::optional(
    "vertices",
    Shape::Rows(&[ID, WEIGHT, ADD_COST, DELETE_COST, IS_CURRENT, IS_GOAL, X, Y]),
    "vertices, beside those that edges name",
);

pub const COVER: Kind = Kind {
    name: "vertex-cover",
    example: include_str!("../../../instances/cameras.toml"),
    fields: &[LINKS, VERTICES],
    read: |instance, defaults| Ok(Box::new(cover::Cover(Weighted::read(instance, defaults, Sense::Minimise)?))),
};

pub const CLIQUE: Kind = Kind {
    name: "clique",
    example: include_str!("../../../instances/release.toml"),
    fields: &[LINKS, VERTICES],
    read: |instance, defaults| Ok(Box::new(clique::Clique(Weighted::read(instance, defaults, Sense::Maximise)?))),
};

struct Weighted {
    graph: Graph,
    neighbours: Buckets<u32>,
    vertices: Things,
    objective: Objective,
}

impl Weighted {
    fn read(instance: &Record, defaults: Defaults, sense: Sense) -> Result<Self> {
        let (graph, rows) = Graph::read(instance, &LINKS, &VERTICES)?;
        let mut weights =
            rows.vertices.as_ref().map_or(Ok(Vec::new()), |rows| rows.decimals(&WEIGHT, |_| Decimal::ONE))?;
        weights.resize(graph.vertices.len(), Decimal::ONE);
        let weights = Column::new(&weights, WEIGHT.name, instance.at, instance.context)?;
        let prices = graph.vertex_prices(&rows, defaults)?;
        let vertices = Things { noun: "vertex", ids: graph.vertices.clone(), prices, groups: None };
        Ok(Self {
            neighbours: graph.neighbours(),
            graph,
            vertices,
            objective: Objective::new(sense, weights.scale, weights.units),
        })
    }
}
