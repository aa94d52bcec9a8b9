//! Budget-aware local search, for any linear model in variables that are in or out.
//!
//! Simulated annealing on the objective, with each limit priced by a multiplier that rises while
//! the limit is broken and falls while it is not, and with a penalty on whatever is broken. The
//! steps are counted and the dice are seeded, so the result never depends on the clock.

mod rows;
mod tally;

use fastrand::Rng;

use self::rows::{Flip, Rows};
use self::tally::Tally;
use crate::model::{Program, Solution};
use crate::solvers::search::{Cooling, Incumbent, tolerance};

/// The first and the last temperature, in typical changes of the objective.
const HOT: f64 = 0.25;
const COLD: f64 = 0.01;
/// The temperature and the multipliers change once in so many steps.
const PERIOD: usize = 64;
/// Moves that look at more terms than this on average shorten the run.
const MAX_WORK_A_STEP: usize = 300;
/// A tiny problem still needs some steps, and a huge one must end.
const LEAST_SIZE: usize = 20;
const MOST_SIZE: usize = 1500;
/// Copying out a solution takes a pass over it, so one larger than this is copied only now and
/// then.
const CHEAP_TO_COPY: usize = 500;
/// The moves from which the size of a typical change is learnt.
const SAMPLE_MOVES: usize = 60;

/// Makes about `effort` moves for each variable, from the best solution so far or else from today's.
/// `read` turns what obeys the rows into a solution.
pub fn improve(
    mut program: Program,
    read: &dyn Fn(Solution) -> Option<Solution>,
    effort: usize,
    incumbent: &mut Incumbent,
) {
    let question = incumbent.question;
    let limits = question.limit_parts();
    let (sparse, dense): (Vec<_>, Vec<_>) = limits.partition(|it| it.form.is_sparse());
    program.add_limits(sparse);
    program.pin(question.pins);
    let start = incumbent.best().unwrap_or(question.origin);
    let state = Rows::new(&program, start);
    let mut run = Run {
        tally: Tally::new(incumbent, &dense, &state.solution()),
        state,
        read,
        rng: Rng::with_seed(effort as u64),
        flips: Vec::new(),
    };
    run.calibrate();
    run.cool(
        effort * program.variables.clamp(LEAST_SIZE, MOST_SIZE),
        incumbent,
    );
    run.offer_if_better(incumbent);
}

struct Run<'a, 'q> {
    state: Rows,
    read: &'a dyn Fn(Solution) -> Option<Solution>,
    tally: Tally<'q>,
    rng: Rng,
    /// Those of the last move.
    flips: Vec<Flip>,
}

impl Run<'_, '_> {
    fn calibrate(&mut self) {
        let sample = |_| {
            self.make_a_move();
            self.take_it_back();
            self.flips.clone()
        };
        let moves: Vec<_> = (0..SAMPLE_MOVES).map(sample).collect();
        self.tally.calibrate(&moves);
    }

    fn cool(&mut self, steps: usize, incumbent: &mut Incumbent) {
        let size = self.state.size();
        // A huge problem gets fewer steps than it has items, and its multipliers must still settle.
        let sweeps_a_period = (PERIOD as f64 / size.min(MOST_SIZE) as f64).min(1.0);
        let mut next_offer = 0;
        let mut cooling = Cooling::new(HOT, COLD, steps.div_ceil(PERIOD), &incumbent.control.stop);
        while let Some(period) = cooling
            .nth(std::mem::take(&mut self.state.work) / (MAX_WORK_A_STEP * PERIOD))
            .filter(|_| !incumbent.is_finished())
        {
            self.tally.adapt(self.state.broken, sweeps_a_period);
            let mut energy = self.energy();
            for _ in 0..PERIOD {
                self.make_a_move();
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
        let (state, rng) = (&mut self.state, &mut self.rng);
        // One goes out, one comes in, or both.
        let drawn = [true, false].map(|is_in| state.draw(is_in, rng));
        let first = [&drawn[..1], &drawn[1..], &drawn][rng.usize(..3)];
        state.make_a_move(first, rng, &|it| self.tally.price(it), &mut self.flips);
        for &(variable, held) in &self.flips {
            self.tally.flip(variable, held);
        }
    }

    #[inline]
    fn take_it_back(&mut self) {
        for &(variable, held) in self.flips.iter().rev() {
            self.tally.flip(variable, !held);
            self.state.flip(variable);
        }
    }

    #[inline]
    fn energy(&self) -> f64 {
        self.tally.energy(self.state.broken)
    }

    #[inline]
    fn offer_if_better(&mut self, incumbent: &mut Incumbent) -> bool {
        let is_better = self.state.broken == 0 && self.tally.is_admitted(incumbent.cutoff());
        if is_better && let Some(solution) = (self.read)(self.state.solution()) {
            incumbent.offer(solution);
            self.tally.aim_at(incumbent.cutoff());
        }
        is_better
    }
}

#[cfg(test)]
mod tests {
    use crate::solvers::solver::Equipped;
    use crate::solvers::testing::check_local_search;

    #[test]
    fn it_finds_nearly_every_optimum_from_the_rows_alone() {
        for kind in [
            "knapsack",
            "multiple-choice",
            "vertex-cover",
            "clique",
            "coloring",
            "clustering",
            "ranking",
        ] {
            check_local_search(kind, |tiny, incumbent| {
                assert!(Equipped::new(tiny.problem(), incumbent.question).anneal(100, incumbent));
            });
        }
    }
}
