//! Writing `instance.toml`.

use std::fmt::Write;

use toml::Value;

use super::{FILE, FORMAT};
use crate::Units;
use crate::keyword::Keyword;
use crate::table::File;

/// The text of an `instance.toml`.
pub struct SettingsWriter(String);

impl SettingsWriter {
    pub fn new(model: &str, name: Option<&str>) -> Self {
        let mut writer = Self::empty();
        writer.count("format", Some(FORMAT));
        writer.set("model", model);
        writer.text("name", name);
        writer
    }

    pub(super) fn empty() -> Self {
        Self(String::new())
    }

    pub fn text(&mut self, key: &str, text: Option<&str>) {
        text.into_iter().for_each(|text| self.set(key, text));
    }

    /// `currency` and `weight_unit`, which a fingerprint should leave out.
    pub fn labels(&mut self, units: &Units) {
        self.text("currency", units.currency.as_deref());
        self.text("weight_unit", units.weight.as_deref());
    }

    /// `distance` and `distance_scale`.
    pub fn roads(&mut self, units: &Units) {
        self.text("distance", units.distance.map(Keyword::word));
        self.number("distance_scale", units.distance_scale, 1.0);
    }

    pub(crate) fn set(&mut self, key: &str, value: impl Into<Value>) {
        writeln!(self.0, "{key} = {}", value.into()).expect("writing to a string cannot fail");
    }

    pub fn number(&mut self, key: &str, value: f64, default: f64) {
        if value != default {
            self.set(key, value);
        }
    }

    pub fn count(&mut self, key: &str, count: Option<usize>) {
        count
            .into_iter()
            .for_each(|count| self.set(key, count as i64));
    }

    pub fn keyword<K: Keyword + Default>(&mut self, key: &str, option: K) {
        if option != K::default() {
            self.set(key, option.word());
        }
    }

    pub fn finish(self) -> File {
        (FILE.to_owned(), self.0.into_bytes())
    }
}
