//! When a search has to end: at the time limit, or on an interrupt.

use std::sync::atomic::{AtomicBool, AtomicU8, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::thread::{Builder, JoinHandle};
use std::time::{Duration, Instant};

use super::locked;

/// How often a thread that waits looks whether it should go on.
pub const LOOK_EVERY: Duration = Duration::from_millis(2);
/// As a share of the time.
const MOMENT: f64 = 0.05;
const GRACE: Duration = Duration::from_millis(200);

#[derive(Clone, Debug, Default)]
pub struct Stop {
    interrupted: Arc<AtomicBool>,
    leash: Option<Leash>,
    limit: Option<Duration>,
    deadline: Option<Instant>,
    /// Threads that a search does not wait for once it must end.
    stragglers: Arc<Mutex<Vec<JoinHandle<()>>>>,
}

/// Lets one thread have a search on another wait, run or end. At first it waits.
#[derive(Clone, Debug, Default)]
pub struct Leash(Arc<AtomicU8>);

impl Leash {
    pub const WAIT: u8 = 0;
    pub const RUN: u8 = 1;
    pub const END: u8 = 2;

    pub fn order(&self, order: u8) {
        self.0.store(order, Ordering::Relaxed);
    }
}

impl Stop {
    pub fn new(started: Instant, limit: Option<Duration>, interrupted: Arc<AtomicBool>) -> Self {
        Self {
            interrupted,
            limit,
            deadline: limit.and_then(|limit| started.checked_add(limit)),
            ..Self::default()
        }
    }

    /// A search that is on a leash waits here while that holds it.
    #[inline]
    pub fn is_due(&self) -> bool {
        let is_late =
            || self.was_interrupted() || self.deadline.is_some_and(|it| Instant::now() >= it);
        let order = |it: &Leash| it.0.load(Ordering::Relaxed);
        let leash = || self.leash.as_ref().map_or(Leash::RUN, order);
        while leash() == Leash::WAIT && !is_late() {
            std::thread::sleep(LOOK_EVERY);
        }
        leash() == Leash::END || is_late()
    }

    pub fn wait(&self) {
        while !self.is_due() {
            std::thread::sleep(LOOK_EVERY);
        }
    }

    pub fn on_leash(&self, leash: &Leash) -> Self {
        Self {
            leash: Some(leash.clone()),
            ..self.clone()
        }
    }

    /// The whole time limit.
    pub fn limit(&self) -> Option<Duration> {
        self.limit
    }

    pub fn was_interrupted(&self) -> bool {
        self.interrupted.load(Ordering::Relaxed)
    }

    pub fn time_left(&self) -> Option<Duration> {
        Some(self.deadline?.saturating_duration_since(Instant::now()))
    }

    /// Starts work that may be slow to stop, as HiGHS is. False if the system refuses the thread.
    pub fn spawn(&self, work: impl FnOnce() + Send + 'static) -> bool {
        let mut threads = locked(&self.stragglers);
        threads.retain(|thread| !thread.is_finished());
        let thread = Builder::new().spawn(work);
        thread.map(|thread| threads.push(thread)).is_ok()
    }

    /// Waits until all such work has ended.
    pub fn join_stragglers(&self) {
        let mut threads = locked(&self.stragglers);
        threads.drain(..).for_each(|thread| _ = thread.join());
    }

    /// Waits for another thread. None once that has ended, or this is due.
    pub fn receive<T>(&self, receiver: &Receiver<T>) -> Option<T> {
        loop {
            match receiver.recv_timeout(LOOK_EVERY) {
                Err(RecvTimeoutError::Timeout) if !self.is_due() => {}
                ended => return ended.ok(),
            }
        }
    }

    /// Also due once `share` of the whole time limit has passed from now.
    pub fn after_share(&self, share: f64) -> Self {
        self.limit
            .map_or_else(|| self.clone(), |limit| self.after(limit.mul_f64(share)))
    }

    /// Also due once `share` of the time that is left has passed.
    pub fn after_share_of_rest(&self, share: f64) -> Self {
        self.time_left()
            .map_or_else(|| self.clone(), |left| self.after(left.mul_f64(share)))
    }

    /// For a last short step that has to be done even when the time is up, or after an interrupt.
    pub fn with_grace(&self) -> Self {
        let left = self.time_left().filter(|_| !self.was_interrupted());
        let limit = (self.deadline.is_some() || self.was_interrupted())
            .then(|| left.unwrap_or_default() + GRACE);
        Self {
            stragglers: Arc::clone(&self.stragglers),
            ..Self::new(Instant::now(), limit, Arc::default())
        }
    }

    /// Due a little earlier, so that there is a moment for what has to follow.
    pub fn leaving_a_moment(&self) -> Self {
        self.after_share_of_rest(1.0 - MOMENT)
    }

    /// Whether this is due, or no more than that moment is left.
    pub fn is_nearly_due(&self) -> bool {
        let times = self.time_left().zip(self.limit);
        self.is_due() || times.is_some_and(|(left, limit)| left <= limit.mul_f64(MOMENT))
    }

    /// Also due once this long has passed from now.
    pub fn after(&self, time: Duration) -> Self {
        let early = Instant::now().checked_add(time);
        Self {
            deadline: early.into_iter().chain(self.deadline).min(),
            ..self.clone()
        }
    }
}
