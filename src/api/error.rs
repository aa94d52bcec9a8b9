//! What can go wrong in a call.

use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::input::Fault;

/// Why a call gave no result. It displays as the command's message does.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// An instance, a solution or an option is at fault.
    #[non_exhaustive]
    Input {
        /// The file or the option, and as much as is known of the line and the key.
        place: String,
        /// What is wrong there.
        cause: String,
        /// What to do about it.
        remedy: String,
    },
    /// This crate is at fault. Please report it.
    Internal(String),
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Input {
                place,
                cause,
                remedy,
            } => Fault::new(place, cause, remedy).fmt(out),
            Self::Internal(what) => write!(out, "restructure failed: {what}; please report it"),
        }
    }
}

impl std::error::Error for Error {}

/// Runs the body of a public function, so that neither a panic nor an untyped error leaves it.
pub(super) fn guarded<T>(body: impl FnOnce() -> anyhow::Result<T>) -> Result<T, Error> {
    let result = catch_unwind(AssertUnwindSafe(body)).map_err(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        Error::Internal(
            text.or(panic.downcast_ref().copied())
                .unwrap_or("a panic")
                .to_owned(),
        )
    })?;
    result.map_err(|error| match error.downcast() {
        Ok(Fault {
            place,
            cause,
            remedy,
        }) => Error::Input {
            place,
            cause,
            remedy,
        },
        Err(other) => Error::Internal(format!("{other:#}")),
    })
}
