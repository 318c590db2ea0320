//! TOML files whose faults name the file, the line, the column and the nearest right key.

use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use toml::de::{DeTable, Deserializer};

use crate::RunError;

/// A job's settings may pin every demand of a large instance.
const MOST_BYTES: u64 = 64 << 20;

pub struct TomlFile {
    path: PathBuf,
    text: String,
}

impl TomlFile {
    pub fn read(path: &Path) -> Result<Self, RunError> {
        Self::read_at_most(path, MOST_BYTES)
    }

    /// Refuses a longer file without reading all of it.
    pub fn read_at_most(path: &Path, most_bytes: u64) -> Result<Self, RunError> {
        let (mut bytes, name) = (Vec::new(), path.display());
        File::open(path)
            .and_then(|file| file.take(most_bytes + 1).read_to_end(&mut bytes))
            .map_err(|error| RunError::Refused(format!("cannot read {name}: {error}")))?;
        if bytes.len() as u64 > most_bytes {
            return Err(RunError::Refused(format!(
                "{name} is larger than the limit of {} MB: check that it is the TOML file that you \
                 meant, and put long lists of pins in a table",
                most_bytes >> 20
            )));
        }
        // A byte-order mark overrides UTF-8, which lets in the UTF-16 that PowerShell writes.
        let (text, _, is_damaged) = encoding_rs::UTF_8.decode(&bytes);
        let (path, text) = (path.to_owned(), text.into_owned());
        let file = Self { path, text };
        let unreadable = |c| c == '\0' || is_damaged && c == char::REPLACEMENT_CHARACTER;
        match file.text.find(unreadable) {
            Some(at) => Err(file.fault(Some(at..at), "this is not UTF-8: save the file as UTF-8")),
            None => Ok(file),
        }
    }

    pub fn parse<T: DeserializeOwned>(&self) -> Result<T, RunError> {
        self.parse_without(&[])
    }

    /// Parses all but the given top-level keys, which the caller reads apart.
    pub(crate) fn parse_without<T: DeserializeOwned>(&self, keys: &[&str]) -> Result<T, RunError> {
        let parsed = DeTable::parse(&self.text).and_then(|mut table| {
            for key in keys {
                table.get_mut().remove(*key);
            }
            T::deserialize(Deserializer::from(table))
        });
        parsed.map_err(|error| {
            let before = error.span().and_then(|span| self.text.get(..span.start));
            let at_top = !before
                .unwrap_or_default()
                .lines()
                .any(|line| line.trim_start().starts_with('['));
            let more_keys = if at_top { keys } else { &[] };
            let problem = explain(error.message(), more_keys);
            let hint = before.map_or("", |before| self.hint_at(before.len()));
            self.fault(error.span(), &(problem + hint))
        })
    }

    /// Text pasted from a document has characters that only look like TOML's.
    fn hint_at(&self, offset: usize) -> &'static str {
        let start = self.text[..offset].rfind('\n').map_or(0, |at| at + 1);
        let line = self.text[start..].lines().next().unwrap_or_default();
        if line.contains('\u{a0}') {
            ". This line has a no-break space: type a plain one"
        } else if line.contains(['“', '”', '‘', '’']) {
            ". This line has curly quotes: type straight ones"
        } else if line.starts_with("```") {
            ". This line is a Markdown fence: remove it, and the one that closes it"
        } else if line.contains('\r') {
            ". The lines end in a carriage return alone: save the file with Unix or Windows line ends"
        } else {
            ""
        }
    }

    /// A fault in this file, at a range of its bytes where that is known.
    pub fn fault(&self, span: Option<Range<usize>>, problem: &str) -> RunError {
        let before = span.and_then(|span| self.text.get(..span.start));
        let place = before.map(|before| {
            let line = before.matches('\n').count() + 1;
            let column = before.chars().rev().take_while(|c| *c != '\n').count() + 1;
            format!(", line {line}, column {column}")
        });
        let (path, place) = (self.path.display(), place.unwrap_or_default());
        RunError::Refused(format!("{path}{place}: {problem}"))
    }
}

/// Rewords serde's complaint about an unknown key or value, to offer the nearest right one.
pub fn explain(message: &str, more_keys: &[&str]) -> String {
    let kind = match message {
        _ if message.starts_with("unknown field") => "key",
        _ if message.starts_with("unknown variant") => "value",
        _ => return in_plain_words(message.trim()),
    };
    let mut quoted = message.split('`').skip(1).step_by(2);
    let unknown = quoted.next().unwrap_or_default();
    let mut choices: Vec<_> = quoted.collect();
    if kind == "key" {
        choices.retain(|choice| !more_keys.contains(choice));
        choices.extend(more_keys);
    }
    let hint = suggestion(unknown, &choices);
    format!(
        "unknown {kind} `{unknown}`{hint}. The {kind}s here are: {}",
        choices.join(", ")
    )
}

/// serde speaks of Rust's fields and types.
fn in_plain_words(message: &str) -> String {
    if let Some(key) = message.strip_prefix("missing field ") {
        return format!("the key {key} is missing");
    }
    let (found, wanted) = match message.rsplit_once(", expected ") {
        Some((found, "f64")) => (found, "a number"),
        Some((found, "usize" | "u32" | "u64")) => (found, "a whole number, 0 or more"),
        _ => return message.to_owned(),
    };
    let is_quoted = found.starts_with("invalid type: string");
    let remedy = if is_quoted { ", with no quotes" } else { "" };
    format!("{found}, expected {wanted}{remedy}")
}

/// " (did you mean `x`?)" if one of the choices is near, and otherwise nothing.
pub fn suggestion(unknown: &str, choices: &[&str]) -> String {
    instance::nearest(unknown, choices.iter().copied())
        .map(|choice| format!(" (did you mean `{choice}`?)"))
        .unwrap_or_default()
}
