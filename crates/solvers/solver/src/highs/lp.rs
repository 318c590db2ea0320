//! A linear program that is changed and solved again from its last basis.

use highs_sys::{
    Highs_addCols, Highs_addRows, Highs_changeColsBoundsBySet, Highs_changeColsCostBySet,
    Highs_clearSolver, Highs_deleteColsByMask, Highs_deleteRowsByMask, Highs_getBasis,
    Highs_getSolution, Highs_setBasis, HighsInt, MODEL_STATUS_INFEASIBLE, MODEL_STATUS_MODEL_EMPTY,
    MODEL_STATUS_OBJECTIVE_BOUND, MODEL_STATUS_OPTIMAL, MODEL_STATUS_REACHED_ITERATION_LIMIT,
    MODEL_STATUS_REACHED_TIME_LIMIT, MODEL_STATUS_UNBOUNDED,
};

use super::handle::{Handle, Packed, accepted, count, field};
use crate::{Col, Column, Model, Row, SolverError, Stop};

/// The relaxation of a model: integrality is ignored.
pub struct Lp {
    pub(super) handle: Handle,
    objective: f64,
    values: Vec<f64>,
    reduced_costs: Vec<f64>,
    activities: Vec<f64>,
    duals: Vec<f64>,
    iterations: u64,
    presolve: &'static str,
}

#[derive(Clone, Debug)]
pub struct LpLimits {
    pub stop: Stop,
    /// The solve ends once the optimum is known to be above this.
    pub cutoff: f64,
    pub iterations: Option<u32>,
    /// Use the primal simplex, which suits a basis that is still feasible after columns were added.
    pub primal: bool,
}

impl LpLimits {
    pub fn until(stop: &Stop) -> Self {
        Self {
            stop: stop.clone(),
            cutoff: f64::INFINITY,
            iterations: None,
            primal: false,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LpStatus {
    Optimal,
    /// By a ray that was checked, or else by a second solve, from scratch and without presolve.
    Infeasible,
    /// The optimum is at least the cut-off.
    CutOff,
    Unbounded,
    /// The objective is an estimate, not a bound.
    IterationLimit,
    Stopped,
    /// Even a solve from scratch gave no answer. Nothing may be pruned on it.
    Failed,
}

/// Fits only an LP with the same rows and columns as the one that it came from.
#[derive(Clone, Debug)]
pub struct Basis {
    columns: Vec<HighsInt>,
    rows: Vec<HighsInt>,
}

impl Basis {
    /// The same basis for an LP that has since gained rows at its end, and now has `rows`.
    pub fn with_rows(mut self, rows: usize) -> Self {
        self.rows.resize(rows.max(self.rows.len()), BASIC);
        self
    }
}

const BASIC: HighsInt = 1;
const DUAL_SIMPLEX: i32 = 1;
const PRIMAL_SIMPLEX: i32 = 4;
const DEVEX: i32 = 1;

impl Lp {
    pub fn new(model: &Model) -> Result<Self, SolverError> {
        let (columns, rows) = (vec![0.0; model.columns.len()], vec![0.0; model.rows.len()]);
        Ok(Self {
            handle: Handle::new(model, |_| false)?,
            objective: model.offset,
            values: columns.clone(),
            reduced_costs: columns,
            activities: rows.clone(),
            duals: rows,
            iterations: 0,
            presolve: "choose",
        })
    }

    /// Suits many short solves with rows or columns changed in between: steepest-edge weights
    /// would be computed anew for each.
    pub fn tune_for_short_solves(&mut self) {
        self.handle.set("simplex_dual_edge_weight_strategy", DEVEX);
        self.presolve = "off";
        self.handle.set("presolve", self.presolve);
    }

    pub fn solve(&mut self, limits: &LpLimits) -> LpStatus {
        if limits.stop.is_due() {
            return LpStatus::Stopped;
        }
        let iterations = limits
            .iterations
            .and_then(|limit| i32::try_from(limit).ok());
        self.handle
            .set("simplex_iteration_limit", iterations.unwrap_or(i32::MAX));
        self.handle.set("objective_bound", limits.cutoff);
        let mut status = self.run(
            limits,
            if limits.primal {
                PRIMAL_SIMPLEX
            } else {
                DUAL_SIMPLEX
            },
        );
        if status == LpStatus::Failed {
            // SAFETY: the handle is live.
            unsafe { Highs_clearSolver(self.handle.raw()) };
            status = self.run(limits, DUAL_SIMPLEX);
        }
        if status == LpStatus::Infeasible && !self.has_farkas_proof() {
            // SAFETY: the handle is live.
            unsafe { Highs_clearSolver(self.handle.raw()) };
            self.handle.set("presolve", "off");
            status = self.run(limits, DUAL_SIMPLEX);
            self.handle.set("presolve", self.presolve);
        }
        if matches!(status, LpStatus::Optimal | LpStatus::IterationLimit) {
            self.read_solution();
        }
        status
    }

    fn run(&mut self, limits: &LpLimits, strategy: i32) -> LpStatus {
        self.handle.set("simplex_strategy", strategy);
        let status = self.handle.run(1, &limits.stop);
        self.iterations += self.handle.whole_info(c"simplex_iteration_count").max(0) as u64;
        match status {
            MODEL_STATUS_OPTIMAL | MODEL_STATUS_MODEL_EMPTY => LpStatus::Optimal,
            MODEL_STATUS_INFEASIBLE => LpStatus::Infeasible,
            MODEL_STATUS_OBJECTIVE_BOUND => LpStatus::CutOff,
            MODEL_STATUS_UNBOUNDED => LpStatus::Unbounded,
            MODEL_STATUS_REACHED_ITERATION_LIMIT => LpStatus::IterationLimit,
            MODEL_STATUS_REACHED_TIME_LIMIT => LpStatus::Stopped,
            _ => LpStatus::Failed,
        }
    }

    fn read_solution(&mut self) {
        self.objective = self.handle.real_info(c"objective_function_value");
        // SAFETY: every change of shape keeps these vectors as long as HiGHS's own.
        unsafe {
            Highs_getSolution(
                self.handle.raw(),
                self.values.as_mut_ptr(),
                self.reduced_costs.as_mut_ptr(),
                self.activities.as_mut_ptr(),
                self.duals.as_mut_ptr(),
            );
        }
    }

    pub fn objective(&self) -> f64 {
        self.objective
    }

    pub fn values(&self) -> &[f64] {
        &self.values
    }

    pub fn reduced_costs(&self) -> &[f64] {
        &self.reduced_costs
    }

    pub fn activities(&self) -> &[f64] {
        &self.activities
    }

    /// Positive on a row held at its lower side, negative at its upper side.
    pub fn duals(&self) -> &[f64] {
        &self.duals
    }

    /// Simplex iterations over all solves.
    pub fn iterations(&self) -> u64 {
        self.iterations
    }

    pub fn add_rows(&mut self, rows: &[Row]) -> Result<(), SolverError> {
        let matrix = Packed::rows(rows);
        // SAFETY: each array has the length that is passed for it; HiGHS checks the indices.
        let status = unsafe {
            Highs_addRows(
                self.handle.raw(),
                count(rows),
                field(rows, |row| row.lower).as_ptr(),
                field(rows, |row| row.upper).as_ptr(),
                count(&matrix.values),
                matrix.starts.as_ptr(),
                matrix.indices.as_ptr(),
                matrix.values.as_ptr(),
            )
        };
        accepted(status, "add rows")?;
        self.duals.resize(self.duals.len() + rows.len(), 0.0);
        self.activities.resize(self.duals.len(), 0.0);
        Ok(())
    }

    /// Adds columns, each with its entries by row position.
    #[doc(hidden)]
    pub fn add_columns(
        &mut self,
        columns: &[(Column, Vec<(usize, f64)>)],
    ) -> Result<(), SolverError> {
        let mut matrix = Packed::default();
        for (_, entries) in columns {
            matrix.push(entries.iter().copied());
        }
        // SAFETY: each array has the length that is passed for it; HiGHS checks the indices.
        let status = unsafe {
            Highs_addCols(
                self.handle.raw(),
                count(columns),
                field(columns, |(column, _)| column.cost).as_ptr(),
                field(columns, |(column, _)| column.lower).as_ptr(),
                field(columns, |(column, _)| column.upper).as_ptr(),
                count(&matrix.values),
                matrix.starts.as_ptr(),
                matrix.indices.as_ptr(),
                matrix.values.as_ptr(),
            )
        };
        accepted(status, "add columns")?;
        self.values.resize(self.values.len() + columns.len(), 0.0);
        self.reduced_costs.resize(self.values.len(), 0.0);
        Ok(())
    }

    /// Deletes the rows whose position is refused; the others close up in order.
    pub fn retain_rows(&mut self, keep: impl Fn(usize) -> bool) -> Result<(), SolverError> {
        let mut mask = deletion_mask(self.duals.len(), &keep);
        // SAFETY: the mask has one entry per row.
        let status = unsafe { Highs_deleteRowsByMask(self.handle.raw(), mask.as_mut_ptr()) };
        accepted(status, "delete rows")?;
        close_up([&mut self.duals, &mut self.activities], &keep);
        Ok(())
    }

    /// Deletes the columns whose position is refused; the others close up in order.
    #[doc(hidden)]
    pub fn retain_columns(&mut self, keep: impl Fn(usize) -> bool) -> Result<(), SolverError> {
        let mut mask = deletion_mask(self.values.len(), &keep);
        // SAFETY: the mask has one entry per column.
        let status = unsafe { Highs_deleteColsByMask(self.handle.raw(), mask.as_mut_ptr()) };
        accepted(status, "delete columns")?;
        close_up([&mut self.values, &mut self.reduced_costs], &keep);
        Ok(())
    }

    /// Takes (column, lower, upper), each column at most once.
    pub fn set_bounds(&mut self, bounds: &[(Col, f64, f64)]) -> Result<(), SolverError> {
        if bounds.is_empty() {
            return Ok(());
        }
        let set: Vec<HighsInt> = bounds
            .iter()
            .map(|bound| bound.0.index() as HighsInt)
            .collect();
        // SAFETY: the three arrays are equally long; HiGHS checks the indices.
        let status = unsafe {
            Highs_changeColsBoundsBySet(
                self.handle.raw(),
                count(bounds),
                set.as_ptr(),
                field(bounds, |bound| bound.1).as_ptr(),
                field(bounds, |bound| bound.2).as_ptr(),
            )
        };
        accepted(status, "change bounds")
    }

    /// Takes each column at most once.
    #[doc(hidden)]
    pub fn set_costs(&mut self, costs: &[(Col, f64)]) -> Result<(), SolverError> {
        if costs.is_empty() {
            return Ok(());
        }
        let set: Vec<HighsInt> = costs
            .iter()
            .map(|cost| cost.0.index() as HighsInt)
            .collect();
        let values = field(costs, |cost| cost.1);
        // SAFETY: the two arrays are equally long; HiGHS checks the indices.
        let status = unsafe {
            Highs_changeColsCostBySet(
                self.handle.raw(),
                count(costs),
                set.as_ptr(),
                values.as_ptr(),
            )
        };
        accepted(status, "change costs")
    }

    /// The basis of the last solve.
    pub fn basis(&mut self) -> Basis {
        let mut basis = Basis {
            columns: vec![0; self.values.len()],
            rows: vec![0; self.duals.len()],
        };
        if self.handle.whole_info(c"basis_validity") != 0 {
            // SAFETY: a valid basis has one entry per column and per row.
            unsafe {
                Highs_getBasis(
                    self.handle.raw(),
                    basis.columns.as_mut_ptr(),
                    basis.rows.as_mut_ptr(),
                )
            };
        } else {
            basis.columns.clear();
        }
        basis
    }

    /// Starts the next solve from this basis, if it still fits.
    pub fn set_basis(&mut self, basis: &Basis) {
        if basis.columns.len() == self.values.len() && basis.rows.len() == self.duals.len() {
            // SAFETY: the lengths were just checked. A refused basis only costs iterations.
            unsafe {
                Highs_setBasis(
                    self.handle.raw(),
                    basis.columns.as_ptr(),
                    basis.rows.as_ptr(),
                )
            };
        }
    }
}

fn deletion_mask(length: usize, keep: impl Fn(usize) -> bool) -> Vec<HighsInt> {
    (0..length)
        .map(|position| (!keep(position)).into())
        .collect()
}

fn close_up(vectors: [&mut Vec<f64>; 2], keep: impl Fn(usize) -> bool) {
    for vector in vectors {
        let mut positions = 0..;
        vector.retain(|_| positions.next().is_some_and(&keep));
    }
}
