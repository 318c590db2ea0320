//! What a model gives the runner, the experiments and the commands.
//!
//! A model is a crate with one type that implements [`Model`]. Its instances implement
//! [`plan::Problem`], which needs no solver.

mod diagnosis;
mod export;
mod methods;
mod solution;

use std::path::Path;

use instance::toolkit::{Loaded, Source};
use instance::{Faults, ImportOptions, Units, WriteError};
use method::settings::Parameters;
use method::{MethodError, Monitor};
use plan::Problem;
use serde::de::DeserializeOwned;
use solver::Stop;

pub use diagnosis::{Diagnosis, LeastRaise};
pub use export::{ExportRequest, Exported};
pub use methods::Method;
#[doc(hidden)]
pub use methods::Solve;
pub use solution::{Solution, SolutionError};

/// The plans of a model.
pub type PlanOf<M> = <<M as Model>::Instance as Problem>::Plan;

pub type Simulate<P> =
    fn(&P, &<P as Problem>::Plan, simulate::Options) -> Result<simulate::Report, String>;

/// An error that is a `String` is bad input, and gives the remedy.
pub trait Model: 'static {
    type Instance: Problem;
    /// The flags of `generate`, or a config's `generate` table: `family`, `name` and the model's
    /// own keys. The seed comes apart, since TOML cannot hold every one.
    type Recipe: DeserializeOwned;
    /// A config's `vary` or `design_under` table, or one of its `variations`.
    type Variation: DeserializeOwned;

    /// The values of `model` in `instance.toml` that are this model's.
    const NAMES: &[&str];
    const METHODS: &[Method<Self::Instance>];
    /// The formats that [`Model::import`] reads.
    const IMPORTS: &[&str] = &[];
    /// The formulations that [`Model::export`] writes, the default first.
    const EXPORTS: &[&str] = &[];
    /// Runs a plan on random demand, where the model has a review policy to run.
    const SIMULATE: Option<Simulate<Self::Instance>> = None;

    /// Reads and validates a folder or a workbook whose settings name one of the [`Model::NAMES`].
    fn read(source: Source) -> Result<Loaded<Self::Instance>, Faults>;

    /// As [`Model::read`], but the instance may work out bulky data when it is needed, and leave
    /// it out of its public fields. The program reads by this.
    fn read_lazily(source: Source) -> Result<Loaded<Self::Instance>, Faults> {
        Self::read(source)
    }

    /// Writes a folder, or a workbook if the path ends in `.xlsx`. It reads back with the same
    /// fingerprint, less the rules.
    fn write(instance: &Self::Instance, units: &Units, path: &Path) -> Result<(), WriteError>;

    /// As [`Model::write`], with a guide to the columns.
    fn write_explained(
        instance: &Self::Instance,
        units: &Units,
        path: &Path,
    ) -> Result<(), WriteError>;

    /// Writes a small working instance of one of the [`Model::NAMES`], with that guide.
    fn write_example(name: &str, path: &Path) -> Result<(), WriteError>;

    /// Refuses values out of range, without generating anything.
    fn check_recipe(recipe: &Self::Recipe) -> Result<(), String>;

    fn generate(recipe: Self::Recipe, seed: u64) -> Result<Self::Instance, String>;

    /// `None` for a format that is not among the [`Model::IMPORTS`].
    fn import(
        _format: &str,
        _file: &Path,
        _options: &ImportOptions,
    ) -> Option<Result<Self::Instance, Faults>> {
        None
    }

    fn vary(instance: &Self::Instance, change: &Self::Variation) -> Result<Self::Instance, String>;

    /// The instance in which each of these sites has only the level named beside it. The sites
    /// exist, but a level's id is as a user typed it. It may also be a [`Model::course`].
    fn keep_levels(
        instance: &Self::Instance,
        _levels: &[(&str, &str)],
    ) -> Result<Self::Instance, String> {
        Err(format!("{} has no levels", instance.model_name()))
    }

    /// Where a rule gives a site its levels by period, that *course* as [`Model::changing_sites`]
    /// writes it. `None` if the text is meant as one level.
    fn course(
        _instance: &Self::Instance,
        _site: &str,
        _text: &str,
    ) -> Result<Option<String>, String> {
        Ok(None)
    }

    /// The id and the course of each site whose level changes between periods in this plan.
    fn changing_sites(_instance: &Self::Instance, _plan: &PlanOf<Self>) -> Vec<(String, String)> {
        Vec::new()
    }

    /// Looks for what would give an infeasible instance a plan. Each report improves on the one
    /// before, because the search may be left at any time.
    fn diagnose(
        instance: &Self::Instance,
        parameters: &Parameters,
        stop: &Stop,
        report: &mut dyn FnMut(Diagnosis),
    ) -> Result<(), MethodError>;

    /// Chooses the sites for the mean of the scenarios, and prices them in all. `None` where the
    /// model or the instance has no such mean.
    fn mean_plan(_instance: &Self::Instance, _stop: &Stop) -> Option<plan::description::MeanPlan> {
        None
    }

    /// Only called for one of the [`Model::EXPORTS`].
    fn export(
        instance: &Self::Instance,
        _request: &ExportRequest,
        _plan: Option<&PlanOf<Self>>,
    ) -> Result<Exported, String> {
        Err(format!("{} has no export", instance.model_name()))
    }

    /// Offers the monitor the plan of a solution to what [`Model::export`] wrote for these
    /// arguments. It explains there whatever it had to change.
    fn offer_solution(
        instance: &Self::Instance,
        _request: &ExportRequest,
        _plan: Option<&PlanOf<Self>>,
        _solution: &Solution,
        _monitor: &Monitor<Self::Instance>,
    ) -> Result<(), String> {
        Err(format!("{} reads no solution", instance.model_name()))
    }
}

/// For [`Model::keep_levels`]: where `wanted` is among the ids of a site's levels.
pub fn find_level<'a>(
    site: &str,
    ids: impl Iterator<Item = &'a str>,
    wanted: &str,
) -> Result<usize, String> {
    let ids: Vec<_> = ids.filter(|id| !id.is_empty()).collect();
    let position = ids.iter().position(|id| *id == wanted);
    position.ok_or_else(|| match ids.is_empty() {
        true => format!("{site} has no levels"),
        false => format!("{site} has no level {wanted:?}, only {}", ids.join(", ")),
    })
}

/// The error of a model that shares its type of instance with another, and was given the other's.
pub fn mismatch(instance: &impl Problem) -> MethodError {
    let model = instance.model_name();
    MethodError::Internal(format!("a {model} instance was given to another model"))
}
