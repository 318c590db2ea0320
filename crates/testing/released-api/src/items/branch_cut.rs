//! The public items of `branch_cut`.

use instance::multi_echelon::Network;
use method::{Monitor, Outcome, Settings};

fn solve(network: &Network, settings: &Settings, monitor: &Monitor) -> Outcome {
    branch_cut::solve(network, settings, monitor)
}
