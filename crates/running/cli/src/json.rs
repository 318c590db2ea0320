//! `--json`: one document on standard output, in place of the text.
//!
//! A command adds what it finds as it goes, and `main` prints the document however it ends.

use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

use serde::Serialize;
use serde_json::{Map, Value};

/// `None` unless a script asked for it.
static DOCUMENT: Mutex<Option<Map<String, Value>>> = Mutex::new(None);

fn document() -> MutexGuard<'static, Option<Map<String, Value>>> {
    DOCUMENT.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn start() {
    *document() = Some(Map::new());
    put("command", Value::Null);
    put("error", Value::Null);
}

pub fn is_wanted() -> bool {
    document().is_some()
}

pub fn put(key: &str, value: impl Serialize) {
    if let Some(document) = document().as_mut() {
        let value = serde_json::to_value(value).unwrap_or_default();
        document.insert(key.to_owned(), value);
    }
}

/// Unlike serde, this takes a path that is not UTF-8.
pub fn put_path(key: &str, path: &Path) {
    put(key, path.to_string_lossy());
}

/// Puts every field of a struct or a map.
pub fn merge(fields: impl Serialize) {
    if let Some(document) = document().as_mut()
        && let Ok(Value::Object(fields)) = serde_json::to_value(fields)
    {
        document.extend(fields);
    }
}

/// The document as text, if one was asked for.
pub fn finish() -> Option<String> {
    let document = document().take()?;
    Some(format!("{:#}", Value::Object(document)))
}
