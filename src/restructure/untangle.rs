//! Two replicas that trade racks cannot be moved one at a time. If each takes the other's new slot
//! instead, both keep their racks. Where they are of one size, that plan is as good.

use super::planner::{Criterion, Planner, Region};
use crate::instance::Instance;
use crate::model::{Item, Slot, Solution};
use crate::problems::common::Sizing;
use crate::problems::placement::{Grouping, WaveRule};

/// Larger groups are no replicas, and have too many couples.
const MAX_GROUP: usize = 16;

impl Planner<'_> {
    /// Returns the solution as it is unless the other is as good in every criterion.
    pub(super) fn untangled(
        &self,
        solution: Solution,
        criteria: &[Criterion],
        region: &Region,
    ) -> Solution {
        untangle(self.instance, solution, true, |old, new| {
            criteria.iter().all(|it| it.form.of(new) <= it.form.of(old))
                && self.admits(region, new)
                && self.instance.problem.violations(new).is_empty()
        })
    }
}

/// A feasible plan that costs no more, and in which replicas of unlike sizes do not trade places
/// either. Its value may be a little worse. No other items move, so the caps on change still hold.
pub fn without_trades(instance: &Instance, plan: &Solution) -> Solution {
    untangle(instance, plan.clone(), false, |old, new| {
        let costs = |it| instance.cost(it).numbers();
        std::iter::zip(costs(new), costs(old)).all(|(new, old)| new <= old)
            && instance.violations(new).is_empty()
    })
}

fn untangle(
    instance: &Instance,
    mut solution: Solution,
    needs_one_size: bool,
    is_welcome: impl Fn(&Solution, &Solution) -> bool,
) -> Solution {
    // The rollout of copies pairs their slots by itself.
    for rule in instance
        .placement_rules
        .iter()
        .filter(|_| instance.copies().is_none())
    {
        if let Some(WaveRule::Spread(spread)) = rule.in_waves()
            && let Some(other) =
                with_domains_kept(instance, &solution, spread.grouping, needs_one_size)
            && is_welcome(&solution, &other)
        {
            solution = other;
        }
    }
    solution
}

/// None if nothing changes.
fn with_domains_kept(
    instance: &Instance,
    solution: &Solution,
    grouping: &Grouping,
    needs_one_size: bool,
) -> Option<Solution> {
    let placements = instance
        .elements()
        .placements()
        .filter(|it| it.is_implicit())?;
    let sizings = instance.problem.capacities()?.sizings();
    let homes = placements.homes(&instance.current);
    let before = placements.homes(solution);
    let mut slots = before.clone();
    let domain = |slot: Option<Slot>| slot.map(|slot| grouping.domains.of[slot]);
    let are_alike = |a: Item, b: Item| {
        let size_is_same = |sizing: &Sizing| {
            sizing.size(placements, a, Slot::new(0)) == sizing.size(placements, b, Slot::new(0))
        };
        !needs_one_size || sizings.iter().all(size_is_same)
    };
    for members in grouping
        .groups
        .members
        .iter()
        .filter(|it| it.len() <= MAX_GROUP)
    {
        for &item in members {
            let has_left = |it: Item| domain(slots[it]) != domain(homes[it]);
            let takes_its_place = |&&other: &&Item| {
                has_left(item)
                    && has_left(other)
                    && domain(slots[other]) == domain(homes[item])
                    && are_alike(item, other)
            };
            if let Some(&other) = members.iter().find(takes_its_place) {
                slots.swap(item, other);
            }
        }
    }
    let pairs = slots
        .iter_enumerated()
        .filter_map(|(item, slot)| placements.element(item, (*slot)?));
    (slots != before).then(|| placements.solution(pairs))
}
