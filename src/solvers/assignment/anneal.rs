//! Simulated annealing for items with sizes, by shifts and by one item that pushes another on.
//!
//! Prices on the slots and the limits tell each item's few likely options, and a start. A slot may
//! be overfilled, and a limit passed, at a penalty that rises until it is not.

use fastrand::Rng;
use index_vec::{IndexVec, index_vec};

use crate::model::{Item, Slot};
use crate::solvers::engines::slots::{OptionId, Options, UNLIMITED};
use crate::solvers::search::Incumbent;

const PRICING_STEPS: i32 = 300;
/// The first step of the prices, as a share of a typical one, and the factor by which it falls.
const FIRST_STEP: f64 = 0.5;
const STEP_FALL: f64 = 0.97;
/// An item is tried in so many of its best options, and in twice as many after so many rounds.
const CANDIDATES: usize = 6;
const ROUNDS_A_WIDENING: u32 = 6;
const SWEEPS: usize = 300;
const LEAST_SWEEP: usize = 200;
/// The first and last temperature, in what an item loses by its second choice: the mean of the one
/// in so many that lose least, since those are what a good solution moves.
const HOT: f64 = 1.0;
const COLD: f64 = 0.2;
const TORN_ONE_IN: usize = 3;
/// A penalty stays above this share of a typical price, and below so many times its first.
const LEAST_PENALTY: f64 = 0.01;
const MOST_PENALTY: f64 = 1e6;
/// After each sweep, the penalty of a row that is passed rises, and that of any other falls. Later
/// rounds have the time to go more gently.
const RISE: f64 = 1.05;
const FALL: f64 = 0.995;

/// The slots' capacities, and then the question's limits.
struct Rows<'a> {
    options: &'a Options,
    limits: Vec<IndexVec<OptionId, i64>>,
    rooms: Vec<i64>,
}

impl Rows<'_> {
    /// Each row that an option uses, and how much.
    #[inline]
    fn uses(&self, option: OptionId) -> impl Iterator<Item = (usize, i64)> {
        let limits = self
            .limits
            .iter()
            .zip(self.options.capacities.len()..)
            .map(move |(limit, row)| (row, limit[option]));
        [(
            self.options.slots[option].index(),
            self.options.sizes[option],
        )]
        .into_iter()
        .chain(limits)
    }

    /// What an option's uses cost at these prices.
    fn charge(&self, option: OptionId, prices: &[f64]) -> f64 {
        self.uses(option)
            .map(|(row, used)| prices[row] * used as f64)
            .sum()
    }

    fn excesses(&self, picks: &IndexVec<Item, OptionId>) -> Vec<i64> {
        let mut excesses: Vec<_> = self.rooms.iter().map(|room| -room).collect();
        for (row, used) in picks.iter().flat_map(|&option| self.uses(option)) {
            excesses[row] += used;
        }
        excesses
    }

    /// For each row, what a unit of it is worth if it matters as much as the objective.
    fn typical_prices(&self, objective: &IndexVec<OptionId, i64>) -> Vec<f64> {
        let spread = |column: &IndexVec<OptionId, i64>| {
            let of_item = |item| {
                let own = &column[self.options.range_of(item)];
                (own.iter().max().unwrap_or(&0) - own.iter().min().unwrap_or(&0)) as f64
            };
            self.options.items().map(of_item).sum::<f64>().max(1.0)
        };
        let mean_size = self
            .options
            .sizes
            .iter()
            .map(|&it| it as f64)
            .sum::<f64>()
            .max(1.0)
            / self.options.sizes.len() as f64;
        let of_slots = spread(objective) / self.options.item_count() as f64 / mean_size;
        let of_limits = self
            .limits
            .iter()
            .map(|limit| spread(objective) / spread(limit));
        std::iter::repeat_n(of_slots, self.options.capacities.len())
            .chain(of_limits)
            .collect()
    }
}

pub fn explore(options: &Options, round: u32, incumbent: &mut Incumbent) {
    let question = incumbent.question;
    let limit_rooms = question
        .limits
        .iter()
        .map(|it| it.max.min(UNLIMITED) - it.form.constant());
    let rows = Rows {
        options,
        limits: question
            .limits
            .iter()
            .map(|limit| options.column(limit.form))
            .collect(),
        rooms: options
            .capacities
            .iter()
            .copied()
            .chain(limit_rooms)
            .collect(),
    };
    let objective = options.column(question.minimise);
    let typical = rows.typical_prices(&objective);
    let prices = prices(&rows, &objective, &typical, incumbent);
    if incumbent.is_finished() {
        return;
    }
    let priced = |option: OptionId| objective[option] as f64 + rows.charge(option, &prices);
    let count = CANDIDATES << (round / ROUNDS_A_WIDENING);
    let likeliest = |item| {
        let mut own: Vec<_> = options.of_item(item).map(|it| (priced(it), it)).collect();
        let cheaper =
            |a: &(f64, OptionId), b: &(f64, OptionId)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1));
        if own.len() > count {
            own.select_nth_unstable_by(count, cheaper);
            own.truncate(count);
        }
        own.sort_by(cheaper);
        own.iter().map(|&(_, option)| option).collect()
    };
    let candidates: IndexVec<Item, Vec<OptionId>> = options.items().map(likeliest).collect();
    let mut regrets: Vec<_> = candidates
        .iter()
        .filter_map(|own| Some(priced(*own.get(1)?) - priced(own[0])))
        .collect();
    regrets.sort_by(f64::total_cmp);
    regrets.truncate(regrets.len().div_ceil(TORN_ONE_IN));
    let regret = (regrets.iter().sum::<f64>() / regrets.len() as f64).max(1.0);
    let picks: IndexVec<Item, OptionId> = candidates.iter().map(|own| own[0]).collect();
    let mut members = index_vec![Vec::new(); options.capacities.len()];
    for (item, &option) in picks.iter_enumerated() {
        members[options.slots[option]].push(item);
    }
    let floors: Vec<_> = prices
        .iter()
        .zip(&typical)
        .map(|(price, typical)| price.max(typical * LEAST_PENALTY))
        .collect();
    let mut search = Search {
        value: question.minimise.constant() + picks.iter().map(|&it| objective[it]).sum::<i64>(),
        excesses: rows.excesses(&picks),
        penalties: floors.clone(),
        rng: Rng::with_seed(round.into()),
        rows,
        objective,
        candidates,
        picks,
        members,
    };
    let sweeps = SWEEPS << round;
    let [rise, fall] = [RISE, FALL].map(|pace| pace.powf(1.0 / f64::from(round.min(2) + 1)));
    for sweep in 0..sweeps {
        if incumbent.is_finished() {
            return;
        }
        let temperature = regret * HOT * (COLD / HOT).powf(sweep as f64 / sweeps as f64);
        for _ in 0..search.picks.len().max(LEAST_SWEEP) {
            if search.step(temperature)
                && search.value <= incumbent.cutoff()
                && search.excesses.iter().all(|&it| it <= 0)
            {
                incumbent.offer(options.solution(search.picks.iter().copied()));
            }
        }
        for ((penalty, &excess), &floor) in search
            .penalties
            .iter_mut()
            .zip(&search.excesses)
            .zip(&floors)
        {
            *penalty = (*penalty * if excess > 0 { rise } else { fall })
                .clamp(floor, floor * MOST_PENALTY);
        }
    }
}

/// By subgradient steps, each in proportion to how far a row is passed.
fn prices(
    rows: &Rows,
    objective: &IndexVec<OptionId, i64>,
    typical: &[f64],
    incumbent: &Incumbent,
) -> Vec<f64> {
    let mut prices = vec![0.0; rows.rooms.len()];
    for step in (0..PRICING_STEPS).take_while(|_| !incumbent.is_finished()) {
        let priced = |option: OptionId| objective[option] as f64 + rows.charge(option, &prices);
        let cheapest = |item| {
            let own = rows
                .options
                .of_item(item)
                .map(|option| (priced(option), option));
            own.min_by(|a, b| a.0.total_cmp(&b.0))
                .map_or(rows.options.range_of(item).start, |(_, option)| option)
        };
        let excesses = rows.excesses(&rows.options.items().map(cheapest).collect());
        for (row, price) in prices.iter_mut().enumerate() {
            let share =
                (excesses[row] as f64 / rows.rooms[row].abs().max(1) as f64).clamp(-1.0, 1.0);
            *price = (*price
                + FIRST_STEP * STEP_FALL.powi(step) * typical[row].max(*price) * share)
                .max(0.0);
        }
    }
    prices
}

struct Search<'a> {
    rows: Rows<'a>,
    objective: IndexVec<OptionId, i64>,
    candidates: IndexVec<Item, Vec<OptionId>>,
    picks: IndexVec<Item, OptionId>,
    members: IndexVec<Slot, Vec<Item>>,
    value: i64,
    excesses: Vec<i64>,
    penalties: Vec<f64>,
    rng: Rng,
}

impl Search<'_> {
    /// Gives an item another option but leaves `members`, and returns what that adds to the energy.
    #[inline]
    fn repick(&mut self, item: Item, option: OptionId) -> f64 {
        let before = std::mem::replace(&mut self.picks[item], option);
        let change = self.objective[option] - self.objective[before];
        self.value += change;
        let mut energy = change as f64;
        for (option, sign) in [(before, -1), (option, 1)] {
            for (row, used) in self.rows.uses(option) {
                let was = self.excesses[row].max(0);
                self.excesses[row] += sign * used;
                energy += self.penalties[row] * (self.excesses[row].max(0) - was) as f64;
            }
        }
        energy
    }

    fn draw(&mut self, item: Item) -> OptionId {
        let own = &self.candidates[item];
        // The better ones more often.
        own[self.rng.usize(..own.len()).min(self.rng.usize(..own.len()))]
    }

    /// True if a move was made.
    fn step(&mut self, temperature: f64) -> bool {
        let slots = &self.rows.options.slots;
        let item = Item::new(self.rng.usize(..self.picks.len()));
        let before = self.picks[item];
        let option = self.draw(item);
        if option == before {
            return false;
        }
        let tolerated = -temperature * (1.0 - self.rng.f64()).ln();
        let energy = self.repick(item, option);
        if energy <= tolerated {
            self.settle(item, before);
            return true;
        }
        if let Some(&other) = self
            .rng
            .choice(&self.members[slots[option]])
            .filter(|&&other| other != item)
        {
            let others_before = self.picks[other];
            let back = self.candidates[other]
                .iter()
                .copied()
                .find(|&it| slots[it] == slots[before]);
            let onward = back.unwrap_or_else(|| self.draw(other));
            if energy + self.repick(other, onward) <= tolerated {
                self.settle(item, before);
                self.settle(other, others_before);
                return true;
            }
            self.repick(other, others_before);
        }
        self.repick(item, before);
        false
    }

    fn settle(&mut self, item: Item, before: OptionId) {
        let slots = &self.rows.options.slots;
        self.members[slots[before]].retain(|&member| member != item);
        self.members[slots[self.picks[item]]].push(item);
    }
}

#[cfg(test)]
mod tests {
    use crate::problems::assignment::Assignment;
    use crate::solvers::testing::check_exploring;

    #[test]
    fn it_finds_nearly_every_optimum() {
        check_exploring::<Assignment>("assignment");
    }
}
