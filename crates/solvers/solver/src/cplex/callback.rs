//! CPLEX's generic callback: progress goes out, and candidates are accepted or refused.

use std::ffi::{c_int, c_void};
use std::sync::{Mutex, PoisonError};

use super::library::{Context, Functions};
use super::problem::{INFINITE, PackedRows, accepted, count};
use crate::{LazyRows, MipEvent, Model, Rejection, SolverError};

pub(super) const PROGRESS: i64 = 0x10;
pub(super) const CANDIDATE: i64 = 0x20;
const BEST_OBJECTIVE: c_int = 3;
const BEST_BOUND: c_int = 4;
const CHECK_FEASIBILITY: c_int = 0;

/// Behind a lock, as CPLEX calls back from all its threads.
pub(super) struct Listener<'a> {
    functions: &'static Functions,
    model: &'a Model,
    lazy: &'a mut dyn LazyRows,
    cutoff: f64,
    objective: f64,
    bound: f64,
    pub failure: Option<SolverError>,
}

impl<'a> Listener<'a> {
    pub fn new(
        functions: &'static Functions,
        model: &'a Model,
        lazy: &'a mut dyn LazyRows,
        cutoff: f64,
    ) -> Self {
        Self {
            functions,
            model,
            lazy,
            cutoff,
            objective: f64::INFINITY,
            bound: f64::NEG_INFINITY,
            failure: None,
        }
    }

    fn report(&mut self, call: &Call) -> Result<(), SolverError> {
        let objective = call.info(BEST_OBJECTIVE).unwrap_or(f64::INFINITY);
        if objective < self.objective {
            self.objective = objective;
            let values = &call.point(self.functions.incumbent, self.model)?;
            let objective = self.model.objective(values);
            self.lazy.on_event(MipEvent::Solution { objective, values });
        }
        let bound = call
            .info(BEST_BOUND)
            .map(|bound| bound.min(self.cutoff).min(objective));
        if let Some(bound) = bound.filter(|&bound| bound > self.bound) {
            self.bound = bound;
            self.lazy.on_event(MipEvent::Bound(bound));
        }
        Ok(())
    }

    fn check(&mut self, call: &Call) -> Result<(), SolverError> {
        let values = call.point(self.functions.candidate, self.model)?;
        let Some(Rejection { rows, repaired }) = self.lazy.check(&values)? else {
            return Ok(());
        };
        call.reject(&PackedRows::new(&rows))?;
        repaired.map_or(Ok(()), |values| call.post(&values, self.model))
    }
}

/// One call of the callback, during which its context is live.
struct Call {
    functions: &'static Functions,
    context: Context,
}

type ReadPoint = unsafe extern "C" fn(Context, *mut f64, c_int, c_int, *mut f64) -> c_int;

impl Call {
    fn info(&self, what: c_int) -> Option<f64> {
        let mut value = f64::NAN;
        // SAFETY: `value` outlives the call.
        let code = unsafe { (self.functions.real_info)(self.context, what, &mut value) };
        (code == 0 && value.abs() < INFINITE).then_some(value)
    }

    fn point(&self, read: ReadPoint, model: &Model) -> Result<Vec<f64>, SolverError> {
        let (mut values, mut objective) = (vec![0.0; model.columns.len()], 0.0);
        let last = count(&values) - 1;
        // SAFETY: there is room for every column.
        let code = unsafe { read(self.context, values.as_mut_ptr(), 0, last, &mut objective) };
        accepted(code, "show its point").map(|()| values)
    }

    fn reject(&self, rows: &PackedRows) -> Result<(), SolverError> {
        // SAFETY: each array has the length that is passed for it; CPLEX checks the indices.
        let code = unsafe {
            (self.functions.reject)(
                self.context,
                count(&rows.sides),
                count(&rows.factors),
                rows.sides.as_ptr(),
                rows.senses.as_ptr(),
                rows.starts.as_ptr(),
                rows.indices.as_ptr(),
                rows.factors.as_ptr(),
            )
        };
        accepted(code, "add lazy rows")
    }

    fn post(&self, values: &[f64], model: &Model) -> Result<(), SolverError> {
        let indices: Vec<c_int> = (0..count(values)).collect();
        // SAFETY: there are as many indices as values.
        let code = unsafe {
            (self.functions.post_point)(
                self.context,
                count(values),
                indices.as_ptr(),
                values.as_ptr(),
                model.objective(values),
                CHECK_FEASIBILITY,
            )
        };
        accepted(code, "take a point")
    }
}

/// # Safety
/// `listener` must point to a live `Mutex<Listener>`, and the others must be CPLEX's.
pub(super) unsafe extern "C" fn on_call(
    context: Context,
    kind: i64,
    listener: *mut c_void,
) -> c_int {
    // SAFETY: the caller's promise.
    let listener = unsafe { &*listener.cast::<Mutex<Listener>>() };
    let mut listener = listener.lock().unwrap_or_else(PoisonError::into_inner);
    let call = Call {
        functions: listener.functions,
        context,
    };
    let outcome = match kind {
        CANDIDATE => listener.check(&call),
        _ => listener.report(&call),
    };
    // Anything but zero ends the solve.
    let code = outcome.is_err().into();
    listener.failure = listener.failure.take().or(outcome.err());
    code
}
