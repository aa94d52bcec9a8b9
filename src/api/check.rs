//! The score of a plan from elsewhere.

use std::fmt;

use serde::{Serialize, Serializer};

use super::error::{Error, guarded};
use super::session::Session;
use super::{Inner, Instance, Options};
use crate::report::{self, check::CheckResult};
use crate::restructure::{self, Score};
use crate::{instance, linear};

/// The result of [`check`]. It serialises to the JSON of `restructure check`, and displays as that
/// command's report.
pub struct Check<'a>(Scored<'a>);

enum Scored<'a> {
    Sets(&'a instance::Instance, Score<'a>),
    Model(&'a linear::Instance, linear::Score<'a>),
}

/// Scores the plan that the instance was [read](Instance::read) with, or else today's solution.
pub fn check<'a>(instance: &'a Instance, options: &Options) -> Result<Check<'a>, Error> {
    guarded(|| {
        options.expect_fit_for("check")?;
        let session = Session::new(options, instance);
        let control = session.control(options.cores());
        Ok(Check(match &instance.inner {
            Inner::Sets(instance) => Scored::Sets(
                instance,
                restructure::check(instance, &options.request(instance)?, &control),
            ),
            Inner::Model(instance) => Scored::Model(
                instance,
                linear::check(instance, &options.model_request(instance)?, &control)?,
            ),
        }))
    })
}

impl Check<'_> {
    /// Each rule that the solution breaks, in words.
    pub fn violations(&self) -> &[String] {
        match &self.0 {
            Scored::Sets(_, score) => &score.violations,
            Scored::Model(_, score) => &score.violations,
        }
    }

    /// Whether the budget covers its cost.
    pub fn is_within_budget(&self) -> bool {
        match &self.0 {
            Scored::Sets(_, score) => score.is_within_budget,
            Scored::Model(_, score) => score.is_within_budget,
        }
    }

    pub(crate) fn table(&self, all: bool) -> String {
        match &self.0 {
            Scored::Sets(instance, score) => report::check::render(instance, score, all),
            Scored::Model(instance, score) => report::linear::check(instance, score, all),
        }
    }
}

impl Serialize for Check<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match &self.0 {
            Scored::Sets(instance, score) => {
                CheckResult::new(instance, score).serialize(serializer)
            }
            Scored::Model(instance, score) => {
                report::linear::CheckResult::new(instance, score).serialize(serializer)
            }
        }
    }
}

impl fmt::Display for Check<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        super::write_plain(&self.table(false), out)
    }
}
