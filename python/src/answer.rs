//! One call, and its result.

use pyo3::prelude::*;
use pyo3::types::PyDict;
use restructure::{Cancel, Error, Input, Instance, Options, Output};

use crate::inputs::{self, Given};
use crate::{exception, waiting};

self_cell::self_cell! {
    /// A result borrows from its instance, and Python has to own both.
    struct Held {
        owner: Instance,
        #[not_covariant]
        dependent: Output,
    }
}

#[pyclass(frozen, module = "restructure._native")]
pub struct Answer(Held);

#[pyfunction]
pub fn ask(
    py: Python,
    command: &str,
    instance: Given,
    ids: Vec<String>,
    flags: &Bound<PyDict>,
) -> PyResult<Answer> {
    let (solutions, options) = inputs::of_flags(flags)?;
    let cancel = Cancel::new();
    let options = options.cancel(&cancel);
    let search = || {
        let instance = Instance::read(&Input::from(instance), &solutions)?;
        Held::try_new(instance, |instance| run(command, instance, &ids, &options))
    };
    waiting::run(py, &cancel, search)?
        .map(Answer)
        .map_err(|error| exception(py, error))
}

fn run<'a>(
    command: &str,
    instance: &'a Instance,
    ids: &[String],
    options: &Options,
) -> Result<Output<'a>, Error> {
    let ids: Vec<_> = ids.iter().map(String::as_str).collect();
    Ok(match command {
        "frontier" => restructure::frontier(instance, options)?.into(),
        "rollout" => restructure::rollout(instance, options)?.into(),
        "check" => restructure::check(instance, options)?.into(),
        "explain" => restructure::explain(instance, &ids, options)?.into(),
        _ => restructure::solve(instance, options)?.into(),
    })
}

impl Answer {
    fn read<T: Send>(&self, py: Python, read: impl FnOnce(&Output) -> T + Send) -> T {
        py.detach(|| self.0.with_dependent(|_, output| read(output)))
    }
}

#[pymethods]
impl Answer {
    fn warnings(&self, py: Python) -> Vec<String> {
        let own = self.read(py, |it| it.warning());
        self.0
            .borrow_owner()
            .warnings()
            .iter()
            .cloned()
            .chain(own)
            .collect()
    }

    fn json(&self, py: Python) -> String {
        self.read(py, |it| it.json())
    }

    fn report(&self, py: Python, all: bool) -> String {
        self.read(py, |it| it.report(all))
    }

    fn html(&self, py: Python) -> Option<String> {
        self.read(py, |it| it.html())
    }

    fn rows(&self, py: Python, whole: bool) -> Option<Vec<Vec<String>>> {
        self.read(py, |it| it.rows(whole))
    }

    fn xlsx(&self, py: Python) -> PyResult<Vec<u8>> {
        self.read(py, |it| it.xlsx())
            .map_err(|error| exception(py, error))
    }
}
