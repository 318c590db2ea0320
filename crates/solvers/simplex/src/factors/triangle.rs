//! The sparse LU factors of a basis's short columns.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::SINGULAR;
use crate::sparse::{self, Entry, Lists};

/// A pivot is at least this share of the largest entry that could be one.
const THRESHOLD: f64 = 0.1;

const NONE: u32 = u32::MAX;

#[derive(Clone, Default)]
pub(super) struct Triangle {
    /// Each with its row. A pivot without multipliers has no list in `lower`.
    pivots: Vec<(u32, f64)>,
    upper: Lists,
    lower_rows: Vec<u32>,
    lower: Lists,
}

/// Factorises one column after another.
pub(super) struct Builder<'a> {
    pub triangle: Triangle,
    pub has_pivot: Vec<bool>,
    sizes: &'a [f64],
    /// By row: its entries among all the short columns, and its list in `lower`.
    counts: Vec<u32>,
    lower_of: Vec<u32>,
    column: Vec<f64>,
    is_listed: Vec<bool>,
    listed: Vec<u32>,
    pending: BinaryHeap<Reverse<u32>>,
}

impl<'a> Builder<'a> {
    pub fn new(has_pivot: Vec<bool>, sizes: &'a [f64], counts: Vec<u32>) -> Self {
        let rows = sizes.len();
        Self {
            triangle: Triangle::default(),
            has_pivot,
            sizes,
            counts,
            lower_of: vec![NONE; rows],
            column: vec![0.0; rows],
            is_listed: vec![false; rows],
            listed: Vec::new(),
            pending: BinaryHeap::new(),
        }
    }

    fn add(&mut self, row: u32, value: f64) {
        self.column[row as usize] += value;
        if !std::mem::replace(&mut self.is_listed[row as usize], true) {
            self.listed.push(row);
            if self.lower_of[row as usize] != NONE {
                self.pending.push(Reverse(self.lower_of[row as usize]));
            }
        }
    }

    /// Returns the column's pivot row, or `None` if it depends on those before it.
    pub fn push(&mut self, entries: &[Entry]) -> Option<usize> {
        entries
            .iter()
            .for_each(|&(row, value)| self.add(row, value));
        while let Some(Reverse(list)) = self.pending.pop() {
            let list = list as usize;
            let factor = self.column[self.triangle.lower_rows[list] as usize];
            for position in 0..self.triangle.lower.of(list).len() {
                let (row, multiplier) = self.triangle.lower.of(list)[position];
                self.add(row, -factor * multiplier);
            }
        }
        let free = self.listed.iter().map(|&row| row as usize);
        let free = free.filter(|&row| !self.has_pivot[row]);
        let size = |row: usize| self.column[row].abs() / self.sizes[row];
        let largest = free.clone().map(size).fold(0.0, f64::max);
        let pivot = free
            .filter(|&row| largest > SINGULAR && size(row) >= THRESHOLD * largest)
            .min_by_key(|&row| self.counts[row]);
        if let Some(pivot) = pivot {
            self.store(pivot);
        }
        for row in self.listed.drain(..) {
            (self.column[row as usize], self.is_listed[row as usize]) = (0.0, false);
        }
        pivot
    }

    fn store(&mut self, pivot: usize) {
        let (triangle, divisor) = (&mut self.triangle, self.column[pivot]);
        let multipliers = triangle.lower.entries();
        for row in self.listed.iter().map(|&row| row as usize) {
            match self.column[row] {
                value if row == pivot || value == 0.0 => {}
                value if self.has_pivot[row] => triangle.upper.push(row, value),
                value => triangle.lower.push(row, value / divisor),
            }
        }
        triangle.upper.close();
        triangle.pivots.push((pivot as u32, 1.0 / divisor));
        if triangle.lower.entries() > multipliers {
            self.lower_of[pivot] = triangle.lower_rows.len() as u32;
            triangle.lower_rows.push(pivot as u32);
            triangle.lower.close();
        }
        self.has_pivot[pivot] = true;
    }
}

impl Triangle {
    pub fn solve_lower(&self, vector: &mut [f64]) {
        for (list, &row) in self.lower_rows.iter().enumerate() {
            let factor = vector[row as usize];
            if factor != 0.0 {
                sparse::add(vector, -factor, self.lower.of(list));
            }
        }
    }

    pub fn solve_upper(&self, vector: &mut [f64]) {
        for (list, &(row, inverse)) in self.pivots.iter().enumerate().rev() {
            let value = vector[row as usize] * inverse;
            if value != 0.0 {
                vector[row as usize] = value;
                sparse::add(vector, -value, self.upper.of(list));
            }
        }
    }

    pub fn solve_upper_transposed(&self, vector: &mut [f64]) {
        for (list, &(row, inverse)) in self.pivots.iter().enumerate() {
            let known = sparse::dot(self.upper.of(list), vector);
            vector[row as usize] = (vector[row as usize] - known) * inverse;
        }
    }

    pub fn solve_lower_transposed(&self, vector: &mut [f64]) {
        for (list, &row) in self.lower_rows.iter().enumerate().rev() {
            vector[row as usize] -= sparse::dot(self.lower.of(list), vector);
        }
    }
}
