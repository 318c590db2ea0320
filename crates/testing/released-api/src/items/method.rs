//! The public items of `method`.

use std::collections::BTreeMap;
use std::fmt::{Debug, Display};
use std::sync::Arc;
use std::time::Instant;

use instance::Instance;
use method::settings::InvalidSetting;
use method::settings::branch_cut::BranchCut;
use method::settings::published::{Benders, InitialSolution, Piecewise};
use method::settings::routing::Routing;
use method::settings::single_echelon::{Annealing, Ga, Lagrangian, Tabu};
use method::{
    Ending, Improvement, Incumbent, MethodError, Monitor, Offer, Outcome, Settings, Snapshot,
};
use plan::{Evaluation, Plan, Violation};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use solver::{Backend, SolverError, Stop};

use crate::{AutoTraits, is};

fn improvement(seconds: f64, cost: Option<f64>, bound: Option<f64>) -> Improvement {
    Improvement {
        seconds,
        cost,
        bound,
    }
}

implements!(Improvement: Clone + Copy + Debug + PartialEq + AutoTraits);

fn incumbent(plan: Plan, evaluation: Evaluation, cost: f64) -> Incumbent {
    Incumbent {
        plan,
        evaluation,
        cost,
    }
}

implements!(Incumbent: Debug + AutoTraits);

fn monitor_new(instance: Arc<Instance>, gap: f64, stop: Stop) -> Monitor {
    Monitor::new(instance, gap, stop)
}

fn monitor_since(this: Monitor, started: Instant) -> Monitor {
    Monitor::since(this, started)
}

fn monitor_resuming(this: Monitor, saved: Snapshot, seconds: f64) -> Monitor {
    Monitor::resuming(this, saved, seconds)
}

fn monitor_seconds(this: &Monitor) -> f64 {
    Monitor::seconds(this)
}

fn monitor_standing(this: &Monitor) -> Improvement {
    Monitor::standing(this)
}

fn monitor_stop(this: &Monitor) -> &Stop {
    Monitor::stop(this)
}

fn monitor_offer(this: &Monitor, plan: Plan) -> Offer {
    Monitor::offer(this, plan)
}

fn monitor_prove(this: &Monitor, bound: f64) {
    Monitor::prove(this, bound)
}

fn monitor_incumbent(this: &Monitor) -> Option<Arc<Incumbent>> {
    Monitor::incumbent(this)
}

fn monitor_best_cost(this: &Monitor) -> f64 {
    Monitor::best_cost(this)
}

fn monitor_record(this: &Monitor, name: &str, value: impl Serialize) {
    Monitor::record(this, name, value)
}

fn monitor_save_checkpoint(this: &Monitor, checkpoint: &impl Serialize) {
    Monitor::save_checkpoint(this, checkpoint)
}

fn monitor_checkpoint<T: DeserializeOwned>(this: &Monitor) -> Option<T> {
    Monitor::checkpoint(this)
}

fn monitor_snapshot(this: &Monitor) -> Snapshot {
    Monitor::snapshot(this)
}

implements!(Monitor: AutoTraits);

fn offer(value: Offer) {
    match value {
        Offer::Best { cost } => is::<f64>(cost),
        Offer::NoBetter { cost } => is::<f64>(cost),
        Offer::Broken(field) => is::<Vec<Violation>>(field),
    }
}

fn offer_cost(this: &Offer) -> Option<f64> {
    Offer::cost(this)
}

implements!(Offer: Clone + Debug + PartialEq + AutoTraits);

fn snapshot(
    incumbent: Option<Arc<Incumbent>>,
    bound: Option<f64>,
    history: Vec<Improvement>,
    statistics: BTreeMap<String, Value>,
    checkpoint: Option<Arc<Value>>,
) -> Snapshot {
    Snapshot {
        incumbent,
        bound,
        history,
        statistics,
        checkpoint,
    }
}

fn snapshot_cost(this: &Snapshot) -> Option<f64> {
    Snapshot::cost(this)
}

implements!(Snapshot: Clone + Debug + Default + AutoTraits);

fn settings(
    gap: f64,
    threads: usize,
    seed: u64,
    solver: Backend,
    node_limit: Option<u64>,
    branch_cut: BranchCut,
    benders: Benders,
    piecewise: Piecewise,
    initial_solution: InitialSolution,
    ga: Ga,
    annealing: Annealing,
    tabu: Tabu,
    lagrangian: Lagrangian,
    routing: Routing,
) -> Settings {
    Settings {
        gap,
        threads,
        seed,
        solver,
        node_limit,
        branch_cut,
        benders,
        piecewise,
        initial_solution,
        ga,
        annealing,
        tabu,
        lagrangian,
        routing,
    }
}

fn settings_validate(this: &Settings) -> Result<(), InvalidSetting> {
    Settings::validate(this)
}

implements!(Settings: Clone + Debug + PartialEq + Serialize + DeserializeOwned + Default + AutoTraits);

fn ending(value: Ending) {
    match value {
        Ending::Infeasible(field) => is::<String>(field),
        Ending::DoesNotFit(field) => is::<String>(field),
        Ending::Finished | Ending::Stopped | Ending::NodeLimit => {}
    }
}

implements!(Ending: Clone + Debug + PartialEq + Eq + AutoTraits);

fn method_error(value: MethodError) {
    match value {
        MethodError::Unsupported(field) => is::<String>(field),
        MethodError::Solver(field) => is::<SolverError>(field),
        MethodError::Internal(field) => is::<String>(field),
    }
}

implements!(MethodError: Debug + std::error::Error + Display + From<SolverError> + AutoTraits);

fn outcome(value: Outcome) -> Result<Ending, MethodError> {
    value
}

/// Items that have a second path.
#[expect(unused_imports)]
mod other_paths {
    use method::settings::Settings as _;
}
