//! The score of a plan from elsewhere.

use std::fmt;

use serde::{Serialize, Serializer};

use super::error::{Error, guarded};
use super::session::Session;
use super::{Instance, Options};
use crate::report::{self, check::CheckResult};
use crate::restructure::{self, Score};

/// The result of [`check`]. It serialises to the JSON of `restructure check`, and displays as that
/// command's report.
pub struct Check<'a> {
    pub(crate) instance: &'a crate::instance::Instance,
    pub(crate) score: Score<'a>,
}

/// Scores the plan that the instance was [read](Instance::read) with, or else today's solution.
pub fn check<'a>(instance: &'a Instance, options: &Options) -> Result<Check<'a>, Error> {
    let instance = &instance.inner;
    guarded(|| {
        options.expect_fit_for("check")?;
        let request = options.request(instance)?;
        let session = Session::new(options, instance);
        let score = restructure::check(instance, &request, &session.control(request.threads));
        Ok(Check { instance, score })
    })
}

impl Check<'_> {
    /// Each rule that the solution breaks, in words.
    pub fn violations(&self) -> &[String] {
        &self.score.violations
    }

    /// Whether the budget covers its cost.
    pub fn is_within_budget(&self) -> bool {
        self.score.is_within_budget
    }
}

impl Serialize for Check<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        CheckResult::new(self.instance, &self.score).serialize(serializer)
    }
}

impl fmt::Display for Check<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        super::write_plain(
            &report::check::render(self.instance, &self.score, false),
            out,
        )
    }
}
