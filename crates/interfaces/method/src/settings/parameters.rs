//! All the settings of a run, as the one table that users write.

use std::ops::{Deref, DerefMut};

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::{Map, Value};
use solver::Solver;

use super::{Extended, InvalidSetting, Settings};

/// What a method gets as its argument, and its only source of settings.
///
/// It reads as [`Settings`], so `parameters.gap` is the gap. A new table of settings is a field of
/// `extended`.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Parameters {
    pub settings: Settings,
    pub extended: Extended,
}

impl Parameters {
    pub fn new(mut settings: Settings, extended: Extended) -> Self {
        settings.solver = extended.backend();
        Self { settings, extended }
    }

    /// The solver of the run's MIPs.
    pub fn solver(&self) -> Solver {
        match self.extended.solver {
            Solver::Highs => self.settings.solver.into(),
            other => other,
        }
    }

    pub fn validate(&self) -> Result<(), InvalidSetting> {
        self.settings.validate()?;
        self.extended.validate()
    }
}

impl Deref for Parameters {
    type Target = Settings;

    fn deref(&self) -> &Settings {
        &self.settings
    }
}

impl DerefMut for Parameters {
    fn deref_mut(&mut self) -> &mut Settings {
        &mut self.settings
    }
}

impl From<Settings> for Parameters {
    fn from(settings: Settings) -> Self {
        let extended = settings.solver.into();
        Self { settings, extended }
    }
}

impl Serialize for Parameters {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut table = Map::new();
        for part in [
            serde_json::to_value(&self.settings),
            serde_json::to_value(&self.extended),
        ] {
            if let Value::Object(part) = part.map_err(serde::ser::Error::custom)? {
                table.extend(part);
            }
        }
        table.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Parameters {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (extended, settings): (Map<_, _>, Map<_, _>) = Map::deserialize(deserializer)?
            .into_iter()
            .partition(|(key, _)| Extended::KEYS.contains(&key.as_str()));
        Ok(Self::new(
            Settings::deserialize(settings).map_err(D::Error::custom)?,
            Extended::deserialize(extended).map_err(D::Error::custom)?,
        ))
    }
}
