//! One solve of a mixed-integer model, on either back end.

use crate::{Backend, Col, Model, SolverError, Stop};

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
    /// Values for some or all columns, which the solver completes to a first point.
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

pub fn solve_mip(
    model: &Model,
    options: &MipOptions,
    on_event: &mut (dyn FnMut(MipEvent) + Send),
) -> Result<MipResult, SolverError> {
    if model.columns.is_empty() {
        return Ok(solve_constant(model));
    }
    match options.backend {
        Backend::Highs => crate::highs::solve_mip(model, options, on_event),
        Backend::Cbc => Err(SolverError::CbcNotBuilt),
    }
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
