//! Linear forms over the elements. Value, change cost and distance are each one.

use super::{Decimal, Element, Scale, Solution};

/// A constant plus a coefficient for each element that a solution holds, in whole units.
#[derive(Clone, Debug)]
pub struct Form {
    constant: i64,
    coefficients: Vec<i64>,
}

impl Form {
    pub fn new(constant: i64, coefficients: Vec<i64>) -> Self {
        Self { constant, coefficients }
    }

    /// Adds up `prices` over the elements in which a solution differs from `origin`.
    pub fn change_from(origin: &Solution, prices: Vec<i64>) -> Self {
        let mut form = Self::new(0, prices);
        for element in origin.iter() {
            let price = &mut form.coefficients[element as usize];
            form.constant += *price;
            *price = -*price;
        }
        form
    }

    pub fn plus(mut self, constant: i64) -> Self {
        self.constant += constant;
        self
    }

    pub fn len(&self) -> usize {
        self.coefficients.len()
    }

    /// Gives elements that were added later the coefficient 0.
    pub fn extend_to(&mut self, count: usize) {
        self.coefficients.resize(count, 0);
    }

    pub fn constant(&self) -> i64 {
        self.constant
    }

    #[inline]
    pub fn coefficient(&self, element: Element) -> i64 {
        self.coefficients[element as usize]
    }

    pub fn of(&self, solution: &Solution) -> i64 {
        self.constant + solution.iter().map(|element| self.coefficient(element)).sum::<i64>()
    }

    /// No set of elements has a higher value.
    pub fn ceiling(&self) -> i64 {
        self.constant + self.coefficients.iter().map(|&coefficient| coefficient.max(0)).sum::<i64>()
    }

    /// No set of elements has a lower value.
    pub fn floor(&self) -> i64 {
        self.constant + self.coefficients.iter().map(|&coefficient| coefficient.min(0)).sum::<i64>()
    }
}

/// `form ≤ max`.
#[derive(Clone, Copy)]
pub struct Limit<'a> {
    pub form: &'a Form,
    pub max: i64,
}

impl Limit<'_> {
    pub fn admits(&self, solution: &Solution) -> bool {
        self.form.of(solution) <= self.max
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sense {
    Minimise,
    Maximise,
}

impl Sense {
    /// Turns a value into a loss, and back.
    pub fn orient(self, units: i64) -> i64 {
        match self {
            Self::Minimise => units,
            Self::Maximise => -units,
        }
    }
}

/// The problem's objective f. Solvers only minimise, so it is kept as a loss.
pub struct Objective {
    pub sense: Sense,
    pub scale: Scale,
    pub loss: Form,
}

impl Objective {
    pub fn new(sense: Sense, scale: Scale, mut values: Vec<i64>) -> Self {
        values.iter_mut().for_each(|value| *value = sense.orient(*value));
        Self { sense, scale, loss: Form::new(0, values) }
    }

    /// A loss as the user knows it.
    pub fn value(&self, loss: i64) -> Decimal {
        self.scale.decimal(self.sense.orient(loss))
    }
}
