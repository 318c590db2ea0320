//! Methods for the location-routing model.

use instance::location::Territory;
use method::{MethodError, Monitor, Outcome, Settings};

pub fn search(_: &Territory, _: &Settings, _: &Monitor) -> Outcome {
    Err(MethodError::Unsupported(
        "this method is not built yet".into(),
    ))
}

pub fn ga(_: &Territory, _: &Settings, _: &Monitor) -> Outcome {
    Err(MethodError::Unsupported(
        "this method is not built yet".into(),
    ))
}

pub fn exact(_: &Territory, _: &Settings, _: &Monitor) -> Outcome {
    Err(MethodError::Unsupported(
        "this method is not built yet".into(),
    ))
}
