//! Finding good plans early.

mod annealing;
mod assignment;
mod diving;
mod interchange;
mod neighbourhoods;
mod planner;

use lagrangian::Bounded;

use super::problem::Domain;
use super::root::Root;
use super::worker::Worker;
pub(super) use interchange::SiteInterchange;
use neighbourhoods::Neighbourhoods;
pub(super) use planner::Planner;

/// The share of a thread's work that a heuristic gets after a success, and however long it has
/// had none.
const SHARES: [f64; 2] = [0.35, 0.04];

/// When a heuristic has its next turn.
struct Turns {
    share: f64,
    /// The thread's work at which it is due.
    next: f64,
}

impl Turns {
    fn new(share: f64) -> Self {
        Self { share, next: 0.0 }
    }

    /// Runs the heuristic if it is due or `is_forced`, and tells whether it did any work.
    fn take<'a>(
        &mut self,
        worker: &mut Worker<'a>,
        is_forced: bool,
        run: impl FnOnce(&mut Worker<'a>),
    ) -> bool {
        let (work, cost) = (worker.dual.work(), worker.shared.monitor.best_cost());
        if work < self.next && !is_forced {
            return false;
        }
        run(worker);
        self.share = match worker.shared.monitor.best_cost() < cost * (1.0 - 1e-5) {
            true => SHARES[0],
            false => (self.share * 0.8).max(SHARES[1]),
        };
        self.next = work + (worker.dual.work() - work) / self.share;
        worker.dual.work() > work
    }
}

/// One thread's heuristics, while it works on the tree.
pub(super) struct Heuristics<'a> {
    dives: Turns,
    neighbourhoods: (Turns, Neighbourhoods),
    interchange: Option<(Turns, SiteInterchange<'a>)>,
}

impl<'a> Heuristics<'a> {
    pub fn new(root: &Root<'a>, thread: usize) -> Self {
        let fork = |first: &SiteInterchange<'a>| (Turns::new(SHARES[0]), first.fork(thread));
        Self {
            dives: Turns::new(0.1),
            neighbourhoods: (Turns::new(SHARES[0]), Neighbourhoods::default()),
            interchange: root.interchange.as_ref().map(fork),
        }
    }

    /// Looks for a plan near the mean solution of a node.
    pub fn at_node(&mut self, worker: &mut Worker, domain: &Domain, bounded: &Bounded) {
        worker.round(domain, bounded);
        self.dives
            .take(worker, false, |worker| worker.dive(domain.clone(), bounded));
    }

    /// Tells whether any had work to do.
    pub fn between_nodes(&mut self, worker: &mut Worker<'a>, root: &Root, is_idle: bool) -> bool {
        let (turns, neighbourhoods) = &mut self.neighbourhoods;
        let has_searched = turns.take(worker, is_idle, |worker| {
            neighbourhoods.search(worker, root)
        });
        let has_swapped = self
            .interchange
            .as_mut()
            .is_some_and(|(turns, interchange)| {
                turns.take(worker, is_idle, |worker| {
                    interchange.search(worker, &root.prices)
                })
            });
        has_searched || has_swapped
    }
}
