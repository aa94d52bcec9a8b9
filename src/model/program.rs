//! A mixed-integer program in whole numbers, as problems state their rules.

use super::{Decimal, Element, Form, Limit, Peak, Pin, Pins, common_divisor};

#[derive(Clone, Copy, Debug)]
pub struct Column {
    pub lower: i64,
    pub upper: i64,
    pub integer: bool,
}

/// `lower ≤ Σ coefficient·column ≤ upper`, with each column at most once.
/// An element is its own column.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Row {
    pub terms: Vec<(u32, i64)>,
    pub lower: Option<i64>,
    pub upper: Option<i64>,
}

impl Row {
    pub fn between<C: Into<u32>>(
        terms: impl IntoIterator<Item = (C, i64)>,
        lower: Option<i64>,
        upper: Option<i64>,
    ) -> Self {
        let terms = terms.into_iter().filter(|term| term.1 != 0);
        Self {
            terms: terms
                .map(|(column, value)| (column.into(), value))
                .collect(),
            lower,
            upper,
        }
    }

    pub fn at_most<C: Into<u32>>(terms: impl IntoIterator<Item = (C, i64)>, upper: i64) -> Self {
        Self::between(terms, None, Some(upper))
    }

    pub fn at_least<C: Into<u32>>(terms: impl IntoIterator<Item = (C, i64)>, lower: i64) -> Self {
        Self::between(terms, Some(lower), None)
    }

    pub fn equal<C: Into<u32>>(terms: impl IntoIterator<Item = (C, i64)>, value: i64) -> Self {
        Self::between(terms, Some(value), Some(value))
    }

    /// `column ≤ other`.
    pub fn implies(column: Element, other: Element) -> Self {
        Self::at_most([(column, 1), (other, -1)], 0)
    }

    /// The rows of `implies` that these values break by enough to be worth adding.
    pub fn broken_links(
        links: impl Iterator<Item = (Element, Element)>,
        values: &[f64],
    ) -> Vec<Self> {
        const VIOLATION: f64 = 1e-4;
        let broken = links.filter(|(a, b)| values[a.index()] > values[b.index()] + VIOLATION);
        broken.map(|(a, b)| Self::implies(a, b)).collect()
    }

    /// A row that nothing meets.
    pub fn impossible() -> Self {
        Self {
            terms: Vec::new(),
            lower: Some(1),
            upper: None,
        }
    }

    #[cfg(test)]
    pub fn holds_at(&self, point: &[i64]) -> bool {
        let sum: i64 = self
            .terms
            .iter()
            .map(|&(column, coefficient)| coefficient * point[column as usize])
            .sum();
        self.lower.is_none_or(|lower| sum >= lower) && self.upper.is_none_or(|upper| sum <= upper)
    }

    /// The same row over whole-numbered columns, in the smallest whole numbers.
    pub fn reduced(mut self) -> Self {
        let step = common_divisor(self.terms.iter().map(|term| term.1));
        for term in &mut self.terms {
            term.1 /= step;
        }
        Self {
            lower: self.lower.map(|lower| -(-lower).div_euclid(step)),
            upper: self.upper.map(|upper| upper.div_euclid(step)),
            ..self
        }
    }
}

/// Each column with the coefficient 1.
pub fn ones<C>(columns: impl IntoIterator<Item = C>) -> impl Iterator<Item = (C, i64)> {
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
        Self {
            columns: vec![
                Column {
                    lower: 0,
                    upper: 1,
                    integer: true
                };
                variables
            ],
            rows: Vec::new(),
            variables,
        }
    }

    pub fn with_rows(variables: usize, rows: impl IntoIterator<Item = Row>) -> Self {
        Self {
            rows: rows.into_iter().collect(),
            ..Self::new(variables)
        }
    }

    pub fn add_column(&mut self, upper: i64, integer: bool) -> u32 {
        self.columns.push(Column {
            lower: 0,
            upper,
            integer,
        });
        self.columns.len() as u32 - 1
    }

    /// Holds a variable at 0.
    pub fn rule_out(&mut self, variable: Element) {
        self.columns[variable.index()].upper = 0;
    }

    /// Pins become rows where they clash with a column's bounds, so that bounds never cross.
    pub fn pin(&mut self, pins: &Pins) {
        for (variable, pin) in pins.states(self.variables).iter_enumerated() {
            let column = &mut self.columns[variable.index()];
            match pin {
                Pin::In if column.upper == 0 => self.rows.push(Row::at_least(ones([variable]), 1)),
                Pin::In => column.lower = 1,
                Pin::Out => column.upper = 0,
                Pin::Free => {}
            }
        }
    }

    pub fn add_limits<'a>(&mut self, limits: impl IntoIterator<Item = Limit<'a>>) {
        for Limit { form, max } in limits.into_iter().flat_map(Limit::parts) {
            if let Some(measured) = form.as_measured() {
                measured.limit(self, max, None);
                continue;
            }
            match form.as_peak() {
                Some(peak) => {
                    let row =
                        |slot| Row::at_most(peak.load_terms(slot), peak.room(slot, max)).reduced();
                    self.rows.extend(peak.slots().map(row));
                }
                None => self.rows.push(
                    Row::at_most(form.entries(), max.saturating_sub(form.constant())).reduced(),
                ),
            }
        }
    }

    /// Makes one row of a minimum and a maximum on the same sum that stand side by side. As two,
    /// they double the linear program, and can keep HiGHS's presolve busy for many seconds.
    pub fn join_ranges(&mut self) {
        self.rows.dedup_by(|next, row| {
            let negated = next.terms.iter().map(|&(column, value)| (column, -value));
            let is_other_side = row.lower.or(next.lower).is_none()
                && row
                    .upper
                    .zip(next.upper)
                    .is_some_and(|(most, negated_least)| most.saturating_add(negated_least) >= 0)
                && negated.eq(row.terms.iter().copied());
            if is_other_side {
                row.lower = next.upper.map(i64::saturating_neg);
            }
            is_other_side
        });
    }

    /// The terms and the constant of a form to be minimised. One that is the largest of several
    /// gets a column that lies above them all, and is a whole number unless quotients are involved.
    pub fn minimised(&mut self, form: &Form) -> (Vec<(u32, i64)>, i64) {
        if form.is_linear() {
            return (terms_of(form).collect(), form.constant());
        }
        let peaks = || form.parts().iter().filter_map(Form::as_peak);
        let is_whole =
            peaks().all(|peak| peak.divisors.iter().all(|&divisor| divisor == peak.factor));
        // Quotients are in billionths, so there the column counts in a coarser unit.
        let coarseness = |peak: &Peak| (peak.factor / Decimal::ONE.billionths()) as i64 * peak.step;
        let unit = if is_whole {
            1
        } else {
            peaks().map(coarseness).min().unwrap_or(1).max(1)
        };
        let floor = form.floor();
        let level = self.add_column((form.ceiling() - floor) / unit + 1, is_whole);
        for part in form.parts() {
            if let Some(measured) = part.as_measured() {
                measured.limit(self, floor, Some(level));
                continue;
            }
            match part.as_peak() {
                Some(peak) => self.keep_below(peak, level, unit),
                None => self.rows.push(Row::at_most(
                    terms_of(part).chain([(level, -1)]),
                    floor - part.constant(),
                )),
            }
        }
        (vec![(level, unit)], floor)
    }

    /// Keeps each slot's level at or below the column `level`, which counts in `unit`s.
    fn keep_below(&mut self, peak: &Peak, level: u32, unit: i64) {
        const MAX: i128 = 1 << 62;
        let total_size = i128::from(peak.sizes.iter().sum::<i64>());
        let fits = |per_load: i128, per_level: i128| {
            per_load.min(MAX) * total_size < MAX && per_level < MAX
        };
        for (slot, &divisor) in peak.divisors.iter_enumerated() {
            let mut per_load = peak.factor * i128::from(peak.step);
            let mut per_level = divisor * i128::from(unit);
            // Digits are dropped only where exact coefficients would not fit.
            while per_load >= 10
                && ((per_load % 10 == 0 && per_level % 10 == 0) || !fits(per_load, per_level))
            {
                per_load /= 10;
                per_level /= 10;
            }
            let terms = peak
                .load_terms(slot)
                .map(|(pair, size)| (pair.column(), size * per_load as i64));
            self.rows.push(Row::at_most(
                terms.chain([(level, -per_level.min(MAX) as i64)]),
                0,
            ));
        }
    }
}

fn terms_of(form: &Form) -> impl Iterator<Item = (u32, i64)> {
    form.entries()
        .into_iter()
        .map(|(variable, coefficient)| (variable.column(), coefficient))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_two_sides_of_a_range_become_one_row_unless_they_cross() {
        for (least, rows) in [(2, 1), (5, 1), (6, 2)] {
            let mut program = Program::new(2);
            program.rows.push(Row::at_most([(0_u32, 1), (1, 3)], 5));
            program
                .rows
                .push(Row::at_most([(0_u32, -1), (1, -3)], -least));
            program.join_ranges();
            assert_eq!(program.rows.len(), rows);
            for sum in 0..8 {
                let holds = program.rows.iter().all(|row| row.holds_at(&[sum, 0]));
                assert_eq!(holds, (least..=5).contains(&sum));
            }
        }
    }
}
