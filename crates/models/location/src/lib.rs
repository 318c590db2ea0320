//! The single-echelon and routing models, as the core sees them.

mod excess;
mod methods;

use std::path::Path;

use instance::location::Territory;
use instance::toolkit::{Loaded, Source};
use instance::{ExtendedRecipe, Faults, ImportOptions, Instance, Units, Variation, WriteError};
use method::MethodError;
use method::settings::Parameters;
use model::{Diagnosis, LeastRaise, Method, Model};
use plan::Relaxation;
use solver::Stop;

pub struct Location;

impl Model for Location {
    type Instance = Instance;
    type Recipe = ExtendedRecipe;
    type Variation = Variation;

    const NAMES: &[&str] = &[
        "facility-location",
        "random-yield",
        "disruption",
        "lead-time",
        "location-routing",
    ];
    const METHODS: &[Method<Instance>] = methods::METHODS;
    const IMPORTS: &[&str] = &[
        "holmberg",
        "orlib-cap",
        "orlib-uncap",
        "orlib-pmedcap",
        "prodhon",
        "daskin",
    ];

    fn read(source: Source) -> Result<Loaded<Instance>, Faults> {
        source.instance()
    }

    fn write(instance: &Instance, units: &Units, path: &Path) -> Result<(), WriteError> {
        instance.write_in(units, path)
    }

    fn write_explained(instance: &Instance, units: &Units, path: &Path) -> Result<(), WriteError> {
        instance.write_explained_in(units, path)
    }

    fn write_example(name: &str, path: &Path) -> Result<(), WriteError> {
        let family = name.parse().expect("each of the names is a family");
        instance::write_example(family, path)
    }

    fn check_recipe(recipe: &Self::Recipe) -> Result<(), String> {
        recipe.check().map_err(|error| error.to_string())
    }

    fn generate(mut recipe: Self::Recipe, seed: u64) -> Result<Instance, String> {
        recipe.base.seed = seed;
        recipe.generate().map_err(|error| error.to_string())
    }

    fn import(
        format: &str,
        file: &Path,
        options: &ImportOptions,
    ) -> Option<Result<Instance, Faults>> {
        Some(instance::import(format.parse().ok()?, file, options))
    }

    fn vary(instance: &Instance, change: &Variation) -> Result<Instance, String> {
        change.apply(instance).map_err(|error| error.to_string())
    }

    fn diagnose(
        instance: &Instance,
        parameters: &Parameters,
        stop: &Stop,
        report: &mut dyn FnMut(Diagnosis),
    ) -> Result<(), MethodError> {
        let mut least = LeastRaise::new(report);
        let mut found = |plan| least.consider(Relaxation::for_plan(instance, &plan));
        let bound = excess::least_excess(territory(instance)?, parameters, stop, &mut found)?;
        least.conclude(bound);
        Ok(())
    }
}

fn territory(instance: &Instance) -> Result<&Territory, MethodError> {
    match instance {
        Instance::Location(territory) => Ok(territory),
        _ => Err(model::mismatch(instance)),
    }
}
