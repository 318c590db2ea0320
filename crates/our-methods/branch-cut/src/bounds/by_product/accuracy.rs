//! How far a node's bound is pursued.

use solver::Stop;

use super::Context;
use crate::model::formulation::NOMINAL_COST;

/// The finest difference in cost that the LP can tell.
pub(crate) const RESOLUTION: f64 = 1e-10 * NOMINAL_COST;

/// A node's bound is pursued to this share of the gap: more roughly the more money rides on an open
/// size, as a branch on that gains far more than further rounds.
const SIZE_TOLERANCE: f64 = 0.7;
const TOLERANCE: f64 = 0.06;

/// The share of a node's lead over the others that its bound may fall short by.
const LEAD_TOLERANCE: f64 = 0.15;

/// The gap that tolerances assume while the true one is wider.
const WIDEST_GAP: f64 = 0.05 * NOMINAL_COST;

/// When the ascent may work on a node.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ascending {
    Never,
    AfterLp,
    Freely,
}

pub(crate) struct Accuracy<'a> {
    /// The last digits count.
    pub is_exact: bool,
    pub ascending: Ascending,
    context: Context<'a>,
    /// The bound on all other nodes.
    elsewhere: f64,
    /// Takes each bound on the whole tree.
    on_bound: &'a dyn Fn(f64),
}

impl<'a> Accuracy<'a> {
    pub fn new(context: Context<'a>, elsewhere: f64, on_bound: &'a dyn Fn(f64)) -> Self {
        Self {
            is_exact: false,
            ascending: Ascending::Never,
            context,
            elsewhere,
            on_bound,
        }
    }

    pub fn ascending(&self) -> Ascending {
        if self.is_exact {
            Ascending::Never
        } else {
            self.ascending
        }
    }

    pub fn stop(&self) -> &Stop {
        self.context.incumbent.stop()
    }

    /// A bound this high closes the node.
    pub fn cutoff(&self) -> f64 {
        self.context.cutoff()
    }

    /// The rise in the bound that is no longer worth another round.
    pub fn tolerance(&self, point: &[f64], bound: f64) -> f64 {
        if self.is_exact {
            return RESOLUTION;
        }
        let gap = self.gap(bound);
        let sizes = self.context.model.mixed_sizes(point);
        let on_sizes: f64 = sizes.map(|(_, spread, rest)| (spread + gap) * rest).sum();
        on_sizes
            .min(SIZE_TOLERANCE * gap)
            .max(self.fine_tolerance(bound))
    }

    /// The same once no size is mixed.
    pub fn fine_tolerance(&self, bound: f64) -> f64 {
        let gap = self.gap(bound);
        // A node that is well above the others can wait for its last digits.
        let lead = (LEAD_TOLERANCE * (bound - self.elsewhere)).min(0.3 * gap);
        (TOLERANCE * gap).max(lead).max(10.0 * RESOLUTION)
    }

    /// A tree that only looks for plans has no use for a much finer bound than the search's own.
    fn gap(&self, bound: f64) -> f64 {
        let proven = self
            .context
            .incumbent
            .monitor
            .standing()
            .bound
            .unwrap_or(0.0);
        let overall = self.cutoff() - proven / self.context.model.money;
        let own = self.cutoff() - bound.min(self.elsewhere);
        own.max(0.5 * overall).min(WIDEST_GAP)
    }

    pub fn note_bound(&self, bound: f64) {
        (self.on_bound)(bound.min(self.elsewhere));
    }
}
