//! The running values of a question's forms, and the energy that they come to.
//!
//! An objective that is not linear is a target: a limit just below the best so far.

use rustc_hash::FxHashMap;

use super::Flip;
use crate::model::{Element, Form, Limit, Pin, Pins, Solution};
use crate::solvers::search::{Incumbent, Penalty};

/// Multipliers are in typical changes of the objective. Over one sweep, each rises or falls by this
/// factor, within these multiples of the first.
const FIRST_MULTIPLIER: f64 = 0.1;
const MULTIPLIER_PACE: f64 = 1.22;
const MULTIPLIER_RANGE: [f64; 2] = [0.01, 1e4];
/// A target is mostly out of reach, and its multiplier would otherwise drown the rest.
const TARGET_RANGE: [f64; 2] = [0.01, 10.0];
/// The penalty falls faster than it rises, so that the search keeps crossing the border of what is
/// feasible.
const PENALTY_RISE: f64 = 1.1;
const PENALTY_FALL: f64 = 1.4;
const PENALTY_RANGE: [f64; 2] = [0.05, 1e4];
/// Beside its multiplier, a sum counts as one broken rule for so many typical changes of excess.
const CHANGES_A_FAULT: f64 = 4.0;

/// A linear form.
struct Sum<'a> {
    form: &'a Form,
    value: i64,
    max: i64,
    /// The size of a typical move's effect.
    typical: f64,
    multiplier: Penalty,
    is_target: bool,
}

impl<'a> Sum<'a> {
    fn new(Limit { form, max }: Limit<'a>, is_target: bool, start: &Solution) -> Self {
        let [least, most] = if is_target {
            TARGET_RANGE
        } else {
            MULTIPLIER_RANGE
        };
        Self {
            form,
            value: form.of(start),
            max,
            typical: 1.0,
            multiplier: Penalty::within(FIRST_MULTIPLIER, least, most),
            is_target,
        }
    }

    fn is_broken(&self) -> bool {
        self.value > self.max
    }

    fn excess(&self) -> f64 {
        self.value.saturating_sub(self.max).max(0) as f64 / self.typical
    }
}

/// Limits with few terms.
/// They can be many, so they are reached from their variables, and have no multipliers.
#[derive(Default)]
struct SparseRows<'a> {
    rows: Vec<Sum<'a>>,
    /// For each variable, its rows and its coefficient in each.
    terms: FxHashMap<Element, Vec<(usize, i64)>>,
    broken: usize,
    excess: f64,
}

impl<'a> SparseRows<'a> {
    fn push(&mut self, limit: Limit<'a>, start: &Solution) {
        let entries = limit.form.entries();
        let mean = entries
            .iter()
            .map(|entry| entry.1.abs() as f64)
            .sum::<f64>()
            / entries.len() as f64;
        for (variable, coefficient) in entries {
            self.terms
                .entry(variable)
                .or_default()
                .push((self.rows.len(), coefficient));
        }
        let row = Sum {
            typical: mean.max(1.0),
            ..Sum::new(limit, false, start)
        };
        self.broken += usize::from(row.is_broken());
        self.excess += row.excess();
        self.rows.push(row);
    }

    #[inline]
    fn flip(&mut self, variable: Element, sign: i64) {
        for &(row, coefficient) in self.terms.get(&variable).into_iter().flatten() {
            let row = &mut self.rows[row];
            let excess_before = row.excess();
            self.broken -= usize::from(row.is_broken());
            row.value += sign * coefficient;
            self.broken += usize::from(row.is_broken());
            self.excess += row.excess() - excess_before;
        }
    }
}

pub struct Tally<'a> {
    objective: Sum<'a>,
    sums: Vec<Sum<'a>>,
    sparse: SparseRows<'a>,
    pins: Option<&'a Pins>,
    pins_broken: i64,
    /// The energy of one broken rule.
    penalty: Penalty,
}

impl<'a> Tally<'a> {
    pub fn new(incumbent: &Incumbent<'a>, rules: &[Limit<'a>], start: &Solution) -> Self {
        let question = incumbent.question;
        let pins = question.pins;
        let missing = pins.required.without(start).count();
        let barred = start
            .iter()
            .filter(|&variable| pins.state(variable) == Pin::Out)
            .count();
        let mut tally = Self {
            objective: Sum::new(
                Limit {
                    form: question.minimise,
                    max: i64::MAX,
                },
                false,
                start,
            ),
            sums: Vec::new(),
            sparse: SparseRows::default(),
            pins: Some(pins).filter(|pins| !pins.is_empty()),
            pins_broken: (missing + barred) as i64,
            penalty: Penalty::within(1.0, PENALTY_RANGE[0], PENALTY_RANGE[1]),
        };
        for &limit in question.limits.iter().chain(rules) {
            tally.add(limit, false, start);
        }
        if !question.minimise.is_linear() {
            tally.add(
                Limit {
                    form: question.minimise,
                    max: incumbent.cutoff(),
                },
                true,
                start,
            );
        }
        tally
    }

    fn add(&mut self, limit: Limit<'a>, is_target: bool, start: &Solution) {
        for part in limit.parts() {
            if part.form.is_sparse() && !is_target {
                self.sparse.push(part, start);
            } else {
                self.sums.push(Sum::new(part, is_target, start));
            }
        }
    }

    /// Learns the size of each form's typical change: the lower quartile of what sample moves do to
    /// it.
    pub fn calibrate(&mut self, moves: &[Vec<Flip>]) {
        for sum in self.sums.iter_mut().chain([&mut self.objective]) {
            let change = |flips: &Vec<Flip>| {
                flips
                    .iter()
                    .map(|&(variable, held)| sign(held) * sum.form.coefficient(variable))
                    .sum::<i64>()
                    .abs()
            };
            let mut changes: Vec<_> = moves
                .iter()
                .map(change)
                .filter(|&change| change > 0)
                .collect();
            changes.sort_unstable();
            sum.typical = changes
                .get(changes.len() / 4)
                .map_or(1.0, |&change| change as f64);
        }
    }

    #[inline]
    pub fn flip(&mut self, variable: Element, held: bool) {
        let sign = sign(held);
        for sum in self.sums.iter_mut().chain([&mut self.objective]) {
            sum.value += sign * sum.form.coefficient(variable);
        }
        self.sparse.flip(variable, sign);
        match self.pins.map(|pins| pins.state(variable)) {
            Some(Pin::In) => self.pins_broken -= sign,
            Some(Pin::Out) => self.pins_broken += sign,
            _ => {}
        }
    }

    pub fn is_admitted(&self, cutoff: i64) -> bool {
        (self.objective.value <= cutoff || !self.objective.form.is_linear()) && self.holds(true)
    }

    fn holds(&self, with_targets: bool) -> bool {
        self.sparse.broken == 0
            && self.pins_broken == 0
            && self
                .sums
                .iter()
                .all(|sum| !sum.is_broken() || (sum.is_target && !with_targets))
    }

    pub fn aim_at(&mut self, cutoff: i64) {
        for sum in self.sums.iter_mut().filter(|sum| sum.is_target) {
            sum.max = cutoff;
        }
    }

    pub fn price(&self, variable: Element) -> f64 {
        let weigh = |sum: &Sum| sum.form.coefficient(variable) as f64 / sum.typical;
        weigh(&self.objective)
            + self
                .sums
                .iter()
                .map(|sum| sum.multiplier.weight() * weigh(sum))
                .sum::<f64>()
    }

    #[inline]
    pub fn energy(&self, faults: usize) -> f64 {
        let mut energy = self.objective.value as f64 / self.objective.typical;
        let mut broken = faults as f64 + self.pins_broken as f64 + self.sparse.excess;
        for sum in &self.sums {
            energy += sum.multiplier.weight() * sum.value as f64 / sum.typical;
            let account = if sum.is_target {
                &mut energy
            } else {
                &mut broken
            };
            *account += sum.excess() / CHANGES_A_FAULT;
        }
        energy + self.penalty.weight() * broken
    }

    /// `sweeps` is the share of a sweep over all items since the last call.
    pub fn adapt(&mut self, faults: usize, sweeps: f64) {
        for sum in &mut self.sums {
            sum.multiplier
                .adapt(sum.is_broken(), MULTIPLIER_PACE.powf(sweeps));
        }
        let is_broken = faults > 0 || !self.holds(false);
        let pace = if is_broken {
            PENALTY_RISE
        } else {
            PENALTY_FALL
        };
        self.penalty.adapt(is_broken, pace.powf(sweeps));
    }
}

fn sign(held: bool) -> i64 {
    if held { 1 } else { -1 }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solvers::testing::for_each_tiny;

    #[test]
    fn flips_come_to_the_tally_of_the_solution_that_they_reach() {
        for kind in ["knapsack", "assignment"] {
            for_each_tiny(kind, |tiny, rng| {
                let rules = tiny.problem().capacities().unwrap().rules(0);
                let rules: Vec<_> = rules.iter().map(|rule| rule.limit()).collect();
                let [from, to] = [(); 2].map(|()| rng.choice(&tiny.candidates).unwrap());
                tiny.with_incumbent(|incumbent| {
                    let mut tally = Tally::new(incumbent, &rules, from);
                    for variable in from.differences(to) {
                        tally.flip(variable, to.contains(variable));
                    }
                    let recount = Tally::new(incumbent, &rules, to);
                    assert!((tally.energy(0) - recount.energy(0)).abs() < 1e-9);
                    let is_admitted =
                        incumbent.question.admits(to) && rules.iter().all(|rule| rule.admits(to));
                    assert_eq!(tally.holds(false), is_admitted);
                });
            });
        }
    }
}
