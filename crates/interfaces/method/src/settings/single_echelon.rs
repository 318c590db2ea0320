//! Settings of the published single-echelon methods. A default is the paper's where it gives one.

use serde::{Deserialize, Serialize};

use super::{InvalidSetting, Settings, require};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Ga {
    pub population: usize,
    /// The chance of becoming a parent. Absent: 0.95 in the disruption model, otherwise 0.9.
    pub crossover: Option<f64>,
    /// The chance that a chromosome mutates.
    pub mutation: f64,
    /// Absent: 400 in the disruption model, otherwise 500.
    pub generations: Option<u64>,
}

impl Default for Ga {
    fn default() -> Self {
        Self {
            population: 100,
            crossover: None,
            mutation: 0.01,
            generations: None,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Annealing {
    /// The first temperature. Absent: the mean loss of a worsening move from the first plan.
    pub temperature: Option<f64>,
    /// The factor on the temperature from one level to the next.
    pub cooling: f64,
    pub levels: u64,
    pub moves_per_level: u64,
}

impl Default for Annealing {
    fn default() -> Self {
        Self {
            temperature: None,
            cooling: 0.97,
            levels: 300,
            moves_per_level: 10_000,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Tabu {
    /// The paper's G.
    pub accepted_moves: u64,
    /// The paper's m.
    pub list_length: usize,
    /// This many refused moves in a row mark a local optimum. Absent: 50 per customer.
    pub patience: Option<u64>,
    /// How many local optima the search leaves, from each of its random starts.
    pub escapes: u64,
}

impl Default for Tabu {
    fn default() -> Self {
        Self {
            accepted_moves: 1_000_000,
            list_length: 7,
            patience: None,
            escapes: 500,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Lagrangian {
    pub iterations: u64,
    /// The first value of the scalar in the step size.
    pub step: f64,
    /// The method ends once the scalar falls below this.
    pub least_step: f64,
    /// The scalar is halved after this many iterations in a row without a better bound.
    pub patience: u64,
    pub first_multiplier: f64,
}

impl Default for Lagrangian {
    fn default() -> Self {
        Self {
            iterations: 400,
            step: 2.0,
            least_step: 1e-12,
            patience: 12,
            first_multiplier: 0.0,
        }
    }
}

pub(super) fn validate(settings: &Settings) -> Result<(), InvalidSetting> {
    let chance = |value: f64, key| require((0.0..=1.0).contains(&value), key, "from 0 to 1");
    let counted = |value: u64, key| require(value > 0, key, "at least 1");
    let positive = |value: f64, key| require(value > 0.0 && value.is_finite(), key, "above 0");
    let Settings {
        ga,
        annealing,
        tabu,
        lagrangian,
        ..
    } = settings;

    require(
        (2..=100_000).contains(&ga.population),
        "ga.population",
        "from 2 to 100000",
    )?;
    chance(ga.crossover.unwrap_or(0.0), "ga.crossover")?;
    chance(ga.mutation, "ga.mutation")?;

    positive(
        annealing.temperature.unwrap_or(1.0),
        "annealing.temperature",
    )?;
    require(
        annealing.cooling > 0.0 && annealing.cooling < 1.0,
        "annealing.cooling",
        "above 0 and below 1",
    )?;
    counted(annealing.levels, "annealing.levels")?;
    counted(annealing.moves_per_level, "annealing.moves_per_level")?;

    counted(tabu.accepted_moves, "tabu.accepted_moves")?;
    require(
        tabu.list_length <= 10_000,
        "tabu.list_length",
        "at most 10000",
    )?;
    counted(tabu.patience.unwrap_or(1), "tabu.patience")?;

    counted(lagrangian.iterations, "lagrangian.iterations")?;
    positive(lagrangian.step, "lagrangian.step")?;
    positive(lagrangian.least_step, "lagrangian.least_step")?;
    counted(lagrangian.patience, "lagrangian.patience")?;
    require(
        lagrangian.first_multiplier.is_finite(),
        "lagrangian.first_multiplier",
        "a finite number",
    )
}
