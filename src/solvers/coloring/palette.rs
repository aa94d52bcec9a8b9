//! A colouring under repair. Each vertex is at home, has been given a colour, or waits for one.
//!
//! Invariant: the vertices that do not wait are coloured properly, and `price` is the least that
//! any colouring costs which keeps the colours given and takes every waiting vertex from its home.

use index_vec::{IndexVec, index_vec};

use crate::model::{Element, Form, Item, Pins, Slot};
use crate::problems::common::graph::Neighbours;
use crate::problems::placement::Placements;

/// The home of a vertex that has left it. It is beyond every colour.
const AWAY: Slot = Slot::from_raw_unchecked(u32::MAX);
/// Above any sum of prices, and small enough to add one to.
const BARRED: i64 = 1 << 62;

pub struct Palette<'a> {
    neighbours: &'a Neighbours<Item>,
    color_count: usize,
    /// For each pair of a vertex and a colour: what it adds to the price once the vertex waits.
    extras: IndexVec<Element, i64>,
    /// How many reasons bar each pair.
    bars: IndexVec<Element, u32>,
    /// What it costs to take each vertex from its home; and what `outlook` has not yet counted of
    /// that.
    penalties: IndexVec<Item, i64>,
    residuals: IndexVec<Item, i64>,
    homes: IndexVec<Item, Slot>,
    /// The colour that each vertex has, or had last.
    pub picks: IndexVec<Item, Slot>,
    pub waiting: Vec<Item>,
    pub price: i64,
    /// Scratch space: a figure for each colour, what each waiting vertex has paid, and the
    /// residuals to restore.
    sums: IndexVec<Slot, i64>,
    shares: Vec<i64>,
    touched: Vec<Item>,
}

/// The waiting vertex with the fewest colours left.
pub struct Choice {
    /// In `waiting`.
    pub place: usize,
    /// Cheapest first.
    pub colors: Vec<Slot>,
}

impl<'a> Palette<'a> {
    pub fn new(
        placements: &Placements,
        neighbours: &'a Neighbours<Item>,
        price: &Form,
        pins: &Pins,
    ) -> Self {
        let count = placements.items.len();
        let color_count = placements.slots.len();
        let mut palette = Self {
            neighbours,
            color_count,
            extras: index_vec![0; count * color_count],
            bars: index_vec![1; count * color_count],
            penalties: index_vec![0; count],
            residuals: IndexVec::new(),
            homes: index_vec![AWAY; count],
            picks: index_vec![Slot::new(0); count],
            waiting: Vec::new(),
            price: price.constant(),
            sums: index_vec![0; color_count],
            shares: Vec::new(),
            touched: Vec::new(),
        };
        for vertex in placements.items.indices() {
            let pairs = placements.candidates(vertex, pins, |pair| pins.state(pair));
            palette.settle(
                vertex,
                pairs
                    .map(|pair| (price.coefficient(pair), placements.slot_of(pair)))
                    .collect(),
            );
        }
        palette.residuals.clone_from(&palette.penalties);
        palette
    }

    /// A vertex starts at home if it has one cheapest colour, and no earlier neighbour is at home
    /// in that.
    fn settle(&mut self, vertex: Item, mut priced_colors: Vec<(i64, Slot)>) {
        priced_colors.sort_unstable();
        let (least, home) = priced_colors.first().copied().unwrap_or((0, AWAY));
        let penalty = priced_colors.get(1).map_or(0, |next| next.0 - least);
        if penalty > 0
            && self.neighbours[vertex]
                .iter()
                .all(|&other| self.homes[other] != home)
        {
            self.homes[vertex] = home;
            self.picks[vertex] = home;
            self.penalties[vertex] = penalty;
        } else {
            self.waiting.push(vertex);
        }
        for (price, color) in priced_colors {
            let pair = self.pair(vertex, color);
            self.extras[pair] = (price - least - self.penalties[vertex]).max(0);
            self.bars[pair] = 0;
        }
        self.price += least;
    }

    #[inline]
    fn pair(&self, vertex: Item, color: Slot) -> Element {
        Element::new(vertex.index() * self.color_count + color.index())
    }

    pub fn residents(&self, color: Slot) -> impl Iterator<Item = Item> {
        self.homes
            .indices()
            .filter(move |&vertex| self.homes[vertex] == color)
    }

    pub fn price_of_emptying(&self, color: Slot) -> i64 {
        self.residents(color)
            .map(|vertex| self.penalties[vertex])
            .sum()
    }

    /// What each vertex pays for a colour, if it may have it.
    /// Empty colours that agree in this are interchangeable.
    pub fn terms(&self, color: Slot) -> Vec<Option<i64>> {
        let pairs = self.homes.indices().map(|vertex| self.pair(vertex, color));
        pairs
            .map(|pair| (self.bars[pair] == 0).then_some(self.extras[pair]))
            .collect()
    }

    /// Bars a colour to these vertices, and makes those wait that are at home in it.
    pub fn bar(&mut self, vertices: &[Item], color: Slot) {
        for &vertex in vertices {
            let pair = self.pair(vertex, color);
            self.bars[pair] += 1;
            if self.homes[vertex] == color {
                self.homes[vertex] = AWAY;
                self.price += self.penalties[vertex];
                self.waiting.push(vertex);
            }
        }
    }

    /// Takes back `bar`, before which `waiting` vertices waited.
    pub fn unbar(&mut self, vertices: &[Item], color: Slot, waiting: usize) {
        for &vertex in vertices {
            let pair = self.pair(vertex, color);
            self.bars[pair] -= 1;
        }
        for vertex in self.waiting.drain(waiting..) {
            self.homes[vertex] = color;
            self.picks[vertex] = color;
            self.price -= self.penalties[vertex];
        }
    }

    pub fn extra(&self, vertex: Item, color: Slot) -> i64 {
        self.extras[self.pair(vertex, color)]
    }

    /// What to try next; none if no colouring from here costs at most `most_price`.
    pub fn outlook(&mut self, most_price: i64) -> Option<Choice> {
        let slack = self.charge_the_waiting(most_price.saturating_sub(self.price));
        let choice = slack.and_then(|slack| self.most_constrained(slack));
        for vertex in self.touched.drain(..) {
            self.residuals[vertex] = self.penalties[vertex];
        }
        choice
    }

    /// Each waiting vertex in turn pays for its cheapest colour. Returns what is left of `slack`.
    fn charge_the_waiting(&mut self, mut slack: i64) -> Option<i64> {
        self.shares.clear();
        for place in 0..self.waiting.len() {
            let vertex = self.waiting[place];
            self.price_colors(vertex, 0);
            let share = self
                .sums
                .iter()
                .copied()
                .min()
                .filter(|&share| share <= slack && share < BARRED)?;
            slack -= share;
            self.shares.push(share);
            if share > 0 {
                self.take_from_neighbours(vertex, share);
            }
        }
        (slack >= 0).then_some(slack)
    }

    /// In each colour, the share comes out of the penalties of those whom the vertex would drive
    /// away. So none counts twice.
    fn take_from_neighbours(&mut self, vertex: Item, share: i64) {
        self.price_extras(vertex, 0);
        for &other in &self.neighbours[vertex] {
            if let Some(paid) = self
                .sums
                .get_mut(self.homes[other])
                .filter(|paid| **paid < share)
            {
                let part = self.residuals[other].min(share - *paid);
                self.residuals[other] -= part;
                *paid += part;
                self.touched.push(other);
            }
        }
    }

    fn most_constrained(&mut self, slack: i64) -> Option<Choice> {
        let slack = slack.min(BARRED - 1);
        let places = 0..self.waiting.len();
        let rank = |place: usize| {
            let vertex = self.waiting[place];
            self.price_colors(vertex, self.shares[place]);
            let affordable = self.sums.iter().filter(|&&sum| sum <= slack).count();
            (
                affordable,
                -self.shares[place],
                usize::MAX - self.neighbours[vertex].len(),
                place,
            )
        };
        let Some((.., place)) = places.map(rank).min() else {
            return Some(Choice {
                place: 0,
                colors: Vec::new(),
            });
        };
        self.price_colors(self.waiting[place], self.shares[place]);
        let mut colors: Vec<_> = self
            .sums
            .indices()
            .filter(|&color| self.sums[color] <= slack)
            .collect();
        colors.sort_by_key(|&color| self.sums[color]);
        (!colors.is_empty()).then_some(Choice { place, colors })
    }

    /// Sets `sums` to a vertex's extras, less what it has `paid`.
    fn price_extras(&mut self, vertex: Item, paid: i64) {
        let row = vertex.index() * self.color_count..(vertex.index() + 1) * self.color_count;
        let pairs = self.extras.raw[row.clone()].iter().zip(&self.bars.raw[row]);
        for (sum, (&extra, &bars)) in self.sums.iter_mut().zip(pairs) {
            *sum = if bars > 0 {
                BARRED
            } else {
                (extra - paid).max(0)
            };
        }
    }

    /// Sets `sums` to what each colour would still cost a vertex, with the neighbours that it would
    /// drive away.
    fn price_colors(&mut self, vertex: Item, paid: i64) {
        self.price_extras(vertex, paid);
        for &other in &self.neighbours[vertex] {
            if let Some(sum) = self.sums.get_mut(self.homes[other]) {
                *sum += self.residuals[other];
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problems::coloring::Coloring;
    use crate::solvers::testing::for_each_tiny;

    #[test]
    fn the_outlook_allows_the_cheapest_colouring_without_a_colour() {
        for_each_tiny("coloring", |tiny, _| {
            let Coloring {
                placements,
                neighbours,
                ..
            } = tiny.typed();
            let closed = Slot::new(0);
            let without = tiny
                .solutions
                .iter()
                .filter(|it| placements.pairs_in(it).all(|pair| pair.1 != closed));
            let Some(least) = without.map(|solution| tiny.cost().of(solution)).min() else {
                return;
            };
            let mut palette = Palette::new(placements, neighbours, tiny.cost(), &Pins::default());
            palette.bar(&placements.items.indices().collect::<Vec<_>>(), closed);
            assert!(palette.price <= least && palette.outlook(least).is_some());
        });
    }
}
