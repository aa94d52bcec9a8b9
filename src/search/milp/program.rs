//! A mixed-integer program in whole numbers, as problems state their rules.

use crate::model::{Element, Form, Limit, Pin};
use crate::search::common_divisor;

#[derive(Clone, Copy, Debug)]
pub struct Column {
    pub lower: i64,
    pub upper: i64,
    pub integer: bool,
}

/// `lower ≤ Σ coefficient·column ≤ upper`, with each column at most once.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Row {
    pub terms: Vec<(u32, i64)>,
    pub lower: Option<i64>,
    pub upper: Option<i64>,
}

impl Row {
    pub fn between(terms: impl IntoIterator<Item = (u32, i64)>, lower: Option<i64>, upper: Option<i64>) -> Self {
        Self { terms: terms.into_iter().filter(|term| term.1 != 0).collect(), lower, upper }
    }

    pub fn at_most(terms: impl IntoIterator<Item = (u32, i64)>, upper: i64) -> Self {
        Self::between(terms, None, Some(upper))
    }

    pub fn at_least(terms: impl IntoIterator<Item = (u32, i64)>, lower: i64) -> Self {
        Self::between(terms, Some(lower), None)
    }

    pub fn equal(terms: impl IntoIterator<Item = (u32, i64)>, value: i64) -> Self {
        Self::between(terms, Some(value), Some(value))
    }

    /// The same row over whole-numbered columns, in the smallest whole numbers.
    pub fn reduced(mut self) -> Self {
        let step = common_divisor(self.terms.iter().map(|term| term.1));
        self.terms.iter_mut().for_each(|term| term.1 /= step);
        Self {
            lower: self.lower.map(|it| -(-it).div_euclid(step)),
            upper: self.upper.map(|it| it.div_euclid(step)),
            ..self
        }
    }
}

/// Each column with the coefficient 1.
pub fn ones(columns: impl IntoIterator<Item = u32>) -> impl Iterator<Item = (u32, i64)> {
    columns.into_iter().map(|column| (column, 1))
}

/// The first columns are the problem's own variables; a model may add more.
#[derive(Clone)]
pub struct Program {
    pub columns: Vec<Column>,
    pub rows: Vec<Row>,
    pub variables: usize,
}

impl Program {
    pub fn new(variables: usize) -> Self {
        Self { columns: vec![Column { lower: 0, upper: 1, integer: true }; variables], rows: Vec::new(), variables }
    }

    pub fn add_column(&mut self, upper: i64, integer: bool) -> u32 {
        self.columns.push(Column { lower: 0, upper, integer });
        self.columns.len() as u32 - 1
    }

    pub fn terms<'a>(&self, form: &'a Form) -> impl Iterator<Item = (u32, i64)> + use<'a> {
        (0..self.variables as Element).map(|column| (column, form.coefficient(column))).filter(|term| term.1 != 0)
    }

    pub fn add_limit(&mut self, limit: Limit) {
        self.rows.push(Row::at_most(self.terms(limit.form), limit.max.saturating_sub(limit.form.constant())).reduced());
    }

    /// Pins become rows where they clash with a column's bounds, so that bounds never cross.
    pub fn pin(&mut self, pins: &[Pin]) {
        for (index, (column, pin)) in (0..).zip(self.columns.iter_mut().zip(pins)) {
            match pin {
                Pin::In if column.upper == 0 => self.rows.push(Row::at_least(ones([index]), 1)),
                Pin::In => column.lower = 1,
                Pin::Out => column.upper = 0,
                Pin::Free => {}
            }
        }
    }
}
