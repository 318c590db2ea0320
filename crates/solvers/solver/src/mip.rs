//! What one solve of a mixed-integer model takes and gives, on any solver.

use crate::{Backend, Col, Stop};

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
