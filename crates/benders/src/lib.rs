//! Logic-based Benders decomposition of the multi-echelon model.

use instance::multi_echelon::Network;
use method::{MethodError, Monitor, Outcome, Settings};

pub fn slbbd(_: &Network, _: &Settings, _: &Monitor) -> Outcome {
    Err(MethodError::Unsupported(
        "this method is not built yet".into(),
    ))
}

pub fn elbbd(_: &Network, _: &Settings, _: &Monitor) -> Outcome {
    Err(MethodError::Unsupported(
        "this method is not built yet".into(),
    ))
}

pub fn elbbdi(_: &Network, _: &Settings, _: &Monitor) -> Outcome {
    Err(MethodError::Unsupported(
        "this method is not built yet".into(),
    ))
}

pub fn elbbdi_z(_: &Network, _: &Settings, _: &Monitor) -> Outcome {
    Err(MethodError::Unsupported(
        "this method is not built yet".into(),
    ))
}

pub fn elbbdi_w(_: &Network, _: &Settings, _: &Monitor) -> Outcome {
    Err(MethodError::Unsupported(
        "this method is not built yet".into(),
    ))
}

pub fn elbbdi_zw(_: &Network, _: &Settings, _: &Monitor) -> Outcome {
    Err(MethodError::Unsupported(
        "this method is not built yet".into(),
    ))
}
