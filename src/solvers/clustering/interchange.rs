//! Each point in turn is tried as a centre, in place of the one that is missed least. One pass over
//! the points judges all such swaps (Whitaker, 1983; Schubert and Rousseeuw's FasterPAM, 2021).
//!
//! A limit is priced into the pairs. The price rises while the limit is passed and falls while it is
//! not, and each set of centres that this leads to gets the points as the limit best allows.

use fastrand::Rng;
use index_vec::{IndexVec, index_vec};

use crate::model::{Element, Form, Item, Pin, Pins, Solution};
use crate::problems::clustering::{Clustering, centre_at, point_at};
use crate::solvers::search::Incumbent;

/// The pairs that the first round looks at: for each pair that there is, and at most.
const PASSES: usize = 60;
const MAX_WORK: usize = 10_000_000;
/// The points that are tried between two changes of the price.
const TRIALS: usize = 60;
/// The price first changes by this factor, and by the root of the last whenever it turns round.
const FIRST_PACE: f64 = 4.0;
const LEAST_PACE: f64 = 1.1;
/// The steps of the bisection for the price at which given centres meet the limit.
const BISECTIONS: usize = 12;
const WIDEST_FACTOR: f64 = 1e6;

pub fn explore(problem: &Clustering, round: u32, incumbent: &mut Incumbent) {
    let count = problem.placements.items.len();
    let mut rng = Rng::with_seed(round.into());
    let mut search = Search::new(problem, incumbent, &mut rng);
    let mut order: Vec<Item> = problem.placements.items.indices().collect();
    rng.shuffle(&mut order);
    let mut candidates = order.iter().cycle();
    let mut pace = FIRST_PACE;
    let mut was_within = None;
    let mut idle = 0;
    let work = (PASSES * count.max(TRIALS) * count).min(MAX_WORK) << round;
    for _ in 0..work.div_ceil(TRIALS * count) {
        for &candidate in candidates.by_ref().take(TRIALS) {
            idle = if search.try_to_open(candidate) {
                0
            } else {
                idle + 1
            };
        }
        let is_within = search.offer(incumbent);
        if incumbent.is_finished() {
            return;
        }
        if was_within.replace(is_within) == Some(!is_within) {
            pace = pace.sqrt().max(LEAST_PACE);
        }
        search.reprice(if is_within { 1.0 / pace } else { pace });
        if idle >= count {
            search.kick(&mut rng);
            idle = 0;
        }
    }
}

/// A centre, by its position among the open ones, at its price for some point.
#[derive(Clone, Copy)]
struct Choice {
    price: f64,
    position: usize,
}

const NO_CHOICE: Choice = Choice {
    price: f64::INFINITY,
    position: usize::MAX,
};

struct Search<'a> {
    problem: &'a Clustering,
    objective: &'a Form,
    pins: &'a Pins,
    /// More than any other choice can gain.
    pin_price: f64,
    limit: Option<(&'a Form, i64)>,
    multiplier: f64,
    first_multiplier: f64,
    centres: Vec<Item>,
    /// For each point and open centre: the pair's coefficients in the objective and in the limit.
    terms: IndexVec<Item, Vec<[f64; 2]>>,
    /// Each point's centre, and its next best. A centre is its own, at whatever price.
    choices: IndexVec<Item, [Choice; 2]>,
    is_centre: IndexVec<Item, bool>,
    has_changed: bool,
}

impl<'a> Search<'a> {
    /// From the centres of the best solution, or else of today's, or else from any.
    fn new(problem: &'a Clustering, incumbent: &Incumbent<'a>, rng: &mut Rng) -> Self {
        let question = incumbent.question;
        let points = &problem.placements.items;
        let limit = question.limits.first();
        let mut search = Self {
            problem,
            objective: question.minimise,
            pins: question.pins,
            pin_price: 0.0,
            limit: limit.map(|it| (it.form, it.room(it.form.constant()))),
            multiplier: 0.0,
            first_multiplier: 0.0,
            centres: Vec::new(),
            terms: index_vec![Vec::new(); points.len()],
            choices: index_vec![[NO_CHOICE; 2]; points.len()],
            is_centre: index_vec![false; points.len()],
            has_changed: true,
        };
        let start = problem
            .placements
            .pairs_in(incumbent.best().unwrap_or(question.origin));
        let any = Item::new(rng.usize(..points.len()));
        for centre in start.map(|(_, centre)| point_at(centre)) {
            if !search.is_centre[centre] && search.centres.len() < problem.clusters {
                search.open(centre, search.centres.len(), search.column(centre));
            }
        }
        if search.centres.is_empty() {
            search.open(any, 0, search.column(any));
        }
        let size = |side: usize| {
            let terms = search.terms.iter().flatten();
            terms.map(|it| it[side].abs()).sum::<f64>()
        };
        let [losses, usages] = [0, 1].map(|side| size(side).max(1.0));
        search.first_multiplier = losses / usages;
        search.multiplier = search.first_multiplier;
        search.pin_price = losses * points.len() as f64;
        for (position, centre) in search.centres.clone().into_iter().enumerate() {
            search.open(centre, position, search.column(centre));
        }
        search.reprice(1.0);
        search
    }

    fn pair(&self, point: Item, centre: Item) -> Element {
        self.problem
            .placements
            .grid_element(point, centre_at(centre))
    }

    fn column(&self, centre: Item) -> IndexVec<Item, [f64; 2]> {
        let terms = |point| {
            let pair = self.pair(point, centre);
            let usage = self.limit.map_or(0, |(form, _)| form.coefficient(pair));
            let pinned = match self.pins.state(pair) {
                Pin::In => -self.pin_price,
                Pin::Out => self.pin_price,
                Pin::Free => 0.0,
            };
            [
                self.objective.coefficient(pair) as f64 + pinned,
                usage as f64,
            ]
        };
        self.terms.indices().map(terms).collect()
    }

    fn choose(&self, point: Item, multiplier: f64) -> [Choice; 2] {
        let mut best = [NO_CHOICE; 2];
        let mut own = None;
        for (position, [loss, usage]) in self.terms[point].iter().enumerate() {
            let price = loss + multiplier * usage;
            let choice = Choice { price, position };
            if self.centres[position] == point {
                own = Some(choice);
            } else if price < best[0].price {
                best = [choice, best[0]];
            } else if price < best[1].price {
                best[1] = choice;
            }
        }
        own.map_or(best, |own| [own, best[0]])
    }

    fn reprice(&mut self, factor: f64) {
        let first = self.first_multiplier;
        self.multiplier =
            (self.multiplier * factor).clamp(first / WIDEST_FACTOR, first * WIDEST_FACTOR);
        for point in self.terms.indices() {
            self.choices[point] = self.choose(point, self.multiplier);
        }
    }

    /// In place of the centre at this position, or as one more.
    fn open(&mut self, centre: Item, position: usize, column: IndexVec<Item, [f64; 2]>) {
        if position == self.centres.len() {
            self.centres.push(centre);
        }
        self.is_centre[std::mem::replace(&mut self.centres[position], centre)] = false;
        self.is_centre[centre] = true;
        self.has_changed = true;
        for (point, terms) in column.into_iter_enumerated() {
            self.terms[point].resize(self.centres.len(), terms);
            self.terms[point][position] = terms;
            let [first, second] = self.choices[point];
            let matters = terms[0] + self.multiplier * terms[1] < second.price;
            if matters || point == centre || [first.position, second.position].contains(&position) {
                self.choices[point] = self.choose(point, self.multiplier);
            }
        }
    }

    /// True if that gains, with room for one more centre or in place of the best one to close.
    fn try_to_open(&mut self, candidate: Item) -> bool {
        if self.is_centre[candidate] {
            return false;
        }
        let column = self.column(candidate);
        let mut of_opening = 0.0;
        let mut of_closing = vec![0.0; self.centres.len()];
        for ((point, [loss, usage]), [first, second]) in column.iter_enumerated().zip(&self.choices)
        {
            let price = loss + self.multiplier * usage;
            if point == candidate || (price < first.price && !self.is_centre[point]) {
                of_opening += price - first.price;
            } else {
                of_closing[first.position] += price.min(second.price) - first.price;
            }
        }
        of_closing.extend((self.centres.len() < self.problem.clusters).then_some(0.0));
        let least = of_closing
            .into_iter()
            .enumerate()
            .min_by(|a, b| a.1.total_cmp(&b.1));
        let Some((position, _)) = least.filter(|(_, added)| of_opening + added < -0.5) else {
            return false;
        };
        self.open(candidate, position, column);
        true
    }

    fn kick(&mut self, rng: &mut Rng) {
        for _ in 0..rng.usize(1..=2) {
            let point = Item::new(rng.usize(..self.terms.len()));
            if !self.is_centre[point] {
                self.open(point, rng.usize(..self.centres.len()), self.column(point));
            }
        }
    }

    fn positions_at(&self, multiplier: f64) -> IndexVec<Item, usize> {
        let points = self.terms.indices();
        points
            .map(|point| self.choose(point, multiplier)[0].position)
            .collect()
    }

    fn excess(&self, positions: &IndexVec<Item, usize>) -> f64 {
        let usage = self
            .terms
            .iter()
            .zip(positions)
            .map(|(terms, &at)| terms[at][1]);
        usage.sum::<f64>() - self.limit.map_or(0, |(_, room)| room) as f64
    }

    /// True if the points are within the limit at the present price.
    fn offer(&mut self, incumbent: &mut Incumbent) -> bool {
        let present = self.choices.iter().map(|it| it[0].position).collect();
        let is_within = self.excess(&present) <= 0.0;
        if std::mem::take(&mut self.has_changed) {
            let positions = if self.limit.is_some() {
                self.fitted()
            } else {
                present
            };
            let pairs = positions
                .iter_enumerated()
                .map(|(point, &at)| self.pair(point, self.centres[at]));
            incumbent.offer(pairs.collect::<Solution>());
        }
        is_within
    }

    /// At the lowest price that meets the limit, and then as at a lower one for as long as it holds.
    fn fitted(&self) -> IndexVec<Item, usize> {
        let mut low = self.first_multiplier / WIDEST_FACTOR;
        let mut high = self.first_multiplier * WIDEST_FACTOR;
        for _ in 0..BISECTIONS {
            let middle = (low * high).sqrt();
            let is_over = self.excess(&self.positions_at(middle)) > 0.0;
            *(if is_over { &mut low } else { &mut high }) = middle;
        }
        let mut positions = self.positions_at(high);
        let mut excess = self.excess(&positions);
        for lower in [low, low / 2.0, 0.0] {
            for (point, position) in self.positions_at(lower).into_iter_enumerated() {
                let added = self.terms[point][position][1] - self.terms[point][positions[point]][1];
                if excess + added <= 0.0 {
                    excess += added;
                    positions[point] = position;
                }
            }
        }
        positions
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solvers::testing::check_exploring;

    #[test]
    fn it_finds_nearly_every_optimum() {
        check_exploring::<Clustering>("clustering");
    }
}
