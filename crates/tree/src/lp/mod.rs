//! Branch-and-cut for any [`Model`], over one warm LP.
//!
//! The caller keeps the best point and supplies [`Hooks`]: cuts, the check of integer points and
//! heuristics. Every cut must hold in the whole tree. Tolerances are absolute, so scale rows
//! towards 1.

mod branching;
mod dive;
mod domain;
mod engine;
mod pool;
mod pseudo_costs;
mod relaxation;

use solver::{Model, Row, SolverError, Stop};

use crate::{End, Limits};
use engine::Engine;
pub use pool::Pool;

/// A value this near a whole number counts as whole.
pub const INTEGRALITY: f64 = 1e-6;
/// A cut that is off by no more than this holds.
pub const FEASIBILITY: f64 = 1e-6;

/// What a problem adds to the general search. Costs are in the model's units.
pub trait Hooks {
    type Error: From<SolverError>;

    /// The cost of the best point known; infinite while there is none.
    fn best_cost(&self) -> f64;

    /// Takes a point whose integer columns are whole up to [`INTEGRALITY`]. Keeps it, or what it
    /// can be repaired to, and returns the lazy rows that it breaks. Rows may be forgotten, so
    /// the same point can come again.
    fn check(&mut self, point: &Point) -> Result<Vec<Row>, Self::Error>;

    /// Cuts for a fractional point. Those that it does not violate wait in the pool.
    fn separate(&mut self, _point: &Point) -> Result<Vec<Row>, Self::Error> {
        Ok(Vec::new())
    }

    /// A chance to find a plan from the last LP point of a node that is about to be split.
    fn improve(&mut self, _point: &Point) -> Result<(), Self::Error> {
        Ok(())
    }

    /// Called after each node and each round of cuts at the root. [`Pool::rows`] exports the cuts.
    fn report(&mut self, _status: &Status, _pool: &Pool) {}
}

/// The optimum of a node's LP.
#[derive(Clone, Copy, Debug)]
pub struct Point<'a> {
    pub values: &'a [f64],
    pub objective: f64,
    /// Zero at the root. Each step of a dive counts as a level.
    pub depth: u32,
}

#[derive(Clone, Debug)]
pub struct Options {
    pub limits: Limits,
    /// Nodes within this relative gap of the best cost are not explored.
    pub gap: f64,
    /// By column; fractional columns of the highest priority are split first. Missing ones are 0.
    pub priorities: Vec<u8>,
    /// Cuts from an earlier search of the same model.
    pub cuts: Vec<Row>,
    /// The most rounds of cuts at the root and at any other node. Rounds end once they stall.
    pub root_rounds: u32,
    pub node_rounds: u32,
    pub cuts_per_round: usize,
    /// The most coefficients that the pool keeps outside the LP.
    pub pool_entries: usize,
    /// Strong branching goes on until a column has been seen this often in each direction.
    pub reliability: u32,
    /// The share of LP work that dives may take, beyond the one at the root; 0 for no dives.
    pub dive_share: f64,
}

impl Options {
    pub fn until(stop: &Stop) -> Self {
        Self {
            limits: Limits {
                stop: stop.clone(),
                nodes: None,
                open_nodes: 200_000,
            },
            gap: 0.0,
            priorities: Vec::new(),
            cuts: Vec::new(),
            root_rounds: 200,
            node_rounds: 5,
            cuts_per_round: 2_000,
            pool_entries: 4_000_000,
            reliability: 2,
            dive_share: 0.1,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Status {
    /// No point is cheaper. At most the best cost; infinite if the model has no point.
    pub bound: f64,
    pub nodes: u64,
    pub open_nodes: usize,
    pub lp_iterations: u64,
    /// Distinct cuts that the hooks have given.
    pub cuts: u64,
    pub dives: u64,
    /// LPs that the solver could not finish. Their nodes were split, not pruned.
    pub failed_lps: u64,
}

/// Minimises `model` together with the lazy rows of `hooks`.
pub fn solve<H: Hooks>(
    model: &Model,
    options: &Options,
    hooks: &mut H,
) -> Result<(End, Status), H::Error> {
    let mut engine = Engine::new(model, options, hooks)?;
    let (end, _) = crate::search(&mut engine, &options.limits)?;
    Ok((end, engine.status()))
}
