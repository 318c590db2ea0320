//! Checks the ray with which HiGHS backs a verdict of "infeasible".

use std::ptr::null_mut;

use highs_sys::{
    Highs_getColsByRange, Highs_getDualRay, Highs_getNumNz, Highs_getRowsByRange, HighsInt,
    STATUS_ERROR,
};

use crate::Lp;

/// A multiplier or a coefficient below this share of the largest multiplier is rounding.
const NOISE: f64 = 1e-9;
/// The share of their terms by which two sums must differ.
const MARGIN: f64 = 1e-13;

/// The least and the most of a sum, and the size of its terms.
#[derive(Default)]
struct Range {
    least: f64,
    most: f64,
    size: f64,
}

impl Range {
    fn add(&mut self, factor: f64, lower: f64, upper: f64) {
        if factor != 0.0 {
            let ends = [factor * lower, factor * upper];
            self.least += ends[0].min(ends[1]);
            self.most += ends[0].max(ends[1]);
            self.size +=
                (ends.iter().filter(|end| end.is_finite())).fold(0.0, |sum, end| sum + end.abs());
        }
    }

    fn misses(&self, other: &Self) -> bool {
        let margin = MARGIN * (self.size + other.size);
        self.least > other.most + margin || other.least > self.most + margin
    }
}

impl Lp {
    /// Whether the last solve left weights for the rows whose sum no columns within bounds can meet.
    pub(super) fn has_farkas_proof(&mut self) -> bool {
        let Some(mut ray) = self.dual_ray() else {
            return false;
        };
        let noise = NOISE
            * ray
                .iter()
                .fold(0.0, |most: f64, weight| most.max(weight.abs()));
        (ray.iter_mut().filter(|weight| weight.abs() <= noise)).for_each(|weight| *weight = 0.0);
        let both = self
            .range_of_rows(&ray)
            .zip(self.range_of_columns(&ray, noise));
        both.is_some_and(|(rows, columns)| rows.misses(&columns))
    }

    fn dual_ray(&mut self) -> Option<Vec<f64>> {
        let (mut ray, mut has_ray) = (vec![0.0; self.duals().len()], 0);
        // Asked for a ray that it lacks, HiGHS would solve another LP. So it is first asked whether.
        for values in [null_mut(), ray.as_mut_ptr()] {
            // SAFETY: the array is null, or has one entry per row.
            let status = unsafe { Highs_getDualRay(self.handle.raw(), &mut has_ray, values) };
            (status != STATUS_ERROR && has_ray != 0).then_some(())?;
        }
        Some(ray)
    }

    fn range_of_rows(&mut self, ray: &[f64]) -> Option<Range> {
        let [mut lower, mut upper] = [(); 2].map(|()| vec![0.0; ray.len()]);
        let (mut rows, mut entries) = (0, 0);
        // SAFETY: both arrays have one entry per row; HiGHS skips those that are null.
        let status = unsafe {
            Highs_getRowsByRange(
                self.handle.raw(),
                0,
                ray.len() as HighsInt - 1,
                &mut rows,
                lower.as_mut_ptr(),
                upper.as_mut_ptr(),
                &mut entries,
                null_mut(),
                null_mut(),
                null_mut(),
            )
        };
        let mut range = Range::default();
        for (row, &weight) in ray.iter().enumerate() {
            range.add(weight, lower[row], upper[row]);
        }
        (status != STATUS_ERROR).then_some(range)
    }

    fn range_of_columns(&mut self, ray: &[f64], noise: f64) -> Option<Range> {
        let count = self.values().len();
        // SAFETY: the handle is live.
        let mut entries = unsafe { Highs_getNumNz(self.handle.raw()) };
        let [mut lower, mut upper] = [(); 2].map(|()| vec![0.0; count]);
        let (mut starts, mut columns) = (vec![entries; count + 1], 0);
        let (mut rows, mut values) = (vec![0; entries as usize], vec![0.0; entries as usize]);
        // SAFETY: each array has room for all columns, or for all entries; the costs are skipped.
        let status = unsafe {
            Highs_getColsByRange(
                self.handle.raw(),
                0,
                count as HighsInt - 1,
                &mut columns,
                null_mut(),
                lower.as_mut_ptr(),
                upper.as_mut_ptr(),
                &mut entries,
                starts.as_mut_ptr(),
                rows.as_mut_ptr(),
                values.as_mut_ptr(),
            )
        };
        (status != STATUS_ERROR).then_some(())?;
        let mut range = Range::default();
        for (col, ends) in starts.windows(2).enumerate() {
            let entries = ends[0] as usize..ends[1] as usize;
            let factor: f64 = entries.map(|at| ray[rows[at] as usize] * values[at]).sum();
            if factor.abs() > noise || (upper[col] - lower[col]).is_finite() {
                range.add(factor, lower[col], upper[col]);
            }
        }
        Some(range)
    }
}

#[cfg(test)]
mod tests {
    use crate::{Column, Lp, LpLimits, LpStatus, Model, Row, Stop};

    #[test]
    fn only_an_lp_without_a_point_has_a_proof() {
        let mut model = Model::default();
        let [x, y] =
            [4.0, f64::INFINITY].map(|most| model.add_column(Column::continuous(1.0, most)));
        model
            .rows
            .push(Row::at_least(vec![(x, 1.0), (y, 1.0)], 6.0));
        model
            .rows
            .push(Row::at_most(vec![(x, -1.0), (y, 2.0)], 0.0));
        let (mut lp, limits) = (Lp::new(&model).unwrap(), LpLimits::until(&Stop::default()));
        lp.tune_for_short_solves();
        assert_eq!(lp.solve(&limits), LpStatus::Optimal);
        assert!(!lp.has_farkas_proof());
        let holds = |lp: &mut Lp| {
            let rows = lp.range_of_rows(&[2.0, -1.0]).unwrap();
            rows.misses(&lp.range_of_columns(&[2.0, -1.0], 1e-9).unwrap())
        };
        assert!(!holds(&mut lp), "exactly enough room");
        lp.set_bounds(&[(x, 0.0, 3.9)]).unwrap();
        assert_eq!(lp.solve(&limits), LpStatus::Infeasible);
        assert!(holds(&mut lp) && lp.has_farkas_proof());
    }
}
