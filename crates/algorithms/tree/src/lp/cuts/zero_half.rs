//! Zero-half cuts from two rows: half their sum, rounded. They are as sparse as the rows, and
//! tighten logic that is written with few rows, such as a product of two binaries.

use solver::{Col, Model, Row};

use super::rounding::Rounder;

const SHORT_ROW: usize = 16;
/// A column in more short rows than this would give too many pairs.
const FEW_ROWS: usize = 8;

/// For each column, the short rows of whole numbers that it is in, by position.
pub(in crate::lp) struct ShortRows(Vec<Vec<usize>>);

impl ShortRows {
    pub fn of(model: &Model) -> Self {
        let mut rows = vec![Vec::new(); model.columns.len()];
        let is_whole = |&(col, factor): &(Col, f64)| {
            model.columns[col.index()].integer && factor.fract() == 0.0
        };
        for (position, row) in model.rows.iter().enumerate() {
            if row.terms.len() <= SHORT_ROW && row.terms.iter().all(is_whole) {
                row.terms
                    .iter()
                    .for_each(|(col, _)| rows[col.index()].push(position));
            }
        }
        rows.iter_mut()
            .filter(|rows| rows.len() > FEW_ROWS)
            .for_each(Vec::clear);
        Self(rows)
    }

    /// The deepest cut from the pairs of rows that meet in each fractional column.
    pub(super) fn cuts(&self, rounder: &mut Rounder, fractional: &[(Col, f64)]) -> Vec<Row> {
        let deepest = |(col, _): &(Col, f64)| {
            let rows = &self.0[col.index()];
            let pairs =
                (0..rows.len()).flat_map(|second| (0..second).map(move |first| [first, second]));
            let cuts = pairs.filter_map(|pair| rounder.cut(&pair.map(|at| (rows[at], 0.5))));
            cuts.max_by(|a, b| a.depth.total_cmp(&b.depth))
                .map(|cut| cut.row)
        };
        fractional.iter().filter_map(deepest).collect()
    }
}
