//! The default exact method for the multi-echelon model.

use instance::multi_echelon::Network;
use method::{MethodError, Monitor, Outcome, Settings};

pub fn solve(_: &Network, _: &Settings, _: &Monitor) -> Outcome {
    Err(MethodError::Unsupported(
        "this method is not built yet".into(),
    ))
}
