//! The native half of the Python module. `restructure/` turns Python's values into what this takes.

mod answer;
mod inputs;
mod waiting;

use std::ffi::OsString;

use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use restructure::Error;
use restructure::command::{self, Allocator};

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

pyo3::create_exception!(
    restructure,
    InputError,
    PyValueError,
    "An instance, a solution or a flag is at fault. It has a `place`, a `cause` and a `remedy`."
);

fn exception(py: Python, error: Error) -> PyErr {
    match &error {
        Error::Input {
            place,
            cause,
            remedy,
            ..
        } => input_error(py, place, cause, remedy),
        _ => PyRuntimeError::new_err(error.to_string()),
    }
}

fn input_error(py: Python, place: &str, cause: &str, remedy: &str) -> PyErr {
    let error = InputError::new_err(format!("{place}: {cause}\n  help: {remedy}"));
    let parts = [("place", place), ("cause", cause), ("remedy", remedy)];
    let described = parts
        .into_iter()
        .try_for_each(|(name, text)| error.value(py).setattr(name, text));
    described.err().unwrap_or(error)
}

/// The `restructure` command. It ends the process.
#[pyfunction]
fn main(py: Python) -> PyResult<()> {
    // Python's own handler would swallow Ctrl-C. The module `signal` takes long to import.
    let signal = py.import("_signal")?;
    let interrupt = signal.getattr("SIGINT")?;
    if signal
        .call_method1("getsignal", (&interrupt,))?
        .is_callable()
    {
        signal.call_method1("signal", (interrupt, signal.getattr("SIG_DFL")?))?;
    }
    let words: Vec<OsString> = py.import("sys")?.getattr("argv")?.extract()?;
    command::run(words)
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::answer::{Answer, ask};
    #[pymodule_export]
    use super::{InputError, main};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
