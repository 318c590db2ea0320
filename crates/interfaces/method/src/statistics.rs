//! Counts that add up over the sittings of a resumed run.

use serde_json::Value;

/// The counts that the experiments' tables compare between methods.
pub(crate) const COMMON_COUNTS: [&str; 5] = [
    "iterations",
    "generations",
    "nodes",
    "cuts",
    "lp_iterations",
];

/// Adds numbers, and the entries of tables of numbers. Anything else is the later value.
pub(crate) fn sum(earlier: &Value, later: Value) -> Value {
    match (earlier, later) {
        (Value::Number(earlier), Value::Number(later)) => {
            let whole = earlier.as_u64().zip(later.as_u64());
            let whole = whole.map(|(earlier, later)| earlier.saturating_add(later).into());
            let real = || Some((earlier.as_f64()? + later.as_f64()?).into());
            whole.or_else(real).unwrap_or(Value::Number(later))
        }
        (Value::Object(earlier), Value::Object(later)) => {
            let mut entries = earlier.clone();
            for (key, value) in later {
                let total = sum(earlier.get(&key).unwrap_or(&Value::Null), value);
                entries.insert(key, total);
            }
            Value::Object(entries)
        }
        (_, later) => later,
    }
}
