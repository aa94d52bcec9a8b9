//! Reading an instance.

use std::fmt;
use std::path::{Path, PathBuf};

use super::error::{Error, guarded};
use crate::input::{self, Context, Document, Fault, Input, Source};
use crate::instance::{self, Overrides};
use crate::linear;

/// A problem with its data, today's solution and the costs of change. It never changes, and any
/// number of threads may ask questions of it.
pub struct Instance {
    pub(crate) inner: Inner,
    /// What messages call the plan that was given beside it.
    pub(super) plan_name: Option<String>,
}

pub enum Inner {
    /// Any problem whose solutions are sets.
    Sets(Box<instance::Instance>),
    Model(Box<linear::Instance>),
}

/// Solutions that stand in for an instance's own. Each is an earlier result, a list or a sheet.
/// The tolerance and the pins are here too, since they change what a solution is worth.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Solutions {
    /// Today's solution, as `--current` gives it.
    pub current: Option<Input>,
    /// The goal, as `--goal` gives it.
    pub goal: Option<Input>,
    /// The plan to check or to roll out, as `--solution` gives it.
    pub plan: Option<Input>,
    /// The tolerance of the loads, as `--tolerance` gives it.
    pub tolerance: Option<String>,
    /// What the solution must hold beside the instance's own `require`, as `--require` gives it.
    pub require: Vec<String>,
    /// What it must not hold, as `--forbid` gives it.
    pub forbid: Vec<String>,
    /// Whether the instance keeps its sheets' other columns, so that [`Output::xlsx`](crate::Output::xlsx) can show them.
    pub keeps_rows: bool,
}

impl Instance {
    /// Reads a JSON or TOML file, or a model in an LP or MPS file.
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
        match &self.inner {
            Inner::Sets(instance) => &instance.warnings,
            Inner::Model(instance) => &instance.warnings,
        }
    }

    /// Every file that was read for it.
    pub(crate) fn files(&self) -> &[PathBuf] {
        match &self.inner {
            Inner::Sets(instance) => &instance.files,
            Inner::Model(instance) => &instance.files,
        }
    }

    /// For what has no meaning for a model.
    pub(crate) fn sets(&self, what: &str, remedy: &str) -> Result<&instance::Instance, Fault> {
        match &self.inner {
            Inner::Sets(instance) => Ok(instance),
            Inner::Model(instance) => Err(Fault::new(
                &instance.file_name,
                format!("{what} has no meaning for a model"),
                remedy,
            )),
        }
    }

    pub(crate) fn of_source(source: Source, solutions: &Solutions) -> anyhow::Result<Self> {
        if !linear::read::is_a_model(&source) {
            return Self::of_document(&input::parse(source)?, solutions);
        }
        Self::with(solutions, |overrides| {
            Ok(Inner::Model(
                linear::of_model_file(&source, overrides)?.into(),
            ))
        })
    }

    pub(crate) fn of_document(document: &Document, solutions: &Solutions) -> anyhow::Result<Self> {
        Self::with(solutions, |overrides| {
            Ok(match linear::is_asked_for(document) {
                true => Inner::Model(linear::of_document(document, overrides)?.into()),
                false => Inner::Sets(
                    instance::read(
                        document,
                        overrides,
                        &Context::keeping_rows(solutions.keeps_rows),
                    )?
                    .into(),
                ),
            })
        })
    }

    fn with(
        solutions: &Solutions,
        read: impl FnOnce(Overrides) -> anyhow::Result<Inner>,
    ) -> anyhow::Result<Self> {
        let tolerance = solutions
            .tolerance
            .as_deref()
            .map(super::figures::tolerance);
        let tolerance = tolerance.transpose()?.unwrap_or_default();
        let overrides = Overrides {
            tolerance: &tolerance,
            require: &solutions.require,
            forbid: &solutions.forbid,
            current: solutions.current.as_ref(),
            goal: solutions.goal.as_ref(),
            plan: solutions.plan.as_ref(),
        };
        Ok(Self {
            inner: read(overrides)?,
            plan_name: solutions.plan.as_ref().map(Input::name),
        })
    }
}

impl fmt::Debug for Instance {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let (kind, file) = match &self.inner {
            Inner::Sets(instance) => (instance.kind, &instance.file_name),
            Inner::Model(instance) => (linear::KIND, &instance.file_name),
        };
        write!(out, "Instance({kind} from {file})")
    }
}
