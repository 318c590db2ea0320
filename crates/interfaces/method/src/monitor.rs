//! The one place where a run's best plan, bound and statistics are kept.
//!
//! Every value here is a cost to minimise: a profit is negated.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use certificate::Log;
use instance::Instance;
use plan::{Problem, Violation};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use solver::Stop;

use crate::history::{self, Improvement};
use crate::settings::Extended;
use crate::{Audit, Incumbent, SnapshotOf, statistics};

/// Shared by a method's threads and whoever supervises them.
pub struct Monitor<P: Problem = Instance> {
    instance: Arc<P>,
    gap: f64,
    stop: Stop,
    started: Instant,
    /// Spent by the runs that this one resumes.
    earlier_seconds: f64,
    earlier_statistics: BTreeMap<String, Value>,
    /// For a method with the signature of 0.1.0, whose argument cannot hold these.
    pub(crate) extended: Extended,
    state: Mutex<SnapshotOf<P::Plan>>,
    explanation: Mutex<Option<String>>,
    last_violation: Mutex<Option<Violation>>,
    audit: Option<Audit<P::Plan>>,
    certificate: Option<Log>,
}

/// What became of an offered plan.
#[derive(Clone, Debug, PartialEq)]
pub enum Offer {
    Best { cost: f64 },
    NoBetter { cost: f64 },
    Broken(Vec<Violation>),
}

impl Offer {
    /// The plan's true cost, if it is feasible.
    pub fn cost(&self) -> Option<f64> {
        match self {
            Self::Best { cost } | Self::NoBetter { cost } => Some(*cost),
            Self::Broken(_) => None,
        }
    }
}

impl<P: Problem> Monitor<P> {
    /// Requests `stop` as soon as the relative gap is at most `gap`.
    pub fn new(instance: Arc<P>, gap: f64, stop: Stop) -> Self {
        Self {
            instance,
            gap,
            stop,
            started: Instant::now(),
            earlier_seconds: 0.0,
            earlier_statistics: BTreeMap::new(),
            extended: Extended::default(),
            state: Mutex::default(),
            explanation: Mutex::default(),
            last_violation: Mutex::default(),
            audit: None,
            certificate: None,
        }
    }

    /// Counts time from `started`, so that reading the instance counts too.
    pub fn since(self, started: Instant) -> Self {
        Self { started, ..self }
    }

    /// Holds every step of the run against `plan`, which the method does not get to use. The error
    /// has what the plan breaks.
    pub fn auditing(self, plan: P::Plan) -> Result<Self, Vec<Violation>> {
        let evaluation = self.instance.evaluate(&plan);
        if !evaluation.violations.is_empty() {
            return Err(evaluation.violations);
        }
        let cost = self.instance.sense().orient(evaluation.objective);
        let audit = Some(Audit::new(plan, cost, self.stop.clone()));
        Ok(Self { audit, ..self })
    }

    pub fn audit(&self) -> Option<&Audit<P::Plan>> {
        self.audit.as_ref()
    }

    /// Asks the method to write each step of its proof to this log.
    pub fn certifying(self, log: Log) -> Self {
        let certificate = Some(log);
        Self {
            certificate,
            ..self
        }
    }

    pub fn certificate(&self) -> Option<&Log> {
        self.certificate.as_ref()
    }

    /// Takes over what an earlier run achieved in `seconds`.
    pub fn resuming(self, saved: SnapshotOf<P::Plan>, seconds: f64) -> Self {
        self.stop_at_gap(&saved);
        Self {
            earlier_seconds: seconds,
            earlier_statistics: saved.statistics.clone(),
            state: Mutex::new(saved),
            ..self
        }
    }

    /// The run's age, with that of the runs it resumes.
    pub fn seconds(&self) -> f64 {
        self.earlier_seconds + self.started.elapsed().as_secs_f64()
    }

    /// The best cost and bound as of now.
    pub fn standing(&self) -> Improvement {
        self.standing_of(&self.state())
    }

    pub fn instance(&self) -> &P {
        &self.instance
    }

    pub fn stop(&self) -> &Stop {
        &self.stop
    }

    /// Prices and checks a plan, and keeps it if it is the best so far.
    pub fn offer(&self, plan: P::Plan) -> Offer {
        let evaluation = self.instance.evaluate(&plan);
        if let Some(violation) = evaluation.violations.first() {
            *locked(&self.last_violation) = Some(violation.clone());
            return Offer::Broken(evaluation.violations);
        }
        let cost = self.instance.sense().orient(evaluation.objective);
        let mut state = self.state();
        if state.cost().is_some_and(|best| best <= cost) {
            return Offer::NoBetter { cost };
        }
        state.incumbent = Some(Arc::new(Incumbent {
            plan,
            evaluation,
            cost,
        }));
        self.log_improvement(&mut state);
        Offer::Best { cost }
    }

    /// Takes a proof that no feasible plan of the true problem costs less than `bound`.
    pub fn prove(&self, bound: f64) {
        if let Some(audit) = self.audit.as_ref().filter(|_| bound.is_finite()) {
            audit.check_bound("the bound on all plans", bound);
            if audit.finding().is_some() {
                return;
            }
        }
        let mut state = self.state();
        if bound.is_finite() && state.bound.is_none_or(|known| bound > known) {
            state.bound = Some(bound);
            self.log_improvement(&mut state);
        }
    }

    pub fn incumbent(&self) -> Option<Arc<Incumbent<P::Plan>>> {
        self.state().incumbent.clone()
    }

    /// The best plan's cost; infinite while there is none.
    pub fn best_cost(&self) -> f64 {
        self.state().cost().unwrap_or(f64::INFINITY)
    }

    /// Says why the method will end with an open gap or without a plan, and what the user can do.
    ///
    /// The last text becomes the run's message, unless the gap closes after all.
    pub fn explain(&self, cause: impl Into<String>) {
        *locked(&self.explanation) = Some(cause.into());
    }

    pub fn explanation(&self) -> Option<String> {
        locked(&self.explanation).clone()
    }

    /// Why the last plan that was refused was refused.
    pub fn last_violation(&self) -> Option<Violation> {
        locked(&self.last_violation).clone()
    }

    /// Sets an entry of `statistics` in `result.json`. The counts that methods have in common, such
    /// as `iterations`, `nodes` and `cuts`, are taken as by [`Monitor::count`].
    pub fn record(&self, name: &str, value: impl Serialize) {
        if statistics::COMMON_COUNTS.contains(&name) {
            return self.count(name, value);
        }
        let value = serde_json::to_value(value).unwrap_or(Value::Null);
        self.state().statistics.insert(name.to_owned(), value);
    }

    /// Sets an entry of `statistics` to this sitting's total, plus that of the runs it resumes. It
    /// is a number, or a table of numbers.
    pub fn count(&self, name: &str, this_sitting: impl Serialize) {
        let earlier = self.earlier_statistics.get(name).unwrap_or(&Value::Null);
        let later = serde_json::to_value(this_sitting).unwrap_or(Value::Null);
        let total = statistics::sum(earlier, later);
        self.state().statistics.insert(name.to_owned(), total);
    }

    /// Stores what the method needs to resume, beyond the plan and the bound.
    pub fn save_checkpoint(&self, checkpoint: &impl Serialize) {
        let checkpoint = serde_json::to_value(checkpoint).ok().map(Arc::new);
        self.state().checkpoint = checkpoint;
    }

    /// The last checkpoint of this method on this instance, when a run is resumed.
    pub fn checkpoint<T: DeserializeOwned>(&self) -> Option<T> {
        let checkpoint = self.state().checkpoint.clone()?;
        T::deserialize(checkpoint.as_ref()).ok()
    }

    pub fn snapshot(&self) -> SnapshotOf<P::Plan> {
        self.state().clone()
    }

    fn state(&self) -> MutexGuard<'_, SnapshotOf<P::Plan>> {
        locked(&self.state)
    }

    fn standing_of(&self, state: &SnapshotOf<P::Plan>) -> Improvement {
        Improvement {
            seconds: self.seconds(),
            cost: state.cost(),
            bound: state.bound,
        }
    }

    fn log_improvement(&self, state: &mut SnapshotOf<P::Plan>) {
        let improvement = self.standing_of(state);
        history::extend(&mut state.history, improvement);
        self.stop_at_gap(state);
    }

    fn stop_at_gap(&self, state: &SnapshotOf<P::Plan>) {
        let both = state.cost().zip(state.bound);
        let closed = |(cost, bound): (f64, f64)| {
            plan::record::gap(cost, bound.min(cost)).is_some_and(|gap| gap <= self.gap)
        };
        if both.is_some_and(closed) {
            self.stop.request();
        }
    }
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
