//! The one question that every feature comes down to, and its answer.

use super::{Progress, Quantity, StageLog, Stop};
use crate::model::{Form, Limit, Pins, Role, Solution};

/// Minimise one form over the problem's feasible sets, with other forms bounded.
#[derive(Clone)]
pub struct Question<'a> {
    pub minimise: &'a Form,
    pub limits: Vec<Limit<'a>>,
    pub pins: &'a Pins,
    /// Today's solution, which may break the rules. Cheap solutions lie near it.
    pub origin: &'a Solution,
    /// A solution this low needs no improving.
    pub good_enough: Option<i64>,
}

impl<'a> Question<'a> {
    /// Lagrangian engines take five, and a problem may add one of its own.
    const MAX_PLAIN_LIMITS: usize = 4;

    /// What is minimised, then each limit's form.
    pub fn forms(&self) -> impl Iterator<Item = &'a Form> + Clone {
        [self.minimise]
            .into_iter()
            .chain(self.limits.iter().map(|limit| limit.form))
    }

    /// The limits, with a worst case as a limit on each of its parts.
    pub fn limit_parts(&self) -> impl Iterator<Item = Limit<'a>> {
        self.limits.iter().flat_map(|limit| limit.parts())
    }

    /// Whether it has only linear forms, and few enough limits to price each.
    pub fn is_plain(&self) -> bool {
        self.limits.len() <= Self::MAX_PLAIN_LIMITS && self.forms().all(Form::is_linear)
    }

    /// A relaxation with as many linear limits as a plain question has, and one part of what
    /// is minimised, without penalties.
    pub fn plain_part(&self) -> Self {
        let linear = self.limit_parts().filter(|limit| limit.form.is_linear());
        let limits = linear.take(Self::MAX_PLAIN_LIMITS).collect();
        let parts = self.minimise.parts().iter().map(Form::without_penalties);
        // With penalties, this is the only bound that the parts get.
        let highest = (self.minimise.role() == Role::Penalised)
            .then(|| parts.max_by_key(|it| it.of(self.origin)));
        Self {
            minimise: highest
                .flatten()
                .unwrap_or(self.minimise.parts()[0].without_penalties()),
            limits,
            good_enough: None,
            ..*self
        }
    }

    /// The first limit that puts a price on every element, as a budget does.
    pub fn price_limit(&self) -> Option<Limit<'a>> {
        let mut limits = self.limits.iter().copied();
        limits.find(|limit| limit.role().prices_change())
    }

    /// The most that the limits allow the form of this role.
    pub fn most(&self, role: Role) -> i64 {
        let own = self.limits.iter().filter(|limit| limit.role() == role);
        own.map(|limit| limit.max).min().unwrap_or(i64::MAX)
    }

    /// Whether a solution that obeys the problem's rules also obeys the limits and pins.
    pub fn admits(&self, solution: &Solution) -> bool {
        self.limits.iter().all(|limit| limit.admits(solution)) && self.pins.admit(solution)
    }
}

/// How to search.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Until the optimum is proven, or the time is up.
    #[default]
    Exact,
    /// Greedy steps and local search, for as long as they gain.
    Heuristic,
    /// The general engine alone, as a cross-check of the tuned solvers.
    Milp,
}

/// How hard to search, and for how long.
#[derive(Clone, Default)]
pub struct Control<'a> {
    pub method: Method,
    pub stop: Stop,
    /// Settle for a solution proven within this share of the optimum.
    pub gap: f64,
    /// Whether it ends by a count of steps once more work stops paying, even with time left.
    pub is_frugal: bool,
    /// The cores that one search may use. Its result does not depend on them.
    pub threads: usize,
    pub progress: Option<&'a Progress>,
    pub log: Option<&'a StageLog>,
    /// What the log calls the form that is minimised.
    pub quantity: Option<Quantity>,
    /// What will be minimised next, among the best answers. A search should not squander it.
    pub tie_break: Option<&'a Form>,
    /// Called often during an exact search, so that other searches can start beside it, or take a
    /// turn.
    pub companion: Option<&'a (dyn Fn(Wait) + Sync)>,
}

/// How long it may be until a search calls its companion again.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wait {
    Short,
    Long,
}

impl Control<'_> {
    /// For a search on the side, which shows no progress.
    pub fn aside(&self, method: Method, gap: f64) -> Self {
        Self {
            method,
            gap,
            progress: None,
            ..self.clone()
        }
    }

    /// Whether what is still unproven should be tried again: a proof was asked for, and time is left.
    pub fn should_go_on(&self) -> bool {
        let is_timed = self.stop.limit().is_some() && !self.stop.is_nearly_due();
        is_timed && self.method == Method::Exact && self.gap == 0.0 && !self.is_frugal
    }

    #[inline]
    pub fn call_companion(&self, wait: Wait) {
        if let Some(companion) = self.companion {
            companion(wait);
        }
    }
}

pub enum Answer {
    Found {
        solution: Solution,
        /// No solution is lower.
        bound: i64,
        /// Optimal, or good enough.
        settled: bool,
        /// Every solution that is as low as this one, or good enough, obeys these.
        narrowed: Option<Pins>,
    },
    Infeasible,
    Unknown {
        bound: i64,
    },
}
