//! A MIP solve on CBC, through the `coin_cbc` crate.
//!
//! CBC reports nothing until it returns, and only the deadline can end it early. The crate does
//! not give its node count, so that reads zero.

use std::ffi::{CStr, CString, c_int};
use std::fmt::Display;
use std::sync::{Mutex, PoisonError};

use coin_cbc::raw::{Model as Cbc, Status};

use crate::{Column, MipEvent, MipOptions, MipResult, MipStatus, Model};

/// CBC writes this or more where it has no value.
const NO_VALUE: f64 = 1e49;

/// CBC keeps its parser's state in globals, so a process may hold one model at a time.
static TURN: Mutex<()> = Mutex::new(());

pub(crate) fn solve_mip(
    model: &Model,
    options: &MipOptions,
    start: Option<&[f64]>,
    on_event: &mut (dyn FnMut(MipEvent) + Send),
) -> MipResult {
    // The turn ends before the listener is told, as that may want to solve a model of its own.
    let result = {
        let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
        let mut cbc = load(model);
        configure(&mut cbc, options);
        if let Some(start) = start.filter(|start| model.objective(start) < options.cutoff) {
            cbc.set_initial_solution(&[start, &[1.0]].concat());
        }
        cbc.solve();
        read_result(&cbc, model, options)
    };
    if let Some(values) = &result.values {
        let objective = model.objective(values);
        on_event(MipEvent::Solution { objective, values });
    }
    result
}

fn load(model: &Model) -> Cbc {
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
    let of_columns = |get: fn(&Column) -> f64| Vec::from_iter(columns.iter().map(get).map(finite));
    let (lower, upper): (Vec<f64>, Vec<f64>) = (model.rows.iter())
        .map(|row| (finite(row.lower), finite(row.upper)))
        .unzip();

    let mut cbc = Cbc::new();
    cbc.load_problem(
        columns.len(),
        model.rows.len(),
        &starts,
        &rows,
        &factors,
        Some(&of_columns(|column| column.lower)),
        Some(&of_columns(|column| column.upper)),
        Some(&of_columns(|column| column.cost)),
        Some(&lower),
        Some(&upper),
    );
    for index in (0..columns.len()).filter(|&index| columns[index].integer) {
        cbc.set_integer(index);
    }
    cbc.set_log_level(0);
    cbc
}

fn configure(cbc: &mut Cbc, options: &MipOptions) {
    let mut set = |name: &CStr, value: &dyn Display| {
        cbc.set_parameter(name, &CString::new(value.to_string()).unwrap_or_default());
    };
    set(c"log", &0);
    set(c"slog", &0);
    // Preprocessing and cutting planes each return wrong optima now and then.
    set(c"preprocess", &"off");
    set(c"cuts", &"off");
    set(c"increment", &1e-9);
    set(c"ratioGap", &options.gap);
    // Zero would seed from the clock.
    let seed = options.seed % (i32::MAX as u64 - 1) + 1;
    set(c"randomSeed", &seed);
    set(c"randomCbcSeed", &seed);
    if options.threads > 1 {
        // From 100 up, the number selects other modes.
        set(c"threads", &options.threads.min(99));
    }
    if options.cutoff.is_finite() {
        set(c"cutoff", &options.cutoff);
    }
    if let Some(nodes) = options.node_limit {
        set(c"maxNodes", &nodes.min(i32::MAX as u64));
    }
    let seconds = options.stop.seconds_left();
    if seconds.is_finite() {
        set(c"timeMode", &"elapsed");
        set(c"seconds", &seconds.clamp(1e-3, 1e9));
    }
}

fn read_result(cbc: &Cbc, model: &Model, options: &MipOptions) -> MipResult {
    // Without an incumbent, CBC hands back a fractional point.
    let has_point = cbc.obj_value().abs() < NO_VALUE;
    let values = has_point.then(|| cbc.col_solution()[..model.columns.len()].to_vec());
    let values = values.filter(|values| model.admits(values));
    let objective = values
        .as_ref()
        .map_or(f64::INFINITY, |x| model.objective(x));
    let nothing = f64::NEG_INFINITY;
    let proven = Some(cbc.best_possible_value()).filter(|bound| bound.abs() < NO_VALUE);
    let (status, bound) = match cbc.status() {
        _ if cbc.is_continuous_unbounded() => (MipStatus::Unbounded, nothing),
        Status::Finished if values.is_some() => (MipStatus::Optimal, proven.unwrap_or(nothing)),
        Status::Stopped => (MipStatus::Stopped, proven.unwrap_or(nothing)),
        // An LP that ran out of time can pass for infeasible.
        _ if options.stop.is_due() => (MipStatus::Stopped, nothing),
        _ if !cbc.is_proven_infeasible() => (MipStatus::Failed, nothing),
        _ if options.cutoff.is_finite() => (MipStatus::CutOff, options.cutoff),
        _ => (MipStatus::Infeasible, f64::INFINITY),
    };
    MipResult {
        status,
        values,
        bound: bound.min(options.cutoff).min(objective),
        nodes: 0,
    }
}
