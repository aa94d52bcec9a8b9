//! The best solution within the budget.

use std::fmt;

use serde::{Serialize, Serializer};

use super::error::{Error, guarded};
use super::session::{Session, stopped_because};
use super::{Inner, Instance, Options, Status};
use crate::problems::Style;
use crate::report::json::SolveResult;
use crate::report::{self, Report, Stats};
use crate::restructure::rollout::{self, Sequence};
use crate::restructure::{self, Found, Outcome, Request};
use crate::{instance, linear};

/// The result of [`solve`]. It serialises to the JSON of `restructure solve`, which has the solution
/// and its changes, and it displays as that command's report.
pub struct Plan<'a> {
    solved: Solved<'a>,
    stopped_because: &'static str,
    stats: Option<Stats>,
}

enum Solved<'a> {
    Sets(&'a instance::Instance, Box<Outcome>, Option<Sequence<'a>>),
    Model(&'a linear::Instance, Box<linear::Outcome>),
}

/// A plan, as reports need it.
pub enum Run<'a> {
    Sets(report::Run<'a>),
    Model(report::linear::Run<'a>),
}

/// Finds the best solution within the budget, and among those the cheapest.
pub fn solve<'a>(instance: &'a Instance, options: &Options) -> Result<Plan<'a>, Error> {
    guarded(|| {
        options.expect_fit_for("solve")?;
        let session = Session::new(options, instance);
        let control = session.control(options.cores());
        let solved = match &instance.inner {
            Inner::Sets(instance) => {
                Request::expect_one_best(instance)?;
                let outcome = restructure::solve(instance, &options.request(instance)?, &control);
                // A ranking's changed pairs may be millions, and are seldom asked for.
                let has_changes = instance.elements().style() != Style::Order;
                let solution = outcome.verdict.solution().filter(|_| has_changes);
                let sequence = solution.map(|solution| rollout::sequence(instance, solution));
                Solved::Sets(instance, outcome.into(), sequence)
            }
            Inner::Model(instance) => {
                let request = options.model_request(instance)?;
                Solved::Model(
                    instance,
                    linear::solve(instance, &request, &control)?.into(),
                )
            }
        };
        Ok(Plan {
            solved,
            stopped_because: stopped_because(&control),
            stats: session.stats(),
        })
    })
}

impl Plan<'_> {
    /// Whether there is a solution, and whether it is proven.
    pub fn status(&self) -> Status {
        match &self.solved {
            Solved::Sets(_, outcome, _) => Status::of(&outcome.verdict),
            Solved::Model(_, outcome) => Status::of(&outcome.verdict),
        }
    }

    /// The solution's value; of several objectives by priority, the first. The JSON has it exactly.
    pub fn value(&self) -> Option<f64> {
        Some(match &self.solved {
            Solved::Sets(instance, outcome, _) => {
                instance.first_value(outcome.verdict.solution()?).to_f64()
            }
            Solved::Model(instance, outcome) => instance.value(outcome.verdict.solution()?),
        })
    }

    /// What the changes cost; of several kinds of cost, the first. The JSON has it exactly.
    pub fn cost(&self) -> Option<f64> {
        Some(match &self.solved {
            Solved::Sets(instance, outcome, _) => {
                instance.first_cost(outcome.verdict.solution()?).to_f64()
            }
            Solved::Model(instance, outcome) => instance.cost(outcome.verdict.solution()?),
        })
    }

    pub(crate) fn run(&self) -> Run<'_> {
        let (stopped_because, stats) = (self.stopped_because, self.stats.as_ref());
        match &self.solved {
            Solved::Sets(instance, outcome, sequence) => Run::Sets(report::Run {
                instance,
                outcome,
                stopped_because,
                stats,
                sequence: sequence.as_ref(),
            }),
            Solved::Model(instance, outcome) => Run::Model(report::linear::Run {
                instance,
                outcome,
                stopped_because,
                stats,
            }),
        }
    }
}

impl Run<'_> {
    pub fn report(&self) -> &dyn Report {
        match self {
            Self::Sets(run) => run,
            Self::Model(run) => run,
        }
    }

    /// With what the instance expects.
    pub fn compare(&self) -> Found {
        match self {
            Self::Sets(run) => restructure::compare(run.instance, run.outcome),
            Self::Model(run) => run.compare(),
        }
    }
}

impl Serialize for Plan<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.run() {
            Run::Sets(run) => SolveResult::new(&run).serialize(serializer),
            Run::Model(run) => report::linear::SolveResult::new(&run).serialize(serializer),
        }
    }
}

impl fmt::Display for Plan<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        super::write_plain(&self.run().report().table(false), out)
    }
}
