//! The best solution within the budget.

use std::fmt;

use serde::{Serialize, Serializer};

use super::error::{Error, guarded};
use super::session::{Session, stopped_because};
use super::{Instance, Options, Status};
use crate::problems::Style;
use crate::report::json::SolveResult;
use crate::report::{self, Run, Stats};
use crate::restructure::rollout::{self, Sequence};
use crate::restructure::{self, Outcome, Request};

/// The result of [`solve`]. It serialises to the JSON of `restructure solve`, which has the solution
/// and its changes, and it displays as that command's report.
pub struct Plan<'a> {
    instance: &'a crate::instance::Instance,
    outcome: Outcome,
    stopped_because: &'static str,
    stats: Option<Stats>,
    sequence: Option<Sequence<'a>>,
}

/// Finds the best solution within the budget, and among those the cheapest.
pub fn solve<'a>(instance: &'a Instance, options: &Options) -> Result<Plan<'a>, Error> {
    let instance = &instance.inner;
    guarded(|| {
        options.expect_fit_for("solve")?;
        Request::expect_one_best(instance)?;
        let request = options.request(instance)?;
        let session = Session::new(options, instance);
        let control = session.control(request.threads);
        let outcome = restructure::solve(instance, &request, &control);
        // A ranking's changed pairs may be millions, and are seldom asked for.
        let has_changes = instance.elements().style() != Style::Order;
        let solution = outcome.verdict.solution().filter(|_| has_changes);
        Ok(Plan {
            instance,
            stopped_because: stopped_because(&control),
            stats: session.stats(),
            sequence: solution.map(|solution| rollout::sequence(instance, solution)),
            outcome,
        })
    })
}

impl Plan<'_> {
    /// Whether there is a solution, and whether it is proven.
    pub fn status(&self) -> Status {
        Status::of(&self.outcome.verdict)
    }

    /// The solution's value; of several objectives by priority, the first. The JSON has it exactly.
    pub fn value(&self) -> Option<f64> {
        Some(
            self.instance
                .first_value(self.outcome.verdict.solution()?)
                .to_f64(),
        )
    }

    /// What the changes cost; of several kinds of cost, the first. The JSON has it exactly.
    pub fn cost(&self) -> Option<f64> {
        Some(
            self.instance
                .first_cost(self.outcome.verdict.solution()?)
                .to_f64(),
        )
    }

    pub(crate) fn run(&self) -> Run<'_> {
        Run {
            instance: self.instance,
            outcome: &self.outcome,
            stopped_because: self.stopped_because,
            stats: self.stats.as_ref(),
            sequence: self.sequence.as_ref(),
        }
    }
}

impl Serialize for Plan<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        SolveResult::new(&self.run()).serialize(serializer)
    }
}

impl fmt::Display for Plan<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        super::write_plain(&report::table::render(&self.run(), false), out)
    }
}
