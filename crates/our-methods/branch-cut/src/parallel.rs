//! Sharing one node's work among threads.

use std::sync::{Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

/// With fewer ways to serve a demand, waking the threads takes longer than the work.
const WORTH_SHARING: usize = 50_000;

#[derive(Default)]
pub(crate) struct Pool(Option<ThreadPool>);

impl Pool {
    /// If no thread can be started, the caller's does all the work.
    pub fn new(threads: usize, size: usize) -> Self {
        let is_shared = threads > 1 && Self::is_worth_sharing(size);
        Self(
            is_shared
                .then(|| ThreadPoolBuilder::new().num_threads(threads).build().ok())
                .flatten(),
        )
    }

    pub fn is_worth_sharing(size: usize) -> bool {
        size >= WORTH_SHARING
    }

    /// The results are in the order of the tasks, whichever thread did them.
    pub fn map<Task: Send, Done: Send>(
        &self,
        tasks: impl IntoIterator<Item = Task>,
        work: impl Fn(Task) -> Done + Send + Sync,
    ) -> Vec<Done> {
        let Some(pool) = &self.0 else {
            return tasks.into_iter().map(work).collect();
        };
        let tasks: Vec<Task> = tasks.into_iter().collect();
        pool.install(|| tasks.into_par_iter().map(work).collect())
    }
}

/// A panic is passed on by the thread that had it, so the others need not repeat it.
pub(crate) fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests {
    use super::{Pool, WORTH_SHARING};

    #[test]
    fn shared_work_comes_back_whole_and_in_order() {
        let pool = Pool::new(3, WORTH_SHARING);
        assert!(pool.0.is_some());
        let squares: Vec<u64> = (0..10_000).map(|number| number * number).collect();
        assert_eq!(pool.map(0..10_000_u64, |number| number * number), squares);
    }
}
