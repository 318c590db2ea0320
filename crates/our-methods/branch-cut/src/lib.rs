//! The default exact method for the multi-echelon model. Despite its name it is a branch-and-price
//! with cuts: a Dantzig–Wolfe decomposition by product, whose master LP is solved by column generation.
//!
//! `bounds` has two Lagrangian relaxations. The one by DC chooses among many sites, and the one by
//! product, with the `cuts`, proves a plan on few. `tree` branches on each, `heuristics` find plans,
//! and `search` shares the threads among them. A module uses only those listed before it.

mod backoff;
mod parallel;

mod model;

mod incumbent;

mod cuts;

mod bounds;

mod tree;

mod heuristics;

mod search;

#[cfg(feature = "micro-benchmarks")]
mod benchmarks;

use instance::multi_echelon::Network;
use method::{Monitor, Outcome, Settings};

pub fn solve(network: &Network, settings: &Settings, monitor: &Monitor) -> Outcome {
    search::solve(network, settings, monitor)
}
