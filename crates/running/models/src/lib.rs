//! The list of models, and an instance of any of them.
//!
//! The experiments and the commands reach every model through this crate, and name none.

mod any_instance;
mod entry;
mod levels;
mod stated;
mod typed;
mod variation;
mod verification;

use std::path::Path;

use instance::toolkit::Source;
use instance::{Faults, ImportOptions, WriteError};

pub use any_instance::AnyInstance;
use entry::Entry;
pub use stated::{Format, ModelName, Recipe};
pub use typed::AnyPlan;
pub use variation::Variation;

/// A new model needs a line here and nothing else. The first is the default of `init`.
static MODELS: &[&dyn Entry] = &[
    &multi_echelon::MultiEchelon,
    &location::Location,
    &flow_methods::Flow,
];

/// The values of `model` in `instance.toml`.
pub fn names() -> Vec<&'static str> {
    distinct(|model| model.names().to_vec())
}

pub fn method_names() -> Vec<&'static str> {
    distinct(|model| model.method_names())
}

pub fn import_formats() -> Vec<&'static str> {
    distinct(|model| model.imports().to_vec())
}

/// The formulations that some model exports.
pub fn export_names() -> Vec<&'static str> {
    distinct(|model| model.exports().to_vec())
}

/// The models that have something to export.
pub fn exporting() -> Vec<&'static str> {
    names_where(|model| !model.exports().is_empty())
}

/// The models whose plans can be simulated.
pub fn simulating() -> Vec<&'static str> {
    names_where(|model| model.simulates())
}

fn names_where(holds: fn(&dyn Entry) -> bool) -> Vec<&'static str> {
    let mut names = names();
    names.retain(|name| holds(named(name)));
    names
}

fn distinct(words: impl Fn(&dyn Entry) -> Vec<&'static str>) -> Vec<&'static str> {
    let mut all = Vec::new();
    for word in MODELS.iter().flat_map(|model| words(*model)) {
        if !all.contains(&word) {
            all.push(word);
        }
    }
    all
}

fn named(name: &str) -> &'static dyn Entry {
    let found = MODELS.iter().find(|model| model.names().contains(&name));
    *found.expect("the name is one of `names`")
}

/// Reads and validates an instance, and logs its warnings.
pub fn read(path: &Path) -> Result<AnyInstance, Faults> {
    let (instance, warnings) = read_with_warnings(path)?;
    warnings.log();
    Ok(instance)
}

/// Reads and validates an instance, and lists what was assumed or ignored on the way.
pub fn read_with_warnings(path: &Path) -> Result<(AnyInstance, Faults), Faults> {
    let source = Source::open(path, &names())?;
    named(source.model()).read(source)
}

/// Writes a small working instance to start from.
pub fn write_example(model: ModelName, path: &Path) -> Result<(), WriteError> {
    named(model.0).write_example(model.0, path)
}

/// Reads one benchmark file.
pub fn import(format: Format, file: &Path, options: &ImportOptions) -> Result<AnyInstance, Faults> {
    let mut answers = MODELS.iter();
    let answer = answers.find_map(|model| model.import(format.0, file, options));
    answer.expect("a model reads each of its formats")
}

#[cfg(test)]
mod tests {
    use plan::Problem;

    use super::{MODELS, ModelName, names, read, write_example};

    /// Without CPLEX, a diagnosis that succeeds has used another solver.
    #[test]
    fn a_flow_network_is_diagnosed_on_the_solver_that_was_asked_for() {
        use flow_methods::Flow;
        use model::Model;
        use solver::{Solver, Stop};

        let folder = tempfile::tempdir().unwrap();
        write_example(ModelName("flow"), folder.path()).unwrap();
        let source = super::Source::open(folder.path(), Flow::NAMES).unwrap();
        let network = Flow::read(source).unwrap().data;
        for solver in [Solver::Highs, Solver::Cplex] {
            let mut parameters = method::Parameters::default();
            parameters.extended.solver = solver;
            let outcome = Flow::diagnose(&network, &parameters, &Stop::default(), &mut drop);
            assert_eq!(outcome.is_ok(), solver.ensure_available().is_ok());
        }
    }

    #[test]
    fn no_two_models_share_a_name() {
        let stated: usize = MODELS.iter().map(|model| model.names().len()).sum();
        assert_eq!(names().len(), stated);
    }

    #[test]
    fn every_model_has_an_example_a_default_method_and_files_that_read_back() {
        let folder = tempfile::tempdir().unwrap();
        for name in names() {
            let [example, copy] =
                ["", ".xlsx"].map(|end| folder.path().join(name.to_owned() + end));
            write_example(ModelName(name), &example).unwrap();
            let instance = read(&example).unwrap();
            assert_eq!(instance.model_name(), name);
            instance.method(None, &Default::default()).unwrap();
            instance.write(&copy).unwrap();
            assert_eq!(read(&copy).unwrap().fingerprint(), instance.fingerprint());
        }
    }
}
