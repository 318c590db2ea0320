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

/// Turns a function of a territory into a method for an instance of these models.
macro_rules! on_territory {
    ($models:expr, $name:literal, $solve:path) => {
        Method::new($name, |instance, parameters, monitor| {
            $solve(territory(instance)?, parameters, monitor)
        })
        .only_for($models)
    };
}

pub(crate) const METHODS: &[Method<Instance>] = &[
    on_territory!(SINGLE_ECHELON, "branch-cut", single_echelon::branch_cut)
        .proving()
        .certifying(&["facility-location"])
        .on_highs()
        .by_default(),
    on_territory!(&["facility-location"], "mip", single_echelon::mip).proving(),
    on_territory!(SINGLE_ECHELON, "lagrangian", single_echelon::lagrangian),
    on_territory!(SINGLE_ECHELON, "ga", single_echelon::ga),
    on_territory!(SINGLE_ECHELON, "annealing", single_echelon::annealing),
    on_territory!(SINGLE_ECHELON, "tabu", single_echelon::tabu),
    on_territory!(ROUTING, "search", routing::search).by_default(),
    on_territory!(ROUTING, "ga", routing::ga),
    on_territory!(ROUTING, "exact", routing::exact)
        .proving()
        .on_highs(),
];
