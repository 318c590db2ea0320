//! One solve of a mixed-integer model, on any solver.

use crate::{Backend, Col, Model, Solver, SolverError, Stop};

#[derive(Clone, Debug)]
pub struct MipOptions {
    pub backend: Backend,
    pub stop: Stop,
    /// The relative gap at which the solve ends.
    pub gap: f64,
    pub threads: usize,
    pub seed: u64,
    /// Only points cheaper than this are of interest.
    pub cutoff: f64,
    pub node_limit: Option<u64>,
    /// A first point. If it is partial or infeasible, its integers are kept and the rest is
    /// searched for.
    pub start: Vec<(Col, f64)>,
}

impl Default for MipOptions {
    fn default() -> Self {
        Self {
            backend: Backend::default(),
            stop: Stop::default(),
            gap: 0.0,
            threads: 1,
            seed: 0,
            cutoff: f64::INFINITY,
            node_limit: None,
            start: Vec::new(),
        }
    }
}

/// What a solver reports while it runs.
#[derive(Clone, Copy, Debug)]
pub enum MipEvent<'a> {
    /// A point that is better than any before it.
    Solution { objective: f64, values: &'a [f64] },
    /// A proven lower bound on the model's optimum.
    Bound(f64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MipStatus {
    /// Within the requested gap.
    Optimal,
    Infeasible,
    /// No point is cheaper than the cut-off.
    CutOff,
    Unbounded,
    /// A limit or a stop came first.
    Stopped,
    /// The solver gave up; nothing follows from it.
    Failed,
}

#[derive(Clone, Debug)]
pub struct MipResult {
    pub status: MipStatus,
    /// The best point. Its integers carry the solver's tolerance: round them.
    pub values: Option<Vec<f64>>,
    /// Valid whatever the status: minus infinity if nothing was proven, infinity if infeasible.
    pub bound: f64,
    pub nodes: u64,
}

impl MipResult {
    pub(crate) fn without_answer(status: MipStatus) -> Self {
        Self {
            status,
            values: None,
            bound: f64::NEG_INFINITY,
            nodes: 0,
        }
    }
}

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

pub(crate) fn solve_on(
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
pub(crate) fn complete_start(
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
