//! Handing all that the root's bounds have left to the MIP solver, whose cuts suit some networks
//! better than the relaxation does. Each try may take more nodes, and waits until the tree has had
//! several times the work that it is likely to take.

use solver::MipStatus;

use super::mip::size_of;
use crate::branch_bound::problem::Domain;
use crate::branch_bound::root::Root;
use crate::branch_bound::worker::Worker;
use crate::certifying::HeldBound;
use crate::counts::mip_work;

/// The tree works this many times as long as the MIP solver, once there is a plan.
const TREE_LEAD: f64 = 3.0;
/// A larger model would take too much memory.
const MOST_COLUMNS: usize = 300_000;

pub(crate) struct Remainder {
    held: HeldBound,
    nodes: u64,
    work: f64,
    /// The worker's work at which to look again.
    next_look: f64,
}

impl Default for Remainder {
    fn default() -> Self {
        Self {
            held: HeldBound::default(),
            nodes: 500,
            work: 0.0,
            next_look: 0.0,
        }
    }
}

impl Remainder {
    /// Gives a bound on every plan, if one is due.
    pub fn try_if_due(&mut self, worker: &mut Worker, root: &Root) -> Option<f64> {
        let (shared, work) = (worker.shared, worker.dual.work());
        if !self.held.is_waiting()
            && let Some(bound) = self.solve_if_due(worker, root)
        {
            self.held.hold(shared.monitor, bound, shared.cutoff(), work);
        }
        self.held.take_if_due(worker.dual.work())
    }

    fn solve_if_due(&mut self, worker: &mut Worker, root: &Root) -> Option<f64> {
        let (shared, before) = (worker.shared, worker.dual.work());
        if before < self.next_look {
            return None;
        }
        self.next_look = 1.3 * before;
        let (problem, cutoff) = (shared.problem(), shared.cutoff());
        let (domain, discarded) = root.domain(Domain::full(&problem.resources), cutoff);
        if !worker.dual.restrict(&domain) {
            return None;
        }
        let bounds = worker.dual.bounds_by_state(&root.prices, cutoff);
        let room = |site| {
            let open = domain
                .states(site)
                .filter(|&id| problem.choices[id].level.is_some());
            let if_open = open.map(|id| bounds[id]).fold(f64::INFINITY, f64::min);
            if cutoff.is_finite() {
                cutoff - if_open
            } else {
                cutoff
            }
        };
        let room = problem.sites().map(room).collect();
        let candidates = worker.usable_offers(&root.prices, (&room, cutoff), MOST_COLUMNS)?;
        let (size, lead) = (
            size_of(worker, &candidates),
            if cutoff.is_finite() { TREE_LEAD } else { 0.5 },
        );
        if size > MOST_COLUMNS
            || before - self.work < lead * (self.work + mip_work(size, self.nodes / 4))
        {
            return None;
        }
        let outcome = worker.solve_restricted(&candidates, root.bound, cutoff, self.nodes);
        self.work += worker.dual.work() - before;
        self.nodes = self.nodes.saturating_mul(6);
        let bound = outcome.bound.min(cutoff);
        if let Some(auditor) = worker.dual.auditor() {
            auditor.check_bound("the MIP solver's bound", bound);
        }
        if outcome.status != MipStatus::Stopped {
            self.next_look = f64::INFINITY;
        }
        Some(bound.min(discarded))
    }
}
