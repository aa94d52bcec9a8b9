//! What each budget buys.

use std::fmt;

use serde::{Serialize, Serializer};

use super::error::{Error, guarded};
use super::figures::ByKind;
use super::session::{Session, stopped_because};
use super::{Instance, Options, Status};
use crate::report::frontier::FrontierResult;
use crate::report::{self, Curve, Pareto};
use crate::restructure::{self, Extent, ParetoSet};

/// The result of [`frontier`]. It serialises to the JSON of `restructure frontier`, which has the
/// points, and it displays as that command's report.
pub struct Frontier<'a> {
    instance: &'a crate::instance::Instance,
    points: Points,
    stopped_because: &'static str,
}

enum Points {
    OverCost(restructure::Frontier),
    OverObjectives(ParetoSet),
}

/// A frontier, as reports need it.
pub enum Shape<'a> {
    Curve(Curve<'a>),
    Pareto(Pareto<'a>),
}

/// Finds every efficient pair of cost and proximity; or the Pareto set, where several objectives
/// have no `combine`.
pub fn frontier<'a>(instance: &'a Instance, options: &Options) -> Result<Frontier<'a>, Error> {
    let instance = &instance.inner;
    guarded(|| {
        options.expect_fit_for("frontier")?;
        // A price has no bearing on the whole trade-off.
        let unpriced = Options {
            price: Some(ByKind(vec![(None, None)])),
            ..options.clone()
        };
        let mut request = unpriced.request(instance)?;
        let session = Session::new(options, instance);
        // The cores go to the points.
        let control = session.control(1);
        let points = if instance.is_open() {
            Points::OverObjectives(restructure::pareto_set(
                instance,
                &request,
                options.points,
                &control,
            ))
        } else {
            // The instance's own budget is only marked on the curve.
            request.budget[0] = request.budget[0].filter(|_| options.sets_first_budget(instance));
            Points::OverCost(restructure::frontier(
                instance,
                &request,
                options.points,
                &control,
            ))
        };
        Ok(Frontier {
            instance,
            points,
            stopped_because: stopped_because(&control),
        })
    })
}

impl Frontier<'_> {
    /// Optimal if it has all the points that were asked for, each of them proven.
    pub fn status(&self) -> Status {
        let (refusal, extent) = match &self.points {
            Points::OverCost(curve) => (&curve.refusal, curve.extent),
            Points::OverObjectives(set) => (&set.refusal, set.extent),
        };
        match refusal {
            Some(verdict) => Status::of(verdict),
            None if extent <= Extent::Sampled => Status::Optimal,
            None => Status::Feasible,
        }
    }

    pub(crate) fn shape(&self) -> Shape<'_> {
        let Self {
            instance,
            stopped_because,
            ..
        } = *self;
        match &self.points {
            Points::OverCost(curve) => Shape::Curve(Curve::new(instance, curve, stopped_because)),
            Points::OverObjectives(set) => Shape::Pareto(Pareto {
                instance,
                set,
                stopped_because,
            }),
        }
    }

    pub(crate) fn table(&self, all: bool) -> String {
        match self.shape() {
            Shape::Curve(curve) => report::frontier::render(&curve, all),
            Shape::Pareto(pareto) => pareto.render(all),
        }
    }
}

impl Serialize for Frontier<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.shape() {
            Shape::Curve(curve) => FrontierResult::new(&curve).serialize(serializer),
            Shape::Pareto(pareto) => pareto.result().serialize(serializer),
        }
    }
}

impl fmt::Display for Frontier<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        super::write_plain(&self.table(false), out)
    }
}
