//! Functions of a placement that are no sum over its pairs: how uneven its loads are, how often it
//! breaks a rule. They take memory in proportion to the items and slots, never to their product.

use std::fmt;
use std::sync::Arc;

use index_vec::IndexVec;

use super::{Element, Form, Item, Peak, Pins, Program, Row, Slot, Solution};

/// Given a size for each item, the most that the sizes of the items that move can add up to.
pub type MostMoved<'a> = dyn Fn(&IndexVec<Item, i64>) -> i64 + 'a;

pub trait Measure: Send + Sync {
    fn of(&self, solution: &Solution) -> i64;

    /// No solution is lower.
    fn floor(&self) -> i64;

    /// No solution is lower that moves from `start` no more than `most_moved` says of any sizes.
    fn floor_near(&self, _start: &Solution, _most_moved: &MostMoved) -> i64 {
        self.floor()
    }

    /// No solution is higher.
    fn ceiling(&self) -> i64;

    /// None for a helper.
    fn pair(&self, variable: Element) -> Option<(Item, Slot)>;

    /// With no item placed.
    fn tracker(&self) -> Box<dyn Tracker + '_>;

    /// About how many coefficients its linear model has; none if there is no such model.
    fn model_size(&self) -> Option<usize>;

    /// Adds the linear model, and returns terms that are never below the measure and can meet it.
    fn model(&self, program: &mut Program) -> Vec<(u32, i64)>;

    /// What it is a sum of, each with its weight.
    fn summands(&self) -> Option<Vec<(f64, Summand<'_>)>>;

    /// Whether that sum is rounded up, and not to the nearest.
    fn rounds_up(&self) -> bool {
        false
    }

    /// If it is a value with penalties, the value alone.
    fn without_penalties(&self) -> Option<&Form> {
        None
    }

    /// Pins that say just what a limit of 0 on it says. Every solver understands those.
    fn pins(&self) -> Option<&Pins> {
        None
    }
}

/// A part of a measure in a form that a search can price.
#[derive(Clone, Copy)]
pub enum Summand<'a> {
    /// The load above each slot's target, added up.
    Excess {
        sizes: &'a IndexVec<Item, i64>,
        targets: &'a IndexVec<Slot, i64>,
        /// False if an item adds nothing to the slot that it has today.
        counts_at_home: bool,
    },
    /// The root of Σ (load − its pool's mean × scale)² ÷ scale, over the slots whose scale is not 0.
    Deviation {
        sizes: &'a IndexVec<Item, i64>,
        scales: &'a IndexVec<Slot, f64>,
        means: &'a IndexVec<Slot, f64>,
    },
    Linear(&'a Form),
    Peak(&'a Peak),
    /// A rule's, which only its tracker knows.
    Violation(&'a dyn Measure),
}

/// A measure of a placement that changes, at a cost that does not grow with the placement.
pub trait Tracker {
    /// Puts the item in the slot if `sign` is 1, and takes it out if that is -1.
    fn put(&mut self, item: Item, slot: Slot, sign: i64);

    /// For a rule, its violation: 0 just when it holds, and falling on the way there.
    fn value(&self) -> i64;

    /// About how much of a rule's violation one misplaced item makes.
    fn unit(&self) -> f64 {
        1.0
    }

    /// The least that the value can come to once the items that have no slot get one.
    fn least(&self) -> i64;

    /// Whether moving the item out of its slot might help to mend the rule.
    fn blames(&self, _item: Item, _slot: Slot) -> bool {
        false
    }

    /// The items that can only move as one with this one, itself among them.
    fn companions(&self, _item: Item) -> &[Item] {
        &[]
    }

    /// The slots over which companions may spread while one of them is in this one.
    fn domain(&self, _slot: Slot) -> &[Slot] {
        &[]
    }
}

/// A measure in another unit: times `factor`, over `divisor`, to the nearest. None is negative.
#[derive(Clone)]
pub struct Measured {
    pub measure: Arc<dyn Measure>,
    factor: i64,
    divisor: i64,
}

impl fmt::Debug for Measured {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "a measure × {} / {}", self.factor, self.divisor)
    }
}

impl Measured {
    pub fn new(measure: Arc<dyn Measure>) -> Self {
        Self {
            measure,
            factor: 1,
            divisor: 1,
        }
    }

    /// The sum of measures that share their pairs. There is one at least, and none is divided.
    pub fn sum(parts: Vec<Self>) -> Self {
        Self::new(Arc::new(Sum(parts)))
    }

    pub fn times(&self, factor: i64) -> Self {
        Self {
            factor: self.factor * factor,
            ..self.clone()
        }
    }

    pub fn divided(&self, divisor: i64) -> Self {
        Self {
            divisor: self.divisor * divisor,
            ..self.clone()
        }
    }

    #[inline]
    fn rescale(&self, raw: i64) -> i64 {
        match self.divisor {
            1 => raw * self.factor,
            divisor => (raw * self.factor + divisor / 2) / divisor,
        }
    }

    pub fn of(&self, solution: &Solution) -> i64 {
        self.rescale(self.measure.of(solution))
    }

    pub fn floor(&self) -> i64 {
        self.rescale(self.measure.floor())
    }

    pub fn floor_near(&self, start: &Solution, most_moved: &MostMoved) -> i64 {
        self.rescale(self.measure.floor_near(start, most_moved))
    }

    pub fn ceiling(&self) -> i64 {
        self.rescale(self.measure.ceiling())
    }

    pub fn tracker(&self) -> Box<dyn Tracker + '_> {
        let inner = self.measure.tracker();
        if self.factor == 1 && self.divisor == 1 {
            inner
        } else {
            Box::new(Parts(vec![(self, inner)]))
        }
    }

    pub fn summands(&self) -> Option<Vec<(f64, Summand<'_>)>> {
        let mut summands = self.measure.summands()?;
        for (weight, _) in &mut summands {
            *weight *= self.factor as f64 / self.divisor as f64;
        }
        Some(summands)
    }

    /// Keeps it at or below `max`, plus the column `level` if there is one.
    pub fn limit(&self, program: &mut Program, max: i64, level: Option<u32>) {
        let terms = self
            .terms(program)
            .into_iter()
            .chain(level.map(|level| (level, -self.divisor)));
        let rounded_down = (self.divisor - 1) / 2;
        let max = max.min(self.ceiling()).saturating_mul(self.divisor) + rounded_down;
        let row = Row::at_most(terms, max).reduced();
        if !row.terms.is_empty() || max < 0 {
            program.rows.push(row);
        }
    }

    /// Before the divisor.
    fn terms(&self, program: &mut Program) -> Vec<(u32, i64)> {
        let terms = self.measure.model(program).into_iter();
        terms
            .map(|(column, value)| (column, value * self.factor))
            .collect()
    }
}

struct Sum(Vec<Measured>);

impl Measure for Sum {
    fn of(&self, solution: &Solution) -> i64 {
        self.0.iter().map(|part| part.of(solution)).sum()
    }

    fn floor(&self) -> i64 {
        self.0.iter().map(Measured::floor).sum()
    }

    fn ceiling(&self) -> i64 {
        self.0.iter().map(Measured::ceiling).sum()
    }

    fn pair(&self, variable: Element) -> Option<(Item, Slot)> {
        self.0[0].measure.pair(variable)
    }

    fn tracker(&self) -> Box<dyn Tracker + '_> {
        Box::new(Parts(
            self.0
                .iter()
                .map(|part| (part, part.measure.tracker()))
                .collect(),
        ))
    }

    fn model_size(&self) -> Option<usize> {
        self.0.iter().map(|part| part.measure.model_size()).sum()
    }

    fn model(&self, program: &mut Program) -> Vec<(u32, i64)> {
        self.0.iter().flat_map(|part| part.terms(program)).collect()
    }

    fn summands(&self) -> Option<Vec<(f64, Summand<'_>)>> {
        let each: Option<Vec<_>> = self.0.iter().map(Measured::summands).collect();
        Some(each?.concat())
    }

    fn rounds_up(&self) -> bool {
        self.0.iter().any(|part| part.measure.rounds_up())
    }
}

/// Tracks a sum of measures, each in its own unit.
struct Parts<'a>(Vec<(&'a Measured, Box<dyn Tracker + 'a>)>);

impl Tracker for Parts<'_> {
    fn put(&mut self, item: Item, slot: Slot, sign: i64) {
        for (_, tracker) in &mut self.0 {
            tracker.put(item, slot, sign);
        }
    }

    fn value(&self) -> i64 {
        self.0
            .iter()
            .map(|(part, tracker)| part.rescale(tracker.value()))
            .sum()
    }

    fn least(&self) -> i64 {
        self.0
            .iter()
            .map(|(part, tracker)| part.rescale(tracker.least()))
            .sum()
    }
}

/// The item and the slot of a pair, where pairs are numbered item by item and all are allowed.
#[inline]
pub fn pair_in_grid(variable: Element, items: usize, slots: usize) -> Option<(Item, Slot)> {
    let item = variable
        .index()
        .checked_div(slots)
        .filter(|&item| item < items)?;
    Some((Item::new(item), Slot::new(variable.index() % slots)))
}
