//! The proof for a small load balance: a level of the peak is a room for each slot, and whether the
//! budget can reach it is an assignment with sizes. It heeds the first resource.

use super::assignment::Knapsacks;
use super::engines::slots::{self, Options};
use super::placement::{Rooms, Setting, prefer_emptier};
use super::search::{Answer, Incumbent, Method, Question};
use super::solver::Solver;
use crate::model::{Form, Limit, Peak, Pins, Solution};
use crate::problems::Elements;
use crate::problems::load_balance::LoadBalance;
use crate::problems::placement::packing::Packing;

/// On more pairs, the search as an assignment takes too long for a node.
const MAX_LISTED_PAIRS: usize = 20_000;
/// Nodes times pairs. Slots that must be filled almost exactly make for a search that never ends.
const MAX_WORK: usize = 10_000_000;

impl Solver for LoadBalance {
    fn search(&self, incumbent: &mut Incumbent) -> bool {
        let (packing, question) = (&self.packing, incumbent.question);
        let resource = packing.resources.first();
        if incumbent.control.method != Method::Exact
            || packing.placements.has_slot_costs()
            || packing.placements.count() > MAX_LISTED_PAIRS
            || resource.sizes.iter().any(|&size| size < 0)
        {
            return false;
        }
        if question.minimise.is_linear() {
            let mut limits = question.limit_parts();
            let at_level =
                |limit: Limit| Some(rooms_at(packing, first_peak(limit.form)?, limit.max));
            let rooms = limits
                .find_map(at_level)
                .unwrap_or_else(|| resource.rooms.clone());
            let search = |relaxed: &mut Incumbent| search_as_assignment(packing, &rooms, relaxed);
            incumbent.learn_from(&question.plain_part(), Method::Exact, search, |it| it);
        } else if let Some((peak, price)) =
            first_peak(question.minimise).zip(question.price_limit())
        {
            lower_peak(packing, peak, price, incumbent);
        }
        false
    }

    fn setting(&self) -> Option<Setting<'_>> {
        Some(Setting::of(&self.packing))
    }

    fn preferred(&self, question: &Question, solution: &Solution) -> Option<Solution> {
        prefer_emptier(self.setting()?, question, solution)
    }
}

fn first_peak(form: &Form) -> Option<&Peak> {
    form.as_peak().filter(|peak| peak.resource == 0)
}

/// What each slot may hold, by its capacity and by a level.
fn rooms_at(packing: &Packing, peak: &Peak, level: i64) -> Rooms {
    let by_capacity = packing.resources.first().rooms.iter_enumerated();
    by_capacity
        .map(|(slot, &room)| room.min(peak.room(slot, level)))
        .collect()
}

/// Asks, again and again, whether the price allows a level below the best.
fn lower_peak(packing: &Packing, peak: &Peak, price: Limit, incumbent: &mut Incumbent) {
    let control = incumbent.control.aside(Method::Exact, 0.0);
    let mut question = Question {
        minimise: price.form,
        ..incumbent.question.clone()
    }
    .plain_part();
    question.limits.retain(|limit| limit.role() != price.role());
    question.good_enough = Some(price.max);
    while !incumbent.is_finished() {
        let mut below = Incumbent::new(&question, &control).capped(price.max);
        let rooms = rooms_at(packing, peak, incumbent.cutoff());
        search_as_assignment(packing, &rooms, &mut below);
        match below.into_answer() {
            // It may break a limit that the plain question lacks.
            Answer::Found { solution, .. } if incumbent.offer(solution.clone()) => {}
            Answer::Infeasible => incumbent.exhaust(),
            Answer::Found { .. } | Answer::Unknown { .. } => return,
        }
    }
}

fn search_as_assignment(packing: &Packing, rooms: &Rooms, incumbent: &mut Incumbent) {
    if rooms.iter().any(|&room| room < 0) {
        return incumbent.exhaust();
    }
    let options = options(packing, rooms, incumbent.question.pins);
    let max_nodes = (MAX_WORK / packing.placements.count().max(1)) as u64;
    slots::search(&options, Knapsacks::default(), max_nodes, incumbent);
}

/// Each item's options among slots with these rooms. That lists every pair.
pub fn options(packing: &Packing, rooms: &Rooms, pins: &Pins) -> Options {
    let (placements, mut options) = (&packing.placements, Options::new(rooms.iter().copied()));
    for (item, &size) in packing.resources.first().sizes.iter_enumerated() {
        for pair in placements.candidates(item, pins, |pair| pins.state(pair)) {
            options.push(placements.slot_of(pair), size, pair);
        }
        options.end_item();
    }
    options
}
