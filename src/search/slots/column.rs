//! A form over the options. Every item takes one option, so its coefficients may be shifted together.
//!
//! They are centred on those that the relaxation takes. Otherwise an item that is taken twice, or not at
//! all, would swamp the slope of the form's weight, and the climb would stall far below the bound.

use super::{Options, State};
use crate::model::Form;
use crate::search::Lattice;

pub struct Column {
    pub base: i64,
    pub coefficients: Vec<i64>,
    /// About how much the form varies over all choices.
    pub spread: f64,
    /// Brings a step in this form's weight to the scale of a step in an item's.
    pub norm: f64,
    values: Lattice,
}

impl Column {
    pub fn new(options: &Options, form: &Form) -> Self {
        let (mut base, mut coefficients) = (form.constant(), options.column(form));
        let sums = Lattice::of_rows((0..options.item_count()).map(|item| &coefficients[options.of_item(item)]));
        for item in 0..options.item_count() {
            let row = &mut coefficients[options.of_item(item)];
            let (least, most) = row.iter().fold((i64::MAX, i64::MIN), |ends, &it| (ends.0.min(it), ends.1.max(it)));
            row.iter_mut().for_each(|coefficient| *coefficient -= least.midpoint(most));
            base += least.midpoint(most);
        }
        let square = coefficients.iter().map(|&it| (it as f64).powi(2)).sum::<f64>() / coefficients.len() as f64;
        let spread = (square * options.item_count() as f64).sqrt().max(1.0) * 0.7;
        let values = Lattice { offset: form.constant() + sums.offset, ..sums };
        Self { base, coefficients, spread, norm: spread, values }
    }

    /// Centres each item on its options' mean by `shares`, and returns what was taken off each item's.
    pub fn centre(&mut self, state: &State, shares: &[(u32, f64)]) -> Vec<i64> {
        let item_of = |option: u32| state.item_of[option as usize] as usize;
        let mut sums = vec![(0.0, 0.0); state.picks.len()];
        for &(option, share) in shares {
            let (sum, total) = &mut sums[item_of(option)];
            (*sum, *total) = (*sum + share * self.coefficients[option as usize] as f64, *total + share);
        }
        let shifts: Vec<_> = sums.iter().map(|(sum, total)| (sum / total.max(1e-3)) as i64).collect();
        self.coefficients.iter_mut().zip(&state.item_of).for_each(|(it, &item)| *it -= shifts[item as usize]);
        self.base += shifts.iter().sum::<i64>();
        let square = |&(option, share): &(u32, f64)| share * (self.coefficients[option as usize] as f64).powi(2);
        self.norm = shares.iter().map(square).sum::<f64>().sqrt().max(self.spread / 8.0);
        shifts
    }

    /// Where every move costs 2, an odd budget would let the bound spend half a move.
    pub fn highest_within(&self, max: i64) -> i64 {
        self.values.floor(max.min(1 << 62))
    }
}
