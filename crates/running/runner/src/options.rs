//! What a user asks of one run, gathered in layers: saved run, file, flags.

use std::path::Path;

use instance::WhatIf;
use method::Settings;
use method::settings::{Extended, InvalidSetting, Parameters};
use plan::record::Record;
use serde::{Deserialize, Serialize};
use toml::{Table, Value};

use crate::RunError;
use crate::solution::IMPORTED;
use crate::toml_file::{TomlFile, explain};
use crate::units::{Megabytes, Seconds};

const OWN_KEYS: [&str; 4] = ["method", "time_limit", "memory_limit", "what_if"];

/// Only what was stated: the rest takes its default in [`Options::parameters`].
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Options {
    pub method: Option<String>,
    pub time_limit: Option<Seconds>,
    pub memory_limit: Option<Megabytes>,
    #[serde(default, skip_serializing_if = "WhatIf::is_empty")]
    pub what_if: WhatIf,
    #[serde(flatten)]
    pub settings: Table,
}

impl Options {
    pub fn read(path: &Path) -> Result<Self, RunError> {
        let file = TomlFile::read(path)?;
        let others = [&OWN_KEYS, Extended::KEYS].concat();
        let parameters = Parameters::new(file.parse_without(&others)?, file.parse()?);
        let invalid = |error: InvalidSetting| file.fault(None, &error.to_string());
        parameters.validate().map_err(invalid)?;
        let options: Self = file.parse()?;
        Ok(Self {
            what_if: options.what_if.named_in(path),
            ..options
        })
    }

    /// The method and settings of a saved run. Its limits and threads belong to that sitting.
    pub fn of(record: &Record) -> Self {
        let mut options = Self {
            method: (record.method != IMPORTED).then(|| record.method.clone()),
            ..Self::default()
        };
        options.state(Parameters::deserialize(&record.settings).unwrap_or_default());
        options.settings.remove("threads");
        options.settings.remove("node_limit");
        options
    }

    /// States every setting, even those at their defaults.
    pub fn state(&mut self, parameters: Parameters) {
        self.settings = Table::try_from(parameters.settings).unwrap_or_default();
        (self.settings).extend(Table::try_from(parameters.extended).unwrap_or_default());
    }

    /// These options, but for whatever `above` states.
    pub fn under(mut self, above: Self) -> Self {
        overlay(&mut self.settings, above.settings);
        Self {
            method: above.method.or(self.method),
            time_limit: above.time_limit.or(self.time_limit),
            memory_limit: above.memory_limit.or(self.memory_limit),
            what_if: self.what_if.under(above.what_if),
            settings: self.settings,
        }
    }

    /// Sets one setting by its dotted key, such as `benders.driver`.
    pub fn set(&mut self, key: &str, value: Value) {
        let nest = |value, key: &str| Value::Table(Table::from_iter([(key.to_owned(), value)]));
        if let Value::Table(table) = key.rsplit('.').fold(value, nest) {
            overlay(&mut self.settings, table);
        }
    }

    /// The complete settings, checked. `threads` applies where none are stated.
    pub fn parameters(&self, threads: usize) -> Result<Parameters, RunError> {
        let refused = |problem: String| RunError::Refused(format!("bad setting: {problem}"));
        let mut stated = self.settings.clone();
        stated.retain(|key, _| !Extended::KEYS.contains(&key));
        let mut settings = Settings::deserialize(stated).map_err(|error| {
            // Only the top level has a `threads`, and only there do the other keys belong.
            let is_top = error.message().contains("`threads`");
            refused(explain(
                error.message(),
                if is_top { Extended::KEYS } else { &[] },
            ))
        })?;
        let extended = Extended::deserialize(self.settings.clone())
            .map_err(|error| refused(explain(error.message(), &[])))?;
        if !self.settings.contains_key("threads") {
            settings.threads = threads;
        }
        let parameters = Parameters::new(settings, extended);
        parameters
            .validate()
            .map_err(|error| refused(error.to_string()))?;
        Ok(parameters)
    }

    #[doc(hidden)]
    pub fn settings(&self, threads: usize) -> Result<Settings, RunError> {
        Ok(self.parameters(threads)?.settings)
    }
}

fn overlay(below: &mut Table, above: Table) {
    for (key, value) in above {
        match (below.get_mut(&key), value) {
            (Some(Value::Table(below)), Value::Table(above)) => overlay(below, above),
            (_, value) => drop(below.insert(key, value)),
        }
    }
}
