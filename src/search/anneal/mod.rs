//! Budget-aware local search, for any problem that can propose moves.
//!
//! Simulated annealing on the objective, with each limit priced by a multiplier that rises while the
//! limit is broken and falls while it is not, and with a fine on whatever is broken. The steps are
//! counted and the dice are seeded, so the result never depends on the clock.

mod tally;

use fastrand::Rng;

use self::tally::Tally;
use super::Incumbent;
use crate::model::{Element, Limit, Solution};

/// A variable, and whether it was put in or taken out.
pub type Flip = (Element, bool);

/// A solution that may break the problem's rules, and the moves from it.
pub trait Neighbourhood {
    /// Makes a random move and lists its flips. `price` is what holding a variable adds to the energy.
    fn step(&mut self, rng: &mut Rng, price: &dyn Fn(Element) -> f64, flips: &mut Vec<Flip>);

    /// Takes back the move that made these flips.
    fn undo(&mut self, flips: &[Flip]);

    /// How many things there are to move.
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

/// Makes about `effort` moves for each thing. `rules` are limits beyond those of the question.
pub fn improve(state: &mut dyn Neighbourhood, rules: &[Limit], effort: usize, incumbent: &mut Incumbent) {
    const MAX_FLIPS_A_STEP: usize = 30;
    const PERIOD: usize = 64;
    const HOT: f64 = 0.25;
    const COLD: f64 = 0.01;

    let (mut rng, mut flips) = (Rng::with_seed(effort as u64), Vec::new());
    let mut tally = Tally::new(incumbent, rules, &state.solution());
    let is_wanted = |tally: &Tally, state: &dyn Neighbourhood, cutoff| state.faults() == 0 && tally.is_admitted(cutoff);
    if is_wanted(&tally, state, incumbent.cutoff()) {
        offer(state, &mut tally, incumbent);
    }
    if state.size() == 0 {
        return;
    }
    tally.calibrate(std::iter::repeat_with(|| {
        flips.clear();
        state.step(&mut rng, &|_| 0.0, &mut flips);
        state.undo(&flips);
        flips.clone()
    }));

    let steps = effort * state.size().clamp(20, 20_000);
    let energy_of = |tally: &Tally, state: &dyn Neighbourhood| tally.energy(state.faults()) + state.guide();
    let (mut energy, mut temperature, mut work, mut next_offer) = (0.0, HOT, 0, 0);
    for step in 0..steps {
        if step % PERIOD == 0 {
            let progress = (step as f64 / steps as f64).max(work as f64 / (MAX_FLIPS_A_STEP * steps) as f64);
            if progress >= 1.0 || incumbent.is_finished() {
                break;
            }
            temperature = HOT * (COLD / HOT).powf(progress);
            tally.adapt(state.faults(), (PERIOD as f64 / state.size() as f64).min(1.0));
            energy = energy_of(&tally, state);
        }
        flips.clear();
        state.step(&mut rng, &|variable| tally.price(variable), &mut flips);
        flips.iter().for_each(|&(variable, held)| tally.flip(variable, held));
        work += flips.len();
        // Copying out a solution takes a pass over it, so a large one is copied only now and then.
        if work >= next_offer && is_wanted(&tally, state, incumbent.cutoff()) {
            offer(state, &mut tally, incumbent);
            next_offer = work + state.size().saturating_sub(500) / 4;
            energy = f64::INFINITY;
        }
        let after = energy_of(&tally, state);
        if after <= energy || rng.f64() < ((energy - after) / temperature).exp() {
            energy = after;
        } else {
            flips.iter().rev().for_each(|&(variable, held)| tally.flip(variable, !held));
            state.undo(&flips);
        }
    }
    if is_wanted(&tally, state, incumbent.cutoff()) {
        offer(state, &mut tally, incumbent);
    }
}

fn offer(state: &dyn Neighbourhood, tally: &mut Tally, incumbent: &mut Incumbent) {
    incumbent.offer(state.solution());
    tally.aim_at(incumbent.cutoff());
}
