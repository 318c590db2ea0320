//! Both methods against enumeration and against each other.

mod certificates;
mod exact;
mod generated;
mod infeasible;
mod magnitudes;
mod proofs;
mod samples;
mod studies;
mod transport;

use std::sync::Arc;

use depotwise_flow_methods::Flow;
use flow::Network;
use method::{Ending, Monitor, Settings};
use model::Model;
use solver::Stop;

const METHODS: [&str; 2] = ["branch-bound", "mip"];
const GAP: f64 = 1e-6;

fn run(method: &str, network: &Network, settings: &Settings) -> (Ending, Monitor<Network>) {
    let monitor = Monitor::new(Arc::new(network.clone()), settings.gap, Stop::default());
    let method = Flow::METHODS.iter().find(|it| it.name == method).unwrap();
    (method.run(network, settings, &monitor).unwrap(), monitor)
}

/// The proven optimum, which is infinite if there is no plan.
fn optimum(method: &str, network: &Network, case: &str) -> f64 {
    let settings = Settings {
        gap: GAP,
        ..Settings::default()
    };
    let (ending, monitor) = run(method, network, &settings);
    if matches!(ending, Ending::Infeasible(_)) {
        return f64::INFINITY;
    }
    let (cost, bound) = (monitor.best_cost(), monitor.standing().bound.unwrap_or(0.0));
    assert!(
        cost.is_finite() && (cost - bound).abs() <= GAP * cost.abs(),
        "{case}, {method}: {bound} to {cost}"
    );
    cost
}

/// The same by enumeration.
fn enumerated(network: &Network) -> f64 {
    let best = testkit::optimal_flows(network).unwrap();
    best.map_or(f64::INFINITY, |plan| {
        flow::evaluate(network, &plan).objective
    })
}

fn assert_close(found: f64, wanted: f64, case: &str) {
    let is_close = found == wanted || (found - wanted).abs() <= 3.0 * GAP * found.min(wanted);
    assert!(is_close, "{case}: {found}, not {wanted}");
}
