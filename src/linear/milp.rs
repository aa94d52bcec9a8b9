//! A mixed-integer linear program in floats, and what it means for values to obey it.

/// How far a value or a row may be off, as in other MILP solvers. It grows with the numbers involved.
pub const TOLERANCE: f64 = 1e-6;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Variable {
    pub lower: f64,
    pub upper: f64,
    pub is_integer: bool,
}

/// Each variable stands in it at most once.
pub type Terms = Vec<(u32, f64)>;

#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    pub terms: Terms,
    pub lower: f64,
    pub upper: f64,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Expression {
    pub terms: Terms,
    pub constant: f64,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Milp {
    pub variables: Vec<Variable>,
    pub rows: Vec<Row>,
}

/// What rounding may make of a figure of this size, with room to spare.
pub fn noise(figure: f64) -> f64 {
    1e-9 * figure.abs().max(1.0)
}

/// Rounded to so many digits, but never before the decimal point.
pub fn significant(number: f64, digits: i32) -> f64 {
    let places = digits - 1 - number.abs().max(1e-12).log10().floor().min(99.0) as i32;
    match places {
        _ if number.abs() < 1e-12 => 0.0,
        ..=0 => number.round(),
        _ => (number * 10_f64.powi(places.min(22))).round() / 10_f64.powi(places.min(22)),
    }
}

pub fn sum(terms: &[(u32, f64)], values: &[f64]) -> f64 {
    let products = terms
        .iter()
        .map(|&(at, factor)| factor * values[at as usize]);
    products.sum::<f64>() + 0.0
}

/// The terms in the order of their variables, with repeats added up and zeros left out.
pub fn merged(mut terms: Terms) -> Terms {
    terms.sort_by_key(|term| term.0);
    terms.dedup_by(|next, kept| {
        let is_a_repeat = next.0 == kept.0;
        if is_a_repeat {
            kept.1 += next.1;
        }
        is_a_repeat
    });
    terms.retain(|term| term.1 != 0.0);
    terms
}

impl Variable {
    pub const NOT_NEGATIVE: Self = Self {
        lower: 0.0,
        upper: f64::INFINITY,
        is_integer: false,
    };

    pub fn is_within_bounds(&self, value: f64) -> bool {
        let room = TOLERANCE * value.abs().max(1.0);
        (self.lower - room..=self.upper + room).contains(&value)
    }

    pub fn admits(&self, value: f64) -> bool {
        self.is_within_bounds(value)
            && (!self.is_integer || (value - value.round()).abs() <= TOLERANCE)
    }

    /// The same values, with the bounds of a whole-number variable made whole.
    pub fn tightened(self) -> Self {
        match self.is_integer {
            true => Self {
                lower: (self.lower - TOLERANCE).ceil() + 0.0,
                upper: (self.upper + TOLERANCE).floor(),
                ..self
            },
            false => self,
        }
    }

    pub fn is_fixed(&self) -> bool {
        self.lower == self.upper
    }

    pub fn fix(&mut self, value: f64) {
        (self.lower, self.upper) = (value, value);
    }
}

impl Row {
    pub fn at_most(terms: Terms, upper: f64) -> Self {
        Self {
            terms,
            lower: f64::NEG_INFINITY,
            upper,
        }
    }

    /// The row's sum, and how far that may be off. Whole numbers are exact, so only the terms of
    /// continuous variables widen the tolerance.
    pub fn activity(&self, variables: &[Variable], values: &[f64]) -> (f64, f64) {
        let (mut total, mut room) = (0.0, TOLERANCE);
        for &(at, factor) in &self.terms {
            let term = factor * values[at as usize];
            let share = match variables[at as usize].is_integer {
                true => 1e-13,
                false => TOLERANCE,
            };
            total += term;
            room = room.max(share * term.abs());
        }
        (total, room)
    }

    pub fn holds(&self, variables: &[Variable], values: &[f64]) -> bool {
        let (total, room) = self.activity(variables, values);
        (self.lower - room..=self.upper + room).contains(&total)
    }
}

impl Expression {
    pub fn of(&self, values: &[f64]) -> f64 {
        self.constant + sum(&self.terms, values)
    }

    pub fn largest_factor(&self) -> f64 {
        self.terms.iter().map(|it| it.1.abs()).fold(0.0, f64::max)
    }

    pub fn times(&self, factor: f64) -> Self {
        Self {
            terms: self.terms.iter().map(|it| (it.0, it.1 * factor)).collect(),
            constant: self.constant * factor,
        }
    }

    pub fn at_most(&self, most: f64) -> Row {
        Row::at_most(self.terms.clone(), most - self.constant)
    }

    /// The step by which its values differ, if it has only whole-number variables and short decimals.
    pub fn step(&self, variables: &[Variable]) -> Option<f64> {
        let free = || {
            let terms = self.terms.iter();
            terms.filter(|it| !variables[it.0 as usize].is_fixed())
        };
        if !free().all(|it| variables[it.0 as usize].is_integer) {
            return None;
        }
        let is_whole = |it: f64| it.abs() < 1e15 && (it - it.round()).abs() <= 1e-13 * it.abs();
        let mut scales = (0..=4).map(|places| 10_f64.powi(places));
        let scale = scales.find(|scale| free().all(|it| is_whole(it.1 * scale)))?;
        let units = free().map(|it| (it.1 * scale).round().abs() as i64);
        Some(crate::model::common_divisor(units) as f64 / scale)
    }
}

impl Milp {
    pub fn add(&mut self, variable: Variable) -> u32 {
        self.variables.push(variable);
        self.variables.len() as u32 - 1
    }

    pub fn admits(&self, values: &[f64]) -> bool {
        let mut pairs = self.variables.iter().zip(values);
        pairs.all(|(variable, &value)| variable.admits(value))
            && self
                .rows
                .iter()
                .all(|row| row.holds(&self.variables, values))
    }

    pub fn entries(&self) -> usize {
        self.rows.iter().map(|row| row.terms.len()).sum()
    }

    /// For each variable, the rows that it stands in, with its coefficient there.
    pub fn columns(&self) -> Vec<Terms> {
        let mut columns = vec![Vec::new(); self.variables.len()];
        for (number, row) in (0..).zip(&self.rows) {
            for &(at, factor) in &row.terms {
                columns[at as usize].push((number, factor));
            }
        }
        columns
    }
}
