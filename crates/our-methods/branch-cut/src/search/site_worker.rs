//! One thread's work in the tree over the DCs' sizes. A node whose sizes are decided becomes a subtree.

use std::convert::Infallible;
use std::sync::Arc;

use instance::DcId;
use lagrangian::{Auditor, Pool};
use tree::{BranchAndBound, Child, Node, Progress, Verdict, WorkerId};

use super::forest::{Forest, SiteBranch};
use super::site_tree::SiteTree;
use crate::bounds::by_dc::{DcBound, KnownSizes};
use crate::bounds::by_retailer::{Layout, RetailerBound};
use crate::bounds::sites::{Bar, Purpose, SiteBound, Start};
use crate::model::domain::Domain;
use crate::tree::sites::Part;

/// The most work that a worker gives to plans, as a share of its work on the tree: under mild tariffs, and under
/// steep ones, where the best plan often has sizes that the tree never reaches.
const PLAN_SHARES: [f64; 2] = [0.7, 1.5];
/// So many searches in vain halve that.
const PATIENCE: f64 = 8.0;
/// One in so many of those rounds promising sizes again.
const DIVES_PER_RETRY: u32 = 3;

/// Among more sites than this, a neighbour stands in for any one that closes.
const MANY_SITES: usize = 10;

/// Under mild tariffs, a root by DC that leaves this gap is bounded by retailer too.
const WIDE_OPEN: f64 = 0.03;

/// The relaxation by retailer leaves decided sizes to the master LP within this share of the cut-off,
/// or with no more than so many ways to serve a demand.
const NEARLY_CLOSED: f64 = 0.001;
const SMALL: usize = 1000;

pub(super) struct SiteWorker<'w, 'a> {
    forest: &'w Forest<'a>,
    shared: &'w SiteTree<'a>,
    pool: &'a Pool,
    worker_id: Option<WorkerId>,
    bounding: Box<dyn SiteBound<'a> + 'w>,
    is_by_retailer: bool,
    /// The other relaxation, in a tree that has both.
    resting: Option<Box<dyn SiteBound<'a> + 'w>>,
    has_been_by_retailer: bool,
    diving: Box<dyn SiteBound<'a> + 'w>,
    /// Those of the node at hand.
    bars: Vec<Bar>,
    /// By retailer, the prices of this worker's first node. Those that a dive leaves suit no
    /// other sites.
    dive_start: Option<Arc<Start>>,
    /// The work on the tree so far, and what it has earned the search for plans.
    work_counted: f64,
    allowance: f64,
    is_at_leaf: bool,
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
        let ascent = |layout: Option<&'w Layout<'a>>| -> Box<dyn SiteBound<'a> + 'w> {
            match layout {
                Some(layout) => Box::new(RetailerBound::new(
                    layout,
                    shared.root,
                    task.incumbent,
                    &shared.first_sites,
                )),
                None => Box::new(DcBound::new(
                    shared.arcs,
                    shared.root,
                    task.incumbent,
                    &shared.first_prices,
                    shared.has_tolls_by_dc,
                )),
            }
        };
        let mut worker = Self {
            forest,
            shared,
            pool,
            worker_id: forest.sites.as_ref().map(tree::Tree::join),
            bounding: ascent(shared.layout.as_ref().filter(|_| shared.begins_by_retailer)),
            is_by_retailer: shared.begins_by_retailer,
            resting: (shared
                .layout
                .as_ref()
                .filter(|_| !shared.begins_by_retailer))
            .map(|layout| ascent(Some(layout))),
            has_been_by_retailer: false,
            diving: ascent(shared.layout.as_ref().filter(|_| shared.begins_by_retailer)),
            bars: Vec::new(),
            dive_start: None,
            work_counted: 0.0,
            allowance: 0.0,
            is_at_leaf: false,
            dives: 0,
            dives_in_vain: 0,
        };
        // The root is for the first worker, unless it is alone.
        if number == usize::from(task.settings.threads > 1) {
            shared.search.offer_plain_plan(&shared.first_sites);
            if !shared.search.is_steep {
                worker.look_for_plans();
            }
        }
        worker
    }

    pub fn step(&mut self) {
        if let (Some(tree), Some(worker_id)) = (&self.forest.sites, self.worker_id) {
            let Ok(_) = tree.step(worker_id, self);
        }
    }

    /// Tries one more choice of sites, or rounds a good one again. Returns false if none is left.
    pub fn look_for_plans(&mut self) -> bool {
        let incumbent = self.forest.task.incumbent;
        let before = incumbent.cost();
        self.dives += 1;
        if let Some(start) = &self.dive_start {
            self.diving.resume(start);
        }
        let (search, work) = (&self.shared.search, self.tree_work());
        let mut finer = match &mut self.resting {
            Some(_) if self.is_by_retailer => Some(&mut *self.bounding),
            resting => (resting.as_deref_mut()).filter(|_| self.shared.ends_by_retailer),
        };
        let is_retry = (self.dives_in_vain + 1).is_multiple_of(DIVES_PER_RETRY);
        let mut was_left = false;
        for retries in [is_retry, !is_retry] {
            let (diving, finer) = (&mut *self.diving, finer.as_deref_mut());
            was_left = was_left
                || match retries {
                    true => search.round_again(finer.unwrap_or(diving)),
                    false => search.step(diving, finer, self.dives.is_multiple_of(2)),
                };
        }
        self.charge_to_plans(self.tree_work() - work);
        if was_left {
            self.note_search(before);
        }
        was_left
    }

    /// That of the tree's own relaxations.
    fn tree_work(&self) -> f64 {
        self.bounding.counts().1 + self.resting.as_ref().map_or(0.0, |it| it.counts().1)
    }

    /// Takes work that one of the tree's own relaxations did for a plan.
    fn charge_to_plans(&mut self, work: f64) {
        (self.work_counted, self.allowance) = (self.work_counted + work, self.allowance - work);
    }

    /// Takes the best plan's cost before the search.
    fn note_search(&mut self, before: f64) {
        let is_better = self.forest.task.incumbent.cost() < before * (1.0 - 1e-5);
        self.dives_in_vain = if is_better { 0 } else { self.dives_in_vain + 1 };
    }

    fn turn_to(&mut self, is_by_retailer: bool) {
        if let Some(resting) = self
            .resting
            .as_mut()
            .filter(|_| is_by_retailer != self.is_by_retailer)
        {
            std::mem::swap(&mut self.bounding, resting);
            self.is_by_retailer = is_by_retailer;
        }
    }

    /// Bounds a domain, and takes out of it the sizes that cannot matter.
    fn bound(&mut self, domain: &mut Domain<'a>, node: &Node<SiteBranch>, elsewhere: f64) -> f64 {
        let last = node.branches().next();
        if let Some(start) = last.and_then(|branch| self.shared.warm_starts.take(branch.parent?)) {
            self.bounding.resume(&start);
        }
        let (forest, task) = (self.forest, self.forest.task);
        let cutoff = || task.incumbent.cutoff();
        let prove = |bound: f64| {
            // The sizes that have left the node are at the cut-off or above.
            let bound = bound.min(cutoff()).min(elsewhere);
            task.incumbent.prove(bound.min(forest.subtrees_but(None).0));
        };
        // Below the root, the other threads have nodes of their own.
        let is_shared = last.is_none() && task.settings.threads > 2;
        self.bounding.share_with(is_shared.then_some(self.pool));
        let (before, steps) = (domain.clone(), self.bounding.counts().0);
        // The first node by retailer has no prices but those of this worker's last such node.
        let is_cold = self.is_by_retailer && !self.has_been_by_retailer;
        let purpose = match last {
            Some(branch) if !is_cold || branch.parent.is_some() => Purpose::Child,
            _ => Purpose::Root,
        };
        self.has_been_by_retailer |= self.is_by_retailer;
        let bound = self.bounding.climb(domain, purpose, &cutoff, &prove);
        let bounds = self.bounding.bounds().iter_enumerated();
        let left = bounds.filter(|&(size, _)| before.allows(size) && !domain.allows(size));
        let discarded = left.map(|size| *size.1).fold(f64::INFINITY, f64::min);
        self.forest.discard(discarded);
        let bound = bound.max(node.bound);
        if let Some((branch, lesson)) = last.and_then(|it| Some((it, it.part.lesson?))) {
            (self.shared.splitter).learn(lesson, bound.min(cutoff()) - branch.bound_before);
        }
        if let Some(known) = self.known(domain) {
            known.check_bound("the bound of a node of the site tree", bound);
        } else if let Some(known) = self.known(&before) {
            known.check_bound("the fixing of a size", discarded);
        }
        self.forest
            .task
            .statistics
            .add([("site_iterations", self.bounding.counts().0 - steps)]);
        bound
    }

    /// The audited plan, if the node at hand holds it with these sizes.
    fn known(&self, domain: &Domain) -> Option<KnownSizes<'a>> {
        let incumbent = self.forest.task.incumbent;
        let (_, plan) = incumbent.audit()?;
        let is_admitted = self.bars.iter().all(|bar| bar.admits(&plan.design));
        KnownSizes::within(domain, incumbent).filter(|_| is_admitted)
    }

    /// Branches on the sizes and then on a demand or a source, unless the relaxation by product
    /// should take over.
    fn split(&self, domain: &Domain, bound: f64) -> Vec<Part> {
        let (data, incumbent) = (self.forest.task.data, self.forest.task.incumbent);
        let (splitter, gap) = (&self.shared.splitter, incumbent.cutoff() - bound);
        let is_far = gap > NEARLY_CLOSED * bound && data.size() > SMALL;
        let (parts, step) = if !domain.states.is_decided() {
            let counts = domain.sites().count() > MANY_SITES;
            let parts =
                splitter.split_sizes(domain, &*self.bounding, gap.min(incumbent.scale), counts);
            (parts, "branching on sizes")
        } else if incumbent.parts.retailer_branching.applies(is_far) {
            let parts = splitter.split_below(domain, &*self.bounding);
            (parts, "branching on a demand or a source")
        } else {
            return Vec::new();
        };
        if let Some((known, (_, plan))) = self.known(domain).zip(incumbent.audit())
            && !parts.is_empty()
        {
            let holding = parts.iter().filter(|part| {
                part.states.contains(known.design())
                    && part.bars.iter().all(|bar| bar.admits(&plan.design))
            });
            known.check_bound(
                step,
                holding.map(|it| it.bound).fold(f64::INFINITY, f64::min),
            );
        }
        parts
    }

    /// Looks for plans near the node's own mean solution, if they are owed the work.
    fn round(&mut self, domain: &Domain) {
        if self.allowance > 0.0 {
            let (before, cost) = (self.bounding.counts().1, self.forest.task.incumbent.cost());
            (self.shared.search).round_mean(domain, &mut *self.bounding);
            self.charge_to_plans(self.bounding.counts().1 - before);
            self.allowance -= self.shared.search.take_work();
            self.note_search(cost);
        }
    }

    /// Whether the relaxation by retailer may prove more at the root than this bound by DC.
    fn is_worth_a_second_root(&self, bound: f64) -> bool {
        let (shared, cutoff) = (self.shared, self.cutoff());
        // Where it is called for under mild tariffs, the network is large and that root slow.
        let is_wide_open = !shared.ends_by_retailer && bound < (1.0 - WIDE_OPEN) * cutoff;
        self.resting.is_some() && bound < cutoff && (shared.search.is_steep || is_wide_open)
    }

    /// Asks for a dive among the sites that the mean solution favours.
    fn suggest(&self, domain: &Domain<'a>) {
        let closed = |dc: DcId| {
            if domain.may_close(dc) {
                self.bounding.weights()[domain.sizes.closed(dc)]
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
            let mut dive = self.shared.root.opening(&sites);
            dive.forbid(domain.sizes.all.indices().filter(|&it| !domain.allows(it)));
            self.shared.search.suggest(dive);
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
        if let Some(last) = node.branches().next() {
            domain.states.clone_from(&last.part.states);
            self.turn_to(last.is_by_retailer);
        }
        let bars = node.branches().flat_map(|branch| &branch.part.bars);
        self.bars = bars.copied().collect();
        self.bounding.bar(&self.bars);
        let mut bound = self.bound(&mut domain, node, elsewhere);
        if node.depth == 0 && self.is_worth_a_second_root(bound) {
            // Either relaxation may be the stronger here, and the tree goes on by that one.
            self.turn_to(true);
            self.bounding.bar(&[]);
            let by_retailer = self.bound(&mut domain, node, elsewhere);
            self.turn_to(by_retailer > bound);
            bound = bound.max(by_retailer);
        }
        if bound >= self.cutoff() || bound == f64::INFINITY {
            return Ok(Verdict::Closed { bound });
        }
        if task.incumbent.stop().is_due() {
            return Ok(Verdict::Postponed { bound });
        }
        if self.shared.ends_by_retailer && !self.is_by_retailer && domain.states.is_decided() {
            self.suggest(&domain);
            let branch = SiteBranch::by_retailer(domain, bound);
            return Ok(Verdict::Split(vec![Child { branch, bound }]));
        }
        let (parts, start) = (self.split(&domain, bound), Arc::new(self.bounding.start()));
        self.is_at_leaf = self.is_by_retailer
            && domain.states.is_decided()
            && self.shared.search.is_promising(&domain);
        if self.is_at_leaf {
            self.round(&domain);
        } else {
            self.suggest(&domain);
        }
        if self.shared.begins_by_retailer && (node.depth == 0 || !domain.states.is_decided()) {
            self.dive_start.get_or_insert_with(|| Arc::clone(&start));
        }
        if parts.is_empty() {
            self.forest.add_subtree(domain, self.bars.clone(), bound);
            task.statistics.add([("subtrees", 1)]);
            return Ok(Verdict::Closed {
                bound: f64::INFINITY,
            });
        }
        let bytes = start.bytes();
        let parent = (self.shared.warm_starts).keep(start, bound, bytes, parts.len());
        let children = parts.into_iter().map(|part| Child {
            bound: part.bound.max(bound),
            branch: SiteBranch {
                part,
                parent: Some(parent),
                is_by_retailer: self.is_by_retailer,
                bound_before: bound,
            },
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
        let fatigue = (1.0 + f64::from(self.dives_in_vain) / PATIENCE).min(8.0);
        let share = PLAN_SHARES[usize::from(self.shared.search.is_steep)] / fatigue;
        let work = self.tree_work();
        self.allowance += share * (work - std::mem::replace(&mut self.work_counted, work));
        // The tree's own leaves are better starts than a dive, so they get the work.
        while self.allowance > 0.0 && !self.is_at_leaf && self.forest.end().is_none() {
            let before = self.diving.counts().1;
            if !self.look_for_plans() {
                self.allowance = 0.0;
            }
            self.allowance -= self.diving.counts().1 - before + self.shared.search.take_work();
        }
        Ok(true)
    }
}
