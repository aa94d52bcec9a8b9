//! Large neighbourhood search on any linear model: most variables keep their values in the best
//! solution, and HiGHS solves for the rest.
//!
//! What has changed since today is mostly free, so that the budget can be spent anew.

use std::iter::zip;
use std::time::{Duration, Instant};

use fastrand::Rng;

use super::ffi::{Highs, Status};
use super::{Finder, Task, load};
use crate::model::{Element, Solution};
use crate::solvers::search::Incumbent;

/// A neighbourhood grows when it was solved within so many nodes, and shrinks when it was not.
const MOST_NODES: u64 = 200;
const FIRST_SIZES: [f64; 2] = [150.0, 600.0];
const PACE: f64 = 1.5;
const LEAST_TIME: Duration = Duration::from_millis(600);
/// Related variables are gathered around so many seeds.
const SEEDS: usize = 3;

pub struct Neighbourhoods {
    task: Task,
    /// The rows that each variable is in.
    rows_of: Vec<Vec<usize>>,
    /// Once it is solved, it gives each variable a value and a reduced cost.
    relaxation: Option<Highs>,
    relaxed: Vec<(f64, f64)>,
    /// Of the related variables, and of the promising ones.
    sizes: [f64; 2],
    /// The one of those whose turn it is. It keeps its turn while it gains.
    kind: usize,
    /// The value of the last solution whose changes were kept, and the rest chosen anew.
    polished: Option<i64>,
    rng: Rng,
}

impl Neighbourhoods {
    pub fn new(finder: &Finder) -> Self {
        let task = Task {
            start: None,
            ..(finder.task)()
        };
        let mut rows_of = vec![Vec::new(); task.program.columns.len()];
        for (position, row) in task.program.rows.iter().enumerate() {
            row.terms
                .iter()
                .for_each(|term| rows_of[term.0 as usize].push(position));
        }
        Self {
            relaxation: load(&task, false, None),
            relaxed: Vec::new(),
            task,
            rows_of,
            sizes: FIRST_SIZES,
            kind: 1,
            polished: None,
            rng: Rng::with_seed(0),
        }
    }

    /// Starts no further step after `time`.
    pub fn improve(&mut self, finder: &Finder, time: Duration, incumbent: &mut Incumbent) {
        let began = Instant::now();
        while let Some(best) = incumbent.best().filter(|_| !incumbent.is_finished()) {
            let (stop, count) = (&incumbent.control.stop, self.task.program.variables);
            let (kind, chosen) = self.choose(best, incumbent);
            let mut is_free = vec![false; count];
            chosen.into_iter().for_each(|it| is_free[it] = true);
            let Some(mut highs) = load(&self.task, true, stop.time_left()) else {
                return;
            };
            let values: Vec<_> = (0..count).map(|it| f64::from(holds(best, it))).collect();
            let fixed = (0..).zip(&values).filter(|it| !is_free[it.0 as usize]);
            highs.set_bounds(&fixed.map(|(it, &at)| (it, at, at)).collect::<Vec<_>>());
            highs.start_from(&values);
            // Strong branching and restarts serve a proof.
            highs.set(c"mip_pscost_minreliable", 0);
            highs.set(c"mip_allow_restart", false);
            let own = stop.after(time.max(LEAST_TIME));
            let status = highs.run(&mut |news| news.nodes > MOST_NODES || own.is_due());
            let found = (finder.read)(&highs.solution().0[..count]);
            let has_gained = found.is_some_and(|it| incumbent.offer(it));
            if let Some(kind) = kind.filter(|_| !has_gained) {
                let pace = if status == Status::Optimal {
                    PACE
                } else {
                    1.0 / PACE
                };
                self.sizes[kind] = (self.sizes[kind] * pace).min(count as f64);
                self.kind = 1 - kind;
            }
            if began.elapsed() > time {
                return;
            }
        }
    }

    /// The variables to free, with the position of their size if they have one.
    fn choose(&mut self, best: &Solution, incumbent: &Incumbent) -> (Option<usize>, Vec<usize>) {
        let (question, variables) = (incumbent.question, 0..self.task.program.variables);
        if let Some(price) = question.price_limit()
            && std::mem::replace(&mut self.polished, incumbent.value()) != incumbent.value()
        {
            let is_gratis = |&it: &usize| price.form.coefficient(Element::new(it)) == 0;
            let gratis: Vec<_> = variables.filter(is_gratis).collect();
            if !gratis.is_empty() {
                return (None, gratis);
            }
        }
        if let Some(mut relaxation) = self.relaxation.take()
            && relaxation.run(&mut |_| incumbent.control.stop.is_due()) == Status::Optimal
        {
            self.relaxed = zip(relaxation.solution().0, relaxation.reduced_costs()).collect();
        }
        let changed: Vec<_> = best
            .differences(question.origin)
            .map(Element::index)
            .collect();
        let size = self.sizes[self.kind] as usize;
        let chosen = match self.kind {
            1 if !self.relaxed.is_empty() => self.promising(best, size),
            _ => self.related(&changed, size),
        };
        (Some(self.kind), [chosen, changed].concat())
    }

    /// Variables that share short rows with a few seeds, the nearest first.
    fn related(&mut self, changed: &[usize], size: usize) -> Vec<usize> {
        let program = &self.task.program;
        let mut is_reached = vec![false; program.columns.len()];
        let mut reached = Vec::new();
        for seeds in (1..=SEEDS).cycle().take(size) {
            let mut next = reached.len();
            let near_change = self.rng.choice(changed).filter(|_| seeds == 1);
            reached.push(near_change.map_or(self.rng.usize(..program.variables), |it| *it));
            let most = size.min(next + size / SEEDS + 1);
            while next < reached.len() && reached.len() < most {
                let rows = self.rows_of[reached[next]]
                    .iter()
                    .map(|&row| &program.rows[row].terms);
                let columns = rows
                    .filter(|it| it.len() <= size / SEEDS)
                    .flatten()
                    .map(|term| term.0 as usize);
                reached.extend(
                    columns
                        .filter(|&it| !std::mem::replace(&mut is_reached[it], true))
                        .take(size / SEEDS),
                );
                next += 1;
            }
            if reached.len() >= size {
                break;
            }
        }
        reached.retain(|&it| it < program.variables);
        reached
    }

    /// Where the relaxation disagrees with the solution, and then where a flip costs it least. The
    /// variables that are held come too, since one can only come in if another may go.
    fn promising(&mut self, best: &Solution, size: usize) -> Vec<usize> {
        let doubt = |(variable, &(value, reduced_cost)): (usize, &(f64, f64))| {
            let disagreement = (value - f64::from(holds(best, variable))).abs();
            let rank = if disagreement > 1e-6 {
                -disagreement
            } else {
                reduced_cost.abs() + 1e-6
            };
            (rank * (0.5 + self.rng.f64()), variable)
        };
        let mut ranked: Vec<_> = self.relaxed[..self.task.program.variables]
            .iter()
            .enumerate()
            .map(doubt)
            .collect();
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        let held = best.iter().map(Element::index).take(size);
        ranked
            .into_iter()
            .take(size)
            .map(|it| it.1)
            .chain(held)
            .collect()
    }
}

fn holds(solution: &Solution, variable: usize) -> bool {
    solution.contains(Element::new(variable))
}
