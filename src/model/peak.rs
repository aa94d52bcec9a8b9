//! The highest level of any slot, where a slot's level rises with its load.

use index_vec::{IndexVec, index_vec};

use super::{Element, Item, Program, Row, Slot, Solution};

/// Over pairs numbered item by item. A slot's level is `load × factor / divisor`, to the nearest
/// unit, less its allowance.
#[derive(Clone, Debug)]
pub struct Peak {
    /// The position of the resource whose sizes these are.
    pub resource: usize,
    pub sizes: IndexVec<Item, i64>,
    pub factor: i128,
    pub divisors: IndexVec<Slot, i128>,
    pub allowances: IndexVec<Slot, i64>,
    /// Levels are multiples of this.
    pub step: i64,
    /// Loads are multiples of this.
    pub grain: i64,
}

impl Peak {
    /// The most by which any slot exceeds its capacity.
    pub fn overload(
        resource: usize,
        sizes: IndexVec<Item, i64>,
        capacities: IndexVec<Slot, i64>,
    ) -> Self {
        Self {
            resource,
            grain: 1,
            sizes,
            factor: 1,
            divisors: index_vec![1; capacities.len()],
            allowances: capacities,
            step: 1,
        }
    }

    pub fn slots(&self) -> impl Iterator<Item = Slot> + use<> {
        super::indices(self.divisors.len())
    }

    /// The slot of a pair and the size that it adds there; none for a helper variable.
    #[inline]
    pub fn placed(&self, variable: Element) -> Option<(Slot, i64)> {
        let slots = self.divisors.len();
        let item = Item::new(variable.index().checked_div(slots)?);
        Some((Slot::new(variable.index() % slots), *self.sizes.get(item)?))
    }

    /// The pairs that put an item in this slot, each with its size.
    pub fn load_terms(&self, slot: Slot) -> impl Iterator<Item = (Element, i64)> {
        let pair =
            move |item: Item| Element::new(item.index() * self.divisors.len() + slot.index());
        self.sizes
            .iter_enumerated()
            .map(move |(item, &size)| (pair(item), size))
    }

    pub fn level(&self, slot: Slot, load: i64) -> i64 {
        let divisor = self.divisors[slot];
        let quotient = (2 * i128::from(load) * self.factor + divisor) / (2 * divisor);
        (quotient as i64 - self.allowances[slot]) * self.step
    }

    /// What a unit of load adds to the level of a mean slot.
    pub fn rise_for_a_unit(&self) -> f64 {
        let mean_divisor =
            self.divisors.iter().map(|&it| it as f64).sum::<f64>() / self.divisors.len() as f64;
        self.step as f64 * self.factor as f64 / mean_divisor
    }

    /// The most that a slot can hold at a level of at most `level`; negative if even nothing is too
    /// much.
    pub fn room(&self, slot: Slot, level: i64) -> i64 {
        let quotient = i128::from(level.div_euclid(self.step)) + i128::from(self.allowances[slot]);
        // The load must stay just under that which would be rounded up to the next level.
        let twice_the_limit = (2 * quotient + 1)
            .saturating_mul(self.divisors[slot])
            .saturating_sub(1);
        let room = twice_the_limit
            .div_euclid(2 * self.factor)
            .clamp(-1, 1 << 61) as i64;
        room - room.max(0) % self.grain
    }

    /// A slot's level is at most `q × step` just if `a × load − b × q ≤ most`. None if such a row would
    /// pass 62 bits.
    fn whole_row(&self, slot: Slot) -> Option<[i64; 3]> {
        let divisor = self.divisors[slot];
        let (mut common, mut rest) = (2 * self.factor, 2 * divisor);
        while rest > 0 {
            (common, rest) = (rest, common % rest);
        }
        let [a, b, most] = [2 * self.factor, 2 * divisor, divisor - 1].map(|it| it / common);
        let total: i64 = self.sizes.iter().sum();
        let highest = self.highest_level_of(total) / self.step;
        let size = a
            .checked_mul(total.max(1).into())?
            .checked_add(b.checked_mul(highest.max(1).into())?)?;
        (size < 1 << 62).then_some([a as i64, b as i64, most as i64])
    }

    pub fn has_whole_model(&self) -> bool {
        self.slots().all(|slot| self.whole_row(slot).is_some())
    }

    /// Adds a whole-numbered column that lies above every level, and returns its term. No slot has an
    /// allowance.
    pub fn whole_model(&self, program: &mut Program) -> Vec<(u32, i64)> {
        let level = program.add_column(
            self.highest_level_of(self.sizes.iter().sum()) / self.step,
            true,
        );
        for (slot, [per_load, per_level, most]) in self
            .slots()
            .filter_map(|it| Some((it, self.whole_row(it)?)))
        {
            let load = self
                .load_terms(slot)
                .map(|(pair, size)| (pair.column(), size * per_load));
            program
                .rows
                .push(Row::at_most(load.chain([(level, -per_level)]), most));
        }
        vec![(level, self.step)]
    }

    pub fn loads(&self, solution: &Solution) -> IndexVec<Slot, i64> {
        let mut loads = index_vec![0; self.divisors.len()];
        for (slot, size) in solution.iter().filter_map(|variable| self.placed(variable)) {
            loads[slot] += size;
        }
        loads
    }

    pub(super) fn of(&self, solution: &Solution) -> i64 {
        self.loads(solution)
            .iter_enumerated()
            .map(|(slot, &load)| self.level(slot, load))
            .max()
            .unwrap_or(0)
    }

    /// The highest level that this load has in any slot.
    pub(super) fn highest_level_of(&self, load: i64) -> i64 {
        self.slots()
            .map(|slot| self.level(slot, load))
            .max()
            .unwrap_or(0)
    }

    /// `divisor` is a power of ten, and no more than the decimal places of a level come to.
    pub(super) fn divided(&self, divisor: i64) -> Self {
        debug_assert!(self.factor % i128::from(divisor) == 0 && self.step == 1);
        Self {
            factor: self.factor / i128::from(divisor),
            ..self.clone()
        }
    }

    pub(super) fn times(&self, factor: i64) -> Self {
        Self {
            step: self.step * factor,
            ..self.clone()
        }
    }
}
