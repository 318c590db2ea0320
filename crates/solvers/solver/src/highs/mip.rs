//! A MIP solve on HiGHS, with its solutions and bounds reported on the way.

use std::ffi::{c_char, c_int, c_void};
use std::ptr::{null, null_mut};
use std::sync::{Mutex, PoisonError};

use highs_sys::{
    Highs_getInt64InfoValue, Highs_getSolution, Highs_setCallback, Highs_setSolution,
    Highs_startCallback, HighsCallbackDataIn, HighsCallbackDataOut, HighsInt,
    MODEL_STATUS_INFEASIBLE, MODEL_STATUS_OBJECTIVE_BOUND, MODEL_STATUS_OPTIMAL,
    MODEL_STATUS_REACHED_INTERRUPT, MODEL_STATUS_REACHED_ITERATION_LIMIT,
    MODEL_STATUS_REACHED_SOLUTION_LIMIT, MODEL_STATUS_REACHED_TIME_LIMIT, MODEL_STATUS_UNBOUNDED,
    MODEL_STATUS_UNBOUNDED_OR_INFEASIBLE, SOLUTION_STATUS_FEASIBLE,
    kHighsCallbackMipImprovingSolution, kHighsCallbackMipInterrupt,
};

use super::handle::Handle;
use crate::{MipEvent, MipOptions, MipResult, MipStatus, Model, SolverError};

/// HiGHS's own `small_matrix_value`, and the entries that are too near it to be safe.
const DEFAULT_SMALL_VALUE: f64 = 1e-9;
const TINY_ENTRY: f64 = 1e-7;

/// Behind a lock, as HiGHS may call back from any of its threads.
struct Listener<'a> {
    options: &'a MipOptions,
    columns: usize,
    bound: f64,
    on_event: &'a mut (dyn FnMut(MipEvent) + Send),
}

pub(crate) fn solve_mip(
    model: &Model,
    options: &MipOptions,
    start: Option<&[f64]>,
    on_event: &mut (dyn FnMut(MipEvent) + Send),
) -> Result<MipResult, SolverError> {
    let columns = model.columns.len();
    let listener = Mutex::new(Listener {
        options,
        columns,
        bound: f64::NEG_INFINITY,
        on_event,
    });
    let mut handle = Handle::new(model, |column| column.integer)?;
    configure(&mut handle, options);
    // The MIP search also takes this threshold as its epsilon, and below the default it has pruned
    // an optimum. So only a model with entries near the default keeps the lower one.
    if !has_tiny_entries(model) {
        handle.set("small_matrix_value", DEFAULT_SMALL_VALUE);
    }
    if let Some(start) = start.filter(|start| start.len() == columns) {
        // SAFETY: one value per column; HiGHS skips the null arrays. A refusal only loses a hint.
        unsafe { Highs_setSolution(handle.raw(), start.as_ptr(), null(), null(), null()) };
    }
    // SAFETY: the listener outlives the handle, and `report` casts it back to its own type.
    unsafe {
        Highs_setCallback(
            handle.raw(),
            Some(report),
            (&raw const listener).cast_mut().cast(),
        );
        Highs_startCallback(handle.raw(), kHighsCallbackMipImprovingSolution);
        Highs_startCallback(handle.raw(), kHighsCallbackMipInterrupt);
    }
    let mut status = handle.run(options.threads, &options.stop);
    // Presolve's reductions are where HiGHS errs, so its verdict alone is no proof.
    if status == MODEL_STATUS_INFEASIBLE && nodes(&mut handle) <= 0 {
        handle.set("presolve", "off");
        status = handle.run(options.threads, &options.stop);
    }
    let result = read_result(&mut handle, model, options, status);
    drop(handle);
    // HiGHS can call a start optimal although its own bound shows room for a better point.
    if start.is_some()
        && result.status == MipStatus::Optimal
        && !is_within_gap(&result, model, options)
    {
        let listener = listener
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner);
        return solve_mip(model, options, None, listener.on_event);
    }
    Ok(result)
}

fn has_tiny_entries(model: &Model) -> bool {
    let mut terms = model.rows.iter().flat_map(|row| &row.terms);
    terms.any(|term| term.1 != 0.0 && term.1.abs() < TINY_ENTRY)
}

fn is_within_gap(result: &MipResult, model: &Model, options: &MipOptions) -> bool {
    result.values.as_ref().is_some_and(|values| {
        let objective = model.objective(values);
        objective - result.bound <= (options.gap + 1e-5) * objective.abs().max(1.0)
    })
}

fn configure(handle: &mut Handle, options: &MipOptions) {
    handle.set("mip_rel_gap", options.gap);
    handle.set("mip_abs_gap", 0.0);
    handle.set("random_seed", (options.seed % i32::MAX as u64) as i32);
    handle.set("objective_bound", options.cutoff);
    if let Some(nodes) = options.node_limit {
        handle.set("mip_max_nodes", i32::try_from(nodes).unwrap_or(i32::MAX));
    }
}

/// Negative unless the MIP solver ran.
fn nodes(handle: &mut Handle) -> i64 {
    let mut nodes = -1;
    // SAFETY: the name is NUL-terminated and `nodes` outlives the call.
    unsafe { Highs_getInt64InfoValue(handle.raw(), c"mip_node_count".as_ptr(), &mut nodes) };
    nodes
}

fn read_result(
    handle: &mut Handle,
    model: &Model,
    options: &MipOptions,
    status: HighsInt,
) -> MipResult {
    // Without a point, HiGHS would hand back zeros.
    let has_point = handle.whole_info(c"primal_solution_status") == SOLUTION_STATUS_FEASIBLE;
    let values = has_point.then(|| {
        let mut values = vec![0.0; model.columns.len()];
        // SAFETY: one entry per column; HiGHS skips the arrays that are null.
        unsafe {
            Highs_getSolution(
                handle.raw(),
                values.as_mut_ptr(),
                null_mut(),
                null_mut(),
                null_mut(),
            )
        };
        values
    });
    let objective = values
        .as_ref()
        .map_or(f64::INFINITY, |values| model.objective(values));
    let nothing_left = if options.cutoff.is_finite() {
        MipStatus::CutOff
    } else {
        MipStatus::Infeasible
    };
    let status = match status {
        MODEL_STATUS_OPTIMAL if objective > options.cutoff => MipStatus::CutOff,
        MODEL_STATUS_OPTIMAL => MipStatus::Optimal,
        MODEL_STATUS_INFEASIBLE | MODEL_STATUS_OBJECTIVE_BOUND => nothing_left,
        MODEL_STATUS_UNBOUNDED_OR_INFEASIBLE if model.has_floor() => nothing_left,
        MODEL_STATUS_UNBOUNDED => MipStatus::Unbounded,
        MODEL_STATUS_REACHED_TIME_LIMIT
        | MODEL_STATUS_REACHED_ITERATION_LIMIT
        | MODEL_STATUS_REACHED_SOLUTION_LIMIT
        | MODEL_STATUS_REACHED_INTERRUPT => MipStatus::Stopped,
        _ => MipStatus::Failed,
    };
    let nodes = nodes(handle);
    // The dual bound reads 0 unless the MIP solver ran, which the node count tells.
    let searched = nodes >= 0 && model.columns.iter().any(|column| column.integer);
    let bound = match status {
        MipStatus::Infeasible => f64::INFINITY,
        MipStatus::Optimal if !searched => objective,
        MipStatus::Optimal | MipStatus::Stopped | MipStatus::CutOff if searched && has_point => {
            handle.real_info(c"mip_dual_bound")
        }
        MipStatus::Stopped if searched => handle.real_info(c"mip_dual_bound"),
        MipStatus::CutOff => options.cutoff,
        _ => f64::NEG_INFINITY,
    };
    // Under a cut-off, HiGHS's bound says nothing of the points above it.
    let bound = if bound.is_nan() {
        f64::NEG_INFINITY
    } else {
        bound.min(options.cutoff).min(objective)
    };
    // With a point above the cut-off, HiGHS may stop on the gap before it has excluded the rest.
    let is_excluded = bound >= options.cutoff - 1e-6 * options.cutoff.abs().max(1.0);
    let status = match status {
        MipStatus::CutOff if !is_excluded => MipStatus::Optimal,
        other => other,
    };
    MipResult {
        status,
        values,
        bound,
        nodes: nodes.max(0) as u64,
    }
}

unsafe extern "C" fn report(
    kind: c_int,
    _message: *const c_char,
    out: *const HighsCallbackDataOut,
    back: *mut HighsCallbackDataIn,
    listener: *mut c_void,
) {
    // SAFETY: `listener` is the one that `solve_mip` registered; the others are HiGHS's or null.
    let (listener, out, back) = unsafe {
        (
            &*listener.cast::<Mutex<Listener>>(),
            out.as_ref(),
            back.as_mut(),
        )
    };
    let mut listener = listener.lock().unwrap_or_else(PoisonError::into_inner);
    let Some(out) = out else { return };
    if kind == kHighsCallbackMipImprovingSolution {
        if !out.mip_solution.is_null() && out.mip_solution_size as usize == listener.columns {
            // SAFETY: HiGHS states the length, and keeps the array until this call returns.
            let values = unsafe { std::slice::from_raw_parts(out.mip_solution, listener.columns) };
            (listener.on_event)(MipEvent::Solution {
                objective: out.objective_function_value,
                values,
            });
        }
        return;
    }
    let bound = out.mip_dual_bound.min(listener.options.cutoff);
    if out.mip_dual_bound.is_finite() && bound > listener.bound {
        listener.bound = bound;
        (listener.on_event)(MipEvent::Bound(bound));
    }
    if let Some(back) = back {
        back.user_interrupt = listener.options.stop.is_due().into();
    }
}
