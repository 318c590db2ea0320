//! Branch-and-cut for any [`Model`], over one warm LP.
//!
//! The caller keeps the best point and supplies [`Hooks`]: cuts, the check of integer points and
//! heuristics. Every cut must hold in the whole tree. Tolerances are absolute, so scale rows
//! towards 1.

mod audit;
mod branching;
mod cuts;
mod dive;
mod domain;
mod engine;
mod neighbourhood;
mod node_lp;
mod pool;
mod pseudo_costs;

use solver::{Col, Model, Row, SolverError, Stop};

use crate::{End, Limits, Tree};
use engine::Engine;
pub use neighbourhood::complete;
pub use pool::Pool;

/// A value this near a whole number counts as whole.
pub const INTEGRALITY: f64 = 1e-6;
/// A cut that is off by no more than this holds.
pub const FEASIBILITY: f64 = 1e-6;

/// The paths to the open nodes may hold this many branches for each of [`Limits::open_nodes`].
const BRANCHES_PER_NODE: usize = 5;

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

    /// The integer columns of the best point known, or as many as are known. The neighbourhood
    /// search of [`Tools`] looks around it.
    fn best_point(&self) -> Option<Vec<(Col, f64)>> {
        None
    }

    /// Called after each node and each round of cuts at the root. [`Pool::rows`] exports the cuts.
    fn report(&mut self, _status: &Status, _pool: &Pool) {}

    /// For an audit: a point that keeps the model and every lazy row, with NaN where a value is not
    /// known. Each step that could discard it is shown to the two methods below, and named.
    fn known_point(&self) -> Option<&[f64]> {
        None
    }

    /// A step claims that the known point costs `bound` at least; infinite, that it is infeasible.
    fn audit_bound(&self, _step: &str, _bound: f64) {}

    /// The known point lies `violation` beyond a row, whose terms there have this size.
    fn audit_cut(&self, _step: &str, _violation: f64, _size: f64) {}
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

/// What a MIP solver adds to plain branch-and-bound. They read nothing but the model and its
/// priorities. The default is none of them.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Tools {
    /// The share of LP work for rounds of Gomory and mixed-integer rounding cuts that gain little.
    pub cut_share: f64,
    /// The share of LP work for searches of small models around the best point.
    pub neighbourhood_share: f64,
    /// Values of some integer columns. A short search under them comes before the root.
    pub start: Vec<(Col, f64)>,
    /// Set if [`Hooks::separate`] completes a point whose columns with a priority are whole, so
    /// that a dive can end there.
    pub hooks_complete_points: bool,
    /// Set if the best point is one of the model's, at no more than [`Hooks::best_cost`]. A
    /// [`Status::bound`] above that cost is then an error, and is shown instead of lowered.
    pub shows_excess: bool,
    pub seed: u64,
    /// The most coefficients of cuts in the LP, which one round may pass. A node that reaches it is
    /// split, and half of them leave before the next node.
    pub lp_entries: Option<usize>,
    /// No LP is begun after this much work. Only for a search that also has a node limit.
    work_limit: Option<u64>,
}

impl Tools {
    pub fn all(seed: u64) -> Self {
        Self {
            cut_share: 0.2,
            neighbourhood_share: 0.3,
            seed,
            ..Self::default()
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Status {
    /// No point is cheaper. At most the best cost, but see [`Tools::shows_excess`]; infinite if the
    /// model has no point.
    pub bound: f64,
    pub nodes: u64,
    pub open_nodes: usize,
    pub lp_iterations: u64,
    /// Distinct cuts, from the hooks and the tools.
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
    solve_with(model, options, &Tools::default(), hooks)
}

/// [`solve`] with general cuts and heuristics.
pub fn solve_with<H: Hooks>(
    model: &Model,
    options: &Options,
    tools: &Tools,
    hooks: &mut H,
) -> Result<(End, Status), H::Error> {
    let mut engine = Engine::new(model, options, tools, hooks)?;
    engine.audit_model();
    engine.search_under_start()?;
    let most_branches = options.limits.open_nodes.saturating_mul(BRANCHES_PER_NODE);
    let (end, _) = Tree::holding(options.limits.clone(), most_branches).work(&mut engine)?;
    Ok((end, engine.status()))
}
