//! Splits a problem on how many options are taken, where the fractional optimum takes no whole
//! number.
//!
//! When values follow weights, the bound rests on a fraction of an item and no choice comes near
//! it. "At most ⌊k⌋" and "at least ⌈k⌉" each have a far better bound. Items that are added and
//! items that are kept can be counted apart: they differ in the sign of their change cost.

use super::relaxation::Relaxation;
use super::{Collector, Model, relax};
use crate::model::{Element, Form, Limit, indices};
use crate::solvers::engines::dual::MAX_LIMITS;

/// Once on what is added and once on what is kept; there is nothing more to count.
const MAX_DEPTH: usize = 2;
/// A count this close to a whole number is one, but for rounding noise.
const WHOLE: f64 = 1e-6;
/// Added to the share of the gap that a half closes, so that a half that closes none does not hide
/// the other.
const LEAST_LIFT: f64 = 0.01;
/// A split this good ends the looking, and one this poor is not worth its two searches.
const GOOD_SCORE: f64 = 0.5;
const POOR_SCORE: f64 = 0.005;

/// A count of the options taken, and its negation.
type Counter = [Form; 2];

/// One side of a split: the relaxation with the counter's form held at or below `max`.
struct Half {
    relaxation: Relaxation,
    max: i64,
}

struct Split<'c> {
    counter: &'c Counter,
    /// None where a side has nothing at or below the cutoff.
    halves: [Option<Half>; 2],
    /// The product of the shares of the gap that the halves close.
    score: f64,
}

/// Parts that between them hold every choice at or below the cutoff; none if no split helps.
pub fn by_count(
    whole: &Relaxation,
    model: &Model,
    collector: &dyn Collector,
) -> Option<Vec<Relaxation>> {
    let labels = || whole.normalised.groups.labels();
    let size = labels().max()?.index() + 1;
    let counter = |counts: &dyn Fn(Element) -> bool| {
        let each = |sign: i64| indices(size).map(move |label| sign * i64::from(counts(label)));
        [1, -1].map(|sign| Form::new(0, each(sign).collect()))
    };
    let mut counters = vec![counter(&|_| true)];
    let limited = model.limits.iter().map(|limit| limit.form);
    for form in limited.chain([model.minimise]) {
        let is_negative = |label| form.coefficient(label) < 0;
        if labels().any(is_negative) && !labels().all(is_negative) {
            counters.extend([counter(&is_negative), counter(&|label| !is_negative(label))]);
        }
    }
    parts(whole, model, &counters, MAX_DEPTH, collector)
}

fn parts(
    whole: &Relaxation,
    model: &Model,
    counters: &[Counter],
    depth: usize,
    collector: &dyn Collector,
) -> Option<Vec<Relaxation>> {
    if depth == 0 || model.limits.len() == MAX_LIMITS {
        return None;
    }
    let split =
        best_split(whole, model, counters, collector).filter(|split| split.score >= POOR_SCORE)?;
    let mut all = Vec::new();
    for (form, half) in split.counter.iter().zip(split.halves) {
        let Some(Half { relaxation, max }) = half else {
            continue;
        };
        let narrowed = model.and(Limit { form, max });
        let finer = parts(&relaxation, &narrowed, counters, depth - 1, collector);
        all.extend(finer.unwrap_or_else(|| vec![relaxation]));
    }
    Some(all)
}

fn best_split<'c>(
    whole: &Relaxation,
    model: &Model,
    counters: &'c [Counter],
    collector: &dyn Collector,
) -> Option<Split<'c>> {
    let mut best: Option<Split> = None;
    for split in counters
        .iter()
        .filter_map(|counter| split_on(counter, whole, model, collector))
    {
        let is_good = split.score > GOOD_SCORE;
        if best.as_ref().is_none_or(|best| split.score > best.score) {
            best = Some(split);
        }
        if is_good {
            break;
        }
    }
    best
}

/// None if the count is whole at the fractional optimum.
fn split_on<'c>(
    counter: &'c Counter,
    whole: &Relaxation,
    model: &Model,
    collector: &dyn Collector,
) -> Option<Split<'c>> {
    let [count, negated] = counter;
    let fractional =
        Some(whole.fractional(count)).filter(|count| (count - count.round()).abs() > WHOLE)?;
    let below = fractional.floor() as i64;
    let halves = [(count, below), (negated, -below - 1)].map(|(form, max)| {
        let groups = whole.groups_within(collector.cutoff())?;
        let narrowed = model.and(Limit { form, max });
        let relaxation = relax(groups, &narrowed, Some(whole), collector)?;
        (relaxation.bound() <= collector.cutoff()).then_some(Half { relaxation, max })
    });
    let gap = collector.cutoff() as f64 - whole.bound() as f64 + 1.0;
    let lift = |half: &Half| (half.relaxation.bound() as f64 - whole.bound() as f64).max(0.0) / gap;
    let score = halves
        .iter()
        .map(|half| half.as_ref().map_or(1.0, lift) + LEAST_LIFT)
        .product();
    Some(Split {
        counter,
        halves,
        score,
    })
}
