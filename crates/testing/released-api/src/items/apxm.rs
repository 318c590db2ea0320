//! The public items of `apxm`.

use instance::multi_echelon::Network;
use method::{Monitor, Outcome, Settings};

fn apxm(network: &Network, settings: &Settings, monitor: &Monitor) -> Outcome {
    apxm::apxm(network, settings, monitor)
}

fn apxmi(network: &Network, settings: &Settings, monitor: &Monitor) -> Outcome {
    apxm::apxmi(network, settings, monitor)
}
