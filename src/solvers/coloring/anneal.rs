//! Simulated annealing for a cheap colouring in few colours. The colours that look cheapest to empty
//! are closed, and neighbours may clash at a penalty, which rises on each edge for as long as its
//! ends clash (Morris's breakout, 1993).

use fastrand::Rng;
use index_vec::{IndexVec, index_vec};

use super::solution;
use crate::model::{Form, Item, Pins, Slot};
use crate::problems::coloring::Coloring;
use crate::solvers::search::{Cooling, Incumbent};

/// The sweeps over all vertices in the first round.
const SWEEPS: usize = 400;
/// The first and last temperature, and a step of an edge's penalty, in what a typical move costs.
const HOT: f64 = 0.2;
const COLD: f64 = 0.06;
const STEP: f64 = 0.2;
/// A penalty starts at so many steps, and falls back by one in so many sweeps.
const FIRST_STEPS: i32 = 10;
const SWEEPS_A_FALL: usize = 30;
/// A colour that the pins bar counts as a clash of so many steps.
const BARRED_STEPS: i32 = 1 << 14;
/// In later rounds, each colour looks up to this share dearer to empty.
const NOISE: f64 = 0.3;

/// True if the incumbent took a colouring in at most `count` colours. `price` is linear.
pub fn within(
    problem: &Coloring,
    price: &Form,
    count: usize,
    round: u32,
    incumbent: &mut Incumbent,
) -> bool {
    let mut rng = Rng::with_seed(round.into());
    let mut search = Search::new(problem, price, incumbent.question.pins);
    let noise = if round.is_multiple_of(2) { 0.0 } else { NOISE };
    while search.open.len() > count {
        search.close_cheapest(noise, &mut rng);
    }
    if search.open.is_empty() {
        return false;
    }
    let sweeps = SWEEPS << round;
    let mut is_taken = false;
    let mut least = i64::MAX;
    let [hot, cold] = [HOT, COLD].map(|it| it * search.typical);
    for (sweep, period) in Cooling::new(hot, cold, sweeps, &incumbent.control.stop).enumerate() {
        if incumbent.is_finished() {
            break;
        }
        for vertex in search.colors.indices() {
            let color = search.draw(vertex, period.temperature, &mut rng);
            search.recolor(vertex, color);
        }
        if sweep % SWEEPS_A_FALL == 0 {
            search.lower_penalties();
        }
        if !search.raise_penalties() && search.price < least {
            least = search.price;
            is_taken |= incumbent.offer(solution(problem, &search.colors));
        }
    }
    is_taken
}

struct Search<'a> {
    problem: &'a Coloring,
    open: Vec<Slot>,
    colors: IndexVec<Item, Slot>,
    /// For each vertex and colour: its price, and the penalties of the neighbours that have it.
    prices: IndexVec<Item, IndexVec<Slot, i64>>,
    rivals: IndexVec<Item, IndexVec<Slot, i32>>,
    /// In steps, beside each vertex's neighbours.
    penalties: IndexVec<Item, Vec<i32>>,
    price: i64,
    typical: f64,
}

impl<'a> Search<'a> {
    /// Each vertex has its cheapest colour.
    fn new(problem: &'a Coloring, price: &Form, pins: &Pins) -> Self {
        let placements = &problem.placements;
        let open: Vec<_> = placements.slots.indices().collect();
        let row = |vertex| {
            let pairs = open
                .iter()
                .map(|&color| placements.grid_element(vertex, color));
            pairs.map(|pair| price.coefficient(pair)).collect()
        };
        let prices: IndexVec<Item, IndexVec<Slot, _>> =
            placements.items.indices().map(row).collect();
        let cheapest = |row: &IndexVec<Slot, i64>| row.indices().min_by_key(|&it| row[it]);
        let colors: IndexVec<Item, _> = prices.iter().filter_map(cheapest).collect();
        let mut rivals = index_vec![index_vec![0; open.len()]; colors.len()];
        for (vertex, &color) in colors.iter_enumerated() {
            for &other in &problem.neighbours[vertex] {
                rivals[other][color] += FIRST_STEPS;
            }
        }
        for (vertex, kept) in placements.pairs_in(&pins.required.below(placements.allowed_count()))
        {
            let others = open.iter().filter(|&&color| color != kept);
            others.for_each(|&color| rivals[vertex][color] += BARRED_STEPS);
        }
        for (vertex, color) in
            placements.pairs_in(&pins.forbidden.below(placements.allowed_count()))
        {
            rivals[vertex][color] += BARRED_STEPS;
        }
        let spread = |row: &IndexVec<Slot, i64>| {
            (row.iter().max().unwrap_or(&0) - row.iter().min().unwrap_or(&0)) as f64
        };
        let own = || colors.iter_enumerated();
        Self {
            problem,
            price: own().map(|(vertex, &color)| prices[vertex][color]).sum(),
            typical: prices.iter().map(spread).sum::<f64>().max(1.0) / prices.len().max(1) as f64,
            penalties: problem
                .neighbours
                .iter()
                .map(|own| vec![FIRST_STEPS; own.len()])
                .collect(),
            open,
            colors,
            prices,
            rivals,
        }
    }

    /// Those of the edges whose ends clash. False if there are none.
    fn raise_penalties(&mut self) -> bool {
        let mut has_clash = false;
        for (vertex, &color) in self.colors.iter_enumerated() {
            if self.rivals[vertex][color] > 0 {
                has_clash = true;
                let edges = self.problem.neighbours[vertex]
                    .iter()
                    .zip(&mut self.penalties[vertex]);
                for (&other, penalty) in edges.filter(|edge| self.colors[*edge.0] == color) {
                    *penalty += 1;
                    self.rivals[other][color] += 1;
                }
            }
        }
        has_clash
    }

    fn lower_penalties(&mut self) {
        for (vertex, &color) in self.colors.iter_enumerated() {
            let edges = self.problem.neighbours[vertex]
                .iter()
                .zip(&mut self.penalties[vertex]);
            for (&other, penalty) in edges.filter(|edge| *edge.1 > FIRST_STEPS) {
                *penalty -= 1;
                self.rivals[other][color] -= 1;
            }
        }
    }

    /// The other open colour that is best for a vertex, with what it adds to the energy.
    fn refuge(&self, vertex: Item) -> Option<(f64, Slot)> {
        let own = self.colors[vertex];
        let others = self.open.iter().filter(|&&color| color != own);
        let added = |color| self.energy(vertex, color) - self.energy(vertex, own);
        others
            .map(|&color| (added(color), color))
            .min_by(|a, b| a.0.total_cmp(&b.0))
    }

    fn close_cheapest(&mut self, noise: f64, rng: &mut Rng) {
        let mut totals: IndexVec<Slot, _> = index_vec![0.0; self.problem.placements.slots.len()];
        for (vertex, &color) in self.colors.iter_enumerated() {
            totals[color] += self.refuge(vertex).map_or(0.0, |it| it.0);
        }
        for total in &mut totals {
            *total *= 1.0 + noise * rng.f64();
        }
        self.open.sort_by(|&a, &b| totals[b].total_cmp(&totals[a]));
        let closed = self.open.pop().expect("there are colours to close");
        for vertex in self.colors.indices() {
            if self.colors[vertex] == closed
                && let Some((_, color)) = self.refuge(vertex)
            {
                self.recolor(vertex, color);
            }
        }
    }

    #[inline]
    fn energy(&self, vertex: Item, color: Slot) -> f64 {
        self.prices[vertex][color] as f64
            + STEP * self.typical * f64::from(self.rivals[vertex][color])
    }

    /// An open colour, by the Boltzmann distribution.
    fn draw(&self, vertex: Item, temperature: f64, rng: &mut Rng) -> Slot {
        /// A colour that is worse by so many temperatures is never drawn.
        const HOPELESS: f64 = 10.0;
        let mut drawn = self.colors[vertex];
        let present = self.energy(vertex, drawn);
        let mut total = 0.0;
        for &color in &self.open {
            let added = (self.energy(vertex, color) - present) / temperature;
            if added < HOPELESS {
                let weight = (-added.max(-HOPELESS.powi(2))).exp();
                total += weight;
                if rng.f64() * total < weight {
                    drawn = color;
                }
            }
        }
        drawn
    }

    fn recolor(&mut self, vertex: Item, color: Slot) {
        let old = std::mem::replace(&mut self.colors[vertex], color);
        if old != color {
            self.price += self.prices[vertex][color] - self.prices[vertex][old];
            for (&other, penalty) in self.problem.neighbours[vertex]
                .iter()
                .zip(&self.penalties[vertex])
            {
                self.rivals[other][old] -= penalty;
                self.rivals[other][color] += penalty;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solvers::testing::check_exploring;

    #[test]
    fn it_finds_nearly_every_optimum() {
        check_exploring::<Coloring>("coloring");
    }
}
