//! A config's changes to the data, checked against the list of models.

use serde::de::Error;
use serde::{Deserialize, Deserializer};
use toml::Table;

use crate::MODELS;

/// Changes to an instance's data, in keys that at least one model takes.
#[derive(Clone, Debug, PartialEq)]
pub struct Variation(pub(crate) Table);

impl Variation {
    /// The error is that of the model which takes the most of its keys.
    pub fn new(keys: Table) -> Result<Self, toml::de::Error> {
        let nearest = MODELS.iter().min_by_key(|model| {
            let alone = keys.clone().into_iter().map(|key| Table::from_iter([key]));
            let misfits = alone.filter(|key| model.check_variation(key).is_err());
            misfits.count()
        });
        if let Some(nearest) = nearest {
            nearest.check_variation(&keys)?;
        }
        Ok(Self(keys))
    }
}

impl<'de> Deserialize<'de> for Variation {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let keys = Table::deserialize(deserializer)?;
        Self::new(keys).map_err(|error| D::Error::custom(error.message()))
    }
}
