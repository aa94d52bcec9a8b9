//! Iterated local search: each item in turn goes to its best rank, and a few are then moved at
//! random (Schiavinotto and Stützle, 2004). Each limit that is passed has a penalty.

use std::iter::once;

use fastrand::Rng;
use index_vec::{IndexVec, index_vec};

use crate::model::{Element, Form, Item, Limit, indices};
use crate::problems::ranking::Ranking;
use crate::solvers::search::{Incumbent, Pressure};

/// The passes over all items in the first round, and the most couples that it looks at.
const PASSES: usize = 400;
const MAX_WORK: usize = 20_000_000;
/// Up to so many items are moved at random after a pass that moves nothing, and after one in so
/// many others: a changing penalty may keep them moving for ever.
const MOST_KICKS: usize = 8;
const RESTLESS_PASSES: usize = 3;
/// After so many kicks that lead to nothing better, it goes back to the best.
const PATIENCE: usize = 10;
/// Penalties start high, so that the best bargains come first, and fall fast until a limit binds.
const FIRST_PACE: f64 = 1.5;
const PENALTY_PACE: f64 = 1.2;
const RANKS_BETWEEN_STOP_CHECKS: usize = 64;

pub fn explore(problem: &Ranking, round: u32, incumbent: &mut Incumbent) {
    let count = problem.items.len();
    let pins = incumbent.question.pins;
    let signs =
        (pins.required.iter().map(|it| (it, -1))).chain(pins.forbidden.iter().map(|it| (it, 1)));
    let broken = Form::sparse(count * count, signs).plus(pins.required.len() as i64);
    let pinned = (!pins.is_empty()).then_some(Limit {
        form: &broken,
        max: 0,
    });
    let limits = [&incumbent.question.limits, pinned.as_slice()].concat();
    let mut search = Search::new(problem, &limits, incumbent);
    let mut rng = Rng::with_seed(round.into());
    let mut pace = FIRST_PACE;
    let mut stale = 0;
    for _ in 0..PASSES << round {
        let mut has_moved = false;
        for rank in 0..count {
            if rank % RANKS_BETWEEN_STOP_CHECKS == 0 && incumbent.is_finished() {
                return search.offer(incumbent);
            }
            has_moved |= search.place_best(rank);
            if search.keep_if_best() {
                stale = 0;
            }
        }
        let is_at_bound = search
            .best
            .as_ref()
            .is_some_and(|it| it.0 <= incumbent.bound());
        if is_at_bound || search.work > MAX_WORK << round {
            break;
        }
        let is_within = search.pressures.iter().all(Pressure::holds);
        if !is_within || search.pressures.is_empty() {
            pace = PENALTY_PACE;
        }
        for pressure in &mut search.pressures {
            pressure.adapt(pace);
        }
        let has_settled =
            pace == PENALTY_PACE || search.pressures.iter().all(|it| it.penalty.is_least());
        if has_settled && is_within && (!has_moved || rng.usize(..RESTLESS_PASSES) == 0) {
            stale += 1;
            if stale % PATIENCE == 0 {
                search.go_back_to_the_best();
            }
            search.kick(&mut rng);
        }
    }
    search.offer(incumbent);
}

/// For each item, the sizes of the coefficients of its pairs: more than any move of it gains.
fn stakes(problem: &Ranking, form: &Form) -> IndexVec<Item, f64> {
    let count = problem.items.len();
    let mut stakes = index_vec![0.0; count];
    let mut add = |(pair, coefficient): (Element, i64)| {
        for item in [pair.index() / count, pair.index() % count] {
            stakes[item] += coefficient.abs() as f64;
        }
    };
    if form.is_sparse() {
        form.entries().into_iter().for_each(add);
    } else {
        indices(form.len()).for_each(|pair| add((pair, form.coefficient(pair))));
    }
    stakes
}

struct Search<'a> {
    problem: &'a Ranking,
    /// The objective, and then each limit's form.
    forms: Vec<&'a Form>,
    stakes: IndexVec<Item, f64>,
    /// The couples looked at.
    work: usize,
    order: Vec<Item>,
    value: i64,
    pressures: Vec<Pressure>,
    /// Within the limits: its value, its order, and each limit's excess.
    best: Option<(i64, Vec<Item>, Vec<i64>)>,
}

impl<'a> Search<'a> {
    /// From the best order so far, or else from today's.
    fn new(problem: &'a Ranking, limits: &[Limit<'a>], incumbent: &Incumbent<'a>) -> Self {
        let question = incumbent.question;
        let order = problem.order(incumbent.best().unwrap_or(question.origin));
        let start = incumbent
            .best()
            .cloned()
            .unwrap_or_else(|| problem.solution(&order));
        let size = |form: &Form| (form.ceiling() - form.floor()).max(1) as f64;
        let high = |form| order.len() as f64 * size(question.minimise) / size(form);
        let pressures = limits
            .iter()
            .map(|it| Pressure::new(it, &start, high(it.form)));
        let mut search = Self {
            problem,
            forms: once(question.minimise)
                .chain(limits.iter().map(|it| it.form))
                .collect(),
            stakes: stakes(problem, question.minimise),
            work: 0,
            value: question.minimise.of(&start),
            pressures: pressures.collect(),
            best: None,
            order,
        };
        search.keep_if_best();
        search
    }

    fn offer(&self, incumbent: &mut Incumbent) {
        if let Some((_, order, _)) = self.best.as_ref().filter(|it| it.0 <= incumbent.cutoff()) {
            incumbent.offer(self.problem.solution(order));
        }
    }

    fn kick(&mut self, rng: &mut Rng) {
        let count = self.order.len();
        for _ in 0..rng.usize(1..=MOST_KICKS) {
            let from = rng.usize(..count);
            // Every order of magnitude of distance is as likely.
            let reach = 1 << rng.u32(1..=count.ilog2() + 1);
            let to = rng.usize(from.saturating_sub(reach)..count.min(from + reach));
            self.shift(from, to);
        }
    }

    /// Adds to each form's change what it makes if the item at `from` passes the one at `passed`.
    #[inline]
    fn pass(&self, from: usize, passed: usize, changes: &mut [i64]) {
        let upper = self.order[from.min(passed)];
        let lower = self.order[from.max(passed)];
        for (change, form) in changes.iter_mut().zip(&self.forms) {
            *change += form.coefficient(self.problem.above(lower, upper))
                - form.coefficient(self.problem.above(upper, lower));
        }
    }

    /// True if the item at this rank has a better one.
    fn place_best(&mut self, from: usize) -> bool {
        let mut best = (0.0, from);
        let stake = self.stakes[self.order[from]];
        for (direction, reach) in [(-1, from), (1, self.order.len() - from - 1)] {
            let mut changes = vec![0; self.forms.len()];
            for to in (1..=reach as isize).map(|far| from.wrapping_add_signed(direction * far)) {
                self.work += 1;
                self.pass(from, to, &mut changes);
                let charges = self.pressures.iter().zip(&changes[1..]);
                let charge: f64 = charges.map(|(pressure, &it)| pressure.charge(it)).sum();
                if changes[0] as f64 + charge < best.0 {
                    best = (changes[0] as f64 + charge, to);
                }
                // Further on, it would mostly be charged more still.
                if charge >= stake {
                    break;
                }
            }
        }
        self.shift(from, best.1);
        best.1 != from
    }

    fn shift(&mut self, from: usize, to: usize) {
        let mut changes = vec![0; self.forms.len()];
        for passed in (from.min(to)..=from.max(to)).filter(|&passed| passed != from) {
            self.pass(from, passed, &mut changes);
        }
        self.value += changes[0];
        for (pressure, change) in self.pressures.iter_mut().zip(&changes[1..]) {
            pressure.excess += change;
        }
        if from < to {
            self.order[from..=to].rotate_left(1);
        } else {
            self.order[to..=from].rotate_right(1);
        }
    }

    fn keep_if_best(&mut self) -> bool {
        let is_best = self.pressures.iter().all(Pressure::holds)
            && self.best.as_ref().is_none_or(|best| self.value < best.0);
        if is_best {
            let excesses = self.pressures.iter().map(|it| it.excess).collect();
            self.best = Some((self.value, self.order.clone(), excesses));
        }
        is_best
    }

    fn go_back_to_the_best(&mut self) {
        if let Some((value, order, excesses)) = &self.best {
            self.value = *value;
            self.order.clone_from(order);
            for (pressure, &excess) in self.pressures.iter_mut().zip(excesses) {
                pressure.excess = excess;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solvers::testing::check_exploring;

    #[test]
    fn it_finds_nearly_every_optimum() {
        check_exploring::<Ranking>("ranking");
    }
}
