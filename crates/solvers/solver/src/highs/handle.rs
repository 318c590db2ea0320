//! One HiGHS object with a model in it.

use std::cell::Cell;
use std::ffi::{CStr, c_void};

use highs_sys::{
    Highs_getDoubleInfoValue, Highs_getIntInfoValue, Highs_getModelStatus, Highs_passMip,
    Highs_resetGlobalScheduler, Highs_run, Highs_zeroAllClocks, HighsInt, MATRIX_FORMAT_ROW_WISE,
    MODEL_STATUS_SOLVE_ERROR, OBJECTIVE_SENSE_MINIMIZE, STATUS_ERROR,
};

use crate::{Column, Model, Row, SolverError, Stop};

thread_local! {
    /// HiGHS keeps one scheduler per calling thread, and refuses a run that wants another size.
    static SCHEDULER_THREADS: Cell<usize> = const { Cell::new(0) };
}

pub(super) struct Handle(highs::Model);

/// Sparse vectors laid end to end, as the C interface takes them.
#[derive(Default)]
pub(super) struct Packed {
    pub starts: Vec<HighsInt>,
    pub indices: Vec<HighsInt>,
    pub values: Vec<f64>,
}

impl Packed {
    pub fn rows(rows: &[Row]) -> Self {
        let mut packed = Self::default();
        for row in rows {
            packed.push(row.terms.iter().map(|&(col, factor)| (col.index(), factor)));
        }
        packed
    }

    pub fn push(&mut self, entries: impl Iterator<Item = (usize, f64)>) {
        self.starts.push(count(&self.values));
        for (index, value) in entries.filter(|&(_, value)| value != 0.0) {
            self.indices.push(index as HighsInt);
            self.values.push(value);
        }
    }
}

pub(super) fn count<T>(items: &[T]) -> HighsInt {
    items.len() as HighsInt
}

pub(super) fn field<T>(items: &[T], get: impl Fn(&T) -> f64) -> Vec<f64> {
    items.iter().map(get).collect()
}

pub(super) fn accepted(status: HighsInt, action: &'static str) -> Result<(), SolverError> {
    if status == STATUS_ERROR {
        Err(SolverError::Refused(action))
    } else {
        Ok(())
    }
}

impl Handle {
    pub fn new(model: &Model, is_integer: impl Fn(&Column) -> bool) -> Result<Self, SolverError> {
        let mut handle = Self(highs::Model::new(highs::ColProblem::default()));
        // The default drops entries below 1e-9, which would change rows behind a bound's back.
        handle.set("small_matrix_value", 1e-12);
        let (columns, rows) = (&model.columns, &model.rows);
        let matrix = Packed::rows(rows);
        let kinds: Vec<HighsInt> = columns
            .iter()
            .map(|column| is_integer(column).into())
            .collect();
        // SAFETY: each array has the length that is passed for it, and HiGHS copies them all.
        let status = unsafe {
            Highs_passMip(
                handle.raw(),
                count(columns),
                count(rows),
                count(&matrix.values),
                MATRIX_FORMAT_ROW_WISE,
                OBJECTIVE_SENSE_MINIMIZE,
                model.offset,
                field(columns, |column| column.cost).as_ptr(),
                field(columns, |column| column.lower).as_ptr(),
                field(columns, |column| column.upper).as_ptr(),
                field(rows, |row| row.lower).as_ptr(),
                field(rows, |row| row.upper).as_ptr(),
                matrix.starts.as_ptr(),
                matrix.indices.as_ptr(),
                matrix.values.as_ptr(),
                if kinds.contains(&1) {
                    kinds.as_ptr()
                } else {
                    std::ptr::null()
                },
            )
        };
        accepted(status, "load a model").map(|()| handle)
    }

    pub fn raw(&mut self) -> *mut c_void {
        self.0.as_mut_ptr()
    }

    pub fn set(&mut self, option: &str, value: impl highs::HighsOptionValue) {
        if self.0.try_set_option(option, value).is_err() {
            tracing::warn!("HiGHS refused a value for its option {option}");
        }
    }

    /// Solves, and returns HiGHS's model status.
    pub fn run(&mut self, threads: usize, stop: &Stop) -> HighsInt {
        self.set("threads", threads as i32);
        self.set("time_limit", stop.seconds_left().max(1e-6));
        let previous = SCHEDULER_THREADS.replace(threads);
        // SAFETY: the handle is live, and no solve is running on this thread.
        unsafe {
            if previous != 0 && previous != threads {
                Highs_resetGlobalScheduler(1);
            }
            // The time limit would otherwise count all earlier solves of this object.
            Highs_zeroAllClocks(self.raw());
            match Highs_run(self.raw()) {
                STATUS_ERROR => MODEL_STATUS_SOLVE_ERROR,
                _ => Highs_getModelStatus(self.raw()),
            }
        }
    }

    pub fn real_info(&mut self, name: &CStr) -> f64 {
        let mut value = f64::NAN;
        // SAFETY: the name is NUL-terminated and `value` outlives the call.
        unsafe { Highs_getDoubleInfoValue(self.raw(), name.as_ptr(), &mut value) };
        value
    }

    pub fn whole_info(&mut self, name: &CStr) -> HighsInt {
        let mut value = 0;
        // SAFETY: the name is NUL-terminated and `value` outlives the call.
        unsafe { Highs_getIntInfoValue(self.raw(), name.as_ptr(), &mut value) };
        value
    }
}
