//! To close a slot, all its items must move, and the slots that stay must have room for everything.
//! Which slots stay is then a knapsack.

use super::super::model::Model;
use super::super::sums::Sum;
use super::costs::MoveCosts;
use crate::model::{Element, Form, Item, Limit, Pins, Scale, Solution};
use crate::solvers::engines::choice::{self, Groups, NOTHING};
use crate::solvers::engines::dual::MAX_LIMITS;
use crate::solvers::search::{Answer, Control, Incumbent, Method, Question, Stop};

/// With so few slots the linear bound is off by much of one, and the knapsack is quick to solve.
const MAX_EXACT_SLOTS: usize = 40;

/// Of the slots that stay, within a budget. None unless their charges are minimised.
pub fn least_charge(model: &Model, costs: &MoveCosts, budget: i64, stop: &Stop) -> Option<i64> {
    let own =
        (0..model.sums.len()).filter(|&it| model.minimises(it) && counts_slots(&model.sums[it]));
    let limit = (emptying(model, costs), budget);
    let forms = own.map(|sum| charges(&model.sums[sum]));
    let bounds = forms.map(|it| bound(model, costs, &it, vec![limit.clone()], stop));
    bounds.max()
}

/// Of emptying enough slots for the limits on their charges.
pub fn least_cost(model: &Model, costs: &MoveCosts, stop: &Stop) -> i64 {
    let sums = model.sums.iter().filter(|sum| counts_slots(sum));
    let limits = sums.filter_map(|sum| Some((charges(sum), sum.max?)));
    let emptying = emptying(model, costs);
    let more = bound(model, costs, &emptying, limits.collect(), stop);
    costs.least.saturating_add(more)
}

/// Whether it is a value that grows with the slots in use.
fn counts_slots(sum: &Sum) -> bool {
    !sum.charges.is_empty() && !sum.prices_pairs()
}

/// Both are forms over the slots that stay.
fn charges(sum: &Sum) -> Form {
    Form::new(sum.constant, sum.charges.raw.clone())
}

fn emptying(model: &Model, costs: &MoveCosts) -> Form {
    let of_slot = |items: &[Item]| -items.iter().filter_map(|&it| costs.of[it]).sum::<i64>();
    let residents = costs.residents.iter().take(model.nowhere.index());
    let each: Vec<_> = residents.map(of_slot).collect();
    Form::new(-each.iter().sum::<i64>(), each)
}

fn bound(
    model: &Model,
    costs: &MoveCosts,
    minimise: &Form,
    mut limits: Vec<(Form, i64)>,
    stop: &Stop,
) -> i64 {
    let slots = || model.placements.slots.indices();
    for (lane, sizes) in model.lanes.plain_rooms() {
        let total = sizes.iter().sum();
        let rooms: Vec<_> = lane.limits.iter().map(|&room| -room.min(total)).collect();
        // Rooms that are too large to add up say nothing anyway.
        if rooms.iter().map(|&room| -i128::from(room)).sum::<i128>() < i128::from(Scale::MAX_SUM) {
            limits.push((Form::new(0, rooms), -total));
        }
    }
    let mut groups = Groups::default();
    for slot in slots() {
        let mut residents = costs.residents[slot].iter();
        let closing = residents
            .all(|&it| costs.of[it].is_some())
            .then_some(NOTHING);
        groups.push(std::iter::once(Element::new(slot.index())).chain(closing));
    }
    let limits = limits.iter().take(MAX_LIMITS);
    let question = Question {
        minimise,
        limits: limits
            .map(|(form, max)| Limit { form, max: *max })
            .collect(),
        pins: &Pins::default(),
        origin: &Solution::default(),
        good_enough: None,
    };
    let is_small = slots().len() <= MAX_EXACT_SLOTS;
    let control = Control {
        method: if is_small {
            Method::Exact
        } else {
            Method::Heuristic
        },
        stop: stop.clone(),
        ..Control::default()
    };
    let mut knapsack = Incumbent::new(&question, &control);
    choice::solve(groups, None, &mut knapsack);
    match knapsack.into_answer() {
        Answer::Found { bound, .. } | Answer::Unknown { bound } => bound,
        Answer::Infeasible => i64::MAX,
    }
}
