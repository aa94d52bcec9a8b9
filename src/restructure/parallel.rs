//! Runs jobs on several threads, and hands their results over in the order of the jobs.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::time::Duration;

use crate::solvers::Stop;

const MAX_THREADS: usize = 256;

/// Jobs are started in order.
/// `deliver` runs on the calling thread as soon as a result's turn comes.
pub fn in_order<J: Sync, R: Send>(
    jobs: &[J],
    threads: usize,
    work: impl Fn(&J) -> R + Sync,
    mut deliver: impl FnMut(&J, R),
) {
    let workers = match threads.min(jobs.len()) {
        1 => 0,
        several => several.min(MAX_THREADS),
    };
    let next = &AtomicUsize::new(0);
    let untaken = || {
        std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed))
            .take_while(|&index| index < jobs.len())
    };
    let work = &work;
    std::thread::scope(|scope| {
        let (sender, results) = mpsc::channel();
        for sender in vec![sender; workers] {
            // The jobs of a thread that the system refuses fall to the others.
            let _ = std::thread::Builder::new().spawn_scoped(scope, move || {
                untaken()
                    .try_for_each(|index| sender.send((index, work(&jobs[index]))))
                    .ok()
            });
        }
        let mut waiting = BTreeMap::new();
        let mut turn = 0;
        for (index, result) in results {
            waiting.insert(index, result);
            while let Some(result) = waiting.remove(&turn) {
                deliver(&jobs[turn], result);
                turn += 1;
            }
        }
    });
    // Jobs are left only if there was no worker.
    for index in untaken() {
        deliver(&jobs[index], work(&jobs[index]));
    }
}

/// Runs the jobs side by side until `stop`, each with its own share of the time. Most end early, so each
/// may take more than an even share.
pub fn sharing_time<J: Sync, R: Send>(
    jobs: &[J],
    threads: usize,
    stop: &Stop,
    work: impl Fn(&J, Stop) -> R + Sync,
) -> Vec<R> {
    const LEAST_TIME: Duration = Duration::from_millis(200);
    let workers = threads.clamp(1, jobs.len().max(1));
    let waiting = AtomicUsize::new(jobs.len());
    let timed = |job: &J| {
        let turns = waiting.fetch_sub(1, Ordering::Relaxed).div_ceil(workers);
        let time = stop
            .time_left()
            .map(|left| left.mul_f64(2.0 / (turns + 1) as f64).max(LEAST_TIME));
        work(
            job,
            time.map_or_else(|| stop.clone(), |time| stop.after(time)),
        )
    };
    let mut results = Vec::new();
    in_order(jobs, workers, timed, |_, result| results.push(result));
    results
}
