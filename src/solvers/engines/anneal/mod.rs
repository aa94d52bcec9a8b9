//! Budget-aware local search, for any problem that can propose moves and whose forms are linear, or
//! the worst of linear ones.
//!
//! Simulated annealing on the objective, with each limit priced by a multiplier that rises while
//! the limit is broken and falls while it is not, and with a penalty on whatever is broken. The
//! steps are counted and the dice are seeded, so the result never depends on the clock.

mod tally;

use fastrand::Rng;

use self::tally::Tally;
use crate::model::{Element, Limit, Solution};
use crate::solvers::search::{Cooling, Incumbent, tolerance};

/// The first and the last temperature, in typical changes of the objective.
const HOT: f64 = 0.25;
const COLD: f64 = 0.01;
/// The temperature and the multipliers change once in so many steps.
const PERIOD: usize = 64;
/// Moves that flip more variables than this on average shorten the run, so that its time stays in
/// proportion.
const MAX_FLIPS_A_STEP: usize = 30;
/// A tiny problem still needs some steps, and a huge one must end.
const LEAST_SIZE: usize = 20;
const MOST_SIZE: usize = 20_000;
/// Copying out a solution takes a pass over it, so one larger than this is copied only now and
/// then.
const CHEAP_TO_COPY: usize = 500;
/// The moves from which the size of a typical change is learnt.
const SAMPLE_MOVES: usize = 60;

/// A variable, and whether it was put in or taken out.
pub type Flip = (Element, bool);

/// A solution that may break the problem's rules, and the moves from it.
pub trait Neighbourhood {
    /// Makes a random move and lists its flips.
    /// `price` is what holding a variable adds to the energy.
    fn step(&mut self, rng: &mut Rng, price: &dyn Fn(Element) -> f64, flips: &mut Vec<Flip>);

    /// Takes back the move that made these flips.
    fn undo(&mut self, flips: &[Flip]);

    /// How many items or vertices there are to move.
    fn size(&self) -> usize;

    fn solution(&self) -> Solution;

    /// How many rules are broken.
    fn faults(&self) -> usize {
        0
    }

    /// A small term that leads across plateaus of the objective, in units of a typical change.
    fn guide(&self) -> f64 {
        0.0
    }
}

/// Makes about `effort` moves for each item. `rules` are limits beyond those of the question.
pub fn improve(
    state: &mut dyn Neighbourhood,
    rules: &[Limit],
    effort: usize,
    incumbent: &mut Incumbent,
) {
    let tally = Tally::new(incumbent, rules, &state.solution());
    let mut run = Run {
        state,
        tally,
        rng: Rng::with_seed(effort as u64),
        flips: Vec::new(),
    };
    run.offer_if_better(incumbent);
    if run.state.size() > 0 {
        run.calibrate();
        run.cool(
            effort * run.state.size().clamp(LEAST_SIZE, MOST_SIZE),
            incumbent,
        );
        run.offer_if_better(incumbent);
    }
}

struct Run<'a, 'q> {
    state: &'a mut dyn Neighbourhood,
    tally: Tally<'q>,
    rng: Rng,
    /// Those of the last move.
    flips: Vec<Flip>,
}

impl Run<'_, '_> {
    fn calibrate(&mut self) {
        let sample = |_| {
            let mut flips = Vec::new();
            self.state.step(&mut self.rng, &|_| 0.0, &mut flips);
            self.state.undo(&flips);
            flips
        };
        let moves: Vec<_> = (0..SAMPLE_MOVES).map(sample).collect();
        self.tally.calibrate(&moves);
    }

    fn cool(&mut self, steps: usize, incumbent: &mut Incumbent) {
        let size = self.state.size();
        // A huge problem gets fewer steps than it has items, and its multipliers must still settle.
        let sweeps_a_period = (PERIOD as f64 / size.min(MOST_SIZE) as f64).min(1.0);
        let mut flip_count = 0;
        let mut next_offer = 0;
        let mut cooling = Cooling::new(HOT, COLD, steps.div_ceil(PERIOD), &incumbent.control.stop);
        while let Some(period) = cooling
            .nth(flip_count / (MAX_FLIPS_A_STEP * PERIOD))
            .filter(|_| !incumbent.is_finished())
        {
            self.tally.adapt(self.state.faults(), sweeps_a_period);
            let mut energy = self.energy();
            flip_count = 0;
            for _ in 0..PERIOD {
                self.make_a_move();
                flip_count += self.flips.len();
                next_offer = usize::saturating_sub(next_offer, self.flips.len());
                if next_offer == 0 && self.offer_if_better(incumbent) {
                    next_offer = size.saturating_sub(CHEAP_TO_COPY) / 4;
                    // A new best is always kept.
                    energy = f64::INFINITY;
                }
                let after = self.energy();
                if after <= energy || after - energy < tolerance(period.temperature, &mut self.rng)
                {
                    energy = after;
                } else {
                    self.take_it_back();
                }
            }
        }
    }

    #[inline]
    fn make_a_move(&mut self) {
        self.flips.clear();
        self.state.step(
            &mut self.rng,
            &|variable| self.tally.price(variable),
            &mut self.flips,
        );
        for &(variable, held) in &self.flips {
            self.tally.flip(variable, held);
        }
    }

    #[inline]
    fn take_it_back(&mut self) {
        for &(variable, held) in self.flips.iter().rev() {
            self.tally.flip(variable, !held);
        }
        self.state.undo(&self.flips);
    }

    #[inline]
    fn energy(&self) -> f64 {
        self.tally.energy(self.state.faults()) + self.state.guide()
    }

    #[inline]
    fn offer_if_better(&mut self, incumbent: &mut Incumbent) -> bool {
        let is_better = self.state.faults() == 0 && self.tally.is_admitted(incumbent.cutoff());
        if is_better {
            incumbent.offer(self.state.solution());
            self.tally.aim_at(incumbent.cutoff());
        }
        is_better
    }
}
