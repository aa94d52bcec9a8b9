//! Reading an instance.

use std::fmt;
use std::path::Path;

use super::error::{Error, guarded};
use crate::input::{self, Context, Document, Input, Source};
use crate::instance::{self, Overrides};

/// A problem with its data, today's solution and the costs of change. It never changes, and any
/// number of threads may ask questions of it.
pub struct Instance {
    pub(crate) inner: instance::Instance,
    /// What messages call the plan that was given beside it.
    pub(super) plan_name: Option<String>,
}

/// Solutions that stand in for an instance's own. Each is an earlier result, a list or a sheet.
/// The tolerance is here too, since it changes what a solution is worth.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Solutions {
    /// Today's solution, as `--current` gives it.
    pub current: Option<Input>,
    /// The goal, as `--goal` gives it.
    pub goal: Option<Input>,
    /// The plan to check or to roll out, as `--solution` gives it.
    pub plan: Option<Input>,
    /// The tolerance of the objective `"balance"`, as `--tolerance` gives it.
    pub tolerance: Option<String>,
}

impl Instance {
    /// Reads a JSON or TOML file.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::read(
            &Input::Path(path.as_ref().to_owned()),
            &Solutions::default(),
        )
    }

    /// Reads JSON or TOML.
    pub fn from_text(text: impl Into<String>) -> Result<Self, Error> {
        Self::read(&Input::Text(text.into()), &Solutions::default())
    }

    /// Reads parsed JSON.
    pub fn from_value(value: serde_json::Value) -> Result<Self, Error> {
        Self::read(&Input::Value(value), &Solutions::default())
    }

    /// Reads any of those, with solutions from elsewhere.
    pub fn read(instance: &Input, solutions: &Solutions) -> Result<Self, Error> {
        guarded(|| Self::of_source(instance.open()?, solutions))
    }

    /// What was in doubt, or was passed over, in reading it.
    pub fn warnings(&self) -> &[String] {
        &self.inner.warnings
    }

    pub(crate) fn of_source(source: Source, solutions: &Solutions) -> anyhow::Result<Self> {
        Self::of_document(&input::parse(source)?, solutions)
    }

    pub(crate) fn of_document(document: &Document, solutions: &Solutions) -> anyhow::Result<Self> {
        let tolerance = solutions
            .tolerance
            .as_deref()
            .map(super::figures::tolerance);
        let tolerance = tolerance.transpose()?.unwrap_or_default();
        let overrides = Overrides {
            tolerance: &tolerance,
            current: solutions.current.as_ref(),
            goal: solutions.goal.as_ref(),
            plan: solutions.plan.as_ref(),
        };
        Ok(Self {
            inner: instance::read(document, overrides, &Context::default())?,
            plan_name: solutions.plan.as_ref().map(Input::name),
        })
    }
}

impl fmt::Debug for Instance {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(
            out,
            "Instance({} from {})",
            self.inner.kind, self.inner.file_name
        )
    }
}
