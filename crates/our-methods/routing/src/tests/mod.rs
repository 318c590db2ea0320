//! Every method against enumeration, and every move against the plan check's own prices.

mod enumeration;
mod exact;
mod heuristics;
mod magnitudes;
mod moves;
mod rules;
mod samples;

use std::sync::Arc;

use instance::Instance;
use instance::location::Territory;
use method::{Ending, Monitor, Outcome, Settings, Snapshot};
use solver::Stop;

fn monitor(territory: &Territory, stop: Stop) -> Monitor {
    Monitor::new(Arc::new(Instance::Location(territory.clone())), 0.0, stop)
}

fn run(
    territory: &Territory,
    settings: &Settings,
    method: impl FnOnce(&Territory, &Settings, &Monitor) -> Outcome,
) -> (Ending, Snapshot) {
    let monitor = monitor(territory, Stop::default());
    let ending = method(territory, settings, &monitor).expect("the method fails");
    (ending, monitor.snapshot())
}

fn with_iterations(iterations: u64) -> Settings {
    let mut settings = Settings {
        gap: 0.0,
        ..Settings::default()
    };
    settings.routing.iterations = Some(iterations);
    settings
}

#[track_caller]
fn assert_close(found: f64, expected: f64, what: impl std::fmt::Debug) {
    assert!(
        (found - expected).abs() <= 1e-6 * expected.abs().max(1.0),
        "{what:?}: {found} is not {expected}"
    );
}
