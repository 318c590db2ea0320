//! Settings of the location-routing methods.

use serde::{Deserialize, Serialize};

use super::{InvalidSetting, Settings};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Routing {}

pub(super) fn validate(_settings: &Settings) -> Result<(), InvalidSetting> {
    Ok(())
}
