//! Settings of the location-routing methods.

use serde::{Deserialize, Serialize};

use super::{InvalidSetting, Settings, require};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Routing {
    /// Ends `search` after this many ruin-and-recreate steps, at the same plan on every machine.
    /// Without it the time limit decides, and without that the size of the instance.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub iterations: Option<u64>,
    pub ga: RoutingGa,
}

/// The defaults are Table 1 of Seyedhosseini et al. (2014).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct RoutingGa {
    pub population: usize,
    pub generations: u64,
    /// Children by crossover in each generation, as a share of the population.
    pub crossover_rate: f64,
    /// Children by mutation in each generation, as a share of the population.
    pub mutation_rate: f64,
}

impl Default for RoutingGa {
    fn default() -> Self {
        Self {
            population: 50,
            generations: 1000,
            crossover_rate: 0.7,
            mutation_rate: 0.3,
        }
    }
}

pub(super) fn validate(settings: &Settings) -> Result<(), InvalidSetting> {
    let Routing { iterations, ga } = &settings.routing;
    require(*iterations != Some(0), "routing.iterations", "at least 1")?;
    require(
        (2..=100_000).contains(&ga.population),
        "routing.ga.population",
        "from 2 to 100000",
    )?;
    require(ga.generations > 0, "routing.ga.generations", "at least 1")?;
    for (key, rate) in [
        ("routing.ga.crossover_rate", ga.crossover_rate),
        ("routing.ga.mutation_rate", ga.mutation_rate),
    ] {
        require((0.0..=1.0).contains(&rate), key, "a fraction from 0 to 1")?;
    }
    Ok(())
}
