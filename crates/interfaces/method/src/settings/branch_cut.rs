//! Settings of the multi-echelon `branch-cut` method.

use serde::{Deserialize, Serialize};

use super::{InvalidSetting, Settings, require};

/// Limits on memory. Reaching one costs time, and never the bound's validity.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct BranchCut {
    /// Beyond this many open nodes the tree is searched depth first.
    pub open_nodes: usize,
    /// Room for the duals, patterns and cuts that open nodes start from.
    pub warm_start_megabytes: usize,
}

impl Default for BranchCut {
    fn default() -> Self {
        Self {
            open_nodes: 1_000_000,
            warm_start_megabytes: 256,
        }
    }
}

pub(super) fn validate(settings: &Settings) -> Result<(), InvalidSetting> {
    require(
        settings.branch_cut.open_nodes >= 1,
        "branch_cut.open_nodes",
        "at least 1",
    )
}
