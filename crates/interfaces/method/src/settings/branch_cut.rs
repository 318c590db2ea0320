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

/// Switches for the method's parts, to see what each is worth. None affects the bound's validity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct BranchCutParts {
    /// The relaxation in which each retailer splits its products at their true tariffs.
    pub by_retailer: Usage,
    /// In that relaxation and the one by DC: a toll for each demand on each inbound lane.
    pub inbound_tolls: Usage,
    /// Branching on demands and sources in the relaxation by retailer, once the sizes are decided.
    pub retailer_branching: Usage,
    /// Branching at once on all lanes that carry a sliver of their retailers.
    pub slivers: bool,
    /// Raising the bound by product without the master LP.
    pub ascent: bool,
    /// Ordering ahead to fill a truck or reach a cheaper segment.
    pub filling: bool,
    pub annealing: bool,
    pub reheating: bool,
    pub neighbourhoods: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Usage {
    /// Where the instance calls for it.
    #[default]
    Auto,
    Always,
    Never,
}

impl Usage {
    /// Whether the part is used, given what `auto` would do.
    pub fn applies(self, is_called_for: bool) -> bool {
        self == Self::Always || self == Self::Auto && is_called_for
    }
}

impl Default for BranchCutParts {
    fn default() -> Self {
        Self {
            by_retailer: Usage::Auto,
            inbound_tolls: Usage::Auto,
            retailer_branching: Usage::Auto,
            slivers: true,
            ascent: true,
            filling: true,
            annealing: true,
            reheating: true,
            neighbourhoods: true,
        }
    }
}
