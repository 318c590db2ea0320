//! The master's rows and columns in terms of the formulation's variables, and their products.

use std::ops::Range;

use solver::Row;

use crate::formulation::{Layout, Var};

/// A proposal that is a column of the LP.
pub(super) struct Held {
    pub block: usize,
    pub entries: Vec<(Var, f64)>,
    pub upper: f64,
    pub is_pattern: bool,
    pub is_allowed: bool,
    /// Solves since it was last used.
    pub idle: u32,
}

/// Rows whose terms are sorted by variable, with an index of where each product's terms lie.
pub(super) struct Rows {
    layout: Layout,
    rows: Vec<Row>,
    /// By block: a row's position and a range of its terms, by increasing position.
    slices: Vec<Vec<(usize, Range<usize>)>>,
    scratch: Vec<f64>,
}

impl Rows {
    pub fn new(layout: Layout) -> Self {
        Self {
            layout,
            rows: Vec::new(),
            slices: vec![Vec::new(); layout.blocks()],
            scratch: vec![0.0; layout.len()],
        }
    }

    pub fn all(&self) -> &[Row] {
        &self.rows
    }

    pub fn push(&mut self, row: Row) {
        let mut start = 0;
        while let Some(&(var, _)) = row.terms.get(start) {
            let block = self.layout.block_of(var);
            let past = self.layout.span(block).end;
            let end = start + row.terms[start..].partition_point(|term| term.0.index() < past);
            self.slices[block].push((self.rows.len(), start..end));
            start = end;
        }
        self.rows.push(row);
    }

    pub fn retain(&mut self, keep: &[bool]) {
        self.slices.iter_mut().for_each(Vec::clear);
        for (row, _) in std::mem::take(&mut self.rows)
            .into_iter()
            .zip(keep)
            .filter(|&(_, &keep)| keep)
        {
            self.push(row);
        }
    }

    /// A proposal's coefficients in the rows from `first` on.
    pub fn coefficients(&mut self, proposal: &Held, first: usize) -> Vec<(usize, f64)> {
        let slices = &self.slices[proposal.block];
        let slices = &slices[slices.partition_point(|slice| slice.0 < first)..];
        if slices.is_empty() {
            return Vec::new();
        }
        proposal
            .entries
            .iter()
            .for_each(|&(var, value)| self.scratch[var.index()] = value);
        let coefficient = |(row, range): &(usize, Range<usize>)| {
            let terms = self.rows[*row].terms[range.clone()].iter();
            (
                *row,
                terms
                    .map(|&(var, factor)| factor * self.scratch[var.index()])
                    .sum::<f64>(),
            )
        };
        let coefficients = slices
            .iter()
            .map(coefficient)
            .filter(|entry| entry.1.abs() > 1e-11)
            .collect();
        proposal
            .entries
            .iter()
            .for_each(|&(var, _)| self.scratch[var.index()] = 0.0);
        coefficients
    }
}
