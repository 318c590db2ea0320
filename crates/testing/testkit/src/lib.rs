//! Seeded tiny multi-echelon instances, and the optima of every model by enumeration, for tests.
//!
//! Nothing here shares a model or a price with the methods that it judges.

mod depth_first;
mod enumeration;
mod flows;
mod orders;
mod rules;
mod studies;
mod subsets;
mod tampering;
mod tiny;

use std::sync::Arc;

use instance::multi_echelon::Network;
use instance::{ExtendedRecipe, Instance};
use method::{Ending, Monitor, Outcome, Settings, Snapshot};
use solver::Stop;

pub use enumeration::{designs, feasible_plans, optimal_plan, optimal_plan_within, optimum};
pub use flows::optimal_flows;
pub use rules::{territory_with_random_rules, with_random_rules};
pub use studies::{GaveUp, optimal_study};
pub use subsets::optimal_locations;
pub use tampering::tampered;
pub use tiny::{tiny_network, tiny_wide_network};

/// The generator's network for recipe keys such as `retailers = 8, products = 3`.
pub fn generated(keys: &str, seed: u64) -> Network {
    let lines = keys.replace(", ", "\n");
    let recipe = format!("family = 'multi-echelon'\nseed = {seed}\n{lines}");
    let recipe: ExtendedRecipe = toml::from_str(&recipe).expect("the keys are no recipe");
    match recipe.generate() {
        Ok(Instance::MultiEchelon(network)) => network,
        _ => panic!("{keys} gives no network"),
    }
}

/// Runs a method to its end, with no time limit.
pub fn run(
    network: &Network,
    settings: &Settings,
    method: impl FnOnce(&Network, &Settings, &Monitor) -> Outcome,
) -> (Ending, Snapshot) {
    let instance = Arc::new(Instance::MultiEchelon(network.clone()));
    let monitor = Monitor::new(instance, settings.gap, Stop::default());
    let ending = method(network, settings, &monitor).expect("the method fails");
    (ending, monitor.snapshot())
}
