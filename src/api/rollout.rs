//! The way to a plan, in waves.

use std::fmt;

use serde::{Serialize, Serializer};

use super::error::{Error, guarded};
use super::session::{Session, stopped_because};
use super::{Instance, Options, Status};
use crate::input::Fault;
use crate::model::text::listed;
use crate::model::{Decimal, Solution};
use crate::report::rollout::{RolloutResult, RolloutRun};
use crate::report::{Report, Stats};
use crate::restructure::rollout::{self as waves, Pace, WaveLimits};
use crate::restructure::{self, Request, Verdict};
use crate::solvers::Control;

/// The result of [`rollout`]. It serialises to the JSON of `restructure rollout`, which has the
/// waves, and it displays as that command's report.
pub struct Rollout<'a> {
    instance: &'a crate::instance::Instance,
    is_given: bool,
    verdict: Verdict,
    waves: Option<waves::Rollout<'a>>,
    limits: WaveLimits,
    /// Of each wave, under a rate.
    seconds: Option<Vec<Decimal>>,
    cost_bound: Option<Decimal>,
    /// What a given plan leaves broken.
    faults: Vec<String>,
    stopped_because: &'static str,
    stats: Option<Stats>,
}

/// Splits the changes into waves that can safely be carried out one after another. The plan is the
/// one that the instance was [read](Instance::read) with, or else the one that [`solve`](crate::solve)
/// finds.
pub fn rollout<'a>(instance: &'a Instance, options: &Options) -> Result<Rollout<'a>, Error> {
    guarded(|| {
        let inner = instance.sets(
            "a rollout",
            "use `solve`, or `frontier` to see what each budget buys",
        )?;
        options.expect_fit_for("rollout")?;
        Request::expect_one_best(inner)?;
        let limits = options.wave_limits(inner)?;
        let mut request = options.request(inner)?;
        // No goal is reported.
        request.no_goal |= inner.goals.is_empty() && !request.depends_on_goal(inner);
        let pace = options
            .rate
            .map(|rate| Pace::new(inner, rate))
            .transpose()?;
        let given = instance
            .plan_name
            .as_ref()
            .map(|name| usable_plan(inner, name));
        let (given, faults) = given.transpose()?.unzip();

        let session = Session::new(options, instance);
        let control = session.control(request.threads);
        let for_the_plan = Control {
            stop: waves::stop_for_the_plan(inner, &limits, &control.stop),
            ..control.clone()
        };
        let may_change = given.is_none() && request.within.is_none();
        let (mut verdict, cost_bound) = match given {
            Some(plan) => (Verdict::Feasible(plan), None),
            None => {
                let outcome = restructure::solve(inner, &request, &for_the_plan);
                (outcome.verdict, outcome.cost_bound)
            }
        };
        let stopped_because = stopped_because(&for_the_plan);
        let roll_out = |plan: &Solution| waves::roll_out(inner, plan, &limits, &control);
        let mut waves = verdict.solution().map(roll_out);
        // A plan that is not proven best is not worth keeping at the price of its rollout.
        if let (Verdict::Feasible(plan), Some(waves::Rollout::Blocked { .. })) = (&verdict, &waves)
            && may_change
            && let other = restructure::without_trades(inner, plan)
            && other != *plan
            && let found @ waves::Rollout::Waves { .. } = roll_out(&other)
        {
            (verdict, waves) = (Verdict::Feasible(other), Some(found));
        }
        let seconds = match (&waves, pace) {
            (Some(waves::Rollout::Waves { waves, .. }), Some(pace)) => {
                Some(waves.iter().map(|it| pace.seconds(&it.changes)).collect())
            }
            _ => None,
        };
        Ok(Rollout {
            instance: inner,
            is_given: instance.plan_name.is_some(),
            seconds,
            cost_bound,
            faults: faults.unwrap_or_default(),
            stopped_because,
            waves,
            verdict,
            limits,
            stats: session.stats(),
        })
    })
}

/// With the faults that do not keep it from being carried out.
fn usable_plan(
    instance: &crate::instance::Instance,
    name: &str,
) -> Result<(Solution, Vec<String>), Fault> {
    let plan = instance.plan.clone().unwrap_or_default();
    let (violations, excused) = instance.faults_of_given_plan(&plan);
    if violations.is_empty() {
        return Ok((plan, excused));
    }
    let cause = format!("the plan is infeasible: {}", listed(violations));
    Err(Fault::new(
        name,
        cause,
        "correct it, or leave out --solution to have one found",
    ))
}

impl Rollout<'_> {
    /// Whether there are waves, and whether they are proven to be the fewest.
    pub fn status(&self) -> Status {
        match &self.waves {
            None => Status::of(&self.verdict),
            Some(waves::Rollout::Waves { waves, fewest, .. }) if waves.len() <= *fewest => {
                Status::Optimal
            }
            Some(waves::Rollout::Waves { .. }) => Status::Feasible,
            Some(waves::Rollout::Blocked { obstacle, .. }) if obstacle.is_proven => {
                Status::Infeasible
            }
            Some(waves::Rollout::Blocked { .. }) => Status::Unknown,
        }
    }

    pub(crate) fn run(&self) -> RolloutRun<'_> {
        RolloutRun {
            instance: self.instance,
            verdict: &self.verdict,
            is_given: self.is_given,
            status: self.status().name(),
            rollout: self.waves.as_ref(),
            limits: &self.limits,
            seconds: self.seconds.as_deref(),
            cost_bound: self.cost_bound,
            faults: &self.faults,
            stopped_because: self.stopped_because,
            stats: self.stats.as_ref(),
        }
    }
}

impl Serialize for Rollout<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        RolloutResult::new(&self.run()).serialize(serializer)
    }
}

impl fmt::Display for Rollout<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        super::write_plain(&self.run().table(false), out)
    }
}
