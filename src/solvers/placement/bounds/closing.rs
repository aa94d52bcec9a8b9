//! To close a slot, all its items must move, and the slots that stay must have room for everything.
//! Which slots stay is then a knapsack.

use super::super::model::Model;
use super::super::sums::Sum;
use super::fares::Fares;
use crate::model::{Element, Form, Limit, Pins, Scale, Slot, Solution};
use crate::solvers::engines::choice::{self, Groups, NOTHING};
use crate::solvers::engines::dual::MAX_LIMITS;
use crate::solvers::search::{Answer, Control, Incumbent, Method, Question, Stop};

/// With so few slots the linear bound is off by much of one, and the knapsack is quick to solve.
const MAX_EXACT_SLOTS: usize = 40;

/// Of the slots that stay, within a budget for fares. None unless their charges are minimised.
pub fn least_charge(model: &Model, fares: &Fares, budget: i64, stop: &Stop) -> Option<i64> {
    let own = (0..model.sums.len())
        .filter(|&it| model.minimises(it) && !model.sums[it].charges.is_empty());
    let limit = (emptying(model, fares), budget);
    own.map(|sum| {
        bound(
            model,
            fares,
            &charges(&model.sums[sum]),
            vec![limit.clone()],
            stop,
        )
    })
    .max()
}

/// Of emptying enough slots for the limits on their charges.
pub fn least_cost(model: &Model, fares: &Fares, stop: &Stop) -> i64 {
    let sums = model.sums.iter().filter(|sum| !sum.charges.is_empty());
    let limits = sums
        .filter_map(|sum| Some((charges(sum), sum.max?)))
        .collect();
    fares
        .least
        .saturating_add(bound(model, fares, &emptying(model, fares), limits, stop))
}

/// Both are forms over the slots that stay.
fn charges(sum: &Sum) -> Form {
    Form::new(sum.constant, sum.charges.raw.clone())
}

fn emptying(model: &Model, fares: &Fares) -> Form {
    let of_slot = |slot: Slot| {
        fares.residents[slot]
            .iter()
            .filter_map(|&it| fares.of[it])
            .sum::<i64>()
    };
    let each: Vec<_> = model
        .placements
        .slots
        .indices()
        .map(|slot| -of_slot(slot))
        .collect();
    Form::new(-each.iter().sum::<i64>(), each)
}

fn bound(
    model: &Model,
    fares: &Fares,
    minimise: &Form,
    mut limits: Vec<(Form, i64)>,
    stop: &Stop,
) -> i64 {
    let slots = || model.placements.slots.indices();
    for (lane, sizes) in model
        .lanes
        .rooms()
        .iter()
        .filter_map(|it| Some((it, it.plain_sizes()?)))
    {
        let total = sizes.iter().sum();
        let rooms: Vec<_> = lane.limits.iter().map(|&room| -room.min(total)).collect();
        // Rooms that are too large to add up say nothing anyway.
        if rooms.iter().map(|&room| -i128::from(room)).sum::<i128>() < i128::from(Scale::MAX_SUM) {
            limits.push((Form::new(0, rooms), -total));
        }
    }
    let mut groups = Groups::default();
    for slot in slots() {
        let may_close = fares.residents[slot]
            .iter()
            .all(|&item| fares.of[item].is_some());
        groups.push(
            [Element::new(slot.index())]
                .into_iter()
                .chain(may_close.then_some(NOTHING)),
        );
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
