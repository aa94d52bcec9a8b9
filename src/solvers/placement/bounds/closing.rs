//! To close a slot, all its items must move, and the slots that stay must have room for everything.
//! Which slots stay is then a knapsack.

use super::super::model::Model;
use super::fares::Fares;
use crate::model::{Element, Form, Limit, Pins, Scale, Slot, Solution};
use crate::solvers::engines::choice::{self, Groups, NOTHING};
use crate::solvers::engines::dual::MAX_LIMITS;
use crate::solvers::search::{Answer, Control, Incumbent, Method, Question, Stop};

/// With so few slots the linear bound is off by much of one, and the knapsack is quick to solve.
const MAX_EXACT_SLOTS: usize = 40;

/// The knapsack's bound. None unless what is minimised is a weight on each slot in use.
pub fn bound(
    model: &Model,
    fares: &Fares,
    budget: i64,
    weights: &Form,
    stop: &Stop,
) -> Option<i64> {
    let slots = || model.placements.slots.indices();
    (weights.is_linear() && model.has_plateaus()).then_some(())?;
    let over_slots =
        |constant, of: &dyn Fn(Slot) -> i64| Form::new(constant, slots().map(of).collect());
    let fares_in = |slot: Slot| fares.residents[slot].iter().map(|&item| fares.of[item]);
    let emptying = |slot| fares_in(slot).flatten().sum::<i64>();
    let mut limits = vec![(
        over_slots(slots().map(emptying).sum(), &|slot| -emptying(slot)),
        budget,
    )];
    let lanes = model
        .lanes
        .rooms()
        .iter()
        .filter_map(|it| Some((it, it.plain_sizes()?)));
    for (lane, sizes) in lanes.take(MAX_LIMITS - 1) {
        let total = sizes.iter().sum();
        let room = |slot: Slot| lane.limits[slot].min(total);
        // Rooms that are too large to add up say nothing anyway.
        if slots().map(|slot| i128::from(room(slot))).sum::<i128>() < i128::from(Scale::MAX_SUM) {
            limits.push((over_slots(0, &|slot| -room(slot)), -total));
        }
    }
    let mut groups = Groups::default();
    for slot in slots() {
        let may_close = fares_in(slot).all(|fare| fare.is_some());
        groups.push(
            [Element::new(slot.index())]
                .into_iter()
                .chain(may_close.then_some(NOTHING)),
        );
    }
    let weight = |slot| {
        model
            .placements
            .in_use(slot)
            .map_or(0, |it| weights.coefficient(it))
    };
    let question = Question {
        minimise: &over_slots(weights.constant(), &weight),
        limits: limits
            .iter()
            .map(|(form, max)| Limit { form, max: *max })
            .collect(),
        pins: &Pins::default(),
        origin: &Solution::default(),
        good_enough: None,
    };
    let control = Control {
        method: if slots().len() <= MAX_EXACT_SLOTS {
            Method::Exact
        } else {
            Method::Heuristic
        },
        stop: stop.clone(),
        ..Control::default()
    };
    let mut knapsack = Incumbent::new(&question, &control);
    choice::solve(groups, None, &mut knapsack);
    Some(match knapsack.into_answer() {
        Answer::Found { bound, .. } | Answer::Unknown { bound } => bound,
        Answer::Infeasible => i64::MAX,
    })
}
