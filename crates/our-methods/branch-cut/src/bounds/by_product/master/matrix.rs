//! The master's rows and columns in terms of the formulation's variables, and their products.

use std::ops::Range;
use std::sync::Arc;

use solver::Row;

use crate::model::formulation::{Layout, Var};

/// A proposal that is a column of the LP.
pub(super) struct MasterColumn {
    pub block: usize,
    pub entries: Arc<[(Var, f64)]>,
    pub upper: f64,
    pub is_pattern: bool,
    pub is_allowed: bool,
    /// Solves since it was last used.
    pub idle: u32,
}

/// One product's terms in one row.
#[derive(Clone)]
struct Slice {
    row: usize,
    terms: Range<usize>,
    /// Taken off the coefficient of each of the product's patterns, and off the row's sides. As
    /// the patterns' weights sum to 1 the row means the same, but most coefficients become zero.
    shift: f64,
}

/// Rows whose terms are sorted by variable, with an index of where each product's terms lie.
pub(super) struct Rows<'a> {
    layout: &'a Layout<'a>,
    rows: Vec<Arc<Row>>,
    /// By block, then by increasing row.
    slices: Vec<Vec<Slice>>,
    scratch: Vec<f64>,
}

impl<'a> Rows<'a> {
    pub fn new(layout: &'a Layout<'a>) -> Self {
        Self {
            layout,
            rows: Vec::new(),
            slices: vec![Vec::new(); layout.blocks()],
            scratch: vec![0.0; layout.len()],
        }
    }

    pub fn all(&self) -> &[Arc<Row>] {
        &self.rows
    }

    pub fn push(&mut self, row: Arc<Row>) {
        let mut start = 0;
        while let Some(&(var, _)) = row.terms.get(start) {
            let block = self.layout.block_of(var);
            let past = self.layout.span(block).end;
            let end = start + row.terms[start..].partition_point(|term| term.0.index() < past);
            self.slices[block].push(Slice {
                row: self.rows.len(),
                terms: start..end,
                shift: 0.0,
            });
            start = end;
        }
        self.rows.push(row);
    }

    pub fn retain(&mut self, keep: &[bool]) {
        let positions: Vec<usize> = keep
            .iter()
            .scan(0, |kept, &keep| {
                Some(std::mem::replace(kept, *kept + usize::from(keep)))
            })
            .collect();
        for slices in &mut self.slices {
            slices.retain(|slice| keep[slice.row]);
            slices
                .iter_mut()
                .for_each(|slice| slice.row = positions[slice.row]);
        }
        let mut keep = keep.iter();
        self.rows.retain(|_| keep.next() == Some(&true));
    }

    /// Shifts the rows from `first` on so that this pattern's coefficients are zero, and returns
    /// the shifts.
    pub fn shift_to(&mut self, pattern: &MasterColumn, first: usize) -> Vec<(usize, f64)> {
        let shifts = self.coefficients(pattern, first);
        let slices = &mut self.slices[pattern.block];
        for &(row, shift) in &shifts {
            let position = slices.partition_point(|slice| slice.row < row);
            slices[position].shift = shift;
        }
        shifts
    }

    /// A column's coefficients in the rows from `first` on.
    pub fn coefficients(&mut self, column: &MasterColumn, first: usize) -> Vec<(usize, f64)> {
        let slices = &self.slices[column.block];
        let slices = &slices[slices.partition_point(|slice| slice.row < first)..];
        if slices.is_empty() {
            return Vec::new();
        }
        column
            .entries
            .iter()
            .for_each(|&(var, value)| self.scratch[var.index()] = value);
        let coefficient = |slice: &Slice| {
            let terms = self.rows[slice.row].terms[slice.terms.clone()].iter();
            let sum: f64 = terms
                .map(|&(var, factor)| factor * self.scratch[var.index()])
                .sum();
            (
                slice.row,
                if column.is_pattern {
                    sum - slice.shift
                } else {
                    sum
                },
            )
        };
        let coefficients = slices
            .iter()
            .map(coefficient)
            .filter(|entry| entry.1.abs() > 1e-11)
            .collect();
        column
            .entries
            .iter()
            .for_each(|&(var, _)| self.scratch[var.index()] = 0.0);
        coefficients
    }
}
