//! The best solution within the budget.

use std::fmt;

use serde::{Serialize, Serializer};

use super::error::{Error, guarded};
use super::session::{Session, stopped_because};
use super::{Inner, Instance, Options, Status};
use crate::input::Fault;
use crate::problems::Style;
use crate::report::json::SolveResult;
use crate::report::why::{Addenda, Alternatives, Why};
use crate::report::{self, Report, Stats};
use crate::restructure::rollout::{self, Sequence};
use crate::restructure::{self, Found, Outcome, Request, Wanted};
use crate::{instance, linear};

/// The result of [`solve`]. It serialises to the JSON of `restructure solve`, which has the solution
/// and its changes, and it displays as that command's report.
pub struct Plan<'a> {
    /// Each kind has its alternatives last.
    pub(super) solved: Solved<'a>,
    wanted: Option<Wanted>,
    stopped_because: &'static str,
    stats: Option<Stats>,
}

pub(super) enum Solved<'a> {
    Sets(
        &'a instance::Instance,
        Box<Outcome>,
        Option<Sequence<'a>>,
        Vec<Outcome>,
    ),
    Model(
        &'a linear::Instance,
        Box<linear::Outcome>,
        Vec<linear::Verdict>,
    ),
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
        Plan::new(instance, options, &session, 1.0)
    })
}

impl<'a> Plan<'a> {
    /// It takes this share of the time at most.
    pub(super) fn new(
        instance: &'a Instance,
        options: &Options,
        session: &Session,
        share: f64,
    ) -> anyhow::Result<Self> {
        let wanted = options.wanted_alternatives()?;
        let whole = session.control(options.cores());
        let mut control = whole.clone();
        if share < 1.0 || wanted.is_some() {
            control.stop = whole.stop.after_share_of_rest(share.min(0.5));
        }
        let (solved, why_stopped) = match &instance.inner {
            Inner::Sets(instance) => {
                Request::expect_one_best(instance)?;
                let request = options.request(instance)?;
                let outcome = restructure::solve(instance, &request, &control);
                let why_stopped = stopped_because(&control);
                let others = wanted
                    .map(|it| restructure::alternatives(instance, &request, &outcome, it, &whole));
                // A ranking's changed pairs may be millions, and are seldom asked for.
                let has_changes = instance.elements().style() != Style::Order;
                let solution = outcome.verdict.solution().filter(|_| has_changes);
                let sequence = solution.map(|solution| rollout::sequence(instance, solution));
                (
                    Solved::Sets(
                        instance,
                        outcome.into(),
                        sequence,
                        others.unwrap_or_default(),
                    ),
                    why_stopped,
                )
            }
            Inner::Model(instance) => {
                if wanted.is_some() && !instance.model.milp.variables.iter().any(|it| it.is_integer)
                {
                    let cause = "plans differ by their whole numbers, and this model has none";
                    return Err(Fault::new("--alternatives", cause, "leave the flag out").into());
                }
                let outcome = linear::solve(instance, &options.model_request(instance)?, &control)?;
                let why_stopped = stopped_because(&control);
                let others =
                    wanted.map(|it| linear::explain::alternatives(instance, &outcome, it, &whole));
                (
                    Solved::Model(instance, outcome.into(), others.unwrap_or_default()),
                    why_stopped,
                )
            }
        };
        Ok(Self {
            solved,
            wanted,
            stopped_because: why_stopped,
            stats: session.stats(),
        })
    }
}

impl Plan<'_> {
    /// Whether there is a solution, and whether it is proven.
    pub fn status(&self) -> Status {
        match &self.solved {
            Solved::Sets(_, outcome, ..) => Status::of(&outcome.verdict),
            Solved::Model(_, outcome, _) => Status::of(&outcome.verdict),
        }
    }

    /// The solution's value; of several objectives by priority, the first. The JSON has it exactly.
    pub fn value(&self) -> Option<f64> {
        Some(match &self.solved {
            Solved::Sets(instance, outcome, ..) => {
                instance.first_value(outcome.verdict.solution()?).to_f64()
            }
            Solved::Model(instance, outcome, _) => instance.value(outcome.verdict.solution()?),
        })
    }

    /// What the changes cost; of several kinds of cost, the first. The JSON has it exactly.
    pub fn cost(&self) -> Option<f64> {
        Some(match &self.solved {
            Solved::Sets(instance, outcome, ..) => {
                instance.first_cost(outcome.verdict.solution()?).to_f64()
            }
            Solved::Model(instance, outcome, _) => instance.cost(outcome.verdict.solution()?),
        })
    }

    pub(crate) fn run(&self) -> Run<'_> {
        self.run_with(None)
    }

    pub(super) fn run_with<'s>(&'s self, why: Option<Why<'s>>) -> Run<'s> {
        let (stopped_because, stats) = (self.stopped_because, self.stats.as_ref());
        let wanted = self.wanted.filter(|_| self.value().is_some());
        match &self.solved {
            Solved::Sets(instance, outcome, sequence, others) => {
                let addenda = Addenda {
                    alternatives: wanted
                        .map(|it| Alternatives::of_sets(instance, outcome, others, it)),
                    why,
                };
                Run::Sets(report::Run {
                    instance,
                    outcome,
                    stopped_because,
                    stats,
                    addenda,
                    sequence: sequence.as_ref(),
                })
            }
            Solved::Model(instance, outcome, others) => {
                let addenda = Addenda {
                    alternatives: wanted
                        .map(|it| Alternatives::of_model(instance, outcome, others, it)),
                    why,
                };
                Run::Model(report::linear::Run {
                    instance,
                    outcome,
                    stopped_because,
                    stats,
                    addenda,
                })
            }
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
