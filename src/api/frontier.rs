//! What each budget buys.

use std::fmt;

use serde::{Serialize, Serializer};

use super::error::{Error, guarded};
use super::figures::ByKind;
use super::session::{Session, stopped_because};
use super::{Inner, Instance, Options, Status};
use crate::report::frontier::FrontierResult;
use crate::report::{self, Pareto, Report, Trace};
use crate::restructure::{self, Extent, ParetoSet};
use crate::{instance, linear};

/// The result of [`frontier`]. It serialises to the JSON of `restructure frontier`, which has the
/// points, and it displays as that command's report.
pub struct Frontier<'a> {
    points: Points<'a>,
    stopped_because: &'static str,
}

enum Points<'a> {
    OverCost(&'a instance::Instance, restructure::Frontier),
    OverObjectives(&'a instance::Instance, ParetoSet),
    OfModel(&'a linear::Instance, linear::Frontier),
}

/// Finds every efficient pair of cost and proximity; or the Pareto set, where several objectives
/// have no `combine`.
pub fn frontier<'a>(instance: &'a Instance, options: &Options) -> Result<Frontier<'a>, Error> {
    guarded(|| {
        options.expect_fit_for("frontier")?;
        // A price has no bearing on the whole trade-off.
        let unpriced = Options {
            price: Some(ByKind(vec![(None, None)])),
            ..options.clone()
        };
        let session = Session::new(options, instance);
        // The cores go to the points.
        let control = session.control(1);
        // The instance's own budget is only marked on the curve.
        let points = match &instance.inner {
            Inner::Sets(instance) if instance.is_open() => {
                let request = unpriced.request(instance)?;
                Points::OverObjectives(
                    instance,
                    restructure::pareto_set(instance, &request, options.points, &control),
                )
            }
            Inner::Sets(instance) => {
                let mut request = unpriced.request(instance)?;
                request.budget[0] =
                    request.budget[0].filter(|_| options.sets_first_budget(instance));
                Points::OverCost(
                    instance,
                    restructure::frontier(instance, &request, options.points, &control),
                )
            }
            Inner::Model(instance) => {
                let mut request = unpriced.model_request(instance)?;
                request.budget = request.budget.filter(|_| options.budget.is_some());
                let control = session.control(options.cores());
                Points::OfModel(
                    instance,
                    linear::frontier(instance, &request, options.points, &control)?,
                )
            }
        };
        Ok(Frontier {
            points,
            stopped_because: stopped_because(&control),
        })
    })
}

impl Frontier<'_> {
    /// Optimal if it has all the points that were asked for, each of them proven.
    pub fn status(&self) -> Status {
        let (refusal, extent) = match &self.points {
            Points::OverCost(_, curve) => (curve.refusal.as_ref().map(Status::of), curve.extent),
            Points::OverObjectives(_, set) => (set.refusal.as_ref().map(Status::of), set.extent),
            Points::OfModel(_, curve) => (curve.refusal.as_ref().map(Status::of), curve.extent),
        };
        refusal.unwrap_or(if extent <= Extent::Sampled {
            Status::Optimal
        } else {
            Status::Feasible
        })
    }

    pub(crate) fn report(&self) -> Box<dyn Report + '_> {
        let stopped_because = self.stopped_because;
        match &self.points {
            Points::OverCost(instance, curve) => {
                Box::new(Trace::new(instance, curve, stopped_because))
            }
            Points::OverObjectives(instance, set) => Box::new(Pareto {
                instance,
                set,
                stopped_because,
            }),
            Points::OfModel(instance, curve) => {
                Box::new(report::linear::Trace::new(instance, curve, stopped_because))
            }
        }
    }
}

impl Serialize for Frontier<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let stopped_because = self.stopped_because;
        match &self.points {
            Points::OverCost(instance, curve) => {
                FrontierResult::new(&Trace::new(instance, curve, stopped_because))
                    .serialize(serializer)
            }
            Points::OverObjectives(instance, set) => Pareto {
                instance,
                set,
                stopped_because,
            }
            .result()
            .serialize(serializer),
            Points::OfModel(instance, curve) => {
                report::linear::Trace::new(instance, curve, stopped_because).serialize(serializer)
            }
        }
    }
}

impl fmt::Display for Frontier<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        super::write_plain(&self.report().table(false), out)
    }
}
