//! When work must end: at a deadline, or on request from another thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// Clones share one request flag.
#[derive(Clone, Debug, Default)]
pub struct Stop {
    deadline: Option<Instant>,
    requested: Arc<AtomicBool>,
    /// The stop of the work that this is a part of.
    whole: Option<Arc<Stop>>,
}

impl Stop {
    pub fn at(deadline: Option<Instant>) -> Self {
        Self {
            deadline,
            requested: Arc::default(),
            whole: None,
        }
    }

    /// The same stop, but due in `seconds` at the latest.
    pub fn within(&self, seconds: f64) -> Self {
        let sooner = Duration::try_from_secs_f64(seconds.max(0.0))
            .ok()
            .and_then(|span| Instant::now().checked_add(span));
        Self {
            deadline: [self.deadline, sooner].into_iter().flatten().min(),
            ..self.clone()
        }
    }

    /// A stop for a part of the work. It is due whenever this one is, but a request ends only that part.
    pub fn for_part(&self) -> Self {
        Self {
            whole: Some(Arc::new(self.clone())),
            ..Self::default()
        }
    }

    pub fn request(&self) {
        self.requested.store(true, Ordering::Relaxed);
    }

    pub fn is_due(&self) -> bool {
        self.seconds_left() <= 0.0
    }

    /// Infinite without a deadline, and zero once a stop is requested.
    pub fn seconds_left(&self) -> f64 {
        if self.requested.load(Ordering::Relaxed) {
            return 0.0;
        }
        let own = self.deadline.map_or(f64::INFINITY, |deadline| {
            deadline
                .saturating_duration_since(Instant::now())
                .as_secs_f64()
        });
        (self.whole.as_ref()).map_or(own, |whole| own.min(whole.seconds_left()))
    }
}
