//! Sorts a question's forms into lanes, sums and soft rules.

use index_vec::IndexVec;

use super::super::Setting;
use super::super::holders::Holders;
use super::super::lanes::{Lane, Rooms};
use super::super::sums::Sum;
use super::{Term, Total, lower_to};
use crate::model::{Form, Item, Measure, Measured, Peak, Slot, Summand};
use crate::problems::common::Sizes;
use crate::problems::placement::Placements;
use crate::solvers::search::Question;

/// The lanes and the sums, while they are gathered.
pub struct Parts<'a, 'h> {
    pub placements: &'a Placements,
    pub homes: &'h IndexVec<Item, Slot>,
    pub lanes: Vec<Lane>,
    pub sums: Vec<Sum<'a>>,
    pub soft_rules: Vec<&'a dyn Measure>,
    pub summed_peaks: Vec<(usize, &'a Peak)>,
    pub holders: Option<&'h Holders<'a>>,
}

impl<'a> Parts<'a, '_> {
    /// A room for each resource that has a capacity or a peak. Returns the objective's peaks.
    pub fn add_resources(
        &mut self,
        setting: Setting,
        question: &Question<'a>,
    ) -> Vec<(usize, &'a Peak)> {
        let mut peaks = Vec::new();
        for (resource, sizing) in setting.capacities.sizings().into_iter().enumerate() {
            let own_peak = |form: &'a Form| form.as_peak().filter(|it| it.resource == resource);
            let slots = sizing.capacities.indices();
            let mut rooms: Rooms = slots.map(|slot| sizing.room_or_unlimited(slot)).collect();
            for limit in question.limit_parts() {
                if let Some(peak) = own_peak(limit.form) {
                    lower_to(&mut rooms, peak, limit.max);
                }
            }
            let peak = question.minimise.parts().iter().find_map(own_peak);
            peaks.extend(peak.map(|peak| (self.lanes.len(), peak)));
            let total = sizing.magnitude();
            if peak.is_some() || rooms.iter().any(|&room| room < total) {
                self.lanes.push(Lane::new(sizing.sizes, rooms));
            }
        }
        peaks
    }

    /// A sum of excesses that must be 0 is a room for each. False if the measure is no such sum.
    pub fn add_rooms(&mut self, measured: &'a Measured) -> bool {
        let is_excess = |it: &(f64, Summand)| matches!(it.1, Summand::Excess { .. });
        let Some(summands) = measured.summands().filter(|it| it.iter().all(is_excess)) else {
            return false;
        };
        for (_, summand) in summands.into_iter().filter(|it| it.0 > 0.0) {
            self.add_term(summand);
        }
        true
    }

    pub fn add_sum(&mut self, form: &'a Form, max: Option<i64>) -> Term {
        self.sums.push(Sum::new(
            form,
            max,
            self.placements,
            self.homes,
            self.holders,
        ));
        Term::Sum(self.sums.len() - 1)
    }

    pub fn add_total(&mut self, form: &'a Form) -> Total {
        let (constant, summands) = match form.as_measured().and_then(Measured::summands) {
            Some(summands) => (form.constant(), summands),
            None => (0, vec![(1.0, Summand::Linear(form))]),
        };
        let summands = summands.into_iter().filter(|it| it.0 > 0.0);
        Total {
            rounds_up: form.as_measured().is_some_and(|it| it.measure.rounds_up()),
            constant: constant as f64,
            terms: summands
                .map(|(weight, it)| (weight, self.add_term(it)))
                .collect(),
        }
    }

    fn add_term(&mut self, summand: Summand<'a>) -> Term {
        let lane = self.lanes.len();
        match summand {
            Summand::Linear(form) => self.add_sum(form, None),
            Summand::Excess {
                sizes,
                targets,
                counts_at_home,
            } => {
                let mut own = Lane::new(Sizes::ByItem(sizes.clone()), targets.clone());
                own.counts_at_home = counts_at_home;
                self.lanes.push(own);
                Term::Excess { lane }
            }
            Summand::Deviation {
                sizes,
                scales,
                means,
            } => {
                self.lanes.push(Lane::of_squares(sizes, scales, means));
                Term::RootOfSquares { lane }
            }
            Summand::Peak(peak) => {
                self.lanes.push(Lane::new(
                    Sizes::ByItem(peak.sizes.clone()),
                    peak.slots().map(|_| 0).collect(),
                ));
                self.summed_peaks.push((lane, peak));
                Term::Peak { lane }
            }
            Summand::Violation(rule) => {
                self.soft_rules.push(rule);
                Term::Rule(self.soft_rules.len() - 1)
            }
        }
    }

    /// The cost that is minimised, or else the one with the tightest budget, or else the value of
    /// the pairs. Failing all those, moves are counted.
    pub fn choose_price(&mut self, first_of_objective: usize) -> usize {
        let sums = &self.sums;
        let priced = (0..sums.len()).filter(|&sum| sums[sum].prices_pairs());
        let is_own = |&sum: &usize| sum >= first_of_objective && sums[sum].prices_change;
        let share_allowed = |sum: usize| {
            let all = sums[sum].prices.of_moving_all(self.homes.len());
            all.map_or(f64::MAX, |all| {
                sums[sum].max.unwrap_or(i64::MAX) as f64 / all.max(1) as f64
            })
        };
        let budgets = priced.clone().filter(|&sum| sums[sum].prices_change);
        let tightest = budgets.min_by(|&a, &b| share_allowed(a).total_cmp(&share_allowed(b)));
        let chosen = priced.clone().find(is_own).or(tightest).or(priced.max());
        chosen.unwrap_or_else(|| self.count_moves())
    }

    pub fn count_moves(&mut self) -> usize {
        self.sums
            .push(Sum::of_moves(self.homes.len(), self.holders.is_some()));
        self.sums.len() - 1
    }
}
