//! Methods for the facility-location, random-yield, disruption and lead-time models.

use instance::location::Territory;
use method::{MethodError, Monitor, Outcome, Settings};

pub fn branch_cut(_: &Territory, _: &Settings, _: &Monitor) -> Outcome {
    Err(MethodError::Unsupported(
        "this method is not built yet".into(),
    ))
}

pub fn lagrangian(_: &Territory, _: &Settings, _: &Monitor) -> Outcome {
    Err(MethodError::Unsupported(
        "this method is not built yet".into(),
    ))
}

pub fn ga(_: &Territory, _: &Settings, _: &Monitor) -> Outcome {
    Err(MethodError::Unsupported(
        "this method is not built yet".into(),
    ))
}

pub fn annealing(_: &Territory, _: &Settings, _: &Monitor) -> Outcome {
    Err(MethodError::Unsupported(
        "this method is not built yet".into(),
    ))
}

pub fn tabu(_: &Territory, _: &Settings, _: &Monitor) -> Outcome {
    Err(MethodError::Unsupported(
        "this method is not built yet".into(),
    ))
}
