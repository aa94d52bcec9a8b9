//! One call's clock, log and threads, and why its search ended.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::{Inner, Instance, Options};
use crate::report::Stats;
use crate::solvers::{Control, Method, StageLog, Stop};

pub struct Session<'o> {
    is_frugal: bool,
    options: &'o Options,
    started: Instant,
    read_time: Duration,
    stop: Stop,
    log: StageLog,
}

impl<'o> Session<'o> {
    pub fn new(options: &'o Options, instance: &Instance) -> Self {
        let started = options.command_start.unwrap_or_else(Instant::now);
        Self {
            options,
            started,
            read_time: started.elapsed(),
            is_frugal: options.time_limit.is_none()
                && matches!(&instance.inner, Inner::Sets(it) if it.bands().is_some()),
            stop: Stop::new(
                started,
                options.longest_time(),
                Arc::clone(&options.cancel.0),
            ),
            log: StageLog::default(),
        }
    }

    /// For a search that may use so many cores.
    pub fn control(&self, threads: usize) -> Control<'_> {
        Control {
            method: self.options.method,
            stop: self.stop.clone(),
            gap: self.options.gap.unwrap_or(0.0),
            threads,
            is_frugal: self.is_frugal,
            progress: self.options.progress.as_deref(),
            log: self.options.stats.then_some(&self.log),
            ..Control::default()
        }
    }

    pub fn stats(&self) -> Option<Stats> {
        self.options
            .stats
            .then(|| Stats::new(self.read_time, self.started, &self.log))
    }
}

impl Drop for Session<'_> {
    fn drop(&mut self) {
        if self.options.command_start.is_none() {
            self.stop.join_stragglers();
        }
    }
}

/// Why a search that has ended proved nothing.
pub fn stopped_because(control: &Control) -> &'static str {
    match control.method {
        _ if control.stop.was_interrupted() => "the search was interrupted",
        _ if control.stop.is_nearly_due() => "the time ran out (see --time-limit)",
        Method::Heuristic => "the heuristic does not try every solution",
        _ if control.gap > 0.0 => "the search stopped at the gap asked for",
        _ if control.is_frugal => {
            "the search ended when more work stopped paying (--time-limit makes it go on)"
        }
        _ if control.stop.limit().is_none() => {
            "the model is too large for a proof, and with no time limit the search ends once it stops gaining"
        }
        _ => "the model is too large for a proof, and no other search applies to it",
    }
}
