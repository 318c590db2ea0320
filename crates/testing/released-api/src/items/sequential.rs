//! The public items of `sequential`.

use instance::multi_echelon::Network;
use method::{Monitor, Outcome, Settings};

fn sqap(network: &Network, settings: &Settings, monitor: &Monitor) -> Outcome {
    sequential::sqap(network, settings, monitor)
}
