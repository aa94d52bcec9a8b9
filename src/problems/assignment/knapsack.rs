//! One slot's knapsack in the relaxation. Every result is an upper bound on the profit.
//!
//! Profits are rounded up to 32-bit integers, so that the table's rows vectorise. A capacity too
//! large for a table has the sizes rounded down, or with many items the knapsack filled fractionally.

use multiversion::multiversion;

/// The largest capacity, and the most cells, of a table.
const MAX_WIDTH: i64 = 3000;
const MAX_CELLS: i64 = 300_000;

#[derive(Default)]
pub struct Knapsack {
    /// The items with a profit: position, size in the table's unit, profit in points.
    items: Vec<(usize, usize, i32)>,
    table: Vec<i32>,
    /// For each row of the table, where it starts and the first amount that it covers.
    rows: Vec<(usize, usize)>,
}

/// How profits and sizes were turned into the table's units.
struct Units {
    points: f64,
    divisor: i64,
    capacity: usize,
}

impl Knapsack {
    /// The best profit. `take` hears of each chosen position, with its share.
    pub fn solve(&mut self, profits: &[f64], sizes: &[i64], capacity: i64, mut take: impl FnMut(usize, f64)) -> f64 {
        let units = match self.prepare(profits, sizes, capacity) {
            Ok(units) => units,
            Err(rate) => return fill(profits, sizes, capacity, rate, take),
        };
        let total: usize = self.items.iter().map(|item| item.1).sum();
        let overflow = total.saturating_sub(units.capacity);

        let cells = (self.items.len() + 1) * (overflow.min(units.capacity) + 1);
        self.table.resize(self.table.len().max(cells), 0);
        tabulate_losses(self, total, overflow);

        let (mut amount, mut gained) = (overflow, 0);
        for (row, &(position, size, profit)) in self.items.iter().enumerate().rev() {
            let ((start, low), (next_start, next_low)) = (self.rows[row], self.rows[row + 1]);
            let kept = start + amount - low;
            if kept < next_start && self.table[kept] == self.table[next_start + amount - next_low] {
                gained += profit;
                take(position, 1.0);
            } else {
                amount = amount.saturating_sub(size);
            }
        }
        f64::from(gained) / units.points
    }

    /// For each position, at least what is lost by taking it, and by leaving it.
    pub fn regrets(&mut self, profits: &[f64], sizes: &[i64], capacity: i64) -> Vec<(f64, f64)> {
        let units = match self.prepare(profits, sizes, capacity) {
            Ok(units) => units,
            Err(rate) => {
                let net = profits.iter().zip(sizes).map(|(profit, &size)| profit - rate * size as f64);
                return net.map(|net| ((-net).max(0.0), net.max(0.0))).collect();
            }
        };
        let width = units.capacity + 1;
        self.table.resize(self.table.len().max((self.items.len() + 1) * width), 0);
        self.table[..width].fill(0);
        for (row, &(_, size, profit)) in self.items.iter().enumerate() {
            let (before, after) = self.table[row * width..].split_at_mut(width);
            pack(before, &mut after[..width], size, profit);
        }
        let all = &self.table[self.items.len() * width..][..width];
        let lost = |points: i32| f64::from(all[units.capacity] - points) / units.points;
        let beside = |size: i64| all[units.capacity - (size / units.divisor) as usize];
        let mut regrets: Vec<_> =
            profits.iter().zip(sizes).map(|(profit, &size)| (lost(beside(size)) - profit, 0.0)).collect();

        let (mut later, mut spare) = (vec![0; width], vec![0; width]);
        for (row, &(position, size, profit)) in self.items.iter().enumerate().rev() {
            let earlier = &self.table[row * width..][..width];
            let without = |room: usize| best_split(&earlier[..room], &later[..room]);
            regrets[position] = (lost(without(width - size) + profit), lost(without(width)));
            pack(&later, &mut spare, size, profit);
            std::mem::swap(&mut later, &mut spare);
        }
        regrets
    }

    /// Fills `items` for a table, or gives the price of room in a fractional filling.
    fn prepare(&mut self, profits: &[f64], sizes: &[i64], capacity: i64) -> Result<Units, f64> {
        self.items.resize(profits.len(), (0, 0, 0));
        let mut count = 0;
        for (position, &profit) in profits.iter().enumerate() {
            self.items[count].0 = position;
            count += usize::from(profit > 0.0);
        }
        self.items.truncate(count);
        if sizes.iter().sum::<i64>() <= capacity {
            return Err(0.0);
        }
        if capacity.min(MAX_WIDTH) * count as i64 > MAX_CELLS {
            return Err(self.break_rate(profits, sizes, capacity));
        }
        let sum: f64 = self.items.iter().map(|item| profits[item.0]).sum();
        let (points, divisor) = (f64::from(1 << 30) / sum.max(1e-3), capacity / (MAX_WIDTH + 1) + 1);
        for (position, size, profit) in &mut self.items {
            *size = if divisor == 1 { sizes[*position] } else { sizes[*position] / divisor } as usize;
            *profit = (profits[*position] * points) as i32 + 1;
        }
        Ok(Units { points, divisor, capacity: (capacity / divisor) as usize })
    }

    /// The profit for a unit of size of the first item that does not fit, best first.
    fn break_rate(&mut self, profits: &[f64], sizes: &[i64], mut room: i64) -> f64 {
        let rate = |item: &(usize, usize, i32)| profits[item.0] / sizes[item.0] as f64;
        let mut rest = &mut self.items[..];
        while !rest.is_empty() {
            let (better, middle, worse) =
                rest.select_nth_unstable_by(rest.len() / 2, |a, b| rate(b).total_cmp(&rate(a)));
            let size: i64 = better.iter().map(|item| sizes[item.0]).sum();
            if size > room {
                rest = better;
            } else if size + sizes[middle.0] > room {
                return rate(middle);
            } else {
                (room, rest) = (room - size - sizes[middle.0], worse);
            }
        }
        0.0
    }
}

/// Fills a row for each item, with the least profit lost in shedding each amount that can still matter.
#[multiversion(targets("x86_64+avx2"))]
fn tabulate_losses(knapsack: &mut Knapsack, total: usize, overflow: usize) {
    let Knapsack { items, table, rows } = knapsack;
    let (mut low, mut high, mut left, mut end) = (0, 0, total, 1);
    rows.clear();
    rows.push((0, 0));
    table[0] = 0;
    for &(_, size, profit) in items.iter() {
        left -= size;
        let (next_low, next_high) = (overflow.saturating_sub(left), overflow.min(high + size));
        let (before, after) = table.split_at_mut(end);
        let (old, new) = (&before[end - (high - low + 1)..], &mut after[..=next_high - next_low]);
        shed(old, low, new, next_low, size, profit);
        rows.push((end, next_low));
        (end, low, high) = (end + new.len(), next_low, next_high);
    }
}

/// The bound of pricing room at `rate`, and a filling that reaches it.
fn fill(profits: &[f64], sizes: &[i64], capacity: i64, rate: f64, mut take: impl FnMut(usize, f64)) -> f64 {
    let (mut bound, mut room, mut ties) = (rate * capacity as f64, capacity, Vec::new());
    for (position, (&profit, &size)) in profits.iter().zip(sizes).enumerate().filter(|(_, (profit, _))| **profit > 0.0)
    {
        let net = profit - rate * size as f64;
        bound += net.max(0.0);
        if net > 1e-12 * profit {
            room -= size;
            take(position, 1.0);
        } else if net >= -1e-12 * profit {
            ties.push(position);
        }
    }
    for position in ties {
        if room > 0 {
            take(position, (room as f64 / sizes[position] as f64).min(1.0));
        }
        room -= sizes[position];
    }
    bound
}

/// The next row of least losses: each amount is shed without this item, or with it.
#[inline(always)]
fn shed(old: &[i32], old_low: usize, new: &mut [i32], new_low: usize, size: usize, profit: i32) {
    let covered = size.saturating_sub(new_low).min(new.len());
    let (by_item_alone, by_more) = new.split_at_mut(covered);
    by_item_alone.fill(old[0] + profit);
    if !by_more.is_empty() {
        by_more.iter_mut().zip(&old[new_low + covered - size - old_low..]).for_each(|(new, old)| *new = old + profit);
    }
    new.iter_mut().zip(old.get(new_low - old_low..).unwrap_or_default()).for_each(|(new, &old)| *new = old.min(*new));
}

/// The next row of best profits for each capacity.
#[multiversion(targets("x86_64+avx2"))]
fn pack(old: &[i32], new: &mut [i32], size: usize, profit: i32) {
    new[..size].copy_from_slice(&old[..size]);
    for ((new, &without), &with) in new[size..].iter_mut().zip(&old[size..]).zip(old) {
        *new = without.max(with + profit);
    }
}

/// The best profit of sharing the room between two sets of items.
#[multiversion(targets("x86_64+avx2"))]
fn best_split(first: &[i32], second: &[i32]) -> i32 {
    first.iter().zip(second.iter().rev()).fold(0, |best, (a, b)| best.max(a + b))
}
