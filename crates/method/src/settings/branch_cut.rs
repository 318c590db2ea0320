//! Settings of the `branch-cut` method.

use serde::{Deserialize, Serialize};

use super::{InvalidSetting, Settings};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct BranchCut {}

pub(super) fn validate(_settings: &Settings) -> Result<(), InvalidSetting> {
    Ok(())
}
