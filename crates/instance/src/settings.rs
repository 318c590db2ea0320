//! Reading and writing `instance.toml`.

use std::collections::BTreeMap;
use std::fmt::Write;

use encoding_rs::Encoding;
use toml::{Spanned, Value};

use crate::keyword::Keyword;
use crate::table::decode::{decode, line_at};
use crate::table::{Dialect, File, Range};
use crate::words::folded;
use crate::{Code, Fault, Faults};

pub(crate) const FILE: &str = "instance.toml";
const FORMAT: usize = 1;

struct Entry {
    key: String,
    line: usize,
    value: Value,
}

/// The settings of a file. A key that nothing asks for is unknown.
pub(crate) struct Settings {
    entries: Vec<Entry>,
    asked: Vec<&'static str>,
    faults: Vec<Fault>,
}

impl Settings {
    pub(crate) fn read(bytes: Vec<u8>, faults: &mut Faults) -> Option<Self> {
        // The file may be in the very code page that it names.
        let lossy = String::from_utf8_lossy(&bytes);
        let line = lossy
            .lines()
            .find(|line| line.trim_start().starts_with("encoding"));
        let early = line.and_then(|line| Self::parse(line, &mut faults.clone()));
        let encoding = early.and_then(|mut early| early.dialect().encoding);
        Self::parse(&decode(FILE, bytes, encoding, faults)?, faults)
    }

    fn parse(text: &str, faults: &mut Faults) -> Option<Self> {
        let parse = |text: &str| toml::from_str::<BTreeMap<Spanned<String>, Value>>(text);
        // Text copied from a web page has no-break spaces where TOML wants plain ones. Two for
        // one keeps every offset.
        let parsed = parse(text).or_else(|_| parse(&text.replace('\u{a0}', "  ")));
        let table = parsed
            .map_err(|error| faults.add(syntax_fault(text, &error)))
            .ok()?;
        let entry = |(key, value): (Spanned<String>, Value)| Entry {
            line: line_at(text.as_bytes(), key.span().start),
            key: key.into_inner(),
            value,
        };
        Some(Self {
            entries: table.into_iter().map(entry).collect(),
            asked: Vec::new(),
            faults: Vec::new(),
        })
    }

    pub(crate) fn has(&self, key: &str) -> bool {
        self.entries.iter().any(|entry| entry.key == key)
    }

    /// Reports a setting that is absent; `example` is a value for it.
    pub(crate) fn require(&mut self, key: &str, example: &str) {
        if !self.has(key) {
            let fault = Fault::new(Code::MissingSetting, FILE, "the setting is missing");
            self.faults
                .push(fault.column(key).remedy(format!("add {key} = {example}")));
        }
    }

    /// Reports a fault in a setting, if it is there.
    pub(crate) fn refuse(&mut self, code: Code, key: &str, problem: &str, remedy: &str) {
        if let Some(entry) = self.entries.iter().find(|entry| entry.key == key) {
            let fault = Fault::new(code, FILE, problem).row(entry.line).column(key);
            self.faults
                .push(fault.value(&plain(&entry.value)).remedy(remedy));
        }
    }

    /// A setting as `convert` reads its text; that fails with a remedy.
    fn get<T>(
        &mut self,
        key: &'static str,
        convert: impl FnOnce(&str) -> Result<T, String>,
    ) -> Option<T> {
        self.asked.push(key);
        let text = plain(&self.entries.iter().find(|entry| entry.key == key)?.value);
        let refuse = |remedy: String| self.refuse(Code::BadSetting, key, "is not allowed", &remedy);
        convert(text.trim()).map_err(refuse).ok()
    }

    pub(crate) fn text(&mut self, key: &'static str) -> Option<String> {
        self.get(key, |text| Ok(text.to_owned()))
            .filter(|text| !text.is_empty())
    }

    pub(crate) fn number(&mut self, key: &'static str, range: Range) -> Option<f64> {
        self.get(key, |text| {
            let value = text
                .parse()
                .map_err(|_| "write a number such as 1.5, without quotes")?;
            range.refuses(value).map_or(Ok(value + 0.0), |wanted| {
                Err(format!("it must be {wanted}"))
            })
        })
    }

    pub(crate) fn count(&mut self, key: &'static str) -> Option<usize> {
        self.get(key, |text| {
            let whole = text.strip_suffix(".0").unwrap_or(text).parse::<u32>();
            Ok(whole.map_err(|_| "write a whole number, 0 or more")? as usize)
        })
    }

    pub(crate) fn keyword<K: Keyword>(&mut self, key: &'static str) -> Option<K> {
        self.get(key, |text| K::parse(text).map_err(|unknown| unknown.remedy))
    }

    /// Whether the files are in a format that this version reads.
    pub(crate) fn check_format(&mut self) -> bool {
        self.require("format", &FORMAT.to_string());
        let known = self.count("format").is_none_or(|format| format == FORMAT);
        if !known {
            let remedy = format!(
                "this version reads format = {FORMAT}; a later one needs a newer depotwise"
            );
            self.refuse(Code::BadSetting, "format", "is not a known format", &remedy);
        }
        known
    }

    pub(crate) fn dialect(&mut self) -> Dialect {
        let encoding = |label: &str| {
            let label = match &*folded(label) {
                "cp932" => "shift_jis",
                "cp936" => "gbk",
                "cp949" => "euc-kr",
                "cp950" => "big5",
                _ => label,
            };
            Encoding::for_label_no_replacement(label.as_bytes())
                .ok_or_else(|| "name a code page, such as \"windows-1252\" or \"gbk\"".to_owned())
        };
        Dialect {
            decimal: self.keyword("decimal"),
            encoding: self.get("encoding", encoding),
        }
    }

    /// From `safety_factor` or `service_level`; zero where neither is stated or `needed`.
    pub(crate) fn safety_factor(&mut self, needed: bool) -> f64 {
        let factor = self.number("safety_factor", Range::NonNegative);
        let level = self.number("service_level", Range::Between(0.5, 0.999_999_999));
        if factor.is_some() && level.is_some() {
            let problem = "is stated as well as safety_factor";
            self.refuse(
                Code::BadSetting,
                "service_level",
                problem,
                "keep one of the two",
            );
        }
        if needed && !self.has("service_level") {
            self.require("safety_factor", "1.64, or service_level = 0.95");
        }
        factor.or(level.map(normal_quantile)).unwrap_or(0.0)
    }

    /// Reports the faults so far, and the keys that `model` did not ask for.
    pub(crate) fn finish(self, model: Option<&str>, faults: &mut Faults) {
        self.faults.into_iter().for_each(|fault| faults.add(fault));
        let Some(model) = model else { return };
        for entry in self
            .entries
            .iter()
            .filter(|entry| !self.asked.contains(&&*entry.key))
        {
            let problem = format!("model {model} has no such setting");
            let fault = Fault::new(Code::UnknownSetting, FILE, problem)
                .row(entry.line)
                .column(&entry.key)
                .remedy(format!(
                    "remove it; the settings are {}",
                    self.asked.join(", ")
                ));
            faults.add(fault.suggest(self.asked.iter().copied()));
        }
    }

    /// Reports a key that may be a slip for one that is needed before the model is known.
    pub(crate) fn suggest_key(&mut self, key: &str) {
        let typed = self.entries.iter().map(|entry| &*entry.key);
        if let Some(typed) = crate::nearest(key, typed).filter(|&typed| typed != key) {
            let (typed, remedy) = (typed.to_owned(), format!("did you mean {key:?}?"));
            self.refuse(
                Code::UnknownSetting,
                &typed,
                "is under an unknown key",
                &remedy,
            );
        }
    }
}

fn plain(value: &Value) -> String {
    value
        .as_str()
        .map_or_else(|| value.to_string(), str::to_owned)
}

fn syntax_fault(text: &str, error: &toml::de::Error) -> Fault {
    let line = line_at(text.as_bytes(), error.span().map_or(0, |span| span.start));
    Fault::new(
        Code::Syntax,
        FILE,
        format!("is not TOML: {}", error.message().trim()),
    )
    .row(line)
    .value(text.lines().nth(line - 1).unwrap_or_default())
    .remedy("write each setting once, as key = 1.5 or key = \"text\" with straight quotes")
}

/// By bisection, so that every machine gets the same bits.
fn normal_quantile(probability: f64) -> f64 {
    let (mut low, mut high) = (0.0, 10.0);
    for _ in 0..64 {
        let middle = (low + high) / 2.0;
        if libm::erfc(middle / std::f64::consts::SQRT_2) / 2.0 > 1.0 - probability {
            low = middle;
        } else {
            high = middle;
        }
    }
    low
}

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
