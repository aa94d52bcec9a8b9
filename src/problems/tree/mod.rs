//! Spanning trees and Steiner trees. A spanning tree is a Steiner tree whose vertices are all terminals.

mod edges;
mod exchange;
mod forest;
mod model;
mod net;
mod rooted;
mod rules;
mod steiner;

use anyhow::Result;

use self::edges::{EDGE_ID, Edges};
use self::forest::Forest;
use self::net::Net;
use super::graph::{FROM, Graph, TO, X, Y};
use super::prices::{ADD_COST, DELETE_COST, IS_CURRENT, IS_GOAL, Prices};
use super::{Defaults, Elements, ID, Kind, Problem};
use crate::input::{Field, Range, Record, Role, Shape};
use crate::model::text::{quoted, suggest};
use crate::model::{Decimal, Objective, Pins, Sense, Solution};
use crate::search::lagrange::Root;
use crate::search::milp::{Program, Row};
use crate::search::{Incumbent, Method};

const WEIGHT: Field =
    Field::required("weight", Shape::Number(Range::Any), "the edge's length or running cost").of(Role::Objective);
const EDGES: Field = Field::required(
    "edges",
    Shape::Rows(&[FROM, TO, WEIGHT, EDGE_ID, ADD_COST, DELETE_COST, IS_CURRENT, IS_GOAL]),
    "a row for each edge, with from, to and weight",
);
const VERTICES: Field = Field::optional("vertices", Shape::Rows(&[ID, X, Y]), "vertices, beside those that edges name");
const PRICED_VERTICES: Field = Field { shape: Shape::Rows(&[ID, ADD_COST, DELETE_COST, X, Y]), ..VERTICES };
const TERMINALS: Field = Field::required("terminals", Shape::Rows(&[ID]), "the vertices that the tree must hold");

pub const SPANNING: Kind = Kind {
    name: "spanning-tree",
    example: include_str!("../../../instances/leased-lines.toml"),
    fields: &[EDGES, VERTICES],
    read: |instance, defaults| Ok(Box::new(Tree::read(instance, defaults, false)?)),
};

pub const STEINER: Kind = Kind {
    name: "steiner-tree",
    example: include_str!("../../../instances/district-heating.toml"),
    fields: &[EDGES, TERMINALS, PRICED_VERTICES],
    read: |instance, defaults| Ok(Box::new(Tree::read(instance, defaults, true)?)),
};

struct Tree {
    edges: Edges,
    objective: Objective,
}

impl Tree {
    fn read(instance: &Record, defaults: Defaults, is_steiner: bool) -> Result<Self> {
        let (mut graph, rows) = Graph::read(instance, &EDGES, if is_steiner { &PRICED_VERTICES } else { &VERTICES })?;
        let mut weights = rows.edges.column(&WEIGHT, Decimal::ZERO)?;
        let mut prices = Prices::read(&rows.edges, defaults)?;
        graph.terminals.fill(!is_steiner);
        if is_steiner {
            read_terminals(instance, &mut graph)?;
            prices.append(graph.vertex_prices(&rows, Defaults { add: Decimal::ZERO, delete: Decimal::ZERO })?);
            weights.units.resize(prices.add.len(), 0);
        }
        Ok(Self {
            edges: Edges::read(graph, &rows.edges, prices)?,
            objective: Objective::new(Sense::Minimise, weights.scale, weights.units),
        })
    }
}

fn read_terminals(instance: &Record, graph: &mut Graph) -> Result<()> {
    let rows = instance.rows(&TERMINALS)?;
    if rows.len() == 0 {
        return Err(rows.at.fault("there are no terminals", "name at least one vertex"));
    }
    rows.ids(&ID)?;
    for cell in rows.cells(&ID).flatten() {
        let id = cell.id()?;
        let remedy = || suggest(id, graph.vertices.iter(), "add an edge to it, or list it in `vertices`");
        let vertex = graph
            .vertices
            .find(id)
            .ok_or_else(|| cell.fault(format!("there is no vertex {}", quoted(id)), remedy()))?;
        graph.terminals[vertex as usize] = true;
    }
    Ok(())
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

    fn obstacle(&self, pins: &Pins) -> Option<String> {
        rules::obstacle(&self.edges, pins)
    }

    fn graph(&self) -> Option<&Graph> {
        Some(&self.edges.graph)
    }

    fn model(&self) -> Program {
        model::flows(&self.edges)
    }

    fn lean_model(&self) -> Option<Program> {
        Some(model::counts(&self.edges))
    }

    fn violated_rows(&self, values: &[f64]) -> Vec<Row> {
        model::cycles(&self.edges, values)
    }

    fn model_size(&self) -> usize {
        30 * self.edges.count()
    }

    fn search(&self, incumbent: &mut Incumbent) -> bool {
        let is_taken = incumbent.question.is_plain();
        if is_taken {
            self.search_tuned(incumbent);
        }
        is_taken
    }
}

impl Tree {
    fn search_tuned(&self, incumbent: &mut Incumbent) {
        let edges = &self.edges;
        if edges.graph.terminals.contains(&false) {
            return steiner::search(edges, incumbent);
        }
        let forest = Forest::new(edges.graph.vertices.len(), edges.graph.ends.clone());
        let Some(root) = Root::relax(forest, &(0..edges.count() as u32).collect::<Vec<_>>(), incumbent) else { return };
        if incumbent.control.method != Method::Heuristic {
            root.prove(incumbent);
        } else if let Some((net, best)) = Net::new(edges, incumbent.question).zip(incumbent.best()) {
            exchange::improve(&net, best.below(edges.count()).iter().collect(), root.multipliers(), 1.0, incumbent);
        }
    }
}
