//! The methods of the single-echelon and routing models.

use instance::Instance;
use model::Method;

use crate::territory;

const SINGLE_ECHELON: &[&str] = &[
    "facility-location",
    "random-yield",
    "disruption",
    "lead-time",
];
const ROUTING: &[&str] = &["location-routing"];

/// Turns a function of a territory into one of an instance.
macro_rules! on_territory {
    ($solve:path) => {
        |instance, settings, monitor| $solve(territory(instance)?, settings, monitor)
    };
}

pub(crate) const METHODS: &[Method<Instance>] = &[
    Method::exact("branch-cut", on_territory!(single_echelon::branch_cut))
        .only_for(SINGLE_ECHELON)
        .on_highs()
        .by_default(),
    Method::exact("mip", on_territory!(single_echelon::mip)).only_for(&["facility-location"]),
    Method::heuristic("lagrangian", on_territory!(single_echelon::lagrangian))
        .only_for(SINGLE_ECHELON),
    Method::heuristic("ga", on_territory!(single_echelon::ga)).only_for(SINGLE_ECHELON),
    Method::heuristic("annealing", on_territory!(single_echelon::annealing))
        .only_for(SINGLE_ECHELON),
    Method::heuristic("tabu", on_territory!(single_echelon::tabu)).only_for(SINGLE_ECHELON),
    Method::heuristic("search", on_territory!(routing::search))
        .only_for(ROUTING)
        .by_default(),
    Method::heuristic("ga", on_territory!(routing::ga)).only_for(ROUTING),
    Method::exact("exact", on_territory!(routing::exact))
        .only_for(ROUTING)
        .on_highs(),
];
