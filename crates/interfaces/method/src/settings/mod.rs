//! Everything that steers a method, with its default and its valid range.

pub mod branch_cut;
mod extended;
mod parameters;
pub mod published;
pub mod routing;
pub mod single_echelon;

use serde::{Deserialize, Serialize};
use solver::Backend;

pub use extended::Extended;
pub use parameters::Parameters;

/// The part of [`Parameters`] that is closed to new fields.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    /// The relative gap at which a plan counts as optimal.
    pub gap: f64,
    pub threads: usize,
    pub seed: u64,
    /// It cannot name every solver: [`Parameters::solver`] can.
    #[doc(hidden)]
    pub solver: Backend,
    /// Ends a tree search after this many nodes, at the same point on every machine.
    pub node_limit: Option<u64>,
    pub branch_cut: branch_cut::BranchCut,
    pub benders: published::Benders,
    pub piecewise: published::Piecewise,
    pub initial_solution: published::InitialSolution,
    pub ga: single_echelon::Ga,
    pub annealing: single_echelon::Annealing,
    pub tabu: single_echelon::Tabu,
    pub lagrangian: single_echelon::Lagrangian,
    pub routing: routing::Routing,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            gap: 1e-4,
            threads: 1,
            seed: 0,
            solver: Backend::default(),
            node_limit: None,
            branch_cut: Default::default(),
            benders: Default::default(),
            piecewise: Default::default(),
            initial_solution: Default::default(),
            ga: Default::default(),
            annealing: Default::default(),
            tabu: Default::default(),
            lagrangian: Default::default(),
            routing: Default::default(),
        }
    }
}

/// A setting outside its range.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{key}` must be {expected}")]
pub struct InvalidSetting {
    pub key: &'static str,
    pub expected: &'static str,
}

fn require(holds: bool, key: &'static str, expected: &'static str) -> Result<(), InvalidSetting> {
    holds.then_some(()).ok_or(InvalidSetting { key, expected })
}

impl Settings {
    pub fn validate(&self) -> Result<(), InvalidSetting> {
        require(
            (0.0..1.0).contains(&self.gap),
            "gap",
            "a fraction from 0 to below 1",
        )?;
        require(
            (1..=1024).contains(&self.threads),
            "threads",
            "from 1 to 1024",
        )?;
        branch_cut::validate(self)?;
        published::validate(self)?;
        single_echelon::validate(self)?;
        routing::validate(self)
    }
}
