//! A cost as a measure, so that it can be added to one.

use super::{
    Element, Form, Item, Measure, Program, Row, Slot, Solution, Summand, Tracker, pair_in_grid,
};

/// A linear form that is never negative, where all pairs are allowed.
pub struct PairSum {
    pub form: Form,
    pub items: usize,
    pub slots: usize,
}

impl Measure for PairSum {
    fn of(&self, solution: &Solution) -> i64 {
        self.form.of(solution)
    }

    fn floor(&self) -> i64 {
        0
    }

    fn ceiling(&self) -> i64 {
        self.form.ceiling()
    }

    fn pair(&self, variable: Element) -> Option<(Item, Slot)> {
        pair_in_grid(variable, self.items, self.slots)
    }

    fn tracker(&self) -> Box<dyn Tracker + '_> {
        Box::new(Total {
            sum: self,
            value: self.form.constant(),
        })
    }

    fn model_size(&self) -> Option<usize> {
        Some(self.items * self.slots)
    }

    /// Terms have no constant, so a column stands for the whole.
    fn model(&self, program: &mut Program) -> Vec<(u32, i64)> {
        let total = program.add_column(self.form.ceiling(), true);
        let terms = self
            .form
            .entries()
            .into_iter()
            .map(|(pair, value)| (pair.column(), value));
        program.rows.push(Row::at_most(
            terms.chain([(total, -1)]),
            -self.form.constant(),
        ));
        vec![(total, 1)]
    }

    fn summands(&self) -> Option<Vec<(f64, Summand<'_>)>> {
        Some(vec![(1.0, Summand::Linear(&self.form))])
    }
}

struct Total<'a> {
    sum: &'a PairSum,
    value: i64,
}

impl Tracker for Total<'_> {
    fn put(&mut self, item: Item, slot: Slot, sign: i64) {
        let pair = Element::new(item.index() * self.sum.slots + slot.index());
        self.value += sign * self.sum.form.coefficient(pair);
    }

    fn value(&self) -> i64 {
        self.value
    }

    fn least(&self) -> i64 {
        0
    }
}
