//! The simplex tableau of an LP's last solve.

use highs_sys::{Highs_getBasicVariables, Highs_getBasisInverseRow, HighsInt, STATUS_ERROR};

use crate::{Col, Lp};

impl Lp {
    /// Each basic column with its position in the basis; none if there is no basis.
    pub fn basic_columns(&mut self) -> Vec<(usize, Col)> {
        let mut basic: Vec<HighsInt> = vec![-1; self.duals().len()];
        // SAFETY: there is one entry per row.
        if basic.is_empty()
            || unsafe { Highs_getBasicVariables(self.handle.raw(), basic.as_mut_ptr()) }
                == STATUS_ERROR
        {
            return Vec::new();
        }
        // A negative entry is a row's slack.
        let column = |(position, &index)| Some((position, Col::new(usize::try_from(index).ok()?)));
        basic.iter().enumerate().filter_map(column).collect()
    }

    /// The multipliers, by row, that add the rows up to the tableau's row at this position.
    pub fn basis_inverse_row(&mut self, position: usize) -> Vec<(usize, f64)> {
        let rows = self.duals().len();
        let (mut values, mut indices, mut count) = (vec![0.0; rows], vec![0; rows], 0);
        // SAFETY: both arrays have one entry per row; HiGHS checks the position and the basis.
        let status = unsafe {
            Highs_getBasisInverseRow(
                self.handle.raw(),
                position as HighsInt,
                values.as_mut_ptr(),
                &mut count,
                indices.as_mut_ptr(),
            )
        };
        let count = if status == STATUS_ERROR {
            0
        } else {
            count as usize
        };
        let entries = indices.iter().take(count);
        entries
            .map(|&row| (row as usize, values[row as usize]))
            .collect()
    }
}
