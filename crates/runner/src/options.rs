//! What a user asks of one run, gathered in layers: saved run, file, flags.

use std::path::Path;

use instance::WhatIf;
use method::Settings;
use plan::record::Record;
use serde::{Deserialize, Serialize};
use toml::{Table, Value};

use crate::RunError;
use crate::toml_file::{TomlFile, explain};
use crate::units::{Megabytes, Seconds};

/// Only what was stated: the rest takes its default in [`Options::settings`].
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
        let settings: Settings =
            file.parse_without(&["method", "time_limit", "memory_limit", "what_if"])?;
        let invalid =
            |error: method::settings::InvalidSetting| file.fault(None, &error.to_string());
        settings.validate().map_err(invalid)?;
        let options: Self = file.parse()?;
        Ok(Self {
            what_if: options.what_if.named_in(path),
            ..options
        })
    }

    /// The method and settings of a saved run. Its limits and threads belong to that sitting.
    pub fn of(record: &Record) -> Self {
        let settings = Settings::deserialize(&record.settings).ok();
        let mut settings = settings
            .and_then(|settings| Table::try_from(settings).ok())
            .unwrap_or_default();
        settings.remove("threads");
        settings.remove("node_limit");
        Self {
            method: Some(record.method.clone()),
            settings,
            ..Self::default()
        }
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
    pub fn settings(&self, threads: usize) -> Result<Settings, RunError> {
        let refused = |problem: String| RunError::Refused(format!("bad setting: {problem}"));
        let mut settings = Settings::deserialize(self.settings.clone())
            .map_err(|error| refused(explain(error.message(), &[])))?;
        if !self.settings.contains_key("threads") {
            settings.threads = threads;
        }
        settings
            .validate()
            .map_err(|error| refused(error.to_string()))?;
        Ok(settings)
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
