//! The proof for a bin packing in one resource: on an arc flow, or as an assignment.

mod arc_flow;
mod flow_search;

use super::assignment::Knapsacks;
use super::engines::choice::NOTHING;
use super::engines::slots::{self, Options};
use super::load_balance::options;
use super::placement::Setting;
use super::search::{Incumbent, Method};
use super::solver::Solver;
use crate::model::{Element, Pin, Pins, Program, Row};
use crate::problems::Elements;
use crate::problems::bin_packing::BinPacking;

/// On few pairs, the root of the assignment is quicker than the flow and often enough.
/// On very many, it takes too long.
const FEW_PAIRS: usize = 2000;
const MAX_LISTED_PAIRS: usize = 200_000;
/// Slots that are alike make the assignment's search long, so it gets only this many nodes.
const ASSIGNMENT_NODES: u64 = 100;

impl Solver for BinPacking {
    fn search(&self, incumbent: &mut Incumbent) -> bool {
        if incumbent.question.is_plain()
            && !self.packing.placements.has_slot_costs()
            && incumbent.control.method == Method::Exact
        {
            prove(self, incumbent);
        }
        incumbent.is_finished()
    }

    /// The sizes poured into the slots that give the most room for their weight.
    fn least_loss(&self) -> i64 {
        let mut bins: Vec<_> = self.bins().filter(|bin| bin.room > 0).collect();
        bins.sort_by(|a, b| {
            (i128::from(a.weight) * i128::from(b.room))
                .cmp(&(i128::from(b.weight) * i128::from(a.room)))
        });
        let mut left = self.packing.resources.first().total_size();
        let mut bound = 0;
        for bin in bins {
            let poured = left.min(bin.room);
            left -= poured;
            bound += (bin.weight as u128 * poured as u128).div_ceil(bin.room as u128) as i64;
        }
        bound
    }

    fn setting(&self) -> Option<Setting<'_>> {
        Some(Setting::of(&self.packing))
    }

    fn lean_model(&self) -> Option<Program> {
        Some(self.loads_model())
    }

    /// An item is in a slot no more than that slot is in use.
    fn violated_rows(&self, values: &[f64]) -> Vec<Row> {
        self.packing.placements.broken_links(values)
    }

    /// Whether a slot is in use.
    fn is_decisive(&self, variable: Element) -> bool {
        !self.packing.placements.is_allowed(variable)
    }
}

/// The flow is the strongest model, where it applies.
fn prove(problem: &BinPacking, incumbent: &mut Incumbent) {
    let pairs = problem.packing.placements.count();
    if pairs <= FEW_PAIRS && !incumbent.is_finished() {
        search_as_assignment(problem, 1, incumbent);
    }
    if !incumbent.is_finished()
        && !flow_search::search(problem, incumbent)
        && pairs <= MAX_LISTED_PAIRS
    {
        search_as_assignment(problem, ASSIGNMENT_NODES, incumbent);
    }
}

/// The assignment may call an empty slot used, or a slot with only weightless items unused. So its
/// bound holds, but its solution has to be read anew.
fn search_as_assignment(problem: &BinPacking, max_nodes: u64, incumbent: &mut Incumbent) {
    let placements = &problem.packing.placements;
    let options = options_with_plugs(problem, incumbent.question.pins);
    incumbent.learn_from(
        incumbent.question,
        Method::Exact,
        |relaxed| slots::search(&options, Knapsacks::default(), max_nodes, relaxed),
        |solution| placements.solution(solution.below(placements.count()).iter()),
    );
}

/// There is one more item for each slot: a plug, which either puts it in use or fills it.
fn options_with_plugs(problem: &BinPacking, pins: &Pins) -> Options {
    let packing = &problem.packing;
    let mut options = options(packing, &packing.resources.first().rooms, pins);
    for bin in problem.bins() {
        if pins.state(bin.in_use) != Pin::Out {
            options.push(bin.slot, 0, bin.in_use);
        }
        options.push(bin.slot, bin.room, NOTHING);
        options.end_item();
    }
    options
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solvers::testing::{check_least_loss, check_rows, check_search};

    #[test]
    fn no_packing_is_lighter_than_the_poured_sizes() {
        check_least_loss::<BinPacking>("bin-packing");
    }

    #[test]
    fn no_packing_is_lighter_than_the_bound_of_the_assignment() {
        check_search("bin-packing", |problem, incumbent| {
            search_as_assignment(problem, 1, incumbent)
        });
    }

    #[test]
    fn no_packing_breaks_a_cut() {
        check_rows::<BinPacking>("bin-packing");
    }
}
