//! The public items of `routing`.

use instance::location::Territory;
use method::{Monitor, Outcome, Settings};

fn search(territory: &Territory, settings: &Settings, monitor: &Monitor) -> Outcome {
    routing::search(territory, settings, monitor)
}

fn ga(territory: &Territory, settings: &Settings, monitor: &Monitor) -> Outcome {
    routing::ga(territory, settings, monitor)
}

fn exact(territory: &Territory, settings: &Settings, monitor: &Monitor) -> Outcome {
    routing::exact(territory, settings, monitor)
}
