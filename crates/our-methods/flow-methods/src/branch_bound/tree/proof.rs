//! The tree over the whole problem, and how each thread shares its time with the heuristics.

use std::sync::Mutex;

use tree::{End, Limits, Node, Progress, Tree, Verdict};

use super::{Branch, Goal, Subtree};
use crate::branch_bound::domain::Domain;
use crate::branch_bound::heuristics::Neighbourhoods;
use crate::branch_bound::restricted::Remainder;
use crate::branch_bound::search::{NoPlan, Search, locked};
use crate::branch_bound::worker::Worker;

/// Beyond this many bytes in the prices of open nodes, the search goes depth first.
const NODE_MEMORY: usize = 600_000_000;

struct Prover<'a> {
    worker: Worker<'a>,
    subtree: Subtree<'a>,
    neighbourhoods: Neighbourhoods,
    /// One thread tries the MIP solver.
    remainder: Option<Remainder>,
    /// A bound on the plans that fixing has dropped from the tree.
    discarded: &'a Mutex<f64>,
}

/// Tells how the search ended, and its bound.
pub(crate) fn search_tree(search: &Search) -> Result<(End, f64), NoPlan> {
    let node_size = 8 * search.structure.rows.len() + 4 * search.problem().choices.len() + 200;
    let tree = Tree::new(Limits {
        stop: search.stop().clone(),
        nodes: search.settings.node_limit,
        open_nodes: NODE_MEMORY / node_size,
    });
    let (domain, discarded) = (Domain::full(search.problem()), Mutex::new(f64::INFINITY));
    let work = |thread: usize| {
        let mut prover = Prover {
            worker: Worker::new(search, thread),
            subtree: Subtree {
                goal: Goal::Proof,
                domain: &domain,
                prices: &search.root().prices,
            },
            neighbourhoods: Neighbourhoods::default(),
            remainder: (thread == 0).then(Remainder::default),
            discarded: &discarded,
        };
        tree.work(&mut prover)
    };
    let (end, progress) = std::thread::scope(|scope| {
        for thread in 1..search.settings.threads {
            scope.spawn(move || work(thread));
        }
        work(0)
    })?;
    let bound = progress.bound.min(*locked(&discarded));
    Ok((end, bound))
}

impl tree::Problem for Prover<'_> {
    type Branch = Branch;
    type Error = NoPlan;

    fn explore(&mut self, node: &Node<Branch>, _elsewhere: f64) -> Result<Verdict<Branch>, NoPlan> {
        let explored = self.subtree.explore(&mut self.worker, node);
        let mut discarded = locked(self.discarded);
        *discarded = discarded.min(explored.discarded);
        Ok(explored.verdict)
    }

    fn cutoff(&self) -> f64 {
        self.worker.search.cutoff()
    }

    fn report(&mut self, progress: &Progress) {
        let search = self.worker.search;
        search.prove(progress.bound.min(*locked(self.discarded)));
        search.monitor.count("nodes", progress.explored);
        search.record_counts();
    }

    fn plunge_share(&self) -> f64 {
        0.1
    }

    fn do_other_work(&mut self, is_idle: bool) -> Result<bool, NoPlan> {
        if self.worker.search.stop().is_due() {
            return Ok(false);
        }
        if let Some(remainder) = &mut self.remainder
            && remainder.try_if_due(&mut self.worker)?
        {
            return Ok(true);
        }
        Ok((is_idle || self.neighbourhoods.is_due(&self.worker))
            && self.neighbourhoods.search(&mut self.worker))
    }
}
