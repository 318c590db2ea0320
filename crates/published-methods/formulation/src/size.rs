//! How large a model is.

use instance::multi_echelon::Network;
use serde::Serialize;
use solver::Model;

use crate::assembly::Assembly;

/// Rows that the paper does not count: ours, and the lower half of the ranged row (16).
const UNCOUNTED: [&str; 4] = [
    "source_in_use",
    "order_from_source",
    "order_served_product",
    "segment_floor",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct Size {
    pub binaries: usize,
    pub continuous: usize,
    pub rows: usize,
}

impl Size {
    pub(crate) fn of(model: &Model) -> Self {
        let binaries = model.columns.iter().filter(|column| column.integer).count();
        Self {
            binaries,
            continuous: model.columns.len() - binaries,
            rows: model.rows.len(),
        }
    }

    /// The size of (1)–(27), counted as in the paper's Table 3.
    pub fn as_printed(network: &Network) -> Self {
        let builder = Assembly::printed(network).builder;
        let rows = builder.row_labels.iter();
        Self {
            rows: rows.filter(|row| !UNCOUNTED.contains(&row.family)).count(),
            ..Self::of(&builder.sized.model)
        }
    }
}
