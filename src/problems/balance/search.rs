//! To get every slot down to a level, each must shed its excess, and the cheapest way to do that is a
//! small knapsack for each slot. That gives the bound. What is shed is then packed into the room that
//! is left; when it fits, as it mostly does, the bound is met. Nothing there lists all items × slots.
//!
//! Where it does not fit and the pairs are few, a level is searched as an assignment with sizes.

use super::Balance;
use crate::model::{Form, Limit, Peak};
use crate::problems::Elements;
use crate::problems::assignment::Knapsacks;
use crate::problems::packing::Shedding;
use crate::search::{Answer, Control, Incumbent, Method, Question, slots};

const MAX_LISTED_PAIRS: usize = 20_000;
/// Nodes times pairs. Slots that must be filled almost exactly make for a search that never ends.
const MAX_WORK: usize = 10_000_000;

/// Takes one linear form and the peak into account; the incumbent checks the rest.
pub fn search(problem: &Balance, incumbent: &mut Incumbent) {
    let question = incumbent.question;
    if question.minimise.is_linear() {
        let mut levels = question.limits.iter().flat_map(|limit| limit.parts());
        let level = levels.find_map(|limit| Some((problem.own_peak(limit.form)?, limit.max)));
        problem.lower_price(&problem.rooms(level), incumbent);
    } else if let Some(peak) = problem.own_peak(question.minimise) {
        // With no budget, staying put still makes the better start for the tie rule.
        let moves = problem.packing.placements.distance_form(question.origin);
        problem.lower_peak(peak, question.price_limit().unwrap_or(Limit { form: &moves, max: i64::MAX }), incumbent);
    }
}

impl Balance {
    fn lower_price(&self, rooms: &[i64], incumbent: &mut Incumbent) {
        let question = incumbent.question;
        let shedding = Shedding::new(&self.packing, question.minimise, question.pins, question.origin);
        let Some(plan) = shedding.as_ref().and_then(|it| it.plan(rooms, true, &incumbent.control.stop)) else {
            return incumbent.exhaust();
        };
        incumbent.raise_bound(plan.least_price);
        plan.pack_cheapest(incumbent);
        if self.may_list_pairs(incumbent) {
            let assign = |relaxed: &mut Incumbent| self.assign(rooms, relaxed);
            incumbent.learn_from(&question.plain_part(), Method::Exact, assign, |solution| solution);
        }
    }

    /// The least level that the limit on the price allows, then the least at which a packing is found.
    fn lower_peak(&self, peak: &Peak, price: Limit, incumbent: &mut Incumbent) {
        let (question, stop) = (incumbent.question, &incumbent.control.stop);
        let Some(shedding) = Shedding::new(&self.packing, price.form, question.pins, question.origin) else {
            return incumbent.exhaust();
        };
        for is_exact in [false, true] {
            let is_possible = |level| {
                let rooms = self.rooms(Some((peak, level)));
                stop.is_due() || shedding.plan(&rooms, is_exact, stop).is_some_and(|it| it.least_price <= price.max)
            };
            incumbent.raise_bound(first_level(incumbent.bound(), incumbent.cutoff(), is_possible));
        }
        first_level(incumbent.bound(), incumbent.cutoff(), |level| {
            if level <= incumbent.cutoff() && !incumbent.is_finished() {
                let rooms = self.rooms(Some((peak, level)));
                let packed = shedding.plan(&rooms, true, stop).and_then(|plan| plan.pack_within(price.max));
                packed.map(|solution| incumbent.offer(solution));
            }
            level > incumbent.cutoff() || incumbent.is_finished()
        });
        if price.max < i64::MAX {
            self.prove_peak(peak, price, incumbent);
        }
    }

    /// Asks, again and again, whether the price allows a level below the best.
    fn prove_peak(&self, peak: &Peak, price: Limit, incumbent: &mut Incumbent) {
        let control = Control { progress: None, gap: 0.0, ..incumbent.control.clone() };
        let mut question = Question { minimise: price.form, ..incumbent.question.clone() }.plain_part();
        question.limits.retain(|limit| !std::ptr::eq(limit.form, price.form));
        question.good_enough = Some(price.max);
        while self.may_list_pairs(incumbent) {
            let mut below = Incumbent::new(&question, &control).capped(price.max);
            self.assign(&self.rooms(Some((peak, incumbent.cutoff()))), &mut below);
            match below.into_answer() {
                Answer::Found { solution, .. } => {
                    if !incumbent.offer(solution) {
                        return;
                    }
                }
                Answer::Infeasible => incumbent.exhaust(),
                Answer::Unknown { .. } => return,
            }
        }
    }

    fn may_list_pairs(&self, incumbent: &Incumbent) -> bool {
        let is_wanted = incumbent.control.method == Method::Exact && !incumbent.is_finished();
        is_wanted && self.packing.placements.count() <= MAX_LISTED_PAIRS
    }

    fn assign(&self, rooms: &[i64], incumbent: &mut Incumbent) {
        if rooms.iter().any(|&room| room < 0) {
            return incumbent.exhaust();
        }
        let options = self.packing.options(rooms, incumbent.question.pins);
        let max_nodes = (MAX_WORK / self.packing.placements.count().max(1)) as u64;
        slots::search(&options, Knapsacks::default(), &self.objective.loss, max_nodes, incumbent);
    }

    /// The form as a peak, unless it is none or that of another resource.
    fn own_peak<'a>(&self, form: &'a Form) -> Option<&'a Peak> {
        form.as_peak().filter(|peak| peak.sizes == self.packing.sizes.units)
    }

    /// What each slot may hold, by its capacity and by a level.
    fn rooms(&self, level: Option<(&Peak, i64)>) -> Vec<i64> {
        let room = |(slot, &room): (usize, &i64)| level.map_or(room, |(peak, level)| room.min(peak.room(slot, level)));
        self.packing.rooms.iter().enumerate().map(room).collect()
    }
}

/// The first level from `low` at which `holds`, trying those near `low` first; `high + 1` if none.
fn first_level(mut low: i64, high: i64, mut holds: impl FnMut(i64) -> bool) -> i64 {
    let (mut end, mut stride) = (high + 1, (low.abs() >> 14).max(1));
    let mut level = low;
    while low < end {
        if holds(level) {
            end = level;
        } else {
            (low, stride) = (level + 1, stride.saturating_mul(4));
        }
        level = low + stride.min((end - low) / 2);
    }
    end
}
