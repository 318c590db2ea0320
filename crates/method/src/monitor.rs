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

/// Shared by a method's threads and whoever supervises them.
pub struct Monitor {
    instance: Arc<Instance>,
    gap: f64,
    stop: Stop,
    started: Instant,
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

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Improvement {
    pub seconds: f64,
    pub cost: Option<f64>,
    pub bound: Option<f64>,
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
            state: Mutex::default(),
        }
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

    fn log_improvement(&self, state: &mut Snapshot) {
        let (cost, bound) = (state.cost(), state.bound);
        let seconds = self.started.elapsed().as_secs_f64();
        state.history.push(Improvement {
            seconds,
            cost,
            bound,
        });
        if cost
            .zip(bound)
            .is_some_and(|(cost, bound)| cost - bound <= self.gap * cost.abs())
        {
            self.stop.request();
        }
    }
}

impl Snapshot {
    pub fn cost(&self) -> Option<f64> {
        self.incumbent.as_ref().map(|incumbent| incumbent.cost)
    }
}
