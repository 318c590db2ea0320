//! Sharing one node's pricing and separation among threads.

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

/// In a formulation with fewer variables, waking the threads takes longer than the work.
const WORTH_SHARING: usize = 100_000;

#[derive(Default)]
pub(crate) struct Cores(Option<ThreadPool>);

impl Cores {
    /// If no thread can be started, the caller's does all the work.
    pub fn new(threads: usize, variables: usize) -> Self {
        let is_shared = threads > 1 && variables >= WORTH_SHARING;
        Self(
            is_shared
                .then(|| ThreadPoolBuilder::new().num_threads(threads).build().ok())
                .flatten(),
        )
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
    use super::{Cores, WORTH_SHARING};

    #[test]
    fn shared_work_comes_back_whole_and_in_order() {
        let cores = Cores::new(3, WORTH_SHARING);
        assert!(cores.0.is_some());
        let squares: Vec<u64> = (0..10_000).map(|number| number * number).collect();
        assert_eq!(cores.map(0..10_000_u64, |number| number * number), squares);
    }
}
