//! Hands a MIP to the solver that is asked for, with its start completed.

use crate::{
    Backend, LazyRows, MipEvent, MipOptions, MipResult, MipStatus, Model, Solver, SolverError,
};

/// The search that completes a partial start ends after this many nodes.
const COMPLETION_NODES: u64 = 200;

/// Solves on `options.backend`. [`Solver::solve_mip`] can also use CPLEX.
pub fn solve_mip(
    model: &Model,
    options: &MipOptions,
    on_event: &mut (dyn FnMut(MipEvent) + Send),
) -> Result<MipResult, SolverError> {
    solve_on(options.backend.into(), model, options, on_event)
}

impl Solver {
    /// As [`crate::solve_mip`], but on this solver whatever `options.backend` says.
    pub fn solve_mip(
        self,
        model: &Model,
        options: &MipOptions,
        on_event: &mut (dyn FnMut(MipEvent) + Send),
    ) -> Result<MipResult, SolverError> {
        solve_on(self, model, options, on_event)
    }

    /// The point that a solve would begin with: `options.start`, completed by a short search.
    pub fn complete_start(
        self,
        model: &Model,
        options: &MipOptions,
    ) -> Result<Option<Vec<f64>>, SolverError> {
        complete_start(self, model, options)
    }
}

/// Minimises `model` together with the rows of `lazy`, on CPLEX.
pub fn solve_with_lazy_rows(
    model: &Model,
    options: &MipOptions,
    lazy: &mut dyn LazyRows,
) -> Result<MipResult, SolverError> {
    let start = Solver::Cplex.complete_start(model, options)?;
    if options.stop.is_due() {
        return Ok(MipResult::without_answer(MipStatus::Stopped));
    }
    crate::cplex::solve_with_lazy_rows(model, options, start.as_deref(), lazy)
}

fn solve_on(
    solver: Solver,
    model: &Model,
    options: &MipOptions,
    on_event: &mut (dyn FnMut(MipEvent) + Send),
) -> Result<MipResult, SolverError> {
    if solver == Solver::Cbc && !Backend::Cbc.is_built() {
        return Err(SolverError::CbcNotBuilt);
    }
    if model.columns.is_empty() {
        return Ok(solve_constant(model));
    }
    let start = complete_start(solver, model, options)?;
    let mut best = f64::INFINITY;
    let mut on_event = |event: MipEvent| match event {
        MipEvent::Solution { objective, .. } if objective >= best => {}
        MipEvent::Solution { objective, .. } => {
            best = objective;
            on_event(event);
        }
        MipEvent::Bound(_) => on_event(event),
    };
    if let Some(values) = &start {
        let objective = model.objective(values);
        on_event(MipEvent::Solution { objective, values });
    }
    let mut result = match solver {
        _ if options.stop.is_due() => MipResult::without_answer(MipStatus::Stopped),
        Solver::Cplex => crate::cplex::solve_mip(model, options, start.as_deref(), &mut on_event)?,
        #[cfg(feature = "cbc")]
        Solver::Cbc => crate::cbc::solve_mip(model, options, start.as_deref(), &mut on_event),
        _ => crate::highs::solve_mip(model, options, start.as_deref(), &mut on_event)?,
    };
    match &result.values {
        // A solver does not announce a point that it finds in presolve, or in a pure LP.
        Some(values) => {
            let objective = model.objective(values);
            on_event(MipEvent::Solution { objective, values });
        }
        None if result.status == MipStatus::Stopped => result.values = start,
        None => {}
    }
    Ok(result)
}

/// A feasible point with the start's values, if a short search finds one.
///
/// HiGHS could do this itself, but it would report that search's bounds as the model's.
fn complete_start(
    solver: Solver,
    model: &Model,
    options: &MipOptions,
) -> Result<Option<Vec<f64>>, SolverError> {
    if options.start.is_empty() {
        return Ok(None);
    }
    let mut given = vec![None; model.columns.len()];
    for &(col, value) in &options.start {
        let slot = given.get_mut(col.index());
        *slot.ok_or(SolverError::Refused(
            "start from a column that the model lacks",
        ))? = Some(value);
    }
    let point = match given.iter().copied().collect::<Option<Vec<f64>>>() {
        Some(point) if model.admits(&point) => Some(point),
        _ => {
            let mut fixed = model.clone();
            for (column, value) in fixed.columns.iter_mut().zip(given) {
                if let Some(value) = value.filter(|_| column.integer) {
                    (column.lower, column.upper) = (value.round(), value.round());
                }
            }
            let options = MipOptions {
                start: Vec::new(),
                node_limit: Some(COMPLETION_NODES),
                gap: options.gap.max(1e-3),
                ..options.clone()
            };
            solve_on(solver, &fixed, &options, &mut |_| {})?.values
        }
    };
    Ok(point.filter(|point| model.admits(point)))
}

/// Solvers call a model without columns empty, whatever its rows say.
fn solve_constant(model: &Model) -> MipResult {
    let feasible = model.rows.iter().all(|row| row.violation(&[]) <= 1e-9);
    MipResult {
        status: if feasible {
            MipStatus::Optimal
        } else {
            MipStatus::Infeasible
        },
        values: feasible.then(Vec::new),
        bound: if feasible {
            model.offset
        } else {
            f64::INFINITY
        },
        nodes: 0,
    }
}
