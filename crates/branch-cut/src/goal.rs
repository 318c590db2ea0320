//! How far a node's bound is pursued.

use solver::Stop;

use crate::branching;
use crate::formulation::NOMINAL_COST;
use crate::scout::Scout;

/// The finest difference in cost that the LP can tell.
pub(crate) const RESOLUTION: f64 = 1e-10 * NOMINAL_COST;

/// A node's bound is pursued to this share of the gap: roughly while a DC's size is open, as a
/// branch on it gains far more than further rounds.
const SIZE_TOLERANCE: f64 = 0.7;
const TOLERANCE: f64 = 0.04;

/// The gap that tolerances assume while the true one is wider.
const WIDEST_GAP: f64 = 0.01 * NOMINAL_COST;

pub(crate) struct Goal<'a> {
    /// The last digits count.
    pub is_exact: bool,
    scout: &'a Scout<'a>,
    /// The bound on all other nodes.
    elsewhere: f64,
    is_proof: bool,
}

impl<'a> Goal<'a> {
    pub fn new(scout: &'a Scout<'a>, elsewhere: f64, is_proof: bool) -> Self {
        Self {
            is_exact: false,
            scout,
            elsewhere,
            is_proof,
        }
    }

    pub fn stop(&self) -> &Stop {
        self.scout.monitor.stop()
    }

    /// A bound this high closes the node.
    pub fn cutoff(&self) -> f64 {
        self.scout.cutoff()
    }

    /// The rise in the bound that is no longer worth another round.
    pub fn tolerance(&self, point: &[f64], bound: f64) -> f64 {
        if self.is_exact {
            return RESOLUTION;
        }
        let gap = (self.cutoff() - bound.min(self.elsewhere)).min(WIDEST_GAP);
        let is_sized = branching::mixed_sizes(self.scout.model, point)
            .next()
            .is_none();
        (gap * if is_sized { TOLERANCE } else { SIZE_TOLERANCE }).max(10.0 * RESOLUTION)
    }

    pub fn note_bound(&self, bound: f64) {
        if self.is_proof {
            self.scout.prove(bound.min(self.elsewhere));
        }
    }
}
