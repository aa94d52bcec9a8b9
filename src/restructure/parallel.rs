//! Runs jobs on several threads, and hands their results over in the order of the jobs.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;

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
