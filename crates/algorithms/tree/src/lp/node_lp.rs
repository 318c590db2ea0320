//! The LP with its cuts and bounds, and the work spent on it.

use solver::{Lp, LpLimits, LpStatus, Model, SolverError, Stop};

use super::domain::{Domain, Restriction};
use super::{Options, Point, Pool, Tools};

/// What a solve costs before its first pivot, in iterations. Work is counted, not timed, so that
/// a search repeats exactly.
const SOLVE_OVERHEAD: u64 = 20;

pub(super) struct NodeLp {
    pub lp: Lp,
    pub domain: Domain,
    pub pool: Pool,
    pub failures: u64,
    stop: Stop,
    cuts_per_round: usize,
    solves: u64,
    work_limit: Option<u64>,
}

impl NodeLp {
    pub fn new(model: &Model, options: &Options, tools: &Tools) -> Result<Self, SolverError> {
        let mut pool = Pool::new(
            model.rows.len(),
            options.pool_entries,
            tools.lp_entries.unwrap_or(usize::MAX),
        );
        pool.insert(options.cuts.iter().rev().cloned());
        Ok(Self {
            lp: Lp::new(model)?,
            domain: Domain::new(model),
            pool,
            failures: 0,
            stop: options.limits.stop.clone(),
            cuts_per_round: options.cuts_per_round,
            solves: 0,
            work_limit: tools.work_limit,
        })
    }

    /// False if the restrictions contradict each other.
    pub fn load(&mut self, path: &[Restriction]) -> Result<bool, SolverError> {
        self.domain.load(&mut self.lp, path)
    }

    pub fn solve(&mut self, cutoff: f64, iterations: Option<u32>) -> LpStatus {
        if self.work_limit.is_some_and(|limit| self.work() >= limit) {
            return LpStatus::Stopped;
        }
        let status = self.lp.solve(&LpLimits {
            cutoff,
            iterations,
            ..LpLimits::until(&self.stop)
        });
        if self.solves == 0 {
            self.lp.tune_for_short_solves();
        }
        self.solves += 1;
        self.failures += u64::from(status == LpStatus::Failed);
        status
    }

    /// Adds the pool's violated cuts to the LP; false if there is none, or no room. A node that
    /// cannot be split gets them anyway, as nothing else can settle it.
    pub fn enforce_cuts(&mut self) -> Result<bool, SolverError> {
        if self.pool.fills_lp() && self.domain.free().next().is_some() {
            self.pool.forget_oldest();
            return Ok(false);
        }
        self.pool.enforce(&mut self.lp, self.cuts_per_round)
    }

    pub fn point(&self, depth: u32) -> Point<'_> {
        Point {
            values: self.lp.values(),
            objective: self.lp.objective(),
            depth,
        }
    }

    pub fn work(&self) -> u64 {
        self.lp.iterations() + SOLVE_OVERHEAD * self.solves
    }
}
