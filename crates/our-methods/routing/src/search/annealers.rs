//! Runs of annealing side by side, one on each thread.

use std::time::Instant;

use rand::SeedableRng;

use super::anneal::{Annealer, Start};
use super::context::Context;
use super::effort::Effort;
use super::elite::Entry;
use crate::Random;

pub(super) struct Annealers<'a> {
    context: &'a Context<'a>,
    random: Random,
    pub steps: u64,
    /// The time of all runs, added up over the threads.
    seconds: f64,
}

impl<'a> Annealers<'a> {
    pub fn new(context: &'a Context<'a>) -> Self {
        Self {
            context,
            random: Random::seed_from_u64(context.settings.seed),
            steps: 0,
            seconds: 0.0,
        }
    }

    pub fn threads(&self) -> usize {
        self.context.settings.threads
    }

    /// About how many steps for each customer all threads together make with this effort.
    pub fn depth(&self, effort: Effort) -> f64 {
        let steps = match effort {
            Effort::Steps(steps) => steps,
            Effort::Seconds(seconds) => {
                seconds * (self.steps * self.threads() as u64) as f64 / self.seconds.max(1e-9)
            }
        };
        steps / self.context.problem.customers.len() as f64
    }

    /// Anneals from all starts at once, which share the effort. Each has its own random stream,
    /// and only the first reports before all have ended, so the threads' timing changes nothing.
    pub fn anneal(&mut self, starts: Vec<Start<'a>>, effort: Effort, heat: f64) -> Vec<Entry<'a>> {
        let context = self.context;
        let each = match effort {
            Effort::Steps(_) => effort.times(1.0 / starts.len() as f64),
            Effort::Seconds(_) => effort,
        };
        let jobs = (starts.into_iter()).map(|start| (start, Random::from_rng(&mut self.random)));
        let results = in_parallel(jobs.enumerate().collect(), |(index, (start, random))| {
            let mut annealer = Annealer::new(context, start, random, index == 0);
            let started = Instant::now();
            (annealer.run(each, heat), annealer.steps, started.elapsed())
        });
        let mut entries = Vec::new();
        for (entry, steps, time) in results {
            self.steps += steps;
            self.seconds += time.as_secs_f64();
            context.offer(&entry.solution);
            entries.push(entry);
        }
        context.monitor.record("iterations", self.steps);
        entries
    }
}

/// One thread for each job, the last on the caller's.
fn in_parallel<J: Send, R: Send>(mut jobs: Vec<J>, work: impl Fn(J) -> R + Sync) -> Vec<R> {
    let (own, work) = (jobs.pop(), &work);
    std::thread::scope(|scope| {
        let threads: Vec<_> = (jobs.into_iter())
            .map(|job| scope.spawn(move || work(job)))
            .collect();
        let own = own.map(work);
        let others = threads
            .into_iter()
            .map(|thread| (thread.join()).unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        others.chain(own).collect()
    })
}
