//! Splits a problem on how many options are taken, where the fractional optimum takes no whole number.
//!
//! When values follow weights, the bound rests on a fraction of an item and no choice comes near it.
//! "At most ⌊k⌋" and "at least ⌈k⌉" each have a far better bound. Items that are added and items
//! that are kept can be counted apart: they differ in the sign of their change cost.

use super::relaxation::Relaxation;
use super::{Model, Sink, relax};
use crate::model::{Form, Limit};
use crate::search::master::MAX_LIMITS;

/// Parts that between them hold every choice at or below the cutoff; none if no split helps.
pub fn by_count(whole: &Relaxation, model: &Model, sink: &dyn Sink) -> Option<Vec<Relaxation>> {
    let size = whole.groups.menu.labels().max()? + 1;
    let counter = |counts: &dyn Fn(u32) -> bool| {
        [1, -1].map(|sign| Form::new(0, (0..size).map(|label| sign * i64::from(counts(label))).collect()))
    };
    let mut counters = vec![counter(&|_| true)];
    for form in model.limits.iter().map(|limit| limit.form).chain([model.minimise]) {
        let is_negative = |label| form.coefficient(label) < 0;
        if whole.groups.menu.labels().any(is_negative) && !whole.groups.menu.labels().all(is_negative) {
            counters.extend([counter(&is_negative), counter(&|label| !is_negative(label))]);
        }
    }
    split(whole, model, &counters, 2, sink)
}

/// Each counter comes with its negation.
fn split(
    whole: &Relaxation,
    model: &Model,
    counters: &[[Form; 2]],
    depth: usize,
    sink: &dyn Sink,
) -> Option<Vec<Relaxation>> {
    if depth == 0 || model.limits.len() == MAX_LIMITS {
        return None;
    }
    let gap = sink.cutoff() as f64 - whole.bound() as f64 + 1.0;
    let halve = |[count, negated]: &'_ [Form; 2]| {
        let fractional = Some(whole.fractional(count)).filter(|count| (count - count.round()).abs() > 1e-6)?;
        let below = fractional.floor() as i64;
        let halves = [(count, below), (negated, -below - 1)].map(|(form, max)| {
            let half = relax(whole.menu_within(sink.cutoff())?, &model.and(Limit { form, max }), Some(whole), sink)?;
            (half.bound() <= sink.cutoff()).then_some((half, max))
        });
        let lift = |half: &Option<(Relaxation, i64)>| {
            half.as_ref().map_or(1.0, |(half, _)| (half.bound() as f64 - whole.bound() as f64).max(0.0) / gap)
        };
        Some((halves.iter().map(|half| lift(half) + 0.01).product::<f64>(), halves))
    };
    let mut best = None;
    for (counter, (score, halves)) in counters.iter().filter_map(|counter| Some((counter, halve(counter)?))) {
        if best.as_ref().is_none_or(|&(_, highest, _)| score > highest) {
            best = Some((counter, score, halves));
        }
        if score > 0.5 {
            break;
        }
    }
    let (counter, score, halves) = best?;
    if score < 0.005 {
        return None;
    }
    let mut parts = Vec::new();
    for (form, (half, max)) in counter.iter().zip(halves).filter_map(|(form, half)| Some((form, half?))) {
        let finer = split(&half, &model.and(Limit { form, max }), counters, depth - 1, sink);
        parts.extend(finer.unwrap_or_else(|| vec![half]));
    }
    Some(parts)
}
