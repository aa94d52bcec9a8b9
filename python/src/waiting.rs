//! A search that other Python threads run beside, and that Ctrl-C ends.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{panic, thread};

use pyo3::prelude::*;
use restructure::Cancel;

const BETWEEN_LOOKS: Duration = Duration::from_millis(50);
/// As a main thread has on Linux. The exact searches recurse.
const STACK_BYTES: usize = 8 << 20;

/// Python handles signals only when its main thread asks, so `search` gets a thread of its own. If
/// a handler raises, the search is cancelled, and has ended when this returns.
pub fn run<T: Send>(py: Python, cancel: &Cancel, search: impl FnOnce() -> T + Send) -> PyResult<T> {
    py.detach(|| {
        thread::scope(|scope| {
            let (running, ended) = mpsc::channel::<()>();
            let worker = thread::Builder::new()
                .stack_size(STACK_BYTES)
                .spawn_scoped(scope, move || {
                    let _until_it_ends = running;
                    search()
                })?;
            let mut signals = Ok(());
            while signals.is_ok()
                && ended.recv_timeout(BETWEEN_LOOKS) == Err(RecvTimeoutError::Timeout)
            {
                // An interpreter that is shutting down has no more signals to handle.
                signals = Python::try_attach(|py| py.check_signals()).unwrap_or(Ok(()));
            }
            if signals.is_err() {
                cancel.cancel();
            }
            let result = worker
                .join()
                .unwrap_or_else(|fault| panic::resume_unwind(fault));
            signals.map(|()| result)
        })
    })
}
