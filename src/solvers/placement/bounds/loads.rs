//! A budget can move only so much load. That bounds an excess, and evenness.

use index_vec::IndexVec;

use super::super::model::Model;
use super::costs::{MoveCosts, most_moved};
use crate::model::{Form, Item, Slot, Summand};

/// Of the worst of several measures, each is given the whole budget.
pub fn bound(model: &Model, costs: &MoveCosts, budget: i64, objective: &Form) -> Option<i64> {
    let slots = || model.placements.slots.indices();
    let pairs = slots().flat_map(|slot| {
        costs.residents[slot]
            .iter()
            .filter_map(move |&it| model.pair(it, slot))
    });
    let start = pairs.collect();
    let moved = |sizes: &IndexVec<Item, i64>| {
        if !costs.apply_to(sizes) {
            return sizes.iter().sum();
        }
        let whole = slots()
            .flat_map(|slot| costs.bargains(slot, sizes))
            .map(|it| (it, it.size));
        most_moved(whole.collect(), budget)
    };
    let of_part = |part: &Form| {
        let measured = part.as_measured()?;
        let summands = measured.summands()?.into_iter();
        let excesses = summands.filter_map(|(weight, summand)| match summand {
            // Any other weight is a rounded one.
            Summand::Excess { sizes, targets, .. } if weight.fract() == 0.0 && weight < 1e15 => {
                Some(weight as i64 * least_excess(costs, budget, sizes, targets))
            }
            _ => None,
        });
        Some(part.constant() + measured.floor_near(&start, &moved).max(excesses.sum()))
    };
    Some(objective.constant() + objective.parts().iter().filter_map(of_part).max()?)
}

/// The budget sheds what is cheapest for its size, from each slot no further than to its target.
fn least_excess(
    costs: &MoveCosts,
    budget: i64,
    sizes: &IndexVec<Item, i64>,
    targets: &IndexVec<Slot, i64>,
) -> i64 {
    if sizes.iter().any(|&size| size < 0) || !costs.apply_to(sizes) {
        return 0;
    }
    let (mut total, mut useful) = (0, Vec::new());
    for (slot, target) in targets.iter_enumerated() {
        let load: i64 = costs.residents[slot].iter().map(|&item| sizes[item]).sum();
        let mut above = (load - target).max(0);
        total += above;
        for bargain in costs.bargains(slot, sizes) {
            let part = bargain.size.min(above);
            useful.extend((part > 0).then_some((bargain, part)));
            above -= part;
        }
    }
    total - most_moved(useful, budget)
}
