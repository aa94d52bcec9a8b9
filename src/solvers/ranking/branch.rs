//! Branch and cut with one column for each two items: whether the earlier in the data is above the
//! later. The rows against cycles of three are found as they are broken.

use super::insertion;
use crate::model::{Form, Item, Pin, Row};
use crate::problems::ranking::Ranking;
use crate::solvers::engines::cuts::{self, Formulation, Model, Priority};
use crate::solvers::search::Incumbent;

/// Two pairs of a cycle may be held. Less than this over that is rounding.
const BROKEN_CYCLE: f32 = 2.001;
/// After so many nodes, a longer local search is worth its time.
const FIRST_NODES: u64 = 200;

/// The forms are linear.
pub fn search(problem: &Ranking, incumbent: &mut Incumbent) {
    let question = incumbent.question;
    // A form's value with every column at 0, and its coefficients.
    let by_couple = |form: &Form| {
        let of = |upper, lower| form.coefficient(problem.above(upper, lower));
        let base: i64 = problem.couples().map(|(a, b)| of(b, a)).sum();
        let coefficients = problem.couples().map(|(a, b)| of(a, b) - of(b, a));
        (form.constant() + base, coefficients.collect::<Vec<_>>())
    };
    let limits = question.limits.iter().map(|limit| {
        let (base, coefficients) = by_couple(limit.form);
        Row::at_most((0_u32..).zip(coefficients), limit.room(base))
    });
    let mut rows: Vec<_> = limits.collect();
    for (column, (a, b)) in (0_u32..).zip(problem.couples()) {
        for (pair, value) in [(problem.above(a, b), 1), (problem.above(b, a), 0)] {
            match question.pins.state(pair) {
                Pin::In => rows.push(Row::equal([(column, 1)], value)),
                Pin::Out => rows.push(Row::equal([(column, 1)], 1 - value)),
                Pin::Free => {}
            }
        }
    }
    let (base, objective) = by_couple(question.minimise);
    let formulation = Formulation::binary(objective, base, rows);
    cuts::solve(&formulation, &mut Cycles(problem), incumbent);
}

struct Cycles<'a>(&'a Ranking);

impl Cycles<'_> {
    /// Row by row, how far each item is above each.
    fn matrix(&self, values: &[f64]) -> Vec<f32> {
        let mut matrix = vec![0.0; self.0.items.len().pow(2)];
        for ((a, b), &value) in self.0.couples().zip(values) {
            matrix[self.0.above(a, b).index()] = value as f32;
            matrix[self.0.above(b, a).index()] = 1.0 - value as f32;
        }
        matrix
    }

    /// Not all of its three are each above the next.
    fn row_against(&self, cycle: [usize; 3]) -> Row {
        let count = self.0.items.len();
        let column = |a: usize, b: usize| (a * count - a * (a + 1) / 2 + b - a - 1) as u32;
        let terms = [0, 1, 2].map(|at| match (cycle[at], cycle[(at + 1) % 3]) {
            (upper, lower) if upper < lower => (column(upper, lower), 1),
            (upper, lower) => (column(lower, upper), -1),
        });
        Row::at_most(terms, 2 + terms.iter().map(|it| it.1.min(0)).sum::<i64>())
    }
}

impl Model for Cycles<'_> {
    /// The worst cycle that starts with each couple.
    fn violated(&mut self, values: &[f64]) -> Vec<Row> {
        let count = self.0.items.len();
        let matrix = self.matrix(values);
        let mut rows = Vec::new();
        for (a, b) in self.0.couples().map(|(a, b)| (a.index(), b.index())) {
            // The third item comes after `a`, and is above it as far as it is not below.
            let later = |item: usize| &matrix[item * count + a + 1..(item + 1) * count];
            let rests = later(b)
                .iter()
                .zip(later(a))
                .map(|(on, back)| on + 1.0 - back);
            let needed = BROKEN_CYCLE - matrix[a * count + b];
            if rests.clone().fold(false, |any, rest| any | (rest > needed)) {
                let worst = rests.zip(a + 1..).max_by(|x, y| x.0.total_cmp(&y.0));
                rows.extend(worst.map(|(_, c)| self.row_against([a, b, c])));
            }
        }
        rows
    }

    fn round(&mut self, values: &[f64], incumbent: &mut Incumbent) {
        let matrix = self.matrix(values);
        let rows = matrix.chunks(self.0.items.len().max(1));
        let wins: Vec<f32> = rows.map(|row| row.iter().sum()).collect();
        let mut order: Vec<Item> = self.0.items.indices().collect();
        order.sort_by(|a, b| wins[b.index()].total_cmp(&wins[a.index()]));
        incumbent.offer(self.0.solution(&order));
    }

    fn priority(&self, _: u32) -> Priority {
        Priority::Normal
    }

    fn nodes_before_first_turn(&self) -> u64 {
        FIRST_NODES
    }

    fn take_turn(&mut self, turn: u32, incumbent: &mut Incumbent) {
        insertion::explore(self.0, 2 * turn, incumbent);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solvers::testing::check_search;

    #[test]
    fn it_proves_every_optimum() {
        check_search("ranking", |problem, incumbent| {
            search(problem, incumbent);
            assert!(incumbent.is_finished());
        });
    }
}
