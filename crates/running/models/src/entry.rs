//! A model without its types, so that the list can hold them all.

use std::path::Path;

use instance::toolkit::Source;
use instance::{Faults, ImportOptions, WriteError};
use model::Model;
use plan::Problem;
use toml::Table;

use crate::AnyInstance;
use crate::typed::parse;

pub(crate) trait Entry: Sync {
    fn names(&self) -> &'static [&'static str];
    fn method_names(&self) -> Vec<&'static str>;
    fn imports(&self) -> &'static [&'static str];
    fn exports(&self) -> &'static [&'static str];
    fn simulates(&self) -> bool;
    fn read(&self, source: Source) -> Result<(AnyInstance, Faults), Faults>;
    fn write_example(&self, name: &str, path: &Path) -> Result<(), WriteError>;
    fn check_recipe(&self, recipe: &Table) -> Result<(), String>;
    fn generate(&self, recipe: &Table, seed: u64) -> Result<AnyInstance, String>;
    fn check_variation(&self, change: &Table) -> Result<(), toml::de::Error>;
    fn import(
        &self,
        format: &str,
        file: &Path,
        options: &ImportOptions,
    ) -> Option<Result<AnyInstance, Faults>>;
}

impl<M: Model + Sync> Entry for M {
    fn names(&self) -> &'static [&'static str] {
        M::NAMES
    }

    fn method_names(&self) -> Vec<&'static str> {
        M::METHODS.iter().map(|method| method.name).collect()
    }

    fn imports(&self) -> &'static [&'static str] {
        M::IMPORTS
    }

    fn exports(&self) -> &'static [&'static str] {
        M::EXPORTS
    }

    fn simulates(&self) -> bool {
        M::SIMULATE.is_some()
    }

    fn read(&self, source: Source) -> Result<(AnyInstance, Faults), Faults> {
        let read = M::read_lazily(source)?;
        Ok((AnyInstance::new::<M>(read.data, read.units), read.warnings))
    }

    fn write_example(&self, name: &str, path: &Path) -> Result<(), WriteError> {
        M::write_example(name, path)
    }

    fn check_recipe(&self, recipe: &Table) -> Result<(), String> {
        M::check_recipe(&parse(recipe)?)
    }

    fn generate(&self, recipe: &Table, seed: u64) -> Result<AnyInstance, String> {
        M::generate(parse(recipe)?, seed).map(made::<M>)
    }

    fn check_variation(&self, change: &Table) -> Result<(), toml::de::Error> {
        change.clone().try_into::<M::Variation>().map(drop)
    }

    fn import(
        &self,
        format: &str,
        file: &Path,
        options: &ImportOptions,
    ) -> Option<Result<AnyInstance, Faults>> {
        Some(M::import(format, file, options)?.map(made::<M>))
    }
}

fn made<M: Model>(instance: M::Instance) -> AnyInstance {
    let units = instance.units();
    AnyInstance::new::<M>(instance, units)
}
