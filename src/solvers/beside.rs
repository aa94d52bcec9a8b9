//! The searches that run beside a proof: local search, and HiGHS where there is a model. Each has a
//! core of its own if one is free, and otherwise takes turns on the proof's.
//!
//! What they find counts only if the clock ends the run, so a run that ends by itself gives the
//! same answer however fast each was.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, Once, PoisonError};
use std::time::{Duration, Instant};

use super::engines::highs::Finder;
use super::search::{Control, Incumbent, Method, Wait};
use super::solver::Equipped;
use crate::model::Solution;

/// Most proofs are over by then, and should not pay for a thread, nor share their core.
const HEAD_START: Duration = Duration::from_millis(50);
const FIRST_TURN: Duration = Duration::from_millis(250);
/// A turn lasts this share of the time so far, and the next comes when that has doubled.
const TURN_SHARE: f64 = 0.3;

pub struct Beside<'a> {
    equipped: &'a Equipped<'a>,
    /// The best that was found, and the next round of local search.
    reserve: Vec<Solution>,
    round: u32,
}

impl<'a> Beside<'a> {
    pub fn new(equipped: &'a Equipped<'a>) -> Self {
        Self {
            equipped,
            reserve: Vec::new(),
            round: 0,
        }
    }

    /// Runs `proof`. The local search goes on from `round`, or from where it was.
    pub fn run<T>(
        &mut self,
        round: u32,
        finder: Option<&Finder>,
        incumbent: &mut Incumbent,
        proof: impl FnOnce(&mut Incumbent) -> T,
    ) -> T {
        let outer = incumbent.control;
        if outer.method != Method::Exact {
            return proof(incumbent);
        }
        // HiGHS beats the general annealer, but not a local search that knows the problem.
        let spare_cores = outer.threads.saturating_sub(1);
        let highs_is_first = finder.is_some() && !self.equipped.has_own_local_search();
        let search_has_core = spare_cores > usize::from(highs_is_first);
        let highs_has_core = spare_cores > usize::from(!highs_is_first);

        let dismissed = Arc::new(AtomicBool::new(false));
        let control = Control {
            method: Method::Heuristic,
            stop: outer.stop.dismissed_by(&dismissed),
            threads: 1,
            progress: None,
            companion: None,
            ..outer.clone()
        };
        let mut own = Incumbent::new(incumbent.question, &control);
        own.raise_bound(incumbent.bound());
        for start in self.reserve.iter().chain(incumbent.best()) {
            own.offer(start.clone());
        }
        let explorer = Mutex::new((own, self.round.max(round)));
        let explore = |control: &Control| {
            let (own, round) = &mut *explorer.lock().unwrap_or_else(PoisonError::into_inner);
            finder
                .into_iter()
                .flat_map(Finder::best)
                .for_each(|it| _ = own.offer(it));
            own.under(control, |it| {
                while !it.is_finished() && self.equipped.local_search(round, it) {}
            });
        };

        let (started, spawned, next_turn) = (Instant::now(), Once::new(), Mutex::new(FIRST_TURN));
        let result = std::thread::scope(|scope| {
            let (spawned, next_turn, explore, control) = (&spawned, &next_turn, &explore, &control);
            let call = move |wait: Wait| {
                let elapsed = started.elapsed();
                if elapsed < HEAD_START && wait == Wait::Short {
                    return;
                }
                spawned.call_once(|| {
                    finder.filter(|_| highs_has_core).map(Finder::run_freely);
                    // Without the memory for a thread, the proof goes on alone.
                    let thread = std::thread::Builder::new();
                    search_has_core.then(|| thread.spawn_scoped(scope, || explore(control)));
                });
                if let Some(mut due) = next_turn.try_lock().ok().filter(|due| elapsed >= **due) {
                    let turn = || control.stop.after(elapsed.mul_f64(TURN_SHARE));
                    if !search_has_core {
                        explore(&Control {
                            stop: turn(),
                            ..control.clone()
                        });
                    }
                    finder
                        .filter(|_| !highs_has_core)
                        .map(|it| it.run_until(&turn()));
                    *due = 2 * elapsed;
                }
            };
            let accompanied = Control {
                companion: Some(&call),
                ..outer.clone()
            };
            let result = incumbent.under(&accompanied, proof);
            dismissed.store(true, Ordering::Relaxed);
            result
        });
        let (own, round) = explorer
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner);
        self.reserve = own
            .best()
            .cloned()
            .into_iter()
            .chain(finder.and_then(Finder::best))
            .collect();
        self.round = round;
        result
    }

    /// At the end of the route.
    pub fn hand_over(self, incumbent: &mut Incumbent) {
        if incumbent.control.stop.is_due() && !incumbent.is_settled() {
            let offer = |it: &mut Incumbent| {
                self.reserve
                    .into_iter()
                    .for_each(|found| _ = it.offer(found))
            };
            incumbent.stage("searches beside the proof", offer);
        }
    }
}
