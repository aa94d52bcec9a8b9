//! The load above each slot's target, added up.

use index_vec::IndexVec;

use super::{Element, Item, Measure, Program, Row, Slot, Solution, Summand, Tracker, pair_in_grid};

/// Over pairs that are all allowed.
pub struct Excess {
    pub sizes: IndexVec<Item, i64>,
    pub targets: IndexVec<Slot, i64>,
}

impl Excess {
    pub fn as_summand(&self) -> Summand<'_> {
        Summand::Excess {
            sizes: &self.sizes,
            targets: &self.targets,
            counts_at_home: true,
        }
    }

    fn total(&self, part: impl Fn(i64) -> i64) -> i64 {
        self.sizes.iter().map(|&size| part(size)).sum()
    }
}

impl Measure for Excess {
    fn of(&self, solution: &Solution) -> i64 {
        let mut rooms = self.targets.clone();
        for (item, slot) in solution.iter().filter_map(|variable| self.pair(variable)) {
            rooms[slot] -= self.sizes[item];
        }
        rooms.iter().map(|room| (-room).max(0)).sum()
    }

    fn floor(&self) -> i64 {
        (self.total(|size| size) - self.targets.iter().sum::<i64>()).max(0)
    }

    fn ceiling(&self) -> i64 {
        self.total(|size| size.max(0))
            + self
                .targets
                .iter()
                .map(|target| (-target).max(0))
                .sum::<i64>()
    }

    fn pair(&self, variable: Element) -> Option<(Item, Slot)> {
        pair_in_grid(variable, self.sizes.len(), self.targets.len())
    }

    fn tracker(&self) -> Box<dyn Tracker + '_> {
        Box::new(Overflows {
            excess: self,
            beyond: self.targets.iter().map(|target| -target).collect(),
            sum: self.of(&Solution::default()),
            relief_to_come: self.total(|size| (-size).max(0)),
        })
    }

    fn summands(&self) -> Option<Vec<(f64, Summand<'_>)>> {
        Some(vec![(1.0, self.as_summand())])
    }

    fn model_size(&self) -> Option<usize> {
        Some((self.sizes.len() + 2) * self.targets.len())
    }

    fn model(&self, program: &mut Program) -> Vec<(u32, i64)> {
        let most = self.ceiling();
        let column_above = |(slot, &target): (Slot, &i64)| {
            let above = program.add_column(most, true);
            let pair = |item: Item| (item.index() * self.targets.len() + slot.index()) as u32;
            let load = self
                .sizes
                .iter_enumerated()
                .map(|(item, &size)| (pair(item), size));
            program
                .rows
                .push(Row::at_most(load.chain([(above, -1)]), target));
            (above, 1)
        };
        self.targets.iter_enumerated().map(column_above).collect()
    }
}

struct Overflows<'a> {
    excess: &'a Excess,
    /// Each load less its target.
    beyond: IndexVec<Slot, i64>,
    sum: i64,
    /// The negative sizes that have no slot yet.
    relief_to_come: i64,
}

impl Tracker for Overflows<'_> {
    fn put(&mut self, item: Item, slot: Slot, sign: i64) {
        let size = self.excess.sizes[item];
        self.sum -= self.beyond[slot].max(0);
        self.beyond[slot] += sign * size;
        self.sum += self.beyond[slot].max(0);
        self.relief_to_come += sign * size.min(0);
    }

    fn value(&self) -> i64 {
        self.sum
    }

    fn least(&self) -> i64 {
        (self.sum - self.relief_to_come).max(0)
    }
}
