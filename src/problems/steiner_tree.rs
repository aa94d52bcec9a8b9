//! Steiner tree: the lightest edges that form one tree with every terminal.
//!
//! Any other vertex may serve as a relay, and has its own costs of entering and leaving the tree.

use anyhow::Result;

use super::common::Kind;
use super::common::fields::{ADD_COST, DELETE_COST, ID, LAT, LON, NAME, X, Y};
use super::common::graph::Graph;
use super::common::prices::{Defaults, Prices};
use super::common::tree::{self, EDGES, Tree};
use crate::input::{Field, Record, Shape};
use crate::model::text::{quoted, suggest};

const VERTICES: Field = Field {
    shape: Shape::Rows(&[ID, ADD_COST, DELETE_COST, X, Y, LAT, LON, NAME]),
    ..tree::VERTICES
};
const TERMINALS: Field = Field::required(
    "terminals",
    Shape::Rows(&[ID]),
    "the vertices that the tree must hold",
);

pub const KIND: Kind = Kind {
    name: "steiner-tree",
    example: include_str!("../../instances/district-heating.toml"),
    fields: &[EDGES, TERMINALS, VERTICES],
    read: |instance, defaults| {
        let (mut graph, rows) = Graph::read(instance, &EDGES, &VERTICES)?;
        let mut prices = Prices::read(&rows.edges, defaults)?;
        read_terminals(instance, &mut graph)?;
        prices.append(graph.vertex_prices(&rows, Defaults::FREE)?);
        Ok(Box::new(Tree::read(graph, &rows.edges, prices)?))
    },
};

fn read_terminals(instance: &Record, graph: &mut Graph) -> Result<()> {
    let rows = instance.rows(&TERMINALS)?;
    if rows.len() == 0 {
        return Err(rows
            .at
            .fault("there are no terminals", "name at least one vertex"));
    }
    // This refuses a terminal that is listed twice.
    rows.ids(&ID)?;
    for cell in rows.cells(&ID).flatten() {
        let id = cell.id()?;
        let Some(vertex) = graph.vertices.find(id) else {
            let remedy = suggest(
                id,
                graph.vertices.iter(),
                "add an edge to it, or list it in `vertices`",
            );
            return Err(cell.fault(format!("there is no vertex {}", quoted(id)), remedy));
        };
        graph.terminals[vertex] = true;
    }
    Ok(())
}
