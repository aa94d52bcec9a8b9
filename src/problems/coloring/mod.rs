//! Colouring: neighbours differ, and as few colours as possible are in use.

mod palette;
mod search;
mod tabu;

use anyhow::Result;

use super::graph::{Graph, LINKS, X, Y, clique_cover};
use super::placements::{MOVE_COSTS, Placements};
use super::prices::{ADD_COST, DELETE_COST, IS_CURRENT, IS_GOAL};
use super::seating::Seating;
use super::{Defaults, Elements, Gauge, ID, Kind, Problem};
use crate::input::{Field, Record, Shape};
use crate::model::text::{counted, listed, quoted};
use crate::model::{Decimal, Element, Form, Objective, Pins, Scale, Solution};
use crate::search::anneal::Neighbourhood;
use crate::search::milp::{Program, Row, ones};
use crate::search::{Buckets, Incumbent};

const VERTICES: Field = Field::optional(
    "vertices",
    Shape::Rows(&[ID, ADD_COST, DELETE_COST, IS_CURRENT, IS_GOAL, X, Y]),
    "vertices, beside those that edges name",
);
const COLORS: Field = Field::required("colors", Shape::Rows(&[ID]), "the colours that may be used");

pub const KIND: Kind = Kind {
    name: "coloring",
    example: include_str!("../../../instances/channels.toml"),
    fields: &[LINKS, VERTICES, COLORS, MOVE_COSTS],
    read: |instance, defaults| Ok(Box::new(Coloring::read(instance, defaults)?)),
};

struct Coloring {
    graph: Graph,
    neighbours: Buckets<u32>,
    placements: Placements,
    objective: Objective,
}

impl Coloring {
    fn read(instance: &Record, defaults: Defaults) -> Result<Self> {
        let (graph, rows) = Graph::read(instance, &LINKS, &VERTICES)?;
        if let Some(edge) = graph.ends.iter().position(|[from, to]| from == to) {
            return Err(rows
                .edges
                .row(edge)
                .fault("this edge is a loop, and no vertex differs from itself", "remove it"));
        }
        let (colors, prices) = (instance.rows(&COLORS)?.ids(&ID)?, graph.vertex_prices(&rows, defaults)?);
        let placements = Placements::all_pairs(graph.vertices.clone(), colors, ("vertex", "color"), prices, instance)?
            .counting_slots();
        let in_use = (0..placements.slots.len() as u32).filter_map(|color| placements.in_use(color));
        let objective =
            Objective::minimising(Scale::default(), Form::sparse(placements.variable_count(), ones(in_use)));
        Ok(Self { neighbours: graph.neighbours(), graph, placements, objective })
    }

    /// The solution that gives each vertex its colour.
    fn solution(&self, picks: &[u32]) -> Solution {
        let pairs = (0..).zip(picks).filter_map(|(vertex, &color)| self.placements.element((vertex, color)));
        self.placements.with_helpers(pairs.collect(), &[])
    }

    fn largest_clique(&self) -> Vec<u32> {
        clique_cover(&self.neighbours).into_iter().max_by_key(Vec::len).unwrap_or_default()
    }
}

impl Problem for Coloring {
    fn elements(&self) -> &dyn Elements {
        &self.placements
    }

    fn objective(&self) -> &Objective {
        &self.objective
    }

    fn graph(&self) -> Option<&Graph> {
        Some(&self.graph)
    }

    fn violations(&self, solution: &Solution) -> Vec<String> {
        let (placements, mut colors) = (&self.placements, vec![None; self.graph.vertices.len()]);
        placements.pairs_in(solution).for_each(|(vertex, color)| colors[vertex as usize] = Some(color));
        let clash = |ends: &[u32; 2]| {
            let color = colors[ends[0] as usize].filter(|&color| Some(color) == colors[ends[1] as usize])?;
            let [from, to] = ends.map(|end| quoted(self.graph.vertices.get(end)));
            Some(format!("the neighbours {from} and {to} both have the color {}", quoted(placements.slots.get(color))))
        };
        placements.violations(solution, true).into_iter().chain(self.graph.ends.iter().filter_map(clash)).collect()
    }

    fn obstacle(&self, _: &Pins) -> Option<String> {
        let (clique, colors) = (self.largest_clique(), self.placements.slots.len());
        let names = listed(clique.iter().map(|&vertex| quoted(self.graph.vertices.get(vertex))));
        (clique.len() > colors)
            .then(|| format!("{names} are all neighbours, and there are only {}", counted(colors, "color")))
    }

    fn model(&self) -> Program {
        let (placements, mut program) = (&self.placements, self.placements.program(true));
        let lone = (0..).zip(self.neighbours.iter()).filter(|(_, own)| own.is_empty()).map(|(vertex, _)| vec![vertex]);
        for clique in clique_cover(&self.neighbours).into_iter().chain(lone) {
            for (color, used) in
                (0..placements.slots.len() as u32).filter_map(|color| Some((color, placements.in_use(color)?)))
            {
                let holders = ones(clique.iter().map(|&vertex| placements.of_item(vertex).start + color));
                program.rows.push(Row::at_most(holders.chain([(used, -1)]), 0));
            }
        }
        program
    }

    fn model_size(&self) -> usize {
        3 * (self.graph.ends.len() + self.graph.vertices.len()) * self.placements.slots.len()
    }

    fn is_decisive(&self, variable: Element) -> bool {
        !self.placements.is_allowed(variable)
    }

    fn least_loss(&self) -> i64 {
        self.largest_clique().len().max(self.graph.vertices.len().min(1)) as i64
    }

    fn search(&self, incumbent: &mut Incumbent) -> bool {
        search::search(self, incumbent);
        incumbent.is_finished()
    }

    fn neighbourhood(&self, start: &Solution, origin: &Solution) -> Option<Box<dyn Neighbourhood + '_>> {
        Some(Box::new(Seating::new(&self.placements, false, Some(&self.neighbours), start, origin)))
    }

    fn gauges(&self, solution: &Solution) -> Vec<Gauge<'_>> {
        self.placements.gauges(solution, |_| Decimal::ONE, &[])
    }
}
