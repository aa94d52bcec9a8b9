//! The stages of a ranking, by swaps of neighbours.
//!
//! Any order that is not the plan has two neighbours that the plan has the other way round. Swapping
//! them leaves an order, so there is a way to the plan in waves of any size.

use super::super::limits::Usage;
use super::{Stages, Way};
use crate::model::{Name, Solution};
use crate::problems::Style;

/// From the solution `after` the waves so far, or from today's. None unless it is a whole ranking,
/// and no stage breaks a constraint.
pub fn stages(way: &Way, after: Option<&Solution>) -> Option<Stages> {
    let (instance, elements) = (way.instance, way.instance.elements());
    let (start, vanished) = way.start(after);
    if elements.style() != Style::Order
        || !vanished.is_empty()
        || !instance.violations(start).is_empty()
    {
        return None;
    }
    let id = |name| {
        if let Name::Id(id) = name {
            Some(id)
        } else {
            None
        }
    };
    let mut order: Vec<_> = instance
        .listing(start)
        .into_iter()
        .map(id)
        .collect::<Option<_>>()?;
    let loss = &instance.aims()[0].loss.parts()[0];
    // What swapping the neighbours at a rank gains, if the plan wants that.
    let gain = |order: &[&str], rank: usize| {
        let (upper, lower) = (order[rank], *order.get(rank + 1)?);
        let (held, wanted) = (
            elements.find(Name::Pair(upper, lower))?,
            elements.find(Name::Pair(lower, upper))?,
        );
        way.plan
            .contains(wanted)
            .then(|| loss.coefficient(held) - loss.coefficient(wanted))
    };
    let mut gains: Vec<_> = (0..order.len()).map(|rank| gain(&order, rank)).collect();
    let mut swap_best = |order: &mut Vec<&str>| {
        let (rank, _) = gains
            .iter()
            .enumerate()
            .filter(|it| it.1.is_some())
            .max_by_key(|it| it.1)?;
        order.swap(rank, rank + 1);
        (rank.saturating_sub(1)..=rank + 1).for_each(|near| gains[near] = gain(order, near));
        Some(())
    };

    // Every swap takes the same of a wave's limits.
    swap_best(&mut order)?;
    let one = Usage::of(instance, &way.changes(after, &elements.ordered(&order)?));
    let per_wave = Some(way.limits.times_admitted(&one)).filter(|&it| it > 0)?;
    let (mut stages, mut made) = (Stages::new(), 1);
    while stages.last() != Some(way.plan) {
        while made < per_wave && swap_best(&mut order).is_some() {
            made += 1;
        }
        stages.push(
            elements
                .ordered(&order)
                .filter(|it| made > 0 && instance.violations(it).is_empty())?,
        );
        made = 0;
    }
    Some(stages)
}
