//! The dense LU factors of what is left of a basis once its short columns are eliminated.

use super::SINGULAR;
use crate::dense::{self, vectorised};

#[derive(Clone, Default)]
pub(super) struct Kernel {
    /// In the order of their pivots, and last those without one.
    pub rows: Vec<usize>,
    /// By column: the upper factor down to the pivot's inverse, and the multipliers below it.
    cells: Vec<f64>,
    rank: usize,
}

impl Kernel {
    pub fn new(rows: Vec<usize>) -> Self {
        Self {
            cells: Vec::with_capacity(rows.len() * rows.len()),
            rows,
            rank: 0,
        }
    }

    /// Takes a column by row of the whole basis. Returns its pivot row, or `None` if it depends on
    /// those before it.
    pub fn push(&mut self, whole: &[f64], sizes: &[f64]) -> Option<usize> {
        let (height, rank) = (self.rows.len(), self.rank);
        let mut column: Vec<f64> = self.rows.iter().map(|&row| whole[row]).collect();
        self.solve_lower(&mut column);
        let free = (rank..height).map(|at| (at, column[at].abs() / sizes[self.rows[at]]));
        let largest = free.reduce(|best, next| if next.1 > best.1 { next } else { best });
        let (pivot, _) = largest.filter(|largest| largest.1 > SINGULAR)?;
        let inverse = 1.0 / column[pivot];
        self.rows.swap(rank, pivot);
        self.cells.extend(column);
        for column in self.cells.chunks_mut(height) {
            column.swap(rank, pivot);
        }
        let below = &mut self.cells[rank * height + rank..];
        below.iter_mut().for_each(|cell| *cell *= inverse);
        below[0] = inverse;
        self.rank += 1;
        Some(self.rows[rank])
    }

    #[inline(always)]
    fn column(&self, number: usize) -> &[f64] {
        &self.cells[number * self.rows.len()..][..self.rows.len()]
    }

    fn solve_lower(&self, vector: &mut [f64]) {
        vectorised(
            #[inline(always)]
            || {
                for first in (0..self.rank).step_by(4) {
                    let past = self.rank.min(first + 4);
                    let (head, tail) = vector.split_at_mut(past);
                    for number in first..past {
                        for row in number + 1..past {
                            head[row] -= head[number] * self.column(number)[row];
                        }
                    }
                    let terms = (first..past).map(|at| (-head[at], &self.column(at)[past..]));
                    dense::add_all(tail, terms.filter(|term| term.0 != 0.0));
                }
            },
        );
    }

    pub fn solve(&self, vector: &mut [f64]) {
        self.solve_lower(vector);
        vectorised(
            #[inline(always)]
            || {
                for first in (0..self.rank).step_by(4).rev() {
                    let past = self.rank.min(first + 4);
                    for number in (first..past).rev() {
                        vector[number] *= self.column(number)[number];
                        for row in first..number {
                            vector[row] -= vector[number] * self.column(number)[row];
                        }
                    }
                    let (head, tail) = vector.split_at_mut(first);
                    let terms = (first..past).map(|at| (-tail[at - first], self.column(at)));
                    dense::add_all(head, terms.filter(|term| term.0 != 0.0));
                }
            },
        );
    }

    pub fn solve_transposed(&self, vector: &mut [f64]) {
        vectorised(
            #[inline(always)]
            || {
                let first = vector.iter().take_while(|value| **value == 0.0).count();
                for number in first..self.rank {
                    let column = self.column(number);
                    let known = dense::dot(&column[first..number], &vector[first..]);
                    vector[number] = (vector[number] - known) * column[number];
                }
                for number in (0..self.rank).rev() {
                    let below = &self.column(number)[number + 1..];
                    vector[number] -= dense::dot(below, &vector[number + 1..]);
                }
            },
        );
    }
}
