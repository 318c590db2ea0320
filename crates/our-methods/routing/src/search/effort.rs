//! How long a piece of work may take.

use std::time::Instant;

use method::{Ending, Settings};
use solver::Stop;

use crate::problem::RoutingProblem;

/// Left of a time limit for handing over the last plan, unless it is a large share of the limit.
const SPARE_SECONDS: f64 = 0.002;
const MOST_SPARE_SHARE: f64 = 0.05;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Effort {
    /// Ruin-and-recreate steps over all threads. A run that counts these repeats exactly.
    Steps(f64),
    Seconds(f64),
}

impl Effort {
    /// The iteration limit, or else the time limit, or else a number of steps that suits the size.
    pub fn allowed(problem: &RoutingProblem, settings: &Settings, stop: &Stop) -> Self {
        match (settings.routing.iterations, stop.seconds_left()) {
            (Some(steps), _) => Self::Steps(steps as f64),
            (None, seconds) if seconds.is_finite() => {
                Self::Seconds(seconds - SPARE_SECONDS.min(MOST_SPARE_SHARE * seconds))
            }
            (None, _) => Self::suited_to(problem),
        }
    }

    fn suited_to(problem: &RoutingProblem) -> Self {
        let customers = problem.customers.len() as f64;
        Self::Steps((2000.0 * customers).clamp(20_000.0, 500_000.0))
    }

    /// How a method ends that has spent this effort.
    pub fn ending(self, stop: &Stop) -> Ending {
        match self {
            Self::Steps(_) if !stop.is_due() => Ending::Finished,
            _ => Ending::Stopped,
        }
    }

    pub fn amount(self) -> f64 {
        let (Self::Steps(amount) | Self::Seconds(amount)) = self;
        amount
    }

    pub fn times(self, share: f64) -> Self {
        match self {
            Self::Steps(steps) => Self::Steps(share * steps),
            Self::Seconds(seconds) => Self::Seconds(share * seconds),
        }
    }

    /// Starts to spend the effort, at this reading of a counter of steps.
    pub(super) fn start(self, steps: u64) -> Meter {
        Meter {
            effort: self,
            first_step: steps,
            started: Instant::now(),
        }
    }
}

pub(super) struct Meter {
    effort: Effort,
    first_step: u64,
    started: Instant,
}

impl Meter {
    /// The share of the effort that is spent, up to 1.
    pub fn progress(&self, steps: u64) -> f64 {
        let spent = match self.effort {
            Effort::Steps(_) => (steps - self.first_step) as f64,
            Effort::Seconds(_) => self.started.elapsed().as_secs_f64(),
        };
        let allowed = self.effort.amount();
        if spent < allowed {
            spent / allowed
        } else {
            1.0
        }
    }

    pub fn left(&self, steps: u64) -> Effort {
        self.until(steps, 1.0)
    }

    /// What may be spent before this share of the effort is.
    pub fn until(&self, steps: u64, share: f64) -> Effort {
        self.effort.times((share - self.progress(steps)).max(0.0))
    }
}
