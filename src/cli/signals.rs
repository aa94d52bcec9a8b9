//! Ctrl-C, and the signals by which `timeout`, a scheduler or a closed terminal ask a process to
//! end.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::Instant;

use anyhow::Result;
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::low_level;

use crate::Cancel;

/// Signals within so many milliseconds of the first count as one: `timeout` signals the process and
/// then its group.
const MOMENT: u64 = 500;

/// From now on the first signal cancels the search, and a later one ends the process.
#[allow(unsafe_code, reason = "the safe handlers cannot read the clock")]
pub fn catch() -> Result<Cancel> {
    let interrupted = Arc::new(AtomicBool::new(false));
    let started = Instant::now();
    let first_signal = Arc::new(AtomicU64::new(u64::MAX));
    for signal in [SIGINT, SIGTERM].into_iter().chain(hangup()) {
        let interrupted = Arc::clone(&interrupted);
        let first_signal = Arc::clone(&first_signal);
        let handler = move || {
            let now = started.elapsed().as_millis() as u64;
            let first = first_signal.fetch_min(now, Ordering::Relaxed);
            interrupted.store(true, Ordering::Relaxed);
            if now.saturating_sub(first) > MOMENT {
                // If that fails, the search still stops.
                let _ = low_level::emulate_default_handler(signal);
            }
        };
        // SAFETY: the clock, atomics and the default handler may all be used in a signal handler.
        unsafe { low_level::register(signal, handler) }?;
    }
    Ok(Cancel(interrupted))
}

/// SIGHUP, unless the process was started to ignore it, as by `nohup`.
#[cfg(unix)]
#[allow(unsafe_code, reason = "only libc tells whether a signal is ignored")]
fn hangup() -> Option<i32> {
    // SAFETY: all zeros are a valid `sigaction`, and with no new action the call only writes to it.
    let handler = unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(libc::SIGHUP, std::ptr::null(), &raw mut action);
        action.sa_sigaction
    };
    (handler != libc::SIG_IGN).then_some(libc::SIGHUP)
}

#[cfg(not(unix))]
fn hangup() -> Option<i32> {
    None
}
