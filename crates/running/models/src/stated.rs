//! What flags and configs say of models, checked against the list.

use std::fmt;
use std::str::FromStr;

use instance::UnknownKeyword;
use instance::toolkit::keyword_among;
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use toml::{Table, Value};

use crate::{AnyInstance, MODELS};

/// One of [`names`](crate::names).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ModelName(pub(crate) &'static str);

/// One of [`import_formats`](crate::import_formats).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Format(pub(crate) &'static str);

/// What to generate: a `family`, and keys that this model takes.
#[derive(Clone)]
pub struct Recipe {
    family: &'static str,
    keys: Table,
    pub seed: u64,
}

impl Default for ModelName {
    fn default() -> Self {
        Self(MODELS[0].names()[0])
    }
}

impl FromStr for ModelName {
    type Err = UnknownKeyword;

    fn from_str(text: &str) -> Result<Self, UnknownKeyword> {
        keyword_among(text, &crate::names()).map(Self)
    }
}

impl fmt::Display for ModelName {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(self.0)
    }
}

impl Serialize for ModelName {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.0)
    }
}

impl FromStr for Format {
    type Err = UnknownKeyword;

    fn from_str(text: &str) -> Result<Self, UnknownKeyword> {
        keyword_among(text, &crate::import_formats()).map(Self)
    }
}

impl<'de> Deserialize<'de> for Format {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer)?;
        text.parse().map_err(D::Error::custom)
    }
}

impl Recipe {
    pub const DEFAULT_SEED: u64 = 1;

    /// Refuses unknown keys and values out of range, without generating anything.
    pub fn new(mut keys: Table) -> Result<Self, String> {
        let family = keys.get("family").and_then(Value::as_str).ok_or_else(|| {
            let names = crate::names().join(", ");
            format!("`family` must name the model to generate: one of {names}")
        })?;
        let ModelName(family) = family.parse().map_err(|error| format!("{error}"))?;
        keys.insert("family".to_owned(), family.into());
        let seed = keys.remove("seed").map(Value::try_into).transpose();
        let seed = seed.map_err(|_| "`seed` must be a whole number, 0 or more")?;
        let seed = seed.unwrap_or(Self::DEFAULT_SEED);
        crate::named(family).check_recipe(&keys)?;
        Ok(Self { family, keys, seed })
    }

    pub fn generate(&self) -> Result<AnyInstance, String> {
        crate::named(self.family).generate(&self.keys, self.seed)
    }
}
