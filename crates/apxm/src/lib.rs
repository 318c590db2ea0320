//! The linearised multi-echelon model, given whole to a MIP solver.

use instance::multi_echelon::Network;
use method::{MethodError, Monitor, Outcome, Settings};

pub fn apxm(_: &Network, _: &Settings, _: &Monitor) -> Outcome {
    Err(MethodError::Unsupported(
        "this method is not built yet".into(),
    ))
}

pub fn apxmi(_: &Network, _: &Settings, _: &Monitor) -> Outcome {
    Err(MethodError::Unsupported(
        "this method is not built yet".into(),
    ))
}
