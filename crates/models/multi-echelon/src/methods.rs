//! The methods of the multi-echelon model.

use instance::Instance;
use model::{Method, Solve};

use crate::{NAMES, network};

/// Turns a function of a network into one of an instance.
macro_rules! on_network {
    ($solve:path) => {
        |instance, settings, monitor| $solve(network(instance)?, settings, monitor)
    };
}

pub(crate) const METHODS: &[Method<Instance>] = &[
    exact("branch-cut", on_network!(branch_cut::solve))
        .on_highs()
        .by_default(),
    exact("slbbd", on_network!(benders::slbbd)),
    exact("elbbd", on_network!(benders::elbbd)),
    exact("elbbdi", on_network!(benders::elbbdi)),
    exact("elbbdi-z", on_network!(benders::elbbdi_z)),
    exact("elbbdi-w", on_network!(benders::elbbdi_w)),
    exact("elbbdi-zw", on_network!(benders::elbbdi_zw)),
    heuristic("apxm", on_network!(apxm::apxm)),
    heuristic("apxmi", on_network!(apxm::apxmi)),
    heuristic("sqap", on_network!(sequential::sqap)),
];

const fn exact(name: &'static str, solve: Solve<Instance>) -> Method<Instance> {
    Method::exact(name, solve).only_for(NAMES)
}

const fn heuristic(name: &'static str, solve: Solve<Instance>) -> Method<Instance> {
    Method::heuristic(name, solve).only_for(NAMES)
}
