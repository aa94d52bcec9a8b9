//! Two like replicas that trade racks cannot be moved one at a time. If each takes the other's new
//! slot instead, both keep their racks, and the plan is as good.

use super::planner::{Criterion, Planner, Region};
use crate::model::{Item, Slot, Solution};
use crate::problems::common::Sizing;
use crate::problems::placement::{Grouping, WaveRule};

/// Larger groups are no replicas, and have too many couples.
const MAX_GROUP: usize = 16;

impl Planner<'_> {
    /// Returns the solution as it is unless the other is as good in every criterion.
    pub(super) fn untangled(
        &self,
        mut solution: Solution,
        criteria: &[Criterion],
        region: &Region,
    ) -> Solution {
        for rule in &self.instance.placement_rules {
            if let Some(WaveRule::Spread(spread)) = rule.in_waves()
                && let Some(other) = self.with_domains_kept(&solution, spread.grouping)
                && criteria
                    .iter()
                    .all(|it| it.form.of(&other) <= it.form.of(&solution))
                && self.admits(region, &other)
                && self.instance.problem.violations(&other).is_empty()
            {
                solution = other;
            }
        }
        solution
    }

    /// None if nothing changes.
    fn with_domains_kept(&self, solution: &Solution, grouping: &Grouping) -> Option<Solution> {
        let placements = self
            .instance
            .elements()
            .placements()
            .filter(|it| it.is_implicit())?;
        let sizings = self.instance.problem.capacities()?.sizings();
        let homes = placements.homes(self.origin);
        let before = placements.homes(solution);
        let mut slots = before.clone();
        let domain = |slot: Option<Slot>| slot.map(|slot| grouping.domains.of[slot]);
        let are_alike = |a: Item, b: Item| {
            let size_is_same = |sizing: &Sizing| {
                sizing.size(placements, a, Slot::new(0)) == sizing.size(placements, b, Slot::new(0))
            };
            sizings.iter().all(size_is_same)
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
}
