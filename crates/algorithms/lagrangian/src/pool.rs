//! Sharing one bound's work among threads.

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

/// The default has no threads of its own, and so works on the caller's.
#[derive(Default)]
pub struct Pool(Option<ThreadPool>);

impl Pool {
    /// If no thread can be started, the caller's does all the work.
    pub fn new(threads: usize) -> Self {
        // Solvers recurse deeply. The pages of a stack cost nothing until they are used.
        let builder = ThreadPoolBuilder::new().stack_size(256 << 20);
        Self(
            (threads > 1)
                .then(|| builder.num_threads(threads).build().ok())
                .flatten(),
        )
    }

    /// Runs on one of the pool's threads, from where sharing work costs far less.
    pub fn enter<Done: Send>(&self, work: impl FnOnce() -> Done + Send) -> Done {
        match &self.0 {
            Some(pool) => pool.install(work),
            None => work(),
        }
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

#[cfg(test)]
mod tests {
    use super::Pool;

    #[test]
    fn shared_work_comes_back_whole_and_in_order() {
        let pool = Pool::new(3);
        assert!(pool.0.is_some());
        let squares: Vec<u64> = (0..10_000).map(|number| number * number).collect();
        assert_eq!(pool.map(0..10_000_u64, |number| number * number), squares);
    }
}
