//! The tree over the DCs' sizes. A node whose sizes are decided becomes a subtree.

use std::convert::Infallible;
use std::sync::Arc;

use instance::DcId;
use lagrangian::{Auditor, Effort, Pool};
use tree::{BranchAndBound, Child, Node, Progress, Verdict, WorkerId};

use super::forest::{Forest, SiteBranch, Task};
use crate::bounds::by_dc::{Arcs, DcBound, KnownSizes};
use crate::heuristics::sites::SiteSearch;
use crate::model::domain::Domain;
use crate::tree::sites;
use crate::tree::warm_starts::WarmStarts;

const ROOT: Effort = Effort::new(0.1, 20, 0.005, 60);
const CHILD: Effort = Effort::new(0.1, 20, 0.05, 10);

/// The most work that a worker gives to plans, as a share of its work on the tree.
const PLAN_SHARE: f64 = 1.0;

/// The relaxation by DC is weak where it stays this far below a plan with the same sizes. The
/// master LP then takes over as soon as no more than so many sites are left.
const WEAK: f64 = 0.005;
const LP_SITES: usize = 10;

/// As a share of the scale.
const ABOVE_ROUNDING: f64 = 1e-6;

/// What all workers share.
pub(super) struct SiteTree<'a> {
    arcs: &'a Arcs<'a>,
    root: &'a Domain<'a>,
    search: SiteSearch<'a>,
    first_sites: Vec<DcId>,
    warm_starts: WarmStarts<Box<[f32]>>,
}

impl<'a> SiteTree<'a> {
    pub fn new(task: &Task<'a>, arcs: &'a Arcs<'a>, root: &'a Domain<'a>, memory: usize) -> Self {
        let search = SiteSearch::new(arcs, task.incumbent, root);
        Self {
            arcs,
            root,
            first_sites: search.first_sites(),
            search,
            warm_starts: WarmStarts::new(memory),
        }
    }
}

pub(super) struct SiteWorker<'w, 'a> {
    forest: &'w Forest<'a>,
    shared: &'w SiteTree<'a>,
    pool: &'a Pool,
    worker_id: Option<WorkerId>,
    bounding: DcBound<'a>,
    diving: DcBound<'a>,
    /// The work on the tree so far, and what it has earned the search for plans.
    work_counted: f64,
    allowance: f64,
    dives: u32,
    dives_in_vain: u32,
}

impl<'w, 'a> SiteWorker<'w, 'a> {
    pub fn new(
        forest: &'w Forest<'a>,
        shared: &'w SiteTree<'a>,
        pool: &'a Pool,
        number: usize,
    ) -> Self {
        let task = forest.task;
        let prices = shared.arcs.first_prices(shared.root, &shared.first_sites);
        let ascent = || DcBound::new(shared.arcs, shared.root, task.incumbent, &prices);
        let mut worker = Self {
            forest,
            shared,
            pool,
            worker_id: forest.sites.as_ref().map(tree::Tree::join),
            bounding: ascent(),
            diving: ascent(),
            work_counted: 0.0,
            allowance: 0.0,
            dives: 0,
            dives_in_vain: 0,
        };
        // The root is for the first worker, unless it is alone.
        if number == usize::from(task.settings.threads > 1) {
            shared.search.offer_plain_plan(&shared.first_sites);
            worker.look_for_plans();
        }
        worker
    }

    pub fn step(&mut self) {
        if let (Some(tree), Some(worker_id)) = (&self.forest.sites, self.worker_id) {
            let Ok(_) = tree.step(worker_id, self);
        }
    }

    /// Tries one more choice of sites. Returns false if none is left.
    pub fn look_for_plans(&mut self) -> bool {
        let incumbent = self.forest.task.incumbent;
        let before = incumbent.cost();
        self.dives += 1;
        let was_left = self
            .shared
            .search
            .step(&mut self.diving, self.dives.is_multiple_of(2));
        let is_better = incumbent.cost() < before * (1.0 - 1e-5);
        self.dives_in_vain = if is_better {
            0
        } else {
            self.dives_in_vain + u32::from(was_left)
        };
        was_left
    }

    /// No plan lies above this. Where all are free, a bound's rounding must not reach it either.
    fn ceiling(&self) -> f64 {
        (self.shared.arcs.ceiling).max(ABOVE_ROUNDING * self.forest.task.incumbent.scale)
    }

    fn or_empty(&self, bound: f64) -> f64 {
        if bound >= self.ceiling() {
            f64::INFINITY
        } else {
            bound
        }
    }

    /// Bounds a domain, and takes out of it the sizes that cannot matter.
    fn bound(&mut self, domain: &mut Domain<'a>, node: &Node<SiteBranch>, elsewhere: f64) -> f64 {
        let last = node.branches().next();
        if let Some(prices) = last.and_then(|branch| self.shared.warm_starts.take(branch.parent)) {
            self.bounding.prices = prices.iter().map(|&price| price.into()).collect();
        }
        let (forest, ceiling, task) = (self.forest, self.ceiling(), self.forest.task);
        let cutoff = || task.incumbent.cutoff().min(ceiling);
        let prove = |bound: f64| {
            // The sizes that have left the node are at the cut-off or above.
            let bound = bound.min(cutoff()).min(elsewhere);
            task.incumbent.prove(bound.min(forest.subtrees_but(None).0));
        };
        // Below the root, the other threads have nodes of their own.
        let is_shared = last.is_none() && task.settings.threads > 2;
        self.bounding.dual.relaxation.pool = is_shared.then_some(self.pool);
        let (before, steps) = (domain.clone(), self.bounding.dual.iterations());
        let effort = if last.is_none() { ROOT } else { CHILD };
        let bound = self.bounding.climb(domain, effort, cutoff, prove);
        let bounds = self.bounding.bounds.iter_enumerated();
        let left = bounds.filter(|&(size, _)| before.allows(size) && !domain.allows(size));
        let discarded = self.or_empty(left.map(|size| *size.1).fold(f64::INFINITY, f64::min));
        self.forest.discard(discarded);
        let (bound, incumbent) = (
            self.or_empty(bound).max(node.bound),
            self.forest.task.incumbent,
        );
        if let Some(known) = KnownSizes::within(domain, incumbent) {
            known.check_bound("the bound of a node of the site tree", bound);
        } else if let Some(known) = KnownSizes::within(&before, incumbent) {
            known.check_bound("the fixing of a size", discarded);
        }
        self.forest
            .task
            .statistics
            .add([("site_iterations", self.bounding.dual.iterations() - steps)]);
        bound
    }

    /// Whether so much of the gap would outlast any choice of sizes that the tree would hand over
    /// nearly all of them, one by one.
    fn is_better_by_product(&self, domain: &Domain, bound: f64) -> bool {
        let is_weak = |residual: f64| residual > WEAK * bound;
        domain.sites().count() <= LP_SITES && self.shared.search.residual().is_some_and(is_weak)
    }

    /// Asks for a dive among the sites that the mean solution favours.
    fn suggest(&self, domain: &Domain<'a>) {
        let closed = |dc: DcId| {
            if domain.may_close(dc) {
                self.bounding.weights[domain.sizes.closed(dc)]
            } else {
                0.0
            }
        };
        let mut sites: Vec<DcId> = domain.sites().collect();
        sites.sort_by(|&first, &second| closed(first).total_cmp(&closed(second)));
        let open: f64 = sites.iter().map(|&dc| 1.0 - closed(dc)).sum();
        let allowed = self.shared.arcs.data.network.open_range();
        sites.truncate(
            (open.round() as usize)
                .max(*allowed.start())
                .min(*allowed.end()),
        );
        if domain
            .sites()
            .all(|dc| domain.may_close(dc) || sites.contains(&dc))
        {
            self.shared.search.suggest(domain.opening(&sites));
        }
    }
}

impl BranchAndBound for SiteWorker<'_, '_> {
    type Branch = SiteBranch;
    type Error = Infallible;

    fn explore(
        &mut self,
        node: &Node<SiteBranch>,
        elsewhere: f64,
    ) -> Result<Verdict<SiteBranch>, Infallible> {
        let task = self.forest.task;
        task.statistics.begin_node();
        let mut domain = self.shared.root.clone();
        domain.forbid(
            node.branches()
                .flat_map(|branch| &branch.forbidden)
                .copied(),
        );
        let before = domain.clone();
        let bound = self.bound(&mut domain, node, elsewhere);
        if bound >= self.cutoff() || bound == f64::INFINITY {
            return Ok(Verdict::Closed { bound });
        }
        if task.incumbent.stop().is_due() {
            return Ok(Verdict::Postponed { bound });
        }
        self.suggest(&domain);
        let parts = sites::split(&domain, &self.bounding);
        if let Some(known) =
            KnownSizes::within(&domain, task.incumbent).filter(|_| !parts.is_empty())
        {
            let holding = parts.iter().filter(|part| known.avoids(&part.forbidden));
            let bounds = holding.map(|part| self.or_empty(part.bound));
            known.check_bound("branching on sizes", bounds.fold(f64::INFINITY, f64::min));
        }
        if parts.is_empty() || self.is_better_by_product(&domain, bound) {
            self.forest.add_subtree(domain, bound);
            task.statistics.add([("subtrees", 1)]);
            return Ok(Verdict::Closed {
                bound: f64::INFINITY,
            });
        }
        let prices: Box<[f32]> = self
            .bounding
            .prices
            .iter()
            .map(|&price| price as f32)
            .collect();
        let bytes = size_of_val(&*prices);
        let parent = self
            .shared
            .warm_starts
            .keep(Arc::new(prices), bound, bytes, parts.len());
        let sizes = domain.sizes.all.indices();
        let fixed: Vec<_> = sizes
            .filter(|&size| before.allows(size) && !domain.allows(size))
            .collect();
        let children = parts.into_iter().map(|part| Child {
            branch: SiteBranch {
                forbidden: [&fixed[..], &part.forbidden].concat(),
                parent,
            },
            bound: self.or_empty(part.bound).max(bound),
        });
        Ok(Verdict::Split(children.collect()))
    }

    fn cutoff(&self) -> f64 {
        self.forest.task.incumbent.cutoff()
    }

    fn report(&mut self, _: &Progress) {
        self.forest.report();
    }

    /// The dives find the plans, so the bound comes first.
    fn plunge_share(&self) -> f64 {
        0.0
    }

    /// Gives the search for plans a share of the work that shrinks while it finds nothing.
    fn do_other_work(&mut self, is_idle: bool) -> Result<bool, Infallible> {
        if is_idle {
            return Ok(self.look_for_plans());
        }
        self.forest
            .task
            .statistics
            .add([("nodes", 1), ("site_nodes", 1)]);
        let share = PLAN_SHARE / (1.0 + f64::from(self.dives_in_vain) / 10.0).min(8.0);
        let work = self.bounding.dual.work();
        self.allowance += share * (work - std::mem::replace(&mut self.work_counted, work));
        while self.allowance > 0.0 && self.forest.end().is_none() {
            let before = self.diving.dual.work();
            if !self.look_for_plans() {
                self.allowance = 0.0;
            }
            self.allowance -= self.diving.dual.work() - before;
        }
        Ok(true)
    }
}
