//! Bounds from the rooms and the budget. Each asks what must leave a slot or what must arrive, and
//! not where that goes or comes from. They are for problems in which all pairs are allowed.

mod closing;
mod costs;
mod filling;
mod loads;
mod shedding;

use self::costs::MoveCosts;
use self::shedding::Shedding;
use super::build;
use super::model::Model;
use crate::solvers::search::Incumbent;

/// With several rooms and more items than this, no plan is likely to meet the bound, so that is found
/// only to one part in so many.
const FEW_ITEMS: usize = 20_000;
const RESOLUTION: i64 = 4000;

/// Each cost that has a budget or is minimised, with its most; or else the model's price.
fn cost_sums<'m>(
    model: &'m Model,
) -> impl Iterator<Item = (MoveCosts<'m>, Option<i64>, bool)> + 'm {
    let sums = model.sums.iter().enumerate();
    let costs = sums.filter(|&(at, sum)| sum.prices_change && model.nuisance != Some(at));
    costs.map(|(at, sum)| (MoveCosts::new(model, sum), sum.max, model.minimises(at)))
}

/// Raises the incumbent's bound by whichever of them fits its question. If `is_exact`, whole items
/// are shed, and the plan that sheds just those is tried: where they fit elsewhere, it meets the bound.
pub fn raise(model: &Model, is_exact: bool, incumbent: &mut Incumbent) {
    let (objective, stop) = (incumbent.question.minimise, &incumbent.control.stop);
    if !is_exact && objective.is_linear() && model.minimises(model.price) {
        incumbent.raise_bound(filling::least_cost(model).unwrap_or(i64::MIN));
    }
    for (costs, most, is_minimised) in cost_sums(model) {
        let most = most.unwrap_or(i64::MAX);
        if incumbent.is_finished() {
            return;
        }
        if !model.peaks.is_empty() || (is_minimised && objective.is_linear()) {
            let shedding = Shedding::new(model, costs);
            let plan = |level, most| shedding.plan(&model.rooms_at(level), most, is_exact, stop);
            let mut level = incumbent.cutoff();
            let relief = if model.peaks.is_empty() {
                let relief = plan(0, level);
                level = relief.as_ref().map_or(level + 1, |it| it.bound);
                relief
            } else {
                // The best plan is often the optimum, which one level shows.
                let mut lowest = plan(level, most);
                let is_simple = model.lanes.room_count == 1 || model.homes.len() <= FEW_ITEMS;
                let is_sharp = is_exact && is_simple;
                let resolution = if is_sharp { i64::MAX } else { RESOLUTION };
                level = match lowest {
                    None => level + 1,
                    Some(_) => first_level(incumbent.bound(), level - 1, resolution, |level| {
                        plan(level, most).map(|it| lowest = Some(it)).is_some()
                    }),
                };
                lowest
            };
            incumbent.raise_bound(level);
            if model.charges_slots() && !is_exact {
                incumbent.raise_bound(closing::least_cost(model, &shedding.costs, stop));
            }
            if let Some(relief) = relief.filter(|_| is_exact && !incumbent.is_finished()) {
                build::by_shedding(model, level, relief.shed, incumbent);
            }
        } else if !is_exact {
            let budget = most.saturating_sub(costs.least);
            let bound = loads::bound(model, &costs, budget, objective)
                .max(closing::least_charge(model, &costs, budget, stop));
            incumbent.raise_bound(bound.unwrap_or(i64::MIN));
        }
    }
}

/// Looks for the first level from `low` at which `holds`, trying those near `low` first. Returns the
/// lowest that it has not ruled out, once the levels left differ by one part in `resolution`.
pub fn first_level(
    mut low: i64,
    high: i64,
    resolution: i64,
    mut holds: impl FnMut(i64) -> bool,
) -> i64 {
    /// The first stride is 2⁻¹² of the level, and each is this many times the last.
    const GROWTH: i64 = 4;
    let (mut end, mut level, mut stride) = (high + 1, low, (low.abs() >> 12).max(1));
    while low < end && (level == low || end - low > low / resolution) {
        if holds(level) {
            end = level;
        } else {
            low = level + 1;
            stride = stride.saturating_mul(GROWTH);
        }
        level = low + stride.min((end - low) / 2);
    }
    low
}
