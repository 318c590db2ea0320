//! Settings of the published multi-echelon methods.

use serde::{Deserialize, Serialize};

use super::{InvalidSetting, Settings};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Benders {}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Piecewise {}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct InitialSolution {}

pub(super) fn validate(_settings: &Settings) -> Result<(), InvalidSetting> {
    Ok(())
}
