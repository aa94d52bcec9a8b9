//! A line on the terminal with the best solution, the bound and the gap of a long search.

use std::io::{self, IsTerminal, Write};
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use terminal_size::terminal_size_of;

use crate::Options;
use crate::report::{for_the_eye, percent};
use crate::solvers::{Progress, Snapshot};

const QUIET_AT_FIRST: Duration = Duration::from_secs(1);
const REFRESH: Duration = Duration::from_millis(100);
const USUAL_WIDTH: usize = 80;
const CLEAR_LINE: &str = "\r\x1b[K";

/// Runs `work`, and shows its progress if standard error is a terminal.
pub fn watch<T>(mut options: Options, work: impl FnOnce(&Options) -> T) -> T {
    if !io::stderr().is_terminal() || std::env::var_os("TERM").is_some_and(|term| term == "dumb") {
        return work(&options);
    }
    let started = options.command_start.unwrap_or_else(Instant::now);
    let limit = options.longest_time();
    let progress = &Arc::clone(options.progress.insert(Arc::default()));
    std::thread::scope(|scope| {
        let (_running, ended) = mpsc::channel::<()>();
        // Where the system refuses a thread, the work goes on unwatched.
        let _ = std::thread::Builder::new().spawn_scoped(scope, move || {
            let mut shown = false;
            while ended.recv_timeout(REFRESH) == Err(RecvTimeoutError::Timeout) {
                if started.elapsed() >= QUIET_AT_FIRST {
                    let width = terminal_size_of(io::stderr())
                        .map_or(USUAL_WIDTH, |(width, _)| width.0.into());
                    let line = line(progress, started.elapsed(), limit, width);
                    shown = write!(io::stderr(), "{CLEAR_LINE}{line}").is_ok();
                }
            }
            if shown {
                let _ = write!(io::stderr(), "{CLEAR_LINE}");
            }
        });
        work(&options)
    })
}

/// Narrower than `width`, since a line that wraps cannot be cleared. Parts are left out from the
/// least useful up.
fn line(progress: &Progress, elapsed: Duration, limit: Option<Duration>, width: usize) -> String {
    let limit = limit
        .map(|limit| format!("/{}", limit.as_secs_f64().ceil()))
        .unwrap_or_default();
    // Each with its rank; the lowest is kept longest.
    let mut parts = vec![(0, format!("{}{limit} s", elapsed.as_secs()))];
    if progress.points() > 0 {
        parts.push((2, format!("{} points", progress.points())));
    } else if let Some(snapshot) = progress.snapshot() {
        let Snapshot { name, best, bound } = snapshot;
        parts.extend(best.map(|best| (3, format!("best {name} {}", for_the_eye(best)))));
        parts.extend(bound.map(|bound| (4, format!("bound {}", for_the_eye(bound)))));
        let both = best.zip(bound).map(|it| (it.0.to_f64(), it.1.to_f64()));
        if let Some((best, bound)) = both.filter(|(best, bound)| best * bound > 0.0) {
            parts.push((2, format!("gap {}", percent(((best - bound) / best).abs()))));
        }
    }
    parts.push((1, "Ctrl-C keeps the best".to_owned()));
    let up_to = |most: u8| {
        let kept = parts
            .iter()
            .filter(|(rank, _)| *rank <= most)
            .map(|(_, text)| text.as_str());
        kept.collect::<Vec<_>>().join(", ")
    };
    (0..=4)
        .rev()
        .map(up_to)
        .find(|line| line.len() < width)
        .unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_narrow_pane_gets_what_fits() {
        let line = |width| {
            line(
                &Progress::default(),
                Duration::from_secs(3),
                Some(Duration::from_secs(60)),
                width,
            )
        };
        assert_eq!(
            [80, 20, 4].map(line),
            ["3/60 s, Ctrl-C keeps the best", "3/60 s", ""]
        );
    }
}
