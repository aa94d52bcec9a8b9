//! Vertex cover. All but one vertex of any clique must be in, which is far tighter than edge by edge.

use super::Weighted;
use crate::model::text::quoted;
use crate::model::{Objective, Solution};
use crate::problems::graph::{clique_cover, heavy_cliques};
use crate::problems::subset::{Bond, Subset};
use crate::problems::{Elements, Graph, Problem};
use crate::search::anneal::Neighbourhood;
use crate::search::milp::{Program, Row, ones};

pub struct Cover(pub(super) Weighted);

fn all_but_one(clique: Vec<u32>) -> Row {
    let needed = (clique.len() as i64 - 1).max(1);
    Row::at_least(ones(clique), needed)
}

impl Problem for Cover {
    fn elements(&self) -> &dyn Elements {
        &self.0.vertices
    }

    fn objective(&self) -> &Objective {
        &self.0.objective
    }

    fn graph(&self) -> Option<&Graph> {
        Some(&self.0.graph)
    }

    fn violations(&self, solution: &Solution) -> Vec<String> {
        let bare = self.0.graph.ends.iter().filter(|ends| !ends.iter().any(|&end| solution.contains(end)));
        let names = bare.map(|ends| ends.map(|end| quoted(self.0.graph.vertices.get(end))));
        names.map(|[from, to]| format!("the edge [{from}, {to}] is not covered")).collect()
    }

    fn model(&self) -> Program {
        let loops = self.0.graph.ends.iter().filter(|[from, to]| from == to).map(|ends| vec![ends[0]]);
        let rows = clique_cover(&self.0.neighbours).into_iter().chain(loops).map(all_but_one).collect();
        Program { rows, ..Program::new(self.0.vertices.count()) }
    }

    fn model_size(&self) -> usize {
        3 * self.0.graph.ends.len()
    }

    fn violated_rows(&self, values: &[f64]) -> Vec<Row> {
        heavy_cliques(&self.0.neighbours, &|vertex| 1.0 - values[vertex as usize], 1.0)
            .into_iter()
            .map(all_but_one)
            .collect()
    }

    /// Each edge in turn takes what both its ends have left of their weights.
    fn least_loss(&self) -> i64 {
        let mut left: Vec<_> = (0..self.0.vertices.count() as u32)
            .map(|vertex| self.0.objective.loss.coefficient(vertex).max(0))
            .collect();
        let take = |&[from, to]: &[u32; 2]| {
            let share = left[from as usize].min(left[to as usize]);
            (left[from as usize], left[to as usize]) = (left[from as usize] - share, left[to as usize] - share);
            share
        };
        self.0.objective.loss.floor() + self.0.graph.ends.iter().map(take).sum::<i64>()
    }

    fn neighbourhood(&self, start: &Solution, _: &Solution) -> Option<Box<dyn Neighbourhood + '_>> {
        Some(Box::new(Subset::new(self.0.vertices.count(), Bond::Cover(&self.0.neighbours), start)))
    }
}
