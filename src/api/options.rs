//! What is asked of an instance, and how hard to search.

use std::fmt::Display;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::figures::{self, ByKind};
use crate::instance::Proximity;
use crate::model::Decimal;
use crate::restructure::Amount;
use crate::solvers::{Method, Progress};

/// Ends a call early from another thread. The call then returns the best result that it has.
#[derive(Clone, Debug, Default)]
pub struct Cancel(pub(crate) Arc<AtomicBool>);

impl Cancel {
    /// One that is not cancelled. Its clones share its state.
    pub fn new() -> Self {
        Self::default()
    }

    /// Ends every call that has it among its options, now and later.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// The command's flags, each under its own name and with its own default.
///
/// A figure is a number, or any text that the flag takes, such as `"25%"`. One that cannot be read,
/// or an option that has no meaning for a call, is an [`Error`](crate::Error) of that call.
#[derive(Clone)]
#[must_use]
pub struct Options {
    pub(crate) budget: Option<ByKind>,
    pub(crate) within: Option<Amount>,
    pub(crate) price: Option<ByKind>,
    pub(crate) allowance: Option<ByKind>,
    pub(crate) proximity: Option<Proximity>,
    pub(crate) no_goal: bool,
    pub(crate) points: Option<usize>,
    pub(crate) alternatives: Option<usize>,
    pub(crate) differ: Option<usize>,
    pub(crate) all: bool,
    pub(crate) wave_changes: Option<usize>,
    pub(crate) wave_budget: Option<ByKind>,
    pub(crate) per_slot: Option<usize>,
    pub(crate) rate: Option<Decimal>,
    pub(crate) method: Method,
    /// None unless it was set.
    pub(crate) time_limit: Option<Option<Duration>>,
    pub(crate) gap: Option<f64>,
    pub(crate) threads: Option<usize>,
    pub(crate) stats: bool,
    pub(crate) cancel: Cancel,
    /// The command's own: its time counts from this start, it shows progress, and it ends the
    /// process without waiting for threads.
    pub(crate) command_start: Option<Instant>,
    pub(crate) progress: Option<Arc<Progress>>,
    /// The names of the options that were set, and the first that was set wrongly, with the remedy.
    pub(crate) given: Vec<&'static str>,
    pub(crate) misread: Option<(&'static str, String, &'static str)>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            budget: None,
            within: None,
            price: None,
            allowance: None,
            proximity: None,
            no_goal: false,
            points: None,
            alternatives: None,
            differ: None,
            all: false,
            wave_changes: None,
            wave_budget: None,
            per_slot: None,
            rate: None,
            method: Method::Exact,
            time_limit: None,
            gap: None,
            threads: None,
            stats: false,
            cancel: Cancel::new(),
            command_start: None,
            progress: None,
            given: Vec::new(),
            misread: None,
        }
    }
}

impl Options {
    /// What the instance itself asks, with an exact search of up to 60 seconds on all cores.
    pub fn new() -> Self {
        Self::default()
    }

    /// The most that the changes may cost: a number, `"none"`, `"min"`, a percentage of the cost of
    /// reaching the goal, or `"money=90,hours=12"`.
    pub fn budget(mut self, figure: impl Display) -> Self {
        self.budget = self.parse("budget", figure, figures::budget);
        self.given.push("budget");
        self
    }

    /// Finds the cheapest solution this near the goal: a number, or a percentage of its value.
    pub fn within(mut self, figure: impl Display) -> Self {
        self.within = self.parse("within", figure, figures::amount);
        self.given.push("within");
        self
    }

    /// What each unit of cost past the allowance counts against the value, or `"none"`.
    pub fn price(mut self, figure: impl Display) -> Self {
        self.price = self.parse("price", figure, figures::figures);
        self.given.push("price");
        self
    }

    /// The cost on which there is no price.
    pub fn allowance(mut self, figure: impl Display) -> Self {
        self.allowance = self.parse("allowance", figure, figures::figures);
        self.given.push("allowance");
        self
    }

    /// How nearness to the goal is measured: `"value"` or `"distance"`.
    pub fn proximity(mut self, kind: &str) -> Self {
        self.proximity = self.parse("proximity", kind, figures::proximity);
        self.given.push("proximity");
        self
    }

    /// Optimises the value without computing or reporting a goal.
    pub fn no_goal(mut self) -> Self {
        self.no_goal = true;
        self.given.push("no_goal");
        self
    }

    /// For a frontier: only so many points, both ends included.
    pub fn points(mut self, count: usize) -> Self {
        self.points = self.at_least("points", count, 2, "give 2 or more");
        self.given.push("points");
        self
    }

    /// For `solve`: also finds so many of the next best plans.
    pub fn alternatives(mut self, count: usize) -> Self {
        self.alternatives = self.at_least("alternatives", count, 1, "give 1 or more");
        self.given.push("alternatives");
        self
    }

    /// The least number of changes by which each alternative differs from all before it. It is 2 by default.
    pub fn differ(mut self, changes: usize) -> Self {
        self.differ = self.at_least("differ", changes, 1, "give 1 or more");
        self.given.push("differ");
        self
    }

    /// For `explain` with no ids: every change of the plan, and not only the 40 dearest.
    pub fn all(mut self) -> Self {
        self.all = true;
        self.given.push("all");
        self
    }

    /// For a rollout: the most changes in a wave.
    pub fn wave_changes(mut self, count: usize) -> Self {
        self.wave_changes = self.at_least("wave_changes", count, 1, "give 1 or more");
        self.given.push("wave_changes");
        self
    }

    /// For a rollout: the most that a wave may cost.
    pub fn wave_budget(mut self, figure: impl Display) -> Self {
        self.wave_budget = self.parse("wave_budget", figure, figures::figures);
        self.given.push("wave_budget");
        self
    }

    /// For a rollout: the most moves into and out of any one slot in a wave.
    pub fn per_slot(mut self, count: usize) -> Self {
        self.per_slot = self.at_least("per_slot", count, 1, "give 1 or more");
        self.given.push("per_slot");
        self
    }

    /// For a rollout: what one slot may copy in a second, such as `"50mb"`. The waves then have durations.
    pub fn rate(mut self, figure: impl Display) -> Self {
        self.rate = self.parse("rate", figure, figures::rate);
        self.given.push("rate");
        self
    }

    /// How to search.
    pub fn method(mut self, method: Method) -> Self {
        self.method = method;
        self.given.push("method");
        self
    }

    /// Ends the search after this long, counted from the call. `None` sets no limit. Without
    /// this option, a search for a balanced plan also ends once more work stops paying.
    pub fn time_limit(mut self, limit: impl Into<Option<Duration>>) -> Self {
        self.time_limit = Some(limit.into());
        self.given.push("time_limit");
        self
    }

    /// Ends the search once the solution is proven this close to the optimum: `0.001`, or `"0.1%"`.
    pub fn gap(mut self, figure: impl Display) -> Self {
        self.gap = self.parse("gap", figure, figures::gap);
        self.given.push("gap");
        self
    }

    /// The most cores to use.
    pub fn threads(mut self, count: usize) -> Self {
        self.threads = self.at_least("threads", count, 1, "give 1 or more");
        self.given.push("threads");
        self
    }

    /// Adds `stats` to the result: the stages that ran, with their times and gains.
    pub fn stats(mut self) -> Self {
        self.stats = true;
        self.given.push("stats");
        self
    }

    /// Lets another thread end the search.
    pub fn cancel(mut self, cancel: &Cancel) -> Self {
        self.cancel = cancel.clone();
        self.given.push("cancel");
        self
    }

    fn parse<T>(
        &mut self,
        name: &'static str,
        figure: impl Display,
        read: fn(&str) -> Result<T, &'static str>,
    ) -> Option<T> {
        let text = figure.to_string();
        read(&text)
            .map_err(|remedy| _ = self.misread.get_or_insert((name, text, remedy)))
            .ok()
    }

    fn at_least(
        &mut self,
        name: &'static str,
        count: usize,
        least: usize,
        remedy: &'static str,
    ) -> Option<usize> {
        if count < least {
            self.misread
                .get_or_insert((name, count.to_string(), remedy));
        }
        Some(count)
    }
}
