//! Colouring: neighbours differ, and as few colours as possible are in use.
//!
//! The vertices are the items, and the colours the slots.

use anyhow::Result;
use index_vec::{IndexVec, index_vec};

use super::common::fields::{
    ADD_COST, DELETE_COST, FROM, ID, IS_CURRENT, IS_GOAL, LAT, LINKS, LON, MOVE_COSTS, NAME, TO, X,
    Y,
};
use super::common::graph::{Graph, Neighbours, clique_cover};
use super::common::prices::Defaults;
use super::common::{Elements, Explained, Kind, Modelled, Problem};
use super::placement::Placements;
use crate::input::limits::MAX_COPIES;
use crate::input::{self, Field, Range, Record, Shape};
use crate::model::text::{counted, listed, quoted};
use crate::model::{
    Form, Item, Names, Objective, Pins, Program, Row, Scale, Solution, Vertex, ones,
};

/// It is a key only so that a weighted graph gets a remedy.
const WEIGHT: Field = Field::optional(
    "weight",
    Shape::Number(Range::Any),
    "not allowed; the rule `apart` of an assignment takes weights",
);
const EDGES: Field = Field {
    shape: Shape::Rows(&[FROM, TO, WEIGHT]),
    ..LINKS
};
const VERTICES: Field = Field::optional(
    "vertices",
    Shape::Rows(&[
        ID,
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
const COLORS: Field = Field::required(
    "colors",
    Shape::RowsOrCount(&[ID, NAME]),
    "the colours that may be used, or how many",
);

pub const KIND: Kind = Kind {
    name: "coloring",
    example: include_str!("../../instances/channels.toml"),
    fields: &[EDGES, VERTICES, COLORS, MOVE_COSTS],
    read: |instance, defaults| Ok(Box::new(Coloring::read(instance, defaults)?)),
};

pub struct Coloring {
    pub graph: Graph,
    pub neighbours: Neighbours<Item>,
    pub placements: Placements,
    objective: Objective,
}

fn colors(instance: &Record) -> Result<Names> {
    let given = instance.need(&COLORS)?;
    if given.kind() != input::Kind::Number {
        return instance.rows(&COLORS)?.ids(&ID);
    }
    match given.count()? {
        count @ ..=MAX_COPIES => Ok(Names::numbered(count)),
        _ => Err(given.fault(
            format!("there are more than {MAX_COPIES} colours"),
            "write fewer",
        )),
    }
}

impl Coloring {
    fn read(instance: &Record, defaults: Defaults) -> Result<Self> {
        let (graph, rows) = Graph::read(instance, &EDGES, &VERTICES)?;
        if let Some(weight) = rows.edges.cells(&WEIGHT).flatten().next() {
            let remedy = "to let neighbours share a colour at a price, set problem = \"assignment\", list the colours as `slots` with capacity = inf, \
                and add the rule { rule = \"apart\", links = …, penalty = 1 } with these edges as its links";
            let cause =
                "in a colouring, neighbours never share a colour, so an edge has no `weight`";
            // Earlier releases read such a sheet, and passed over the column.
            if !weight.is_in_a_sheet() {
                return Err(weight.fault(cause, remedy));
            }
            instance.context.warn_once(WEIGHT.name, || {
                format!(
                    "{}: {cause}, and that column is passed over; {remedy}",
                    weight.source().name
                )
            });
        }
        if let Some(edge) = graph.ends.iter().position(|[from, to]| from == to) {
            return Err(rows.edges.row(edge).fault(
                "this edge is a loop, and no vertex differs from itself",
                "remove it",
            ));
        }
        let vertices = graph.vertices.names().clone().into();
        let colors = colors(instance)?.into();
        let prices = graph.vertex_prices(&rows, defaults)?;
        let placements =
            Placements::implicit(vertices, colors, ("vertex", "color"), prices, instance)?
                .counting_slots();
        let in_use = placements.slots_in_use().map(|(_, in_use)| in_use);
        let objective = Objective::minimising(
            Scale::default(),
            Form::sparse(placements.variable_count(), ones(in_use)),
        );
        Ok(Self {
            neighbours: graph.neighbours(),
            graph,
            placements,
            objective,
        })
    }

    /// The largest that a greedy search finds.
    pub fn large_clique(&self) -> Vec<Item> {
        clique_cover(&self.neighbours)
            .into_iter()
            .max_by_key(Vec::len)
            .unwrap_or_default()
    }
}

impl Problem for Coloring {
    fn elements(&self) -> &dyn Elements {
        &self.placements
    }

    fn objective(&self) -> &Objective {
        &self.objective
    }

    fn violations(&self, solution: &Solution) -> Vec<String> {
        let mut colors: IndexVec<Vertex, _> = index_vec![None; self.graph.vertices.len()];
        for (vertex, color) in self.placements.pairs_in(solution) {
            colors[Vertex::from_foreign(vertex)] = Some(color);
        }
        let clash = |ends: &[Vertex; 2]| {
            let color = colors[ends[0]].filter(|&color| Some(color) == colors[ends[1]])?;
            let color = quoted(self.placements.slots.get(color));
            let [from, to] = ends.map(|end| quoted(self.graph.vertices.get(end)));
            Some(format!(
                "the neighbours {from} and {to} both have the color {color}"
            ))
        };
        let mut violations = self.placements.violations(solution, true);
        violations.extend(self.graph.ends.iter().filter_map(clash));
        violations
    }
}

impl Modelled for Coloring {
    /// In each clique, a colour goes to one vertex if it is in use, and else to none.
    fn model(&self) -> Program {
        let placements = &self.placements;
        let mut program = placements.program(true);
        let lone = self
            .neighbours
            .iter_enumerated()
            .filter(|(_, own)| own.is_empty())
            .map(|(vertex, _)| vec![vertex]);
        for clique in clique_cover(&self.neighbours).into_iter().chain(lone) {
            for (color, in_use) in placements.slots_in_use() {
                let holders = ones(
                    clique
                        .iter()
                        .map(|&vertex| placements.grid_element(vertex, color)),
                );
                program
                    .rows
                    .push(Row::at_most(holders.chain([(in_use, -1)]), 0));
            }
        }
        program
    }

    fn model_size(&self) -> usize {
        3 * (self.graph.ends.len() + self.graph.vertices.len()) * self.placements.slots.len()
    }
}

impl Explained for Coloring {
    fn value_name(&self) -> &'static str {
        "colours in use"
    }

    fn obstacle(&self, _: &Pins) -> Option<String> {
        let clique = self.large_clique();
        let colors = self.placements.slots.len();
        let names = listed(
            clique
                .iter()
                .map(|&vertex| quoted(self.placements.items.get(vertex))),
        );
        (clique.len() > colors).then(|| {
            format!(
                "{names} are all neighbours, and there are only {}",
                counted(colors, "color")
            )
        })
    }

    fn graph(&self) -> Option<&Graph> {
        Some(&self.graph)
    }
}
