//! The public items of `benders`.

use instance::multi_echelon::Network;
use method::{Monitor, Outcome, Settings};

fn slbbd(network: &Network, settings: &Settings, monitor: &Monitor) -> Outcome {
    benders::slbbd(network, settings, monitor)
}

fn elbbd(network: &Network, settings: &Settings, monitor: &Monitor) -> Outcome {
    benders::elbbd(network, settings, monitor)
}

fn elbbdi(network: &Network, settings: &Settings, monitor: &Monitor) -> Outcome {
    benders::elbbdi(network, settings, monitor)
}

fn elbbdi_z(network: &Network, settings: &Settings, monitor: &Monitor) -> Outcome {
    benders::elbbdi_z(network, settings, monitor)
}

fn elbbdi_w(network: &Network, settings: &Settings, monitor: &Monitor) -> Outcome {
    benders::elbbdi_w(network, settings, monitor)
}

fn elbbdi_zw(network: &Network, settings: &Settings, monitor: &Monitor) -> Outcome {
    benders::elbbdi_zw(network, settings, monitor)
}
