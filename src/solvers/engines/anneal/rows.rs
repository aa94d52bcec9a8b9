//! The moves of the general annealer, on any rows over variables that are in or out. A move flips a
//! variable or two, mends the rows that this breaks, and drops what has become needless.

use fastrand::Rng;
use index_vec::{IndexVec, index_vec};

use crate::model::{Buckets, Element, Program, Row, Solution};

/// A move mends no more once it has made so many flips, and judges so many ways to mend a row.
const MOST_FLIPS: usize = 200;
const MOST_CHOICES: usize = 48;
/// What is needless is looked for only in rows of up to so many terms.
const SHORT_ROW: usize = 64;

/// A variable, and whether it was put in or taken out.
pub type Flip = (Element, bool);
/// What holding a variable adds to the energy.
pub type Price<'p> = &'p dyn Fn(Element) -> f64;

pub struct Rows {
    /// Each row is a sum of terms that should not pass a limit, and `excess` is by how much it does.
    terms: Vec<Vec<(Element, i64)>>,
    excess: Vec<i64>,
    columns: Buckets<Element, (usize, i64)>,
    pub broken: usize,
    is_in: IndexVec<Element, bool>,
    /// Pinned, or flipped by the move that is being made.
    is_fixed: IndexVec<Element, bool>,
    /// The terms looked at.
    pub work: usize,
}

impl Rows {
    /// At `start`, as far as the columns' bounds allow.
    pub fn new(Program { rows, columns, .. }: &Program, start: &Solution) -> Self {
        let count = columns.len();
        let sides = rows
            .iter()
            .flat_map(|row| [(row, 1, row.upper), (row, -1, row.lower)]);
        let at_most = |(row, sign, limit): (&Row, i64, Option<i64>)| {
            let signed =
                |&(column, value): &(u32, i64)| (Element::new(column as usize), sign * value);
            limit.map(|limit| (row.terms.iter().map(signed).collect(), -sign * limit))
        };
        let (terms, excess): (Vec<Vec<_>>, Vec<_>) = sides.filter_map(at_most).unzip();
        let entries = terms.iter().enumerate();
        let entries = entries.flat_map(|(row, own)| own.iter().map(move |it| (it.0, (row, it.1))));
        let mut rows = Self {
            columns: Buckets::new(count, entries),
            broken: excess.iter().filter(|&&it| it > 0).count(),
            terms,
            excess,
            is_in: index_vec![false; count],
            is_fixed: columns.iter().map(|it| it.lower == it.upper).collect(),
            work: 0,
        };
        for (variable, column) in rows.is_in.indices().zip(columns) {
            if column.lower == 1 || (column.upper == 1 && start.contains(variable)) {
                rows.flip(variable);
            }
        }
        rows
    }

    pub fn size(&self) -> usize {
        self.is_in.len()
    }

    pub fn solution(&self) -> Solution {
        self.is_in.indices().filter(|&it| self.is_in[it]).collect()
    }

    /// What a flip adds to the variable.
    fn step_of(&self, variable: Element) -> i64 {
        if self.is_in[variable] { -1 } else { 1 }
    }

    pub fn flip(&mut self, variable: Element) {
        self.broken = self.broken.wrapping_add_signed(self.breaks(variable));
        let step = self.step_of(variable);
        self.is_in[variable] ^= true;
        for &(row, coefficient) in &self.columns[variable] {
            self.excess[row] += step * coefficient;
        }
    }

    /// The rows that a flip would break, less those that it would mend.
    fn breaks(&mut self, variable: Element) -> isize {
        let (step, column) = (self.step_of(variable), &self.columns[variable]);
        self.work += column.len();
        let broken = |row: usize, added: i64| isize::from(self.excess[row] + added > 0);
        column
            .iter()
            .map(|&(row, it)| broken(row, step * it) - broken(row, 0))
            .sum()
    }

    /// Makes a move that begins with these variables, and lists its flips.
    pub fn make_a_move(
        &mut self,
        first: &[Element],
        rng: &mut Rng,
        price: Price,
        flips: &mut Vec<Flip>,
    ) {
        let make = |rows: &mut Self, variable: Element, flips: &mut Vec<Flip>| {
            if !std::mem::replace(&mut rows.is_fixed[variable], true) {
                rows.flip(variable);
                flips.push((variable, rows.is_in[variable]));
            }
        };
        flips.clear();
        first.iter().for_each(|&it| make(self, it, flips));
        for is_mending in [true, false] {
            let mut next = 0;
            while let Some(&(variable, _)) = flips.get(next).filter(|_| flips.len() < MOST_FLIPS) {
                for position in 0..self.columns[variable].len() {
                    let (row, coefficient) = self.columns[variable][position];
                    if !is_mending && coefficient * self.step_of(variable) > 0 {
                        _ = self.needless(row, price).map(|it| make(self, it, flips));
                    }
                    while is_mending && let Some(other) = self.mender(row, rng, price) {
                        make(self, other, flips);
                    }
                }
                next += 1;
            }
        }
        flips.iter().for_each(|flip| self.is_fixed[flip.0] = false);
    }

    /// The flip that does most for a broken row: it breaks fewest others, and is cheapest for its help.
    fn mender(&mut self, row: usize, rng: &mut Rng, price: Price) -> Option<Element> {
        let (count, excess) = (self.terms[row].len(), self.excess[row]);
        let start = (excess > 0).then(|| rng.usize(..count.max(1)))?;
        let (mut best, mut choices) = (None, 0);
        for position in (start..count).chain(0..start) {
            let (variable, coefficient) = self.terms[row][position];
            let help = -self.step_of(variable) * coefficient;
            self.work += 1;
            if help > 0 && !self.is_fixed[variable] {
                let cost =
                    self.step_of(variable) as f64 * price(variable) / help.min(excess) as f64;
                let rank = (self.breaks(variable), cost);
                best = best
                    .filter(|(least, _)| *least <= rank)
                    .or(Some((rank, variable)));
                choices += 1;
            }
            if choices == MOST_CHOICES {
                break;
            }
        }
        best.map(|it| it.1)
    }

    /// A flip that gains, and that the row had been in the way of.
    fn needless(&mut self, row: usize, price: Price) -> Option<Element> {
        let count = Some(self.terms[row].len()).filter(|&it| it <= SHORT_ROW)?;
        self.work += count;
        (0..count).find_map(|position| {
            let (variable, coefficient) = self.terms[row][position];
            let (step, slack) = (self.step_of(variable), -self.excess[row]);
            let just_fits = (slack / 2 + 1..=slack).contains(&(step * coefficient));
            let gains =
                just_fits && !self.is_fixed[variable] && step as f64 * price(variable) < 0.0;
            (gains && self.breaks(variable) <= 0).then_some(variable)
        })
    }

    /// A variable that is in, or out, if one of a few that are drawn is; or else any.
    pub fn draw(&self, is_in: bool, rng: &mut Rng) -> Element {
        let mut any = || Element::new(rng.usize(..self.size()));
        let found = (0..MOST_CHOICES)
            .map(|_| any())
            .find(|&it| self.is_in[it] == is_in);
        found.unwrap_or_else(any)
    }
}
