//! What the first release fixed in terms of its own models. No other module here names one.

/// A config's `model`, beside `import`.
pub(crate) type ImportedModel = instance::location::Model;

/// These methods had only one driver before they recorded it.
pub(crate) fn unrecorded_driver(method: &str) -> Option<&'static str> {
    matches!(method, "apxm" | "apxmi" | "sqap").then_some("solver")
}
