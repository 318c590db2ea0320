//! Series over the periods, stored end to end so that loops over them vectorise.

use std::ops::{Index, IndexMut};

#[derive(Clone, Debug, Default)]
pub(crate) struct Grid {
    width: usize,
    cells: Vec<f64>,
}

impl Grid {
    pub fn zeros(rows: usize, width: usize) -> Self {
        Self {
            width,
            cells: vec![0.0; rows * width],
        }
    }

    /// Takes the values of a grid of the same shape.
    pub fn copy_from(&mut self, other: &Self) {
        self.cells.copy_from_slice(&other.cells);
    }
}

impl Index<usize> for Grid {
    type Output = [f64];

    #[inline]
    fn index(&self, row: usize) -> &[f64] {
        &self.cells[row * self.width..][..self.width]
    }
}

impl IndexMut<usize> for Grid {
    #[inline]
    fn index_mut(&mut self, row: usize) -> &mut [f64] {
        &mut self.cells[row * self.width..][..self.width]
    }
}

/// `total += factor · series`
#[inline]
pub(crate) fn add(total: &mut [f64], factor: f64, series: &[f64]) {
    for (total, value) in total.iter_mut().zip(series) {
        *total += factor * value;
    }
}

#[inline]
pub(crate) fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter()
        .zip(right)
        .map(|(left, right)| left * right)
        .sum()
}

pub(crate) fn peak(series: &[f64]) -> f64 {
    series.iter().copied().fold(0.0, f64::max)
}
