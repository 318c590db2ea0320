//! The settings beyond [`Settings`](super::Settings), which is closed to new fields.
//!
//! Users write both in one table. Every default here must be what the program did before the key
//! existed, because stored jobs are known by the settings that differ from the defaults.

use serde::{Deserialize, Serialize};
use solver::{Backend, SolverError};

use super::InvalidSetting;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Extended {
    pub solver: Backend,
}

impl Extended {
    /// The top-level keys that are read into this type.
    pub const KEYS: &[&str] = &["solver"];
    /// The values of `solver`.
    pub const SOLVERS: &[&str] = &["highs", "cbc"];

    /// What `Settings::solver` holds beside these settings.
    pub fn backend(&self) -> Backend {
        self.solver
    }

    pub fn solver_is_highs(&self) -> bool {
        self.solver == Backend::Highs
    }

    /// The error says how to get the solver.
    pub fn check_solver(&self) -> Result<(), String> {
        match self.solver.is_built() {
            true => Ok(()),
            false => Err(SolverError::CbcNotBuilt.to_string()),
        }
    }

    pub fn validate(&self) -> Result<(), InvalidSetting> {
        Ok(())
    }
}

impl From<Backend> for Extended {
    fn from(solver: Backend) -> Self {
        Self { solver }
    }
}
