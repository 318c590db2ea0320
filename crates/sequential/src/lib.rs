//! The sequential baseline: locate first, then plan stock and freight.

use instance::multi_echelon::Network;
use method::{MethodError, Monitor, Outcome, Settings};

pub fn sqap(_: &Network, _: &Settings, _: &Monitor) -> Outcome {
    Err(MethodError::Unsupported(
        "this method is not built yet".into(),
    ))
}
