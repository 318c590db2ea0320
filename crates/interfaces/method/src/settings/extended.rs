//! The settings beyond [`Settings`](super::Settings), which is closed to new fields.
//!
//! Users write both in one table. Stored jobs are known by the settings that differ from the
//! defaults here, so a default must never change.

use serde::{Deserialize, Serialize};
use solver::{Backend, Solver};

use super::InvalidSetting;
use super::branch_cut::BranchCutParts;
use super::published::{Apxm, Sqap, Start};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Extended {
    pub solver: Solver,
    /// Whether the run writes the proof of its bound beside its plan.
    pub certificate: bool,
    pub branch_cut_parts: BranchCutParts,
    pub apxm: Apxm,
    pub sqap: Sqap,
    pub start: Start,
}

impl Extended {
    /// The top-level keys that are read into this type.
    pub const KEYS: &[&str] = &[
        "solver",
        "certificate",
        "branch_cut_parts",
        "apxm",
        "sqap",
        "start",
    ];
    /// The values of `solver`.
    pub const SOLVERS: &[&str] = &["highs", "cbc", "cplex"];

    pub fn validate(&self) -> Result<(), InvalidSetting> {
        self.apxm.validate()
    }
}

impl From<Backend> for Extended {
    fn from(solver: Backend) -> Self {
        Self {
            solver: solver.into(),
            ..Self::default()
        }
    }
}
