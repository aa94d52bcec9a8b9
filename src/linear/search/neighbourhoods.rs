//! Large neighbourhood search, for models that nothing proves in time. Most whole-number variables
//! keep their values, and the rest are solved again. Each kind of neighbourhood grows while it is
//! searched to the end and shrinks while it is not, and gets time by what it has gained (Hendel, 2022).

use std::time::{Duration, Instant};

use fastrand::Rng;

use super::reduce::Reduced;
use super::tree::{State, Tree};
use super::{Problem, Work, highs};
use crate::linear::milp::{TOLERANCE, Terms};
use crate::solvers::Stop;

const TREE_WORK: Work = 25_000_000;
const HIGHS_TIME: Duration = Duration::from_millis(350);
const FIRST_SIZE: f64 = 60.0;

/// Which variables go free.
#[derive(Clone, Copy)]
enum Pick {
    /// Those that share rows with a few that differ from today. Sending one home pays for another change.
    NearChanges,
    /// Those that share rows with one that the relaxation would have otherwise.
    NearDisagreement,
    /// Any that the relaxation would have otherwise or that differ from today, and then any at all.
    Scattered,
}

struct Kind {
    pick: Pick,
    uses_highs: bool,
    size: f64,
    seconds: f64,
    /// Its successes, of which older ones count less.
    credit: f64,
}

pub struct Neighbourhoods<'a> {
    problem: &'a Problem,
    origin: &'a [f64],
    columns: Vec<Terms>,
    /// The whole-number variables that are not fixed.
    open: Vec<u32>,
    kinds: Vec<Kind>,
    dice: Rng,
}

impl<'a> Neighbourhoods<'a> {
    pub fn new(problem: &'a Problem, origin: &'a [f64]) -> Self {
        let kind = |pick, uses_highs| Kind {
            pick,
            uses_highs,
            size: if uses_highs {
                4.0 * FIRST_SIZE
            } else {
                FIRST_SIZE
            },
            seconds: 0.0,
            credit: 0.0,
        };
        let picks = [Pick::Scattered, Pick::NearDisagreement, Pick::NearChanges];
        let variables = (0..).zip(&problem.milp.variables);
        Self {
            problem,
            origin,
            columns: problem.milp.columns(),
            open: variables
                .filter(|it| it.1.is_integer && !it.1.is_fixed())
                .map(|it| it.0)
                .collect(),
            kinds: [false, true]
                .iter()
                .flat_map(|&it| picks.map(|pick| kind(pick, it)))
                .collect(),
            dice: Rng::with_seed(0),
        }
    }

    /// Searches one neighbourhood. What it gives is checked, and no worse than `best`.
    pub fn step(&mut self, best: &[f64], relaxed: Option<&[f64]>, stop: &Stop) -> Option<Vec<f64>> {
        let began = Instant::now();
        let debt = |it: &Kind| it.seconds / (1.0 + 2.0 * it.credit);
        let turn = (0..self.kinds.len())
            .min_by(|&a, &b| debt(&self.kinds[a]).total_cmp(&debt(&self.kinds[b])))?;
        let Kind {
            pick,
            uses_highs,
            size,
            ..
        } = self.kinds[turn];
        let is_free = self.free(pick, size as usize, best, relaxed);
        let problem = self.problem;
        let variables = problem.holding(best, |at| {
            problem.milp.variables[at].is_integer && !is_free[at]
        });
        let (found, is_complete) = if uses_highs {
            Reduced::new(problem, &variables).map_or((None, true), |rest| {
                let (found, is_complete) =
                    highs::improve(&rest.problem, &rest.project(best), &stop.after(HIGHS_TIME));
                (
                    found.and_then(|it| problem.accepted(rest.restore(&it), stop)),
                    is_complete,
                )
            })
        } else {
            let mut tree = Tree::new(problem, &variables, Some(best), &stop.after(HIGHS_TIME));
            tree.run(tree.work() + TREE_WORK);
            (tree.best, tree.state == State::Exhausted)
        };
        let value = problem.objective.of(best);
        let found = found.filter(|it| problem.objective.of(it) <= value);
        let has_gained = found
            .as_ref()
            .is_some_and(|it| problem.objective.of(it) < value - 1e-7 * value.abs());
        let kind = &mut self.kinds[turn];
        kind.size =
            (size * if is_complete { 1.3 } else { 0.75 }).clamp(4.0, 4.0 + self.open.len() as f64);
        kind.seconds += began.elapsed().as_secs_f64();
        kind.credit = 0.95 * kind.credit + f64::from(u8::from(has_gained));
        found
    }

    fn free(
        &mut self,
        pick: Pick,
        size: usize,
        best: &[f64],
        relaxed: Option<&[f64]>,
    ) -> Vec<bool> {
        self.dice.shuffle(&mut self.open);
        let differing = |other: &[f64]| -> Vec<u32> {
            let differs = |at: &u32| (best[*at as usize] - other[*at as usize]).abs() > TOLERANCE;
            self.open.iter().copied().filter(differs).collect()
        };
        let changed = differing(self.origin);
        let disputed = relaxed.map(differing).unwrap_or_default();
        let mut chosen = Chosen {
            is_free: vec![false; best.len()],
            queue: Vec::new(),
            room: size,
        };
        let (seeds, count) = match pick {
            Pick::NearChanges => (&changed, 1 + self.dice.usize(..=size / 20)),
            Pick::NearDisagreement => (&disputed, 1 + self.dice.usize(..=size / 40)),
            Pick::Scattered => (&disputed, size * 3 / 4),
        };
        seeds
            .iter()
            .take(count)
            .for_each(|&at| chosen.take(at, true));
        // Unless some changes can be taken back, a budget that is used up allows nothing new.
        let returnable = changed.iter().take(if matches!(pick, Pick::Scattered) {
            size / 4
        } else {
            size / 10
        });
        chosen.room -= returnable
            .filter(|&&at| !std::mem::replace(&mut chosen.is_free[at as usize], true))
            .count()
            .min(chosen.room);
        self.spread(&mut chosen);
        self.open.iter().for_each(|&at| chosen.take(at, true));
        chosen.is_free
    }

    /// From variable to variable along their rows, breadth first.
    fn spread(&mut self, chosen: &mut Chosen) {
        let milp = &self.problem.milp;
        let mut is_seen = vec![false; milp.rows.len()];
        let mut next = 0;
        while let Some(&at) = chosen.queue.get(next).filter(|_| chosen.room > 0) {
            next += 1;
            for &(row, _) in &self.columns[at as usize] {
                let terms = &milp.rows[row as usize].terms;
                // A row with most of the variables, such as the budget, says nothing of nearness.
                if 2 * terms.len() > self.open.len()
                    || std::mem::replace(&mut is_seen[row as usize], true)
                {
                    continue;
                }
                let start = self.dice.usize(..terms.len());
                let most = (chosen.room / 4).max(8);
                for &(other, _) in terms[start..].iter().chain(&terms[..start]).take(most) {
                    chosen.take(other, milp.variables[other as usize].is_integer);
                }
            }
        }
    }
}

struct Chosen {
    is_free: Vec<bool>,
    queue: Vec<u32>,
    room: usize,
}

impl Chosen {
    /// A continuous variable is free anyway, but leads on to others.
    fn take(&mut self, at: u32, counts: bool) {
        if self.room > 0 && !std::mem::replace(&mut self.is_free[at as usize], true) {
            self.queue.push(at);
            self.room -= usize::from(counts);
        }
    }
}
