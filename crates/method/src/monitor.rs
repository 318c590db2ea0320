//! The one place where a run's best plan, bound and statistics are kept.
//!
//! Every value here is a cost to minimise: a profit is negated.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use instance::Instance;
use plan::{Evaluation, Plan, Sense, Violation};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use solver::Stop;

use crate::history::{self, Improvement};

/// Shared by a method's threads and whoever supervises them.
pub struct Monitor {
    instance: Arc<Instance>,
    gap: f64,
    stop: Stop,
    started: Instant,
    /// Spent by the runs that this one resumes.
    earlier_seconds: f64,
    state: Mutex<Snapshot>,
}

/// All that a run has achieved.
#[derive(Clone, Debug, Default)]
pub struct Snapshot {
    pub incumbent: Option<Arc<Incumbent>>,
    pub bound: Option<f64>,
    pub history: Vec<Improvement>,
    pub statistics: BTreeMap<String, Value>,
    /// What the method wants back when it resumes, such as its cuts.
    pub checkpoint: Option<Arc<Value>>,
}

#[derive(Debug)]
pub struct Incumbent {
    pub plan: Plan,
    pub evaluation: Evaluation,
    pub cost: f64,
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

impl Monitor {
    /// Requests `stop` as soon as the relative gap is at most `gap`.
    pub fn new(instance: Arc<Instance>, gap: f64, stop: Stop) -> Self {
        Self {
            instance,
            gap,
            stop,
            started: Instant::now(),
            earlier_seconds: 0.0,
            state: Mutex::default(),
        }
    }

    /// Counts time from `started`, so that reading the instance counts too.
    pub fn since(self, started: Instant) -> Self {
        Self { started, ..self }
    }

    /// Takes over what an earlier run achieved in `seconds`.
    pub fn resuming(self, saved: Snapshot, seconds: f64) -> Self {
        self.stop_at_gap(&saved);
        Self {
            earlier_seconds: seconds,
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

    pub fn stop(&self) -> &Stop {
        &self.stop
    }

    /// Prices and checks a plan, and keeps it if it is the best so far.
    pub fn offer(&self, plan: Plan) -> Offer {
        let evaluation = plan::evaluate(&self.instance, &plan);
        if !evaluation.violations.is_empty() {
            return Offer::Broken(evaluation.violations);
        }
        let cost = Sense::of(&self.instance).orient(evaluation.objective);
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
        let mut state = self.state();
        if bound.is_finite() && state.bound.is_none_or(|known| bound > known) {
            state.bound = Some(bound);
            self.log_improvement(&mut state);
        }
    }

    pub fn incumbent(&self) -> Option<Arc<Incumbent>> {
        self.state().incumbent.clone()
    }

    /// The best plan's cost; infinite while there is none.
    pub fn best_cost(&self) -> f64 {
        self.state().cost().unwrap_or(f64::INFINITY)
    }

    /// Sets an entry of `statistics` in `result.json`.
    pub fn record(&self, name: &str, value: impl Serialize) {
        let value = serde_json::to_value(value).unwrap_or(Value::Null);
        self.state().statistics.insert(name.to_owned(), value);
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

    pub fn snapshot(&self) -> Snapshot {
        self.state().clone()
    }

    fn state(&self) -> MutexGuard<'_, Snapshot> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn standing_of(&self, state: &Snapshot) -> Improvement {
        Improvement {
            seconds: self.seconds(),
            cost: state.cost(),
            bound: state.bound,
        }
    }

    fn log_improvement(&self, state: &mut Snapshot) {
        let improvement = self.standing_of(state);
        history::extend(&mut state.history, improvement);
        self.stop_at_gap(state);
    }

    fn stop_at_gap(&self, state: &Snapshot) {
        let both = state.cost().zip(state.bound);
        let closed = |(cost, bound): (f64, f64)| {
            plan::record::gap(cost, bound.min(cost)).is_some_and(|gap| gap <= self.gap)
        };
        if both.is_some_and(closed) {
            self.stop.request();
        }
    }
}

impl Snapshot {
    pub fn cost(&self) -> Option<f64> {
        self.incumbent.as_ref().map(|incumbent| incumbent.cost)
    }
}
