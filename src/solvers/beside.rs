//! The searches that run beside a proof: local search, and HiGHS where there is a model. Each has a
//! core of its own if one is free, and otherwise takes turns on the proof's.
//!
//! What they find counts only if the clock ends the run, so a run that ends by itself gives the
//! same answer however fast each was.

use std::sync::{Mutex, Once};
use std::thread::Builder;
use std::time::{Duration, Instant};

use super::engines::highs::{Finder, Neighbourhoods};
use super::search::{Control, Incumbent, Leash, Method, Wait};
use super::solver::Equipped;
use crate::model::Solution;

/// Most proofs are over by then, and should not pay for a thread, nor share their core.
const HEAD_START: Duration = Duration::from_millis(50);
/// A search with no core of its own waits for this long, and then gets turns of that length.
const FIRST_TURN: Duration = Duration::from_millis(400);
const TURN: Duration = Duration::from_millis(100);
/// Between two turns the proof has so many times as long: beside HiGHS, and beside local search.
const PROOF_A_TURN: [f64; 2] = [3.0, 0.7];
/// After a round of the general annealer, large neighbourhoods get so many times as long: while it has
/// gained nothing, and once it has.
const NEIGHBOURHOODS_A_ROUND: [f64; 2] = [3.0, 0.3];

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

        let leash = Leash::default();
        let control = Control {
            stop: outer.stop.on_leash(&leash),
            threads: 1,
            companion: None,
            ..outer.aside(Method::Heuristic, outer.gap)
        };
        let mut own = Incumbent::new(incumbent.question, &control);
        own.raise_bound(incumbent.bound());
        for start in self.reserve.iter().chain(incumbent.best()) {
            own.offer(start.clone());
        }
        let (equipped, mut round) = (self.equipped, self.round.max(round));
        let explorer = Mutex::new(|| explore(equipped, finder, &mut round, &mut own));

        let (started, spawned, next_turn) = (Instant::now(), Once::new(), Mutex::new(FIRST_TURN));
        let result = std::thread::scope(|scope| {
            let (explorer, leash, spawned, next_turn) = (&explorer, &leash, &spawned, &next_turn);
            let call = move |wait: Wait| {
                if started.elapsed() < HEAD_START && wait == Wait::Short {
                    return;
                }
                spawned.call_once(|| {
                    if highs_has_core {
                        finder.inspect(|it| it.run_freely());
                    }
                    search_has_core.then(|| leash.order(Leash::RUN));
                    // Without the memory for a thread, the proof goes on alone.
                    _ = Builder::new()
                        .spawn_scoped(scope, || _ = explorer.lock().map(|mut it| it()));
                });
                let due = next_turn.try_lock().ok();
                let Some(mut due) = due.filter(|it| started.elapsed() >= **it) else {
                    return;
                };
                if highs_has_core && finder.is_some_and(Finder::has_ended) {
                    leash.order(Leash::RUN);
                } else if !search_has_core && explorer.try_lock().is_err() {
                    leash.order(Leash::RUN);
                    outer.stop.after(TURN).wait();
                    leash.order(Leash::WAIT);
                }
                if let Some(finder) = finder.filter(|_| !highs_has_core) {
                    finder.run_until(&outer.stop.after(TURN));
                }
                *due = started.elapsed() + TURN.mul_f64(PROOF_A_TURN[usize::from(highs_has_core)]);
            };
            let accompanied = Control {
                companion: Some(&call),
                ..outer.clone()
            };
            // Also after a panic, or the scope would wait for ever.
            let _end = EndOnDrop(leash);
            incumbent.under(&accompanied, proof)
        });
        let found = own.best().cloned().into_iter();
        self.reserve = found.chain(finder.and_then(Finder::best)).collect();
        self.round = round;
        result
    }

    /// At the end of the route.
    pub fn hand_over(self, incumbent: &mut Incumbent) {
        if incumbent.control.stop.is_due() && !incumbent.is_settled() {
            let reserve = self.reserve.into_iter();
            let offer = |it: &mut Incumbent| reserve.for_each(|found| _ = it.offer(found));
            incumbent.stage("searches beside the proof", offer);
        }
    }
}

struct EndOnDrop<'a>(&'a Leash);

impl Drop for EndOnDrop<'_> {
    fn drop(&mut self) {
        self.0.order(Leash::END);
    }
}

/// Rounds of local search. The general annealer does not suit every model, so it shares its time.
fn explore(equipped: &Equipped, finder: Option<&Finder>, round: &mut u32, own: &mut Incumbent) {
    let (control, mut neighbourhoods, mut has_gained) = (own.control, None, false);
    let shares_with = finder.filter(|_| !equipped.has_own_local_search());
    while !own.is_finished() {
        own.offer_any(finder.and_then(Finder::best));
        let (began, before) = (Instant::now(), own.value());
        let mut for_round = control.clone();
        if shares_with.is_some() {
            for_round.stop = control.stop.after_share_of_rest(0.5);
        }
        let has_run = own.under(&for_round, |it| equipped.local_search(round, it));
        if let Some(finder) = shares_with.filter(|_| own.best().is_some() && !own.is_finished()) {
            has_gained |= own.value() != before;
            let share = NEIGHBOURHOODS_A_ROUND[usize::from(has_gained)];
            let search = neighbourhoods.get_or_insert_with(|| Neighbourhoods::new(finder));
            search.improve(finder, began.elapsed().mul_f64(share), own);
        } else if !has_run {
            return;
        }
    }
}
