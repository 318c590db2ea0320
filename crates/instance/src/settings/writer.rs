//! Writing `instance.toml`.

use std::fmt::Write;

use toml::Value;

use super::{FILE, FORMAT};
use crate::keyword::Keyword;
use crate::table::File;

/// The text of an `instance.toml`.
pub(crate) struct SettingsWriter(String);

impl SettingsWriter {
    pub(crate) fn new(model: &str, name: Option<&str>) -> Self {
        let mut writer = Self(String::new());
        writer.count("format", Some(FORMAT));
        writer.set("model", model);
        name.into_iter().for_each(|name| writer.set("name", name));
        writer
    }

    pub(crate) fn set(&mut self, key: &str, value: impl Into<Value>) {
        writeln!(self.0, "{key} = {}", value.into()).expect("writing to a string cannot fail");
    }

    pub(crate) fn number(&mut self, key: &str, value: f64, default: f64) {
        if value != default {
            self.set(key, value);
        }
    }

    pub(crate) fn count(&mut self, key: &str, count: Option<usize>) {
        count
            .into_iter()
            .for_each(|count| self.set(key, count as i64));
    }

    pub(crate) fn keyword<K: Keyword + Default>(&mut self, key: &str, option: K) {
        if option != K::default() {
            self.set(key, option.word());
        }
    }

    pub(crate) fn finish(self) -> File {
        (FILE.to_owned(), self.0.into_bytes())
    }
}
