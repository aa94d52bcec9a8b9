//! Which solver a problem gets. One that is not listed here is solved on its model alone.

use std::any::Any;

use crate::problems::Problem;
use crate::problems::assignment::Assignment;
use crate::problems::bin_packing::BinPacking;
use crate::problems::clique::Clique;
use crate::problems::clustering::Clustering;
use crate::problems::coloring::Coloring;
use crate::problems::common::tree::Tree;
use crate::problems::custom::Custom;
use crate::problems::knapsack::Knapsack;
use crate::problems::load_balance::LoadBalance;
use crate::problems::multiple_choice::MultipleChoice;
use crate::problems::ranking::Ranking;
use crate::problems::vertex_cover::VertexCover;
use crate::solvers::solver::Solver;

/// Gives the solver if the problem is of its type.
type Entry = fn(&dyn Any) -> Option<&dyn Solver>;

const SOLVERS: &[Entry] = &[
    solver_of::<Knapsack>,
    solver_of::<MultipleChoice>,
    solver_of::<Assignment>,
    solver_of::<Tree>,
    solver_of::<BinPacking>,
    solver_of::<LoadBalance>,
    solver_of::<Coloring>,
    solver_of::<VertexCover>,
    solver_of::<Clique>,
    solver_of::<Clustering>,
    solver_of::<Ranking>,
    solver_of::<Custom>,
];

fn solver_of<P: Any + Solver>(problem: &dyn Any) -> Option<&dyn Solver> {
    Some(problem.downcast_ref::<P>()?)
}

struct ModelAlone;

impl Solver for ModelAlone {}

pub fn solver_for(problem: &dyn Problem) -> &dyn Solver {
    let listed = SOLVERS.iter().find_map(|entry| entry(problem));
    listed.unwrap_or(&ModelAlone)
}
