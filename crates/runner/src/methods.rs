//! The one list of methods. A new method needs an entry in [`METHODS`] and nothing else.

use instance::Instance;
use instance::location::Model::{
    self, Disruption, FacilityLocation, LeadTime, LocationRouting, RandomYield,
};
use instance::location::Territory;
use instance::multi_echelon::Network;
use method::{MethodError, Monitor, Outcome, Settings};
use solver::{Backend, SolverError};

use crate::RunError;
use crate::toml_file::suggestion;

/// Methods of different models may share a name.
pub static METHODS: &[Method] = &[
    network("branch-cut", branch_cut::solve)
        .on_highs()
        .by_default(),
    network("slbbd", benders::slbbd),
    network("elbbd", benders::elbbd),
    network("elbbdi", benders::elbbdi),
    network("elbbdi-z", benders::elbbdi_z),
    network("elbbdi-w", benders::elbbdi_w),
    network("elbbdi-zw", benders::elbbdi_zw),
    network("apxm", apxm::apxm),
    network("apxmi", apxm::apxmi),
    network("sqap", sequential::sqap),
    territory("branch-cut", SINGLE_ECHELON, single_echelon::branch_cut)
        .on_highs()
        .by_default(),
    territory("mip", &[FacilityLocation], single_echelon::mip),
    territory("lagrangian", SINGLE_ECHELON, single_echelon::lagrangian),
    territory("ga", SINGLE_ECHELON, single_echelon::ga),
    territory("annealing", SINGLE_ECHELON, single_echelon::annealing),
    territory("tabu", SINGLE_ECHELON, single_echelon::tabu),
    territory("search", &[LocationRouting], routing::search).by_default(),
    territory("ga", &[LocationRouting], routing::ga),
    territory("exact", &[LocationRouting], routing::exact).on_highs(),
];

const SINGLE_ECHELON: &[Model] = &[FacilityLocation, RandomYield, Disruption, LeadTime];

type Solve<Data> = fn(&Data, &Settings, &Monitor) -> Outcome;

#[derive(Clone, Copy, Debug)]
pub struct Method {
    pub name: &'static str,
    entry: Entry,
    /// It is chosen for its models when no method is named.
    default: bool,
    /// It re-solves warm LPs, which CBC cannot do.
    needs_highs: bool,
}

#[derive(Clone, Copy, Debug)]
enum Entry {
    Network(Solve<Network>),
    Territory(&'static [Model], Solve<Territory>),
}

pub(crate) const fn network(name: &'static str, solve: Solve<Network>) -> Method {
    Method::new(name, Entry::Network(solve))
}

const fn territory(
    name: &'static str,
    models: &'static [Model],
    solve: Solve<Territory>,
) -> Method {
    Method::new(name, Entry::Territory(models, solve))
}

impl Method {
    const fn new(name: &'static str, entry: Entry) -> Self {
        Self {
            name,
            entry,
            default: false,
            needs_highs: false,
        }
    }

    const fn by_default(self) -> Self {
        Self {
            default: true,
            ..self
        }
    }

    const fn on_highs(self) -> Self {
        Self {
            needs_highs: true,
            ..self
        }
    }

    fn solves(&self, instance: &Instance) -> bool {
        match (self.entry, instance) {
            (Entry::Network(_), Instance::MultiEchelon(_)) => true,
            (Entry::Territory(models, _), Instance::Location(territory)) => {
                models.contains(&territory.model)
            }
            _ => false,
        }
    }

    pub(crate) fn run(
        &self,
        instance: &Instance,
        settings: &Settings,
        monitor: &Monitor,
    ) -> Outcome {
        match (self.entry, instance) {
            (Entry::Network(solve), Instance::MultiEchelon(network)) => {
                solve(network, settings, monitor)
            }
            (Entry::Territory(_, solve), Instance::Location(territory)) => {
                solve(territory, settings, monitor)
            }
            _ => Err(MethodError::Internal(format!(
                "`{}` was given another model",
                self.name
            ))),
        }
    }
}

/// Every name, once.
pub fn names() -> Vec<&'static str> {
    let mut names = Vec::new();
    for method in METHODS {
        if !names.contains(&method.name) {
            names.push(method.name);
        }
    }
    names
}

/// The method of this name for the instance's model, or that model's default.
pub fn choose(
    name: Option<&str>,
    instance: &Instance,
    solver: Backend,
) -> Result<&'static Method, RunError> {
    let fitting = || METHODS.iter().filter(|method| method.solves(instance));
    let chosen = fitting().find(|method| name.map_or(method.default, |name| name == method.name));
    let Some(method) = chosen else {
        let name = name.unwrap_or_default();
        let choices: Vec<_> = fitting().map(|method| method.name).collect();
        return Err(RunError::Refused(format!(
            "the {} model has no method `{name}`{}. Its methods are {}",
            instance.model_name(),
            suggestion(name, &choices),
            choices.join(", "),
        )));
    };
    if method.needs_highs && solver != Backend::Highs {
        return Err(RunError::Refused(format!(
            "`{}` re-solves warm LPs, which CBC cannot do: use `--solver highs`",
            method.name
        )));
    }
    if !solver.is_built() {
        return Err(RunError::Refused(SolverError::CbcNotBuilt.to_string()));
    }
    Ok(method)
}
