//! The public items of `solver`.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::str::FromStr;
use std::time::Instant;

use serde::Serialize;
use serde::de::DeserializeOwned;
use solver::{
    Backend, Basis, Col, Column, FileFormat, Lp, LpLimits, LpStatus, MipEvent, MipOptions,
    MipResult, MipStatus, Model, Names, Row, SolverError, Stop, UnknownFormat,
};

use crate::{AutoTraits, is};

fn file_format(value: FileFormat) {
    match value {
        FileFormat::Mps | FileFormat::Lp => {}
    }
}

implements!(FileFormat: Clone + Copy + Debug + PartialEq + Eq + FromStr + AutoTraits);

fn names(model: String, columns: Vec<String>, rows: Vec<String>) -> Names {
    Names {
        model,
        columns,
        rows,
    }
}

implements!(Names: Clone + Debug + AutoTraits);

implements!(UnknownFormat: Debug + std::error::Error + Display + AutoTraits);

fn write_model(model: Model, names: Names, format: FileFormat) -> String {
    solver::write_model(model, names, format)
}

fn basis_with_rows(this: Basis, rows: usize) -> Basis {
    Basis::with_rows(this, rows)
}

implements!(Basis: Clone + Debug + AutoTraits);

fn lp_new(model: &Model) -> Result<Lp, SolverError> {
    Lp::new(model)
}

fn lp_tune_for_short_solves(this: &mut Lp) {
    Lp::tune_for_short_solves(this)
}

fn lp_solve(this: &mut Lp, limits: &LpLimits) -> LpStatus {
    Lp::solve(this, limits)
}

fn lp_objective(this: &Lp) -> f64 {
    Lp::objective(this)
}

fn lp_values(this: &Lp) -> &[f64] {
    Lp::values(this)
}

fn lp_reduced_costs(this: &Lp) -> &[f64] {
    Lp::reduced_costs(this)
}

fn lp_activities(this: &Lp) -> &[f64] {
    Lp::activities(this)
}

fn lp_duals(this: &Lp) -> &[f64] {
    Lp::duals(this)
}

fn lp_iterations(this: &Lp) -> u64 {
    Lp::iterations(this)
}

fn lp_add_rows(this: &mut Lp, rows: &[Row]) -> Result<(), SolverError> {
    Lp::add_rows(this, rows)
}

fn lp_add_columns(
    this: &mut Lp,
    columns: &[(Column, Vec<(usize, f64)>)],
) -> Result<(), SolverError> {
    Lp::add_columns(this, columns)
}

fn lp_retain_rows(this: &mut Lp, keep: impl Fn(usize) -> bool) -> Result<(), SolverError> {
    Lp::retain_rows(this, keep)
}

fn lp_retain_columns(this: &mut Lp, keep: impl Fn(usize) -> bool) -> Result<(), SolverError> {
    Lp::retain_columns(this, keep)
}

fn lp_set_bounds(this: &mut Lp, bounds: &[(Col, f64, f64)]) -> Result<(), SolverError> {
    Lp::set_bounds(this, bounds)
}

fn lp_set_costs(this: &mut Lp, costs: &[(Col, f64)]) -> Result<(), SolverError> {
    Lp::set_costs(this, costs)
}

fn lp_basis(this: &mut Lp) -> Basis {
    Lp::basis(this)
}

fn lp_set_basis(this: &mut Lp, basis: &Basis) {
    Lp::set_basis(this, basis)
}

implements!(Lp: Unpin + UnwindSafe + RefUnwindSafe);

fn lp_limits(stop: Stop, cutoff: f64, iterations: Option<u32>, primal: bool) -> LpLimits {
    LpLimits {
        stop,
        cutoff,
        iterations,
        primal,
    }
}

fn lp_limits_until(stop: &Stop) -> LpLimits {
    LpLimits::until(stop)
}

implements!(LpLimits: Clone + Debug + AutoTraits);

fn lp_status(value: LpStatus) {
    match value {
        LpStatus::Optimal
        | LpStatus::Infeasible
        | LpStatus::CutOff
        | LpStatus::Unbounded
        | LpStatus::IterationLimit
        | LpStatus::Stopped
        | LpStatus::Failed => {}
    }
}

implements!(LpStatus: Clone + Copy + Debug + PartialEq + Eq + AutoTraits);

fn mip_event<'a>(value: MipEvent<'a>) {
    match value {
        MipEvent::Solution { objective, values } => is::<(f64, &'a [f64])>((objective, values)),
        MipEvent::Bound(field) => is::<f64>(field),
    }
}

implements!(MipEvent<'static>: Clone + Copy + Debug + AutoTraits);

fn mip_options(
    backend: Backend,
    stop: Stop,
    gap: f64,
    threads: usize,
    seed: u64,
    cutoff: f64,
    node_limit: Option<u64>,
    start: Vec<(Col, f64)>,
) -> MipOptions {
    MipOptions {
        backend,
        stop,
        gap,
        threads,
        seed,
        cutoff,
        node_limit,
        start,
    }
}

implements!(MipOptions: Clone + Debug + Default + AutoTraits);

fn mip_result(status: MipStatus, values: Option<Vec<f64>>, bound: f64, nodes: u64) -> MipResult {
    MipResult {
        status,
        values,
        bound,
        nodes,
    }
}

implements!(MipResult: Clone + Debug + AutoTraits);

fn mip_status(value: MipStatus) {
    match value {
        MipStatus::Optimal
        | MipStatus::Infeasible
        | MipStatus::CutOff
        | MipStatus::Unbounded
        | MipStatus::Stopped
        | MipStatus::Failed => {}
    }
}

implements!(MipStatus: Clone + Copy + Debug + PartialEq + Eq + AutoTraits);

fn solve_mip(
    model: &Model,
    options: &MipOptions,
    on_event: &mut (dyn FnMut(MipEvent<'_>) + Send),
) -> Result<MipResult, SolverError> {
    solver::solve_mip(model, options, on_event)
}

fn col_new(index: usize) -> Col {
    Col::new(index)
}

fn col_index(this: Col) -> usize {
    Col::index(this)
}

implements!(Col: Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Hash + Serialize + DeserializeOwned + AutoTraits);

fn column(cost: f64, lower: f64, upper: f64, integer: bool) -> Column {
    Column {
        cost,
        lower,
        upper,
        integer,
    }
}

fn column_binary(cost: f64) -> Column {
    Column::binary(cost)
}

fn column_continuous(cost: f64, upper: f64) -> Column {
    Column::continuous(cost, upper)
}

implements!(Column: Clone + Copy + Debug + PartialEq + AutoTraits);

fn model(columns: Vec<Column>, rows: Vec<Row>, offset: f64) -> Model {
    Model {
        columns,
        rows,
        offset,
    }
}

fn model_add_column(this: &mut Model, column: Column) -> Col {
    Model::add_column(this, column)
}

fn model_objective(this: &Model, values: &[f64]) -> f64 {
    Model::objective(this, values)
}

fn model_admits(this: &Model, values: &[f64]) -> bool {
    Model::admits(this, values)
}

implements!(Model: Clone + Debug + Default + PartialEq + AutoTraits);

fn row(lower: f64, upper: f64, terms: Vec<(Col, f64)>) -> Row {
    Row {
        lower,
        upper,
        terms,
    }
}

fn row_at_most(terms: Vec<(Col, f64)>, upper: f64) -> Row {
    Row::at_most(terms, upper)
}

fn row_at_least(terms: Vec<(Col, f64)>, lower: f64) -> Row {
    Row::at_least(terms, lower)
}

fn row_equal(terms: Vec<(Col, f64)>, value: f64) -> Row {
    Row::equal(terms, value)
}

fn row_activity(this: &Row, values: &[f64]) -> f64 {
    Row::activity(this, values)
}

fn row_violation(this: &Row, values: &[f64]) -> f64 {
    Row::violation(this, values)
}

implements!(Row: Clone + Debug + PartialEq + Serialize + DeserializeOwned + AutoTraits);

fn stop_at(deadline: Option<Instant>) -> Stop {
    Stop::at(deadline)
}

fn stop_within(this: &Stop, seconds: f64) -> Stop {
    Stop::within(this, seconds)
}

fn stop_request(this: &Stop) {
    Stop::request(this)
}

fn stop_is_due(this: &Stop) -> bool {
    Stop::is_due(this)
}

fn stop_seconds_left(this: &Stop) -> f64 {
    Stop::seconds_left(this)
}

implements!(Stop: Clone + Debug + Default + AutoTraits);

fn backend(value: Backend) {
    match value {
        Backend::Highs | Backend::Cbc => {}
    }
}

fn backend_is_built(this: Backend) -> bool {
    Backend::is_built(this)
}

implements!(Backend: Clone + Copy + Debug + Default + PartialEq + Eq + Serialize + DeserializeOwned + AutoTraits);

fn solver_error(value: SolverError) {
    match value {
        SolverError::Refused(field) => is::<&'static str>(field),
        SolverError::CbcNotBuilt => {}
    }
}

implements!(SolverError: Debug + std::error::Error + Display + AutoTraits);
