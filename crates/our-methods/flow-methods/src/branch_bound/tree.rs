//! The flow model in the engine's trees: the one that proves, and the short ones that look for plans.

use flow::SiteId;
use lagrangian::{Bounded, Dual, Effort, Part, Pool, Purpose, Search, Settled};
use tree::{End, Limits, Progress};

use super::bounds::TollRelaxation;
use super::heuristics::Heuristics;
use super::problem::Domain;
use super::restricted::{Goal, Remainder};
use super::root::Root;
use super::shared::Shared;
use super::worker::{Pricing, Worker};

/// Beyond this many bytes in open nodes, the search goes depth first.
const NODE_MEMORY: usize = 600_000_000;

const AT_NODES: Effort = Effort::new(0.1, 20, 0.05, 20);
/// Tolls settle slowly, and a split that is chosen before they have is often wasted.
const WITH_TOLLS: Effort = Effort::new(0.04, 15, 0.015, 20);
const FOR_PLANS: Effort = Effort::new(0.1, 15, 0.15, 6);

/// How many tries have not settled a part's one design.
#[derive(Clone, Copy, Default)]
pub(super) struct Tries(u32);

/// What only the tree that proves has.
struct Proving<'w, 'a> {
    search: &'w Search<'w, SiteId, Tries>,
    heuristics: Heuristics<'a>,
    /// One thread tries the MIP solver.
    remainder: Option<Remainder>,
}

struct Searcher<'w, 'a> {
    worker: &'w mut Worker<'a>,
    root: &'w Root<'w>,
    proving: Option<Proving<'w, 'a>>,
}

/// Tells how the search ended, and its bound.
pub(super) fn search_tree(shared: &Shared, root: &Root) -> (End, f64) {
    let node_size = 8 * root.prices.len() + root.bounds.len() + 300;
    let limits = Limits {
        stop: shared.stop().clone(),
        nodes: shared.settings.node_limit,
        open_nodes: NODE_MEMORY / node_size,
    };
    let whole = Part::new(
        Domain::full(&shared.problem().resources),
        &root.prices,
        Tries(0),
    )
    .recorded_as(root.proof);
    let search = Search::new(
        whole,
        &root.bounds,
        &root.branching,
        lagrangian::Goal::Proof,
        limits,
    )
    .recorded_by(shared.recorder.as_ref());
    let end = lagrangian::on_threads(shared.settings.threads, |thread| {
        let alone = Pool::default();
        let mut worker = Worker::new(shared, &alone, thread);
        worker.adopt(root.pricing);
        search.work(&mut Searcher {
            worker: &mut worker,
            root,
            proving: Some(Proving {
                search: &search,
                heuristics: Heuristics::new(root, thread),
                remainder: (thread == 0).then(Remainder::default),
            }),
        })
    });
    (end, search.bound())
}

/// A search of so many nodes for a better plan in the domain. Tells whether it saw all of it.
pub(super) fn search_briefly(worker: &mut Worker, root: &Root, domain: Domain, nodes: u64) -> bool {
    let limits = Limits {
        stop: worker.shared.stop().clone(),
        nodes: Some(nodes),
        open_nodes: usize::MAX,
    };
    let (part, goal) = (
        Part::new(domain, &root.prices, Tries(0)),
        lagrangian::Goal::BetterPlan,
    );
    let search = Search::new(part, &root.bounds, &root.branching, goal, limits);
    let proving = None;
    search.work(&mut Searcher {
        worker,
        root,
        proving,
    }) == End::Exhausted
}

impl<'a> lagrangian::Worker for Searcher<'_, 'a> {
    type Relaxation = TollRelaxation<'a>;
    type Decisions = Tries;

    fn dual(&mut self) -> &mut Dual<TollRelaxation<'a>> {
        &mut self.worker.dual
    }

    fn cutoff(&self) -> f64 {
        match self.proving {
            Some(_) => self.worker.shared.cutoff(),
            None => self.worker.shared.improvement(),
        }
    }

    fn bound(&mut self, part: &mut Part<SiteId, Tries>, _: Purpose) -> Bounded {
        let effort = match (&self.proving, self.root.pricing) {
            (None, _) => FOR_PLANS,
            (Some(_), Pricing::Tolls) => WITH_TOLLS,
            (Some(_), _) => AT_NODES,
        };
        self.worker.dual.restrict(&part.domain);
        self.worker.bound(&part.prices, self.cutoff(), effort)
    }

    fn probes(&self) -> bool {
        // A short ascent seldom regains even the parent's bound, so it tells nothing of a split.
        self.worker.node_lp.is_some()
    }

    fn round(&mut self, part: &Part<SiteId, Tries>, bounded: &Bounded) {
        match &mut self.proving {
            Some(proving) => proving
                .heuristics
                .at_node(self.worker, &part.domain, bounded),
            None => self.worker.round(&part.domain, bounded),
        }
    }

    fn settle(&mut self, mut part: Part<SiteId, Tries>) -> Settled<SiteId, Tries> {
        let design = part.domain.largest().expect("one design is left");
        let goal = match self.proving {
            Some(_) => Goal::Proof(part.decisions.0),
            None => Goal::Plan,
        };
        let settled = self.worker.settle(&design, &part.prices, goal);
        let is_cut_short = settled.bound < self.cutoff() && self.worker.shared.stop().is_due();
        let is_open = is_cut_short || (settled.is_unfinished && self.proving.is_some());
        let bound = match self.proving {
            Some(_) => self
                .worker
                .record_design(&mut part, &design, &settled, is_open),
            None => settled.bound,
        };
        if is_open {
            part.decisions.0 += 1;
            Settled::Split(vec![(part, bound)])
        } else {
            Settled::Closed(bound)
        }
    }

    fn report(&mut self, bound: f64, progress: &Progress) {
        let shared = self.worker.shared;
        if self.proving.is_some() {
            shared.prove(bound);
            shared.monitor.count("nodes", progress.explored);
            shared.record_counts();
        }
    }

    fn do_other_work(&mut self, is_idle: bool) -> bool {
        let (worker, root) = (&mut *self.worker, self.root);
        let Some(proving) = self
            .proving
            .as_mut()
            .filter(|_| !worker.shared.stop().is_due())
        else {
            return false;
        };
        if let Some(remainder) = &mut proving.remainder
            && let Some(bound) = remainder.try_if_due(worker, root)
        {
            proving.search.raise_bound(bound);
            worker.shared.prove(bound);
            return true;
        }
        proving.heuristics.between_nodes(worker, root, is_idle)
    }
}
