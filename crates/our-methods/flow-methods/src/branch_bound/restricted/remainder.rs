//! Handing all that the root's bounds have left to the MIP solver, whose cuts suit some networks
//! better than the relaxation does. Each try may take more nodes, and waits until the tree has had
//! several times the work that it is likely to take.

use solver::MipStatus;

use super::mip::{mip_work, size_of};
use crate::branch_bound::search::NoPlan;
use crate::branch_bound::worker::Worker;

/// The tree works this many times as long as the MIP solver, once there is a plan.
const TREE_LEAD: f64 = 3.0;
/// A larger model would take too much memory.
const MOST_COLUMNS: usize = 300_000;

pub(crate) struct Remainder {
    nodes: u64,
    work: f64,
    /// The worker's work at which to look again.
    next_look: f64,
}

impl Default for Remainder {
    fn default() -> Self {
        Self {
            nodes: 500,
            work: 0.0,
            next_look: 0.0,
        }
    }
}

impl Remainder {
    /// Tells whether it was time for a try.
    pub fn try_if_due(&mut self, worker: &mut Worker) -> Result<bool, NoPlan> {
        let (search, before) = (worker.search, worker.relaxation.work);
        if before < self.next_look {
            return Ok(false);
        }
        self.next_look = 1.3 * before;
        let (problem, root, cutoff) = (search.problem(), search.root(), search.cutoff());
        let (domain, discarded) = root.domain(problem, cutoff);
        if domain.is_empty(problem) {
            return Ok(false);
        }
        worker.relaxation.restrict(&domain);
        let bound = worker.relaxation.evaluate(&root.prices);
        let candidates = worker.usable_offers(&root.prices, |site| {
            let open = domain
                .choices(problem, site)
                .filter(|&choice| problem.choices[choice].level.is_some());
            let if_open = open
                .map(|choice| root.bounds[choice])
                .fold(f64::INFINITY, f64::min);
            cutoff - if_open.max(bound)
        });
        let (size, lead) = (
            size_of(worker, &candidates),
            if cutoff.is_finite() { TREE_LEAD } else { 0.5 },
        );
        if size > MOST_COLUMNS
            || before - self.work < lead * (self.work + mip_work(size, self.nodes / 4))
        {
            return Ok(false);
        }
        let outcome = worker.solve_restricted(&candidates, root.bound, cutoff, self.nodes);
        self.work += worker.relaxation.work - before;
        self.nodes = self.nodes.saturating_mul(6);
        if outcome.bound.min(cutoff) == f64::INFINITY {
            return Err(NoPlan);
        }
        search.prove(outcome.bound.min(discarded).min(cutoff));
        if outcome.status != MipStatus::Stopped {
            self.next_look = f64::INFINITY;
        }
        Ok(true)
    }
}
