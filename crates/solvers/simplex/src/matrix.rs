//! The constraint matrix as one solve reads it: a dense block, and sparse lists for the rest.
//!
//! Its variables are the long columns, the short ones, and then each row's activity, whose column
//! is minus a unit vector. Its rows are those of the dense block, and then the others.

use crate::dense::{self, vectorised};
use crate::sparse::{self, Entry, Lists};

/// A column with more entries than this is long.
const SHORT: usize = 40;

/// A row is in the dense block if it has an entry in one of so many long columns.
const DENSE_ENOUGH: usize = 5;

pub(crate) struct Matrix {
    /// The caller's number for each column and row.
    pub columns: Vec<usize>,
    pub rows: Vec<usize>,
    /// By row: about how large its entries are.
    pub sizes: Vec<f64>,
    pub long: usize,
    dense_rows: usize,
    block_by_column: Vec<f64>,
    block_by_row: Vec<f64>,
    rest_by_column: Lists,
    rest_by_row: Lists,
}

impl Matrix {
    pub fn new(rows: usize, mut columns: Vec<(usize, &[Entry])>) -> Self {
        columns.sort_by_key(|column| column.1.len() <= SHORT);
        let long = columns.partition_point(|column| column.1.len() > SHORT);
        let mut counts = vec![0; rows];
        for entry in columns[..long].iter().flat_map(|column| column.1) {
            counts[entry.0 as usize] += 1;
        }
        let is_dense = |row: usize| DENSE_ENOUGH * counts[row] > long;
        let mut order: Vec<usize> = (0..rows).collect();
        order.sort_by_key(|&row| !is_dense(row));
        let dense_rows = order.partition_point(|&row| is_dense(row));
        let mut positions = vec![0; rows];
        for (position, &row) in order.iter().enumerate() {
            positions[row] = position;
        }

        let (mut block_by_column, mut rest) = (vec![0.0; long * dense_rows], Lists::default());
        let mut sizes = vec![0.0_f64; rows];
        for (var, (_, entries)) in columns.iter().enumerate() {
            for &(row, value) in *entries {
                let row = positions[row as usize];
                sizes[row] += value.abs();
                if var < long && row < dense_rows {
                    block_by_column[var * dense_rows + row] = value;
                } else {
                    rest.push(row, value);
                }
            }
            rest.close();
        }
        let rest_by_row = rest.transposed(rows);
        for (row, size) in sizes.iter_mut().enumerate() {
            let in_block = if row < dense_rows {
                counts[order[row]]
            } else {
                0
            };
            let mean = *size / (in_block + rest_by_row.of(row).len()) as f64;
            *size = if mean > 0.0 { mean } else { 1.0 };
        }
        for row in 0..rows {
            rest.push(row, -1.0);
            rest.close();
        }
        Self {
            columns: columns.iter().map(|column| column.0).collect(),
            rows: order,
            sizes,
            long,
            dense_rows,
            block_by_row: transposed(&block_by_column, long, dense_rows),
            block_by_column,
            rest_by_column: rest,
            rest_by_row,
        }
    }

    pub fn vars(&self) -> usize {
        self.columns.len() + self.rows.len()
    }

    /// The variable that is a row's activity.
    pub fn activity(&self, row: usize) -> usize {
        self.columns.len() + row
    }

    /// A variable's entries in the first rows; empty unless it is long.
    #[inline(always)]
    pub fn block_of(&self, var: usize) -> &[f64] {
        if var < self.long {
            &self.block_by_column[var * self.dense_rows..][..self.dense_rows]
        } else {
            &[]
        }
    }

    /// A variable's other entries.
    #[inline(always)]
    pub fn rest_of(&self, var: usize) -> &[Entry] {
        self.rest_by_column.of(var)
    }

    #[inline(always)]
    pub fn add_column(&self, total: &mut [f64], factor: f64, var: usize) {
        dense::add(total, factor, self.block_of(var));
        sparse::add(total, factor, self.rest_of(var));
    }

    #[inline(always)]
    pub fn dot_column(&self, var: usize, by_row: &[f64]) -> f64 {
        dense::dot(self.block_of(var), by_row) + sparse::dot(self.rest_of(var), by_row)
    }

    /// Sets each variable's product to its column times the weights.
    pub fn weigh_rows(&self, weights: &[f64], products: &mut [f64]) {
        let (products, activities) = products.split_at_mut(self.columns.len());
        vectorised(
            #[inline(always)]
            || {
                products.fill(0.0);
                let block = self.block_by_row.chunks(self.long.max(1));
                let terms = weights.iter().copied().zip(block);
                dense::add_all(
                    &mut products[..self.long],
                    terms.filter(|term| term.0 != 0.0),
                );
                for (row, (&weight, activity)) in weights.iter().zip(activities).enumerate() {
                    *activity = -weight;
                    if weight != 0.0 {
                        sparse::add(products, weight, self.rest_by_row.of(row));
                    }
                }
            },
        );
    }
}

fn transposed(cells: &[f64], lines: usize, width: usize) -> Vec<f64> {
    const TILE: usize = 8;
    let mut turned = vec![0.0; cells.len()];
    for first in (0..lines).step_by(TILE) {
        for (across, turned) in turned.chunks_mut(lines).enumerate() {
            for line in first..lines.min(first + TILE) {
                turned[line] = cells[line * width + across];
            }
        }
    }
    turned
}
