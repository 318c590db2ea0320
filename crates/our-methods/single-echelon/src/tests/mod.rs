//! Every method against enumeration, and the three searches against each other.

mod certificates;
mod changes;
mod enumeration;
mod exact;
mod instances;
mod large;
mod magnitudes;
mod published;
mod rules;

use std::sync::Arc;

use instance::Instance;
use instance::location::{Model, Territory};
use method::{Ending, Monitor, Outcome, Settings, Snapshot};
use solver::Stop;

const MODELS: [Model; 4] = [
    Model::FacilityLocation,
    Model::RandomYield,
    Model::Disruption,
    Model::LeadTime,
];

type Method = fn(&Territory, &Settings, &Monitor) -> Outcome;

fn exact_settings() -> Settings {
    Settings {
        gap: 0.0,
        ..Settings::default()
    }
}

fn monitor(territory: &Territory, gap: f64) -> Monitor {
    let instance = Arc::new(Instance::Location(territory.clone()));
    Monitor::new(instance, gap, Stop::default())
}

fn run(territory: &Territory, settings: &Settings, method: Method) -> (Ending, Snapshot) {
    let monitor = monitor(territory, settings.gap);
    let ending = method(territory, settings, &monitor).expect("the method fails");
    (ending, monitor.snapshot())
}

/// Whether `value` is at most `limit`, but for rounding.
fn at_most(value: f64, limit: f64) -> bool {
    value <= limit + 1e-7 * limit.abs().max(1e-3)
}
