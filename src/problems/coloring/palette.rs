//! A colouring under repair. Each vertex is at home, has been given a colour, or waits for one.
//!
//! Invariant: the vertices that do not wait are coloured properly, and `price` is the least that any
//! colouring costs which keeps the colours given and takes every waiting vertex from its home.

use crate::model::{Form, Pins};
use crate::problems::placements::Placements;
use crate::search::Buckets;

const AWAY: u32 = u32::MAX;

pub struct Palette<'a> {
    neighbours: &'a Buckets<u32>,
    colors: usize,
    /// For each vertex and colour: what it adds to the price once the vertex waits, and how many reasons bar it.
    extras: Vec<i64>,
    bars: Vec<u32>,
    /// What it costs to take each vertex from its home; and what `outlook` has not yet counted of that.
    penalties: Vec<i64>,
    residuals: Vec<i64>,
    /// The colour of each vertex that is still at home, and the one that each has or had last.
    homes: Vec<u32>,
    pub picks: Vec<u32>,
    pub waiting: Vec<u32>,
    pub price: i64,
    /// Scratch space: a figure for each colour, for each waiting vertex, and the residuals to restore.
    sums: Vec<i64>,
    shares: Vec<i64>,
    touched: Vec<u32>,
}

impl<'a> Palette<'a> {
    /// A vertex starts at home if it has one cheapest colour, and no earlier neighbour is at home in that.
    pub fn new(placements: &Placements, neighbours: &'a Buckets<u32>, price: &Form, pins: &Pins) -> Self {
        let (count, colors) = (placements.items.len(), placements.slots.len());
        let mut palette = Self {
            neighbours,
            colors,
            extras: vec![0; count * colors],
            bars: vec![1; count * colors],
            penalties: vec![0; count],
            residuals: Vec::new(),
            homes: vec![AWAY; count],
            picks: vec![0; count],
            waiting: Vec::new(),
            price: price.constant(),
            sums: vec![0; colors],
            shares: Vec::new(),
            touched: Vec::new(),
        };
        for (vertex, own) in neighbours.iter().enumerate() {
            let pairs = placements.candidates(vertex as u32, pins, |pair| pins.state(pair));
            let mut options: Vec<_> = pairs.map(|pair| (price.coefficient(pair), pair)).collect();
            options.sort_unstable();
            let (least, home) = options.first().map_or((0, AWAY), |&(least, pair)| (least, placements.pair(pair).1));
            let penalty = options.get(1).map_or(0, |next| next.0 - least);
            if penalty > 0 && own.iter().all(|&other| palette.homes[other as usize] != home) {
                (palette.homes[vertex], palette.picks[vertex], palette.penalties[vertex]) = (home, home, penalty);
            } else {
                palette.waiting.push(vertex as u32);
            }
            for (coefficient, pair) in options {
                palette.extras[pair as usize] = (coefficient - least - palette.penalties[vertex]).max(0);
                palette.bars[pair as usize] = 0;
            }
            palette.price += least;
        }
        palette.residuals.clone_from(&palette.penalties);
        palette
    }

    pub fn residents(&self, color: u32) -> impl Iterator<Item = usize> {
        (0..self.homes.len()).filter(move |&vertex| self.homes[vertex] == color)
    }

    pub fn price_of_emptying(&self, color: u32) -> i64 {
        self.residents(color).map(|vertex| self.penalties[vertex]).sum()
    }

    /// What each vertex pays for a colour, if it may have it. Empty colours that agree in this are interchangeable.
    pub fn terms(&self, color: u32) -> Vec<Option<i64>> {
        let pairs = (color as usize..self.bars.len()).step_by(self.colors);
        pairs.map(|pair| (self.bars[pair] == 0).then_some(self.extras[pair])).collect()
    }

    /// Bars a colour to these vertices, and makes those wait that are at home in it.
    pub fn bar(&mut self, vertices: &[u32], color: u32) {
        for &vertex in vertices {
            self.bars[vertex as usize * self.colors + color as usize] += 1;
            if self.homes[vertex as usize] == color {
                self.homes[vertex as usize] = AWAY;
                self.price += self.penalties[vertex as usize];
                self.waiting.push(vertex);
            }
        }
    }

    /// Takes back `bar`, before which `waiting` vertices waited.
    pub fn unbar(&mut self, vertices: &[u32], color: u32, waiting: usize) {
        vertices.iter().for_each(|&vertex| self.bars[vertex as usize * self.colors + color as usize] -= 1);
        for vertex in self.waiting.drain(waiting..) {
            (self.homes[vertex as usize], self.picks[vertex as usize]) = (color, color);
            self.price -= self.penalties[vertex as usize];
        }
    }

    pub fn extra(&self, vertex: u32, color: u32) -> i64 {
        self.extras[vertex as usize * self.colors + color as usize]
    }

    /// The place in `waiting` of the vertex with the fewest colours within `allowance`, and those, cheapest first.
    /// None if some vertex has none.
    pub fn outlook(&mut self, allowance: i64) -> Option<(usize, Vec<u32>)> {
        let slack = self.charge_waiting(allowance.saturating_sub(self.price));
        let choice = slack.and_then(|slack| self.most_constrained(slack));
        self.touched.drain(..).for_each(|vertex| self.residuals[vertex as usize] = self.penalties[vertex as usize]);
        choice
    }

    /// Each waiting vertex in turn pays for its cheapest colour, out of what is left of the penalties
    /// of the neighbours that it would drive away. So no penalty counts twice. Returns what is left of `slack`.
    fn charge_waiting(&mut self, mut slack: i64) -> Option<i64> {
        self.shares.clear();
        for place in 0..self.waiting.len() {
            let vertex = self.waiting[place] as usize;
            self.add_up(vertex, 0);
            let share = self.sums.iter().copied().min().filter(|&share| share <= slack && share < Self::BARRED)?;
            slack -= share;
            self.shares.push(share);
            if share == 0 {
                continue;
            }
            self.fill_sums(vertex, 0);
            for &other in &self.neighbours[vertex] {
                if let Some(paid) = self.sums.get_mut(self.homes[other as usize] as usize).filter(|paid| **paid < share)
                {
                    let part = self.residuals[other as usize].min(share - *paid);
                    (self.residuals[other as usize], *paid) = (self.residuals[other as usize] - part, *paid + part);
                    self.touched.push(other);
                }
            }
        }
        (slack >= 0).then_some(slack)
    }

    fn most_constrained(&mut self, slack: i64) -> Option<(usize, Vec<u32>)> {
        let (slack, waiting) = (slack.min(Self::BARRED - 1), self.waiting.len());
        let rank = |place: usize| {
            let vertex = self.waiting[place] as usize;
            self.add_up(vertex, self.shares[place]);
            let count = self.sums.iter().filter(|&&sum| sum <= slack).count();
            (count, -self.shares[place], usize::MAX - self.neighbours[vertex].len(), place)
        };
        let Some((.., place)) = (0..waiting).map(rank).min() else { return Some((0, Vec::new())) };
        self.add_up(self.waiting[place] as usize, self.shares[place]);
        let mut colors: Vec<_> = (0..self.colors as u32).filter(|&color| self.sums[color as usize] <= slack).collect();
        colors.sort_by_key(|&color| self.sums[color as usize]);
        Some((place, colors)).filter(|(_, colors)| !colors.is_empty())
    }

    /// Above any sum of prices, and small enough to add one to.
    const BARRED: i64 = 1 << 62;

    fn fill_sums(&mut self, vertex: usize, paid: i64) {
        let row = vertex * self.colors..(vertex + 1) * self.colors;
        for ((sum, &extra), &bars) in self.sums.iter_mut().zip(&self.extras[row.clone()]).zip(&self.bars[row]) {
            *sum = if bars > 0 { Self::BARRED } else { (extra - paid).max(0) };
        }
    }

    /// Sets `sums` to what each colour would still cost a vertex, whose extras have `paid` taken off.
    fn add_up(&mut self, vertex: usize, paid: i64) {
        self.fill_sums(vertex, paid);
        for &other in &self.neighbours[vertex] {
            if let Some(sum) = self.sums.get_mut(self.homes[other as usize] as usize) {
                *sum += self.residuals[other as usize];
            }
        }
    }
}
