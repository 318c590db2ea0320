//! The shipped instances and their optimal plans.

use std::path::{Path, PathBuf};

use depotwise_plan::location::LocationPlan;
use depotwise_plan::multi_echelon::NetworkPlan;
use depotwise_plan::{Evaluation, Plan};
use instance::Instance;
use instance::location::Territory;
use instance::multi_echelon::Network;

pub const SOLVED: [&str; 6] = [
    "micro-1",
    "small-3",
    "routing-10",
    "lead-time-60",
    "random-yield-88",
    "disruption-150",
];

pub fn instances() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../instances")
}

pub fn solved(name: &str) -> (Instance, Plan) {
    let instance = instance::read(&instances().join(name)).unwrap();
    let plan = depotwise_plan::read(&instance, &instances().join("plans").join(name)).unwrap();
    (instance, plan)
}

pub fn solved_network(name: &str) -> (Network, NetworkPlan) {
    let (Instance::MultiEchelon(network), Plan::MultiEchelon(plan)) = solved(name) else {
        panic!("not a network");
    };
    (network, plan)
}

pub fn solved_territory(name: &str) -> (Territory, LocationPlan) {
    let (Instance::Location(territory), Plan::Location(plan)) = solved(name) else {
        panic!("not a territory");
    };
    (territory, plan)
}

pub fn cost(evaluation: &Evaluation, component: &str) -> f64 {
    evaluation
        .costs
        .iter()
        .find(|(name, _)| *name == component)
        .unwrap()
        .1
}

#[track_caller]
pub fn assert_close(found: f64, expected: f64) {
    assert!(
        (found - expected).abs() <= 1e-9 * expected.abs().max(1.0),
        "{found} is not {expected}"
    );
}
