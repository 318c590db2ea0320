//! The colours of charts, maps and legends.

/// Told apart with any common kind of colour blindness (after Okabe and Ito, and Paul Tol).
pub(crate) const COLOURS: [&str; 10] = [
    "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#332288", "#8c510a",
    "#999933", "#882255",
];

/// For what has no colour of its own.
pub(crate) const INK: &str = "#3a4654";

pub(crate) fn colour(index: usize) -> &'static str {
    COLOURS[index % COLOURS.len()]
}
