//! The tree loop.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crate::node_store::{Next, NodeStore, WorkerId};
use crate::{End, Limits, Node, Progress, Verdict};

/// How often a worker without a node looks for other work.
const NAP: Duration = Duration::from_millis(10);

/// A minimisation problem that can be bounded and split.
pub trait BranchAndBound {
    type Branch;
    type Error;

    /// `elsewhere` bounds all other nodes, so the smaller of it and a bound on this node may be
    /// reported as global while a long node is still running.
    fn explore(
        &mut self,
        node: &Node<Self::Branch>,
        elsewhere: f64,
    ) -> Result<Verdict<Self::Branch>, Self::Error>;

    /// A node whose bound reaches this is not worth exploring; infinite while no point is known.
    fn cutoff(&self) -> f64;

    /// Called after every node.
    fn report(&mut self, progress: &Progress);

    /// The search follows a node's first child while its bound is within this share of the way
    /// from the global bound to the cut-off. Following is cheap, as the LP is warm.
    fn plunge_share(&self) -> f64 {
        0.25
    }

    /// Called between nodes, and with `is_idle` while other workers hold all that are left. Tells
    /// whether there was anything else to do.
    fn do_other_work(&mut self, _is_idle: bool) -> Result<bool, Self::Error> {
        Ok(false)
    }
}

/// Searches a whole tree on this thread.
pub fn search<P: BranchAndBound>(
    problem: &mut P,
    limits: &Limits,
) -> Result<(End, Progress), P::Error> {
    Tree::new(limits.clone()).work(problem)
}

/// A tree that several threads can search, each with a [`BranchAndBound`] of its own.
pub struct Tree<B> {
    store: Mutex<NodeStore<B>>,
    changed: Condvar,
}

impl<B> Tree<B> {
    pub fn new(limits: Limits) -> Self {
        Self::holding(limits, usize::MAX)
    }

    /// A tree that also goes depth first while the paths of its nodes hold this many branches.
    pub(crate) fn holding(limits: Limits, most_branches: usize) -> Self {
        Self {
            store: Mutex::new(NodeStore::new(limits, most_branches)),
            changed: Condvar::new(),
        }
    }

    pub fn join(&self) -> WorkerId {
        self.store().join()
    }

    /// Gives back the child that the worker would have gone on with. Others would take it only once
    /// no other node was left, and it would hold the bound down until then.
    pub fn leave(&self, worker: WorkerId) {
        self.store().leave(worker);
    }

    pub fn progress(&self) -> Progress {
        self.store().progress()
    }

    /// The least bound of any node that a worker could take now.
    pub fn waiting_bound(&self) -> Option<f64> {
        self.store().waiting_bound()
    }

    /// Explores nodes until the search ends. A worker that fails ends it for all.
    pub fn work<P: BranchAndBound<Branch = B>>(
        &self,
        problem: &mut P,
    ) -> Result<(End, Progress), P::Error> {
        let (worker, _leaving) = (self.join(), EndOnDrop(self));
        loop {
            if let Some(ending) = self.step(worker, problem)? {
                return Ok(ending);
            }
        }
    }

    /// Explores one node, or waits a moment for one. Tells how the search ended, once it has.
    pub fn step<P: BranchAndBound<Branch = B>>(
        &self,
        worker: WorkerId,
        problem: &mut P,
    ) -> Result<Option<(End, Progress)>, P::Error> {
        let next = self.store().next(worker, problem.cutoff());
        match next {
            Next::Explore { node, elsewhere } => {
                let verdict = problem.explore(&node, elsewhere)?;
                let progress = self.settle(worker, node, verdict, problem);
                problem.report(&progress);
                problem.do_other_work(false)?;
            }
            Next::Wait if problem.do_other_work(true)? => {}
            Next::Wait => drop(self.changed.wait_timeout(self.store(), NAP)),
            Next::End(end, progress) => {
                if end == End::Exhausted {
                    problem.report(&progress);
                }
                return Ok(Some((end, progress)));
            }
        }
        Ok(None)
    }

    fn settle(
        &self,
        worker: WorkerId,
        node: Node<B>,
        verdict: Verdict<B>,
        problem: &impl BranchAndBound,
    ) -> Progress {
        let (cutoff, share) = (problem.cutoff(), problem.plunge_share());
        let is_worth_following = |bound: f64, queued: f64| {
            bound <= queued || cutoff.is_infinite() || bound <= queued + share * (cutoff - queued)
        };
        let mut store = self.store();
        store.settle(worker, node, verdict, is_worth_following);
        self.changed.notify_all();
        store.progress()
    }

    fn store(&self) -> MutexGuard<'_, NodeStore<B>> {
        self.store.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Releases the other workers however one leaves, a panic included.
struct EndOnDrop<'a, B>(&'a Tree<B>);

impl<B> Drop for EndOnDrop<'_, B> {
    fn drop(&mut self) {
        self.0.store().end(End::Stopped);
        self.0.changed.notify_all();
    }
}
