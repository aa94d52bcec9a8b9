//! Local search in ever longer rounds: beside the exact search, and after one that gave up.
//!
//! The two tell each other nothing. What was found beside the exact search counts only if the clock
//! ends that, so a run that ends by itself gives the same answer however fast either was.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, Once, PoisonError};
use std::time::{Duration, Instant};

use crate::solvers::search::{Control, Incumbent, Method, Wait};
use crate::solvers::solver::{Equipped, FULL_EFFORT};

/// Most proofs are over by then, and should not pay for a thread, nor share their only core.
const HEAD_START: Duration = Duration::from_millis(50);
const HEAD_START_ON_ONE_CORE: Duration = Duration::from_millis(250);
/// On one core, a turn lasts this share of the time so far, and the next comes when that has doubled.
const TURN_SHARE: f64 = 0.3;
/// The rounds in a row that find nothing before it ends: for `--method heuristic`, and after an
/// exact search that no time limit would end.
pub const SHORT_PATIENCE: u32 = 2;
pub const LONG_PATIENCE: u32 = 4;
/// Later rounds are no longer than this one, which takes hours.
const LAST_ROUND: u32 = 20;

/// What `--method heuristic` does before its rounds.
type Opening<'a> = &'a (dyn Fn(&mut Incumbent) + Sync);

/// Runs `search` exactly, and beside that as a heuristic with rounds after it: on a second core, or
/// else in turns.
pub fn beside(equipped: Equipped, incumbent: &mut Incumbent, search: Opening) {
    let dismissed = Arc::new(AtomicBool::new(false));
    let outer = incumbent.control;
    let control = Control {
        method: Method::Heuristic,
        stop: outer.stop.dismissed_by(&dismissed),
        threads: 1,
        progress: None,
        companion: None,
        ..outer.clone()
    };
    let mut own = Incumbent::new(incumbent.question, &control);
    if let Some(start) = incumbent.best() {
        own.offer(start.clone());
    }
    let explorer = Mutex::new(Explorer {
        equipped,
        opening: Some(search),
        round: 0,
        next_turn: HEAD_START_ON_ONE_CORE,
        incumbent: own,
    });
    let started = Instant::now();
    let spawned = Once::new();
    std::thread::scope(|scope| {
        let (explorer, spawned) = (&explorer, &spawned);
        let call = move |wait: Wait| {
            if outer.threads < 2 {
                if let Ok(mut explorer) = explorer.try_lock() {
                    explorer.take_turn_if_due(started.elapsed());
                }
            } else if !spawned.is_completed()
                && (wait == Wait::Long || started.elapsed() > HEAD_START)
            {
                let run = move || _ = explorer.lock().map(|mut explorer| explorer.run());
                // Without the memory for a thread, the exact search goes on alone.
                spawned.call_once(|| _ = std::thread::Builder::new().spawn_scoped(scope, run));
            }
        };
        let accompanied = Control {
            companion: Some(&call),
            ..outer.clone()
        };
        incumbent.under(&accompanied, search);
        dismissed.store(true, Ordering::Relaxed);
    });
    let explorer = explorer.into_inner();
    let found = explorer.unwrap_or_else(PoisonError::into_inner).incumbent;
    if outer.stop.is_due() && incumbent.bound() <= incumbent.cutoff() {
        if let Some(best) = found.best() {
            incumbent.offer(best.clone());
        }
        incumbent.raise_bound(found.bound());
    }
}

/// The heuristic's side, which can be left and taken up again.
struct Explorer<'a> {
    equipped: Equipped<'a>,
    /// None once it is done.
    opening: Option<Opening<'a>>,
    round: u32,
    /// From the start of the exact search.
    next_turn: Duration,
    incumbent: Incumbent<'a>,
}

impl Explorer<'_> {
    fn run(&mut self) {
        self.run_under(self.incumbent.control);
    }

    fn take_turn_if_due(&mut self, elapsed: Duration) {
        if elapsed >= self.next_turn {
            self.next_turn = 2 * elapsed;
            let control = self.incumbent.control;
            self.run_under(&Control {
                stop: control.stop.after(elapsed.mul_f64(TURN_SHARE)),
                ..control.clone()
            });
        }
    }

    /// What the end of a turn cuts short is begun again in the next.
    fn run_under(&mut self, control: &Control) {
        self.incumbent.under(control, |incumbent| {
            if let Some(opening) = self.opening {
                // Where a solver explores, its exact search has begun as its heuristic would.
                if self.equipped.solver.explore(0, incumbent) {
                    self.round = 1;
                } else {
                    opening(incumbent);
                }
                self.opening = self.opening.filter(|_| incumbent.is_finished());
            }
            while !incumbent.is_finished() && one_round(self.equipped, self.round, incumbent) {
                self.round = LAST_ROUND.min(self.round + u32::from(!incumbent.is_finished()));
            }
        });
    }
}

pub fn rounds(equipped: Equipped, patience: u32, incumbent: &mut Incumbent) {
    let mut idle = 0;
    // What came before was as long as round 0.
    let mut round = 1;
    while idle < patience && !incumbent.is_finished() {
        let before = incumbent.cutoff();
        if !one_round(equipped, round, incumbent) {
            return;
        }
        idle = if incumbent.cutoff() < before {
            0
        } else {
            idle + 1
        };
        round = LAST_ROUND.min(round + 1);
    }
}

/// False if the problem has no local search for the question.
fn one_round(equipped: Equipped, round: u32, incumbent: &mut Incumbent) -> bool {
    equipped.solver.explore(round, incumbent)
        || equipped.search_locally(FULL_EFFORT << round, incumbent)
}
