//! The public items of `safety_stock`.

use std::fmt::Debug;

use safety_stock::piecewise::{Breakpoints, Spacing};

use crate::AutoTraits;

fn spacing(value: Spacing) {
    match value {
        Spacing::Variance | Spacing::Deviation | Spacing::EqualError => {}
    }
}

implements!(Spacing: Clone + Copy + Debug + PartialEq + Eq + AutoTraits);

fn breakpoints_new(largest: f64, segments: usize, spacing: Spacing) -> Breakpoints {
    Breakpoints::new(largest, segments, spacing)
}

fn breakpoints_points(this: &Breakpoints) -> impl ExactSizeIterator<Item = (f64, f64)> {
    Breakpoints::points(this)
}

fn breakpoints_worst_error(this: &Breakpoints) -> f64 {
    Breakpoints::worst_error(this)
}

implements!(Breakpoints: Clone + Debug + PartialEq + AutoTraits);

fn descending(point: &[f64]) -> Vec<usize> {
    safety_stock::polymatroid::descending(point)
}

fn rises(
    order: &[usize],
    weight: impl Fn(usize) -> f64,
    concave: impl Fn(f64) -> f64,
) -> impl Iterator<Item = (usize, f64)> {
    safety_stock::polymatroid::rises(order, weight, concave)
}

fn square_root_cut(weights: &[f64], point: &[f64]) -> Vec<f64> {
    safety_stock::polymatroid::square_root_cut(weights, point)
}
