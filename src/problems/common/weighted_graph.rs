//! A graph whose weighted vertices are the elements, as vertex cover and clique share it.

use anyhow::Result;

use super::RowElements;
use super::fields::{ADD_COST, DELETE_COST, ID, IS_CURRENT, IS_GOAL, LAT, LINKS, LON, NAME, X, Y};
use super::graph::{Graph, Neighbours};
use super::prices::Defaults;
use crate::input::{Aspect, Column, Field, Range, Record, Shape};
use crate::model::text::quoted;
use crate::model::{Decimal, Element, Objective, Sense};

const WEIGHT: Field = Field::optional("weight", Shape::Number(Range::Any), "the vertex's weight")
    .of(Aspect::Objective);
const VERTICES: Field = Field::optional(
    "vertices",
    Shape::Rows(&[
        ID,
        WEIGHT,
        ADD_COST,
        DELETE_COST,
        IS_CURRENT,
        IS_GOAL,
        X,
        Y,
        LAT,
        LON,
        NAME,
    ]),
    "vertices, beside those that edges name",
);
pub const FIELDS: &[Field] = &[LINKS, VERTICES];

pub struct WeightedGraph {
    pub graph: Graph,
    pub neighbours: Neighbours<Element>,
    pub vertices: RowElements,
    pub objective: Objective,
}

impl WeightedGraph {
    pub fn read(instance: &Record, defaults: Defaults, sense: Sense) -> Result<Self> {
        let (graph, rows) = Graph::read(instance, &LINKS, &VERTICES)?;
        let mut weights = match &rows.vertices {
            Some(rows) => rows.decimals(&WEIGHT, |_| Decimal::ONE)?,
            None => Vec::new(),
        };
        weights.resize(graph.vertices.len(), Decimal::ONE);
        let weights = Column::new(&weights, WEIGHT.name, instance.at, instance.context)?;
        let ids = graph.vertices.names().clone().into();
        let vertices = RowElements {
            noun: "vertex",
            ids,
            prices: graph.vertex_prices(&rows, defaults)?,
        };
        let objective = Objective::new(sense, weights.scale, weights.units);
        Ok(Self {
            neighbours: graph.neighbours(),
            graph,
            vertices,
            objective,
        })
    }

    pub fn vertex_count(&self) -> usize {
        self.vertices.ids.len()
    }

    /// The ends of each edge.
    pub fn edges(&self) -> impl Iterator<Item = [Element; 2]> {
        self.graph
            .ends
            .iter()
            .map(|ends| ends.map(Element::from_foreign))
    }

    pub fn quoted(&self, vertex: Element) -> String {
        quoted(self.vertices.ids.get(vertex))
    }
}
