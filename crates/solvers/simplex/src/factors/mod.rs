//! The factors of a basis, and their updates in product form.
//!
//! A basic variable's *position* is the row of its pivot. Activities pivot on their own rows, and so
//! does a long column that has a row to itself. Short columns come next, by sparse elimination, and
//! the long ones that are left make a dense kernel.

mod kernel;
mod triangle;

use crate::dense::{self, vectorised};
use crate::matrix::Matrix;
use crate::sparse;
use kernel::Kernel;
use triangle::Triangle;

/// No pivot is smaller than this, against its row's size.
const SINGULAR: f64 = 1e-10;

/// What a solve gives below this is rounding.
const TINY: f64 = 1e-14;

#[derive(Clone, Default)]
pub(crate) struct Factors {
    /// The rows whose activity is basic.
    slack_rows: Vec<u32>,
    /// The long columns with a row to themselves: the variable, the row and its entry.
    loners: Vec<(usize, usize, f64)>,
    triangle: Triangle,
    kernel: Kernel,
    kernel_vars: Vec<usize>,
    /// Each update's position, and its column.
    updated: Vec<usize>,
    updates: Vec<f64>,
    by_row: Vec<f64>,
    by_kernel_row: Vec<f64>,
}

impl Factors {
    /// Returns the factors and the variable at each position. Variables that depend on the others
    /// are left out, and activities make up for them.
    pub fn new(matrix: &Matrix, wanted: &[usize]) -> (Self, Vec<usize>) {
        let (factors, basic) = Self::of_some(matrix, wanted);
        if let Some(basic) = basic.iter().copied().collect() {
            return (factors, basic);
        }
        let filled = basic.iter().enumerate();
        let filled = filled.map(|(row, var)| var.unwrap_or(matrix.activity(row)));
        Self::new(matrix, &filled.collect::<Vec<_>>())
    }

    fn of_some(matrix: &Matrix, wanted: &[usize]) -> (Self, Vec<Option<usize>>) {
        let (rows, first_activity) = (matrix.rows.len(), matrix.activity(0));
        let (mut factors, mut basic) = (Self::default(), vec![None; rows]);
        let (mut long, mut short) = (Vec::new(), Vec::new());
        let (mut counts, mut short_counts) = (vec![0; rows], vec![0; rows]);
        for &var in wanted {
            if var >= first_activity {
                basic[var - first_activity] = Some(var);
                factors.slack_rows.push((var - first_activity) as u32);
            } else {
                (if var < matrix.long {
                    &mut long
                } else {
                    &mut short
                })
                .push(var);
            }
            for &(row, _) in matrix.rest_of(var) {
                counts[row as usize] += 1;
                short_counts[row as usize] += u32::from(var >= matrix.long);
            }
        }
        let dense_rows = matrix.block_of(0).len();
        long.retain(|&var| {
            let own = matrix
                .rest_of(var)
                .iter()
                .map(|&(row, value)| (row as usize, value));
            let mut own = own.filter(|&(row, _)| row >= dense_rows && counts[row] == 1);
            let Some((row, value)) = own.find(|own| own.1.abs() > 0.1 * matrix.sizes[own.0]) else {
                return true;
            };
            basic[row] = Some(var);
            factors.loners.push((var, row, value));
            false
        });

        let has_pivot: Vec<bool> = basic.iter().map(Option::is_some).collect();
        short.sort_by_cached_key(|&var| {
            let entries = matrix.rest_of(var).iter();
            entries.filter(|entry| !has_pivot[entry.0 as usize]).count()
        });
        let mut builder = triangle::Builder::new(has_pivot, &matrix.sizes, short_counts);
        for var in short {
            if let Some(row) = builder.push(matrix.rest_of(var)) {
                basic[row] = Some(var);
            }
        }
        factors.kernel = Kernel::new((0..rows).filter(|&row| !builder.has_pivot[row]).collect());
        factors.triangle = builder.triangle;

        let mut column = vec![0.0; rows];
        for var in long {
            column.fill(0.0);
            matrix.add_column(&mut column, 1.0, var);
            factors.triangle.solve_lower(&mut column);
            if let Some(row) = factors.kernel.push(&column, &matrix.sizes) {
                basic[row] = Some(var);
                factors.kernel_vars.push(var);
            }
        }
        factors.by_row = column;
        (factors, basic)
    }

    pub fn updates(&self) -> usize {
        self.updated.len()
    }

    /// Whether the updates now cost more than new factors would save.
    pub fn is_worn(&self) -> bool {
        self.updates() >= (30 + self.kernel_vars.len() / 4).min(150)
    }

    /// The variable whose solved column this is takes the position.
    pub fn update(&mut self, position: usize, column: &[f64]) {
        self.updated.push(position);
        self.updates.extend(column);
    }

    /// Turns a vector by row into the weights, by position, with which the basis makes it.
    pub fn solve(&mut self, matrix: &Matrix, vector: &mut [f64]) {
        for &(var, row, entry) in &self.loners {
            let value = vector[row] / entry;
            if value != 0.0 {
                matrix.add_column(vector, -value, var);
                vector[row] = value;
            }
        }
        self.by_row.copy_from_slice(vector);
        self.triangle.solve_lower(&mut self.by_row);
        self.by_kernel_row.clear();
        (self.by_kernel_row).extend(self.kernel.rows.iter().map(|&row| self.by_row[row]));
        self.kernel.solve(&mut self.by_kernel_row);
        let weights = self.kernel_vars.iter().zip(&self.by_kernel_row);
        let weights = weights.filter(|term| term.1.abs() > TINY);
        vectorised(
            #[inline(always)]
            || {
                let terms = weights
                    .clone()
                    .map(|(&var, weight)| (-weight, matrix.block_of(var)));
                dense::add_all(vector, terms);
            },
        );
        for (&var, weight) in weights {
            sparse::add(vector, -weight, matrix.rest_of(var));
        }
        self.triangle.solve_lower(vector);
        self.triangle.solve_upper(vector);
        for (&row, &weight) in self.kernel.rows.iter().zip(&self.by_kernel_row) {
            vector[row] = weight;
        }
        for &row in &self.slack_rows {
            vector[row as usize] = -vector[row as usize];
        }
        vectorised(
            #[inline(always)]
            || {
                let updates = self.updates.chunks(vector.len().max(1));
                for (&position, column) in self.updated.iter().zip(updates) {
                    if vector[position].abs() > TINY {
                        let weight = vector[position] / column[position];
                        dense::add(vector, -weight, column);
                        vector[position] = weight;
                    }
                }
                drop_rounding(vector);
            },
        );
    }

    /// Turns costs by position into the prices, by row, at which each basic variable costs just that.
    pub fn solve_transposed(&mut self, matrix: &Matrix, vector: &mut [f64]) {
        let mut listed: Vec<sparse::Entry> = (0..)
            .zip(vector.iter().copied())
            .filter(|entry| entry.1 != 0.0)
            .collect();
        let updates = self.updates.chunks(vector.len().max(1));
        for (&position, column) in self.updated.iter().zip(updates).rev() {
            let change = (vector[position] - sparse::dot(&listed, column)) / column[position];
            if change != 0.0 {
                vector[position] += change;
                listed.push((position as u32, change));
            }
        }
        for &row in &self.slack_rows {
            vector[row as usize] = -vector[row as usize];
        }
        let own_costs: Vec<f64> = (self.loners.iter())
            .map(|&(_, row, _)| std::mem::take(&mut vector[row]))
            .collect();
        self.by_kernel_row.clear();
        let kernel_rows = self.kernel.rows.iter();
        (self.by_kernel_row).extend(kernel_rows.map(|&row| std::mem::take(&mut vector[row])));
        self.triangle.solve_upper_transposed(vector);
        if vector.iter().any(|&price| price != 0.0) {
            self.by_row.copy_from_slice(vector);
            self.triangle.solve_lower_transposed(&mut self.by_row);
            vectorised(
                #[inline(always)]
                || {
                    for (cost, &var) in self.by_kernel_row.iter_mut().zip(&self.kernel_vars) {
                        *cost -= matrix.dot_column(var, &self.by_row);
                    }
                },
            );
        }
        self.kernel.solve_transposed(&mut self.by_kernel_row);
        for (&row, &price) in self.kernel.rows.iter().zip(&self.by_kernel_row) {
            vector[row] = price;
        }
        self.triangle.solve_lower_transposed(vector);
        vectorised(
            #[inline(always)]
            || {
                for (&(var, row, entry), cost) in self.loners.iter().zip(own_costs) {
                    vector[row] = (cost - matrix.dot_column(var, vector)) / entry;
                }
                drop_rounding(vector);
            },
        );
    }
}

#[inline(always)]
fn drop_rounding(vector: &mut [f64]) {
    for value in vector {
        *value = if value.abs() > TINY { *value } else { 0.0 };
    }
}
