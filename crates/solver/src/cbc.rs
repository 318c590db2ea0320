//! A MIP solve on CBC, through its C interface: the safe crate hides the node count.
//!
//! CBC reports nothing until it returns, and only the deadline can end it early.

#![allow(unsafe_code)]

use std::ffi::{CStr, CString, c_int};
use std::sync::{Mutex, MutexGuard, PoisonError};

use coin_cbc_sys::{
    Cbc_Model, Cbc_deleteModel, Cbc_getBestPossibleObjValue, Cbc_getColSolution, Cbc_getNodeCount,
    Cbc_getObjValue, Cbc_isContinuousUnbounded, Cbc_isProvenInfeasible, Cbc_loadProblem,
    Cbc_newModel, Cbc_setInitialSolution, Cbc_setInteger, Cbc_setLogLevel, Cbc_setParameter,
    Cbc_solve, Cbc_status,
};

use crate::{Column, MipEvent, MipOptions, MipResult, MipStatus, Model};

/// CBC writes this or more where it has no value.
const NO_VALUE: f64 = 1e49;
const FINISHED: c_int = 0;
const STOPPED: c_int = 1;

/// CBC keeps its parser's state in globals, so a process may hold one model at a time.
static TURN: Mutex<()> = Mutex::new(());

struct Handle {
    raw: *mut Cbc_Model,
    /// The model's columns, without the one that holds its constant.
    columns: usize,
    _turn: MutexGuard<'static, ()>,
}

pub(crate) fn solve_mip(
    model: &Model,
    options: &MipOptions,
    start: Option<&[f64]>,
    on_event: &mut (dyn FnMut(MipEvent) + Send),
) -> MipResult {
    let mut handle = Handle::new(model);
    handle.configure(options);
    if let Some(start) = start.filter(|start| model.objective(start) < options.cutoff) {
        handle.start_from(start);
    }
    let result = handle.solve(model, options);
    // The listener may want to solve a model of its own.
    drop(handle);
    if let Some(values) = &result.values {
        let objective = model.objective(values);
        on_event(MipEvent::Solution { objective, values });
    }
    result
}

impl Handle {
    fn new(model: &Model) -> Self {
        // This column carries the constant, so that gaps are right. As an integer, it also keeps
        // CBC from a shortcut for LPs that ignores every parameter.
        let constant = Column {
            lower: 1.0,
            ..Column::binary(model.offset)
        };
        let columns: Vec<Column> = model.columns.iter().copied().chain([constant]).collect();
        let (mut starts, mut rows, mut factors) = (vec![0], Vec::new(), Vec::new());
        for entries in model.by_column().into_iter().chain([Vec::new()]) {
            rows.extend(entries.iter().map(|entry| entry.0 as c_int));
            factors.extend(entries.iter().map(|entry| entry.1));
            starts.push(rows.len() as c_int);
        }
        let finite = |value: f64| value.clamp(f64::MIN, f64::MAX);
        let of_columns =
            |get: fn(&Column) -> f64| Vec::from_iter(columns.iter().map(get).map(finite));
        let (lower, upper): (Vec<f64>, Vec<f64>) = (model.rows.iter())
            .map(|row| (finite(row.lower), finite(row.upper)))
            .unzip();
        let turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
        // SAFETY: each array has the length that its count implies, and CBC copies them all.
        let raw = unsafe {
            let raw = Cbc_newModel();
            Cbc_loadProblem(
                raw,
                columns.len() as c_int,
                model.rows.len() as c_int,
                starts.as_ptr(),
                rows.as_ptr(),
                factors.as_ptr(),
                of_columns(|column| column.lower).as_ptr(),
                of_columns(|column| column.upper).as_ptr(),
                of_columns(|column| column.cost).as_ptr(),
                lower.as_ptr(),
                upper.as_ptr(),
            );
            for index in (0..columns.len()).filter(|&index| columns[index].integer) {
                Cbc_setInteger(raw, index as c_int);
            }
            Cbc_setLogLevel(raw, 0);
            raw
        };
        Self {
            raw,
            columns: model.columns.len(),
            _turn: turn,
        }
    }

    fn set(&mut self, name: &CStr, value: impl ToString) {
        let value = CString::new(value.to_string()).unwrap_or_default();
        // SAFETY: both texts are NUL-terminated, and CBC copies them.
        unsafe { Cbc_setParameter(self.raw, name.as_ptr(), value.as_ptr()) };
    }

    fn configure(&mut self, options: &MipOptions) {
        self.set(c"log", 0);
        self.set(c"slog", 0);
        // Preprocessing and cutting planes each return wrong optima now and then.
        self.set(c"preprocess", "off");
        self.set(c"cuts", "off");
        self.set(c"increment", 1e-9);
        self.set(c"ratioGap", options.gap);
        // Zero would seed from the clock.
        let seed = options.seed % (i32::MAX as u64 - 1) + 1;
        self.set(c"randomSeed", seed);
        self.set(c"randomCbcSeed", seed);
        if options.threads > 1 {
            // From 100 up, the number selects other modes.
            self.set(c"threads", options.threads.min(99));
        }
        if options.cutoff.is_finite() {
            self.set(c"cutoff", options.cutoff);
        }
        if let Some(nodes) = options.node_limit {
            self.set(c"maxNodes", nodes.min(i32::MAX as u64));
        }
        let seconds = options.stop.seconds_left();
        if seconds.is_finite() {
            self.set(c"timeMode", "elapsed");
            self.set(c"seconds", seconds.clamp(1e-3, 1e9));
        }
    }

    fn start_from(&mut self, start: &[f64]) {
        let values = [&start[..self.columns], &[1.0]].concat();
        // SAFETY: there is one value per loaded column.
        unsafe { Cbc_setInitialSolution(self.raw, values.as_ptr()) };
    }

    fn solve(&mut self, model: &Model, options: &MipOptions) -> MipResult {
        // SAFETY: the model is live, and its solution has one value per loaded column.
        let (status, values, best_possible, is_infeasible, is_unbounded, nodes) = unsafe {
            Cbc_solve(self.raw);
            let point = Cbc_getColSolution(self.raw);
            // Without an incumbent, CBC hands back a fractional point.
            let has_point = !point.is_null() && Cbc_getObjValue(self.raw).abs() < NO_VALUE;
            (
                Cbc_status(self.raw),
                has_point.then(|| std::slice::from_raw_parts(point, self.columns).to_vec()),
                Cbc_getBestPossibleObjValue(self.raw),
                Cbc_isProvenInfeasible(self.raw) != 0,
                Cbc_isContinuousUnbounded(self.raw) != 0,
                Cbc_getNodeCount(self.raw),
            )
        };
        let values = values.filter(|values| model.admits(values));
        let objective = values
            .as_ref()
            .map_or(f64::INFINITY, |x| model.objective(x));
        let nothing = f64::NEG_INFINITY;
        let proven = Some(best_possible).filter(|bound| bound.abs() < NO_VALUE);
        let (status, bound) = match status {
            _ if is_unbounded => (MipStatus::Unbounded, nothing),
            FINISHED if values.is_some() => (MipStatus::Optimal, proven.unwrap_or(nothing)),
            STOPPED => (MipStatus::Stopped, proven.unwrap_or(nothing)),
            // An LP that ran out of time can pass for infeasible.
            _ if options.stop.is_due() => (MipStatus::Stopped, nothing),
            _ if !is_infeasible => (MipStatus::Failed, nothing),
            _ if options.cutoff.is_finite() => (MipStatus::CutOff, options.cutoff),
            _ => (MipStatus::Infeasible, f64::INFINITY),
        };
        MipResult {
            status,
            values,
            bound: bound.min(options.cutoff).min(objective),
            nodes: nodes.max(0) as u64,
        }
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        // SAFETY: the model is live and is not used again.
        unsafe { Cbc_deleteModel(self.raw) };
    }
}
