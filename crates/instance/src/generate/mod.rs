//! Seeded synthetic instances, the same to the byte on every machine.

mod brazil;
pub(crate) mod cities;
mod demand;
pub(crate) mod dice;
mod network;
mod recipe;
pub(crate) mod scenarios;
mod tariffs;
mod territory;

pub use recipe::{Recipe, RecipeError, Size, TariffKind};
pub(crate) use recipe::{check_range, check_size, refuse_keys};

use crate::Instance;

/// Makes the instance that a recipe describes. It always has a feasible plan.
pub fn generate(recipe: &Recipe) -> Result<Instance, RecipeError> {
    recipe.check()?;
    let instance = match recipe.family.location_model() {
        None => Instance::MultiEchelon(network::network(recipe)?),
        Some(model) => Instance::Location(territory::territory(model, recipe)?),
    };
    Ok(instance.named(Some(recipe.label())))
}
