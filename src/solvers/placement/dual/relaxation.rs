//! The linear part of a question, and the prices on its limits.

use index_vec::IndexVec;

use super::super::model::{Model, Term};
use super::super::sums::Sum;
use crate::model::{Item, Slot};

/// Which slots may be used. The last is nowhere.
pub type Open = IndexVec<Slot, bool>;

/// One for each budget; then slot by slot, one for each room; then, where slots in use have a
/// charge, one for each item. All but the last are never negative.
pub type Multipliers = Vec<f64>;

pub struct Relaxation<'m> {
    pub model: &'m Model<'m>,
    /// What is minimised, less its penalties.
    constant: f64,
    objective: Vec<(f64, &'m Sum<'m>)>,
    /// Each with its most.
    pub budgets: Vec<(&'m Sum<'m>, i64)>,
    pub rooms: usize,
}

impl<'m> Relaxation<'m> {
    /// None unless a sum is minimised.
    pub fn new(model: &'m Model<'m>) -> Option<Self> {
        let [total] = &model.objective[..] else {
            return None;
        };
        let mut objective = Vec::new();
        for &(weight, term) in &total.terms {
            match term {
                // A total with other weights is rounded.
                Term::Sum(sum) if weight.fract() == 0.0 => {
                    objective.push((weight, &model.sums[sum]))
                }
                Term::Rule(_) | Term::Excess { .. } => {}
                _ => return None,
            }
        }
        let constants = objective
            .iter()
            .map(|(weight, sum)| weight * sum.constant as f64);
        (!objective.is_empty() && !model.homes.is_empty()).then(|| Self {
            model,
            constant: total.constant + constants.sum::<f64>(),
            budgets: model
                .sums
                .iter()
                .filter_map(|sum| Some((sum, sum.max?)))
                .collect(),
            rooms: model.lanes.room_count,
            objective: objective.clone(),
        })
    }

    /// Nowhere is one of them.
    pub fn slot_count(&self) -> usize {
        self.model.nowhere.index() + 1
    }

    pub fn all_open(&self) -> Open {
        vec![true; self.slot_count()].into()
    }

    /// The position of a slot's first multiplier.
    #[inline]
    pub fn of_slot(&self, slot: Slot) -> usize {
        self.budgets.len() + slot.index() * self.rooms
    }

    /// The position of the first item's multiplier, and so the number of limits.
    pub fn limit_count(&self) -> usize {
        self.budgets.len() + self.slot_count() * self.rooms
    }

    pub fn no_prices(&self) -> Multipliers {
        vec![0.0; self.limit_count()]
    }

    /// What a pair adds to the objective, and then to each budget.
    #[inline]
    pub fn figures(&self, item: Item, slot: Slot, figures: &mut [f64]) {
        let price = |sum| self.model.price_in(sum, item, slot) as f64;
        figures[0] = self
            .objective
            .iter()
            .map(|&(weight, sum)| weight * price(sum))
            .sum();
        for (figure, &(sum, _)) in figures[1..].iter_mut().zip(&self.budgets) {
            *figure = price(sum);
        }
    }

    /// Of a pair with these figures and this row of sizes.
    #[inline(always)]
    pub fn reduced_cost(&self, multipliers: &[f64], figures: &[f64], row: u32, slot: Slot) -> f64 {
        let mut cost = figures[0];
        for (figure, multiplier) in figures[1..].iter().zip(multipliers) {
            cost += figure * multiplier;
        }
        for (&size, multiplier) in self
            .model
            .lanes
            .sizes(row)
            .iter()
            .zip(&multipliers[self.of_slot(slot)..][..self.rooms])
        {
            cost += size as f64 * multiplier;
        }
        cost
    }

    /// What a slot in use adds to the objective and, at their prices, to the budgets.
    pub fn charge(&self, multipliers: &[f64], slot: Slot) -> f64 {
        let budgets = multipliers
            .iter()
            .copied()
            .zip(self.budgets.iter().map(|it| it.0));
        let sums = self.objective.iter().copied().chain(budgets);
        sums.map(|(weight, sum)| weight * sum.charge(slot) as f64)
            .sum()
    }

    /// None for nowhere.
    pub fn limits_of(&self, slot: Slot) -> impl Iterator<Item = f64> {
        let rooms = self.model.lanes.rooms().iter();
        rooms.filter_map(move |lane| Some(*lane.limits.get(slot)? as f64))
    }

    /// What an open slot adds to the bound before any item is in it.
    pub fn of_open_slot(&self, multipliers: &[f64], slot: Slot) -> f64 {
        let refunds = self.limits_of(slot).zip(&multipliers[self.of_slot(slot)..]);
        self.charge(multipliers, slot)
            - refunds
                .map(|(limit, multiplier)| limit * multiplier)
                .sum::<f64>()
    }

    /// A slot that would break a room if it were empty cannot close.
    pub fn may_close(&self, slot: Slot) -> bool {
        slot != self.model.nowhere && self.limits_of(slot).all(|limit| limit >= 0.0)
    }

    /// By how much each budget is exceeded before any item is placed.
    pub fn first_excesses(&self) -> impl Iterator<Item = f64> {
        self.budgets
            .iter()
            .map(|&(sum, max)| sum.constant as f64 - max as f64)
    }

    /// The part of the bound that depends on no item and no slot, and the size of its terms.
    pub fn base(&self, multipliers: &[f64]) -> (f64, f64) {
        let charges = self
            .first_excesses()
            .zip(multipliers)
            .map(|(excess, multiplier)| excess * multiplier);
        let sizes = self
            .budgets
            .iter()
            .zip(multipliers)
            .map(|(&(sum, max), multiplier)| {
                multiplier * (sum.constant.abs() as f64 + (max as f64).abs())
            });
        (
            self.constant + charges.sum::<f64>(),
            self.constant.abs() + sizes.sum::<f64>(),
        )
    }

    /// The terms of a slot's part of the bound, and of its items' prices, are no larger than this.
    pub fn size_of_slot(&self, multipliers: &[f64], slot: Slot) -> f64 {
        let budgets = multipliers
            .iter()
            .copied()
            .zip(self.budgets.iter().map(|it| it.0));
        let charges = self
            .objective
            .iter()
            .copied()
            .chain(budgets)
            .map(|(weight, sum)| weight * sum.charge(slot).abs() as f64);
        let refunds = self
            .limits_of(slot)
            .zip(&multipliers[self.of_slot(slot)..])
            .map(|(limit, multiplier)| limit.abs() * multiplier);
        charges.chain(refunds).sum()
    }
}
