//! The trees that together hold every plan, and the bound that they prove.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, Once};

use method::Settings;
use tree::{End, Limits, Tree};

use super::statistics::Statistics;
use crate::bounds::by_product::WarmStart;
use crate::bounds::sites::Bar;
use crate::heuristics::rounding::Backlog;
use crate::incumbent::Incumbent;
use crate::model::data::Data;
use crate::model::domain::Domain;
use crate::model::formulation::NOMINAL_COST;
use crate::tree::node_solver::{Branch, History};
use crate::tree::sites::Part;
use crate::tree::warm_starts::{StartId, WarmStarts};
use lagrangian::locked;

/// A search on trial ends if so many nodes leave more than this gap.
const TRIAL_NODES: u64 = 40;
const TRIAL_GAP: f64 = 0.015;

/// One search, at one scale of cost.
pub(super) struct Task<'a> {
    pub data: &'a Data<'a>,
    pub incumbent: &'a Incumbent<'a>,
    pub settings: &'a Settings,
    pub statistics: &'a Statistics<'a>,
    pub has_site_tree: bool,
    /// The relaxation by product goes first, though the tariffs may prove too steep for it.
    pub is_on_trial: bool,
    /// No cost or weight was changed, so cuts carry over to another run.
    pub has_true_costs: bool,
}

pub(super) struct SiteBranch {
    pub part: Part,
    /// `None` where the relaxation changes.
    pub parent: Option<StartId>,
    pub is_by_retailer: bool,
    /// The parent's bound, to measure the gain from.
    pub bound_before: f64,
}

impl SiteBranch {
    /// The same plans again, for the relaxation by retailer.
    pub fn by_retailer(domain: Domain, bound: f64) -> Self {
        Self {
            part: Part {
                states: domain.states,
                bars: Vec::new(),
                bound,
                lesson: None,
            },
            parent: None,
            is_by_retailer: true,
            bound_before: bound,
        }
    }
}

/// The plans with some sizes, searched by product. Its bounds are in the formulation's money.
pub(super) struct Subtree<'a> {
    pub domain: Domain<'a>,
    pub bars: Vec<Bar>,
    /// In true money, what was proven before it began.
    pub floor: f64,
    pub tree: Tree<Branch>,
    pub history: Arc<History>,
    pub backlog: Backlog,
}

/// Where a worker can take a node.
pub(super) enum Place<'a> {
    Sites,
    Subtree(Arc<Subtree<'a>>),
}

pub(super) struct Forest<'a> {
    pub task: &'a Task<'a>,
    pub sites: Option<Tree<SiteBranch>>,
    /// Those with a node left, and the least bound of all that has ended.
    subtrees: Mutex<(Vec<Arc<Subtree<'a>>>, f64)>,
    warm_starts: Arc<WarmStarts<WarmStart>>,
    is_abandoned: AtomicBool,
    /// Any worker may be the first, and a later one may read this run's own checkpoint.
    pub restoring: Once,
}

impl<'a> Forest<'a> {
    pub fn new(task: &'a Task<'a>, warm_start_bytes: usize) -> Self {
        Self {
            task,
            sites: task.has_site_tree.then(|| task.new_tree()),
            subtrees: Mutex::new((Vec::new(), f64::INFINITY)),
            warm_starts: Arc::new(WarmStarts::new(warm_start_bytes)),
            is_abandoned: AtomicBool::new(false),
            restoring: Once::new(),
        }
    }

    /// A node of the site tree must add its subtree before it closes.
    pub fn add_subtree(&self, domain: Domain<'a>, bars: Vec<Bar>, floor: f64) {
        locked(&self.subtrees).0.push(Arc::new(Subtree {
            domain,
            bars,
            floor,
            tree: self.task.new_tree(),
            history: History::new(Arc::clone(&self.warm_starts)),
            backlog: Backlog::default(),
        }));
    }

    /// Keeps the bound of plans that are in no tree any more.
    pub fn discard(&self, bound: f64) {
        debug_assert!(!bound.is_nan());
        let ended = &mut locked(&self.subtrees).1;
        *ended = ended.min(bound);
    }

    /// A subtree's bound in true money.
    pub fn in_money(&self, subtree: &Subtree, bound: f64) -> f64 {
        (bound * (self.task.incumbent.scale / NOMINAL_COST)).max(subtree.floor)
    }

    /// The bound on all subtrees but one, and their open nodes. Those that have ended are let go.
    pub fn subtrees_but(&self, excepted: Option<&Subtree>) -> (f64, usize) {
        let (subtrees, ended) = &mut *locked(&self.subtrees);
        let (mut least, mut open, cutoff) = (f64::INFINITY, 0, self.task.incumbent.cutoff());
        subtrees.retain(|subtree| {
            if excepted.is_some_and(|excepted| std::ptr::addr_eq(excepted, Arc::as_ptr(subtree))) {
                return true;
            }
            let progress = subtree.tree.progress();
            let bound = self.in_money(subtree, progress.bound);
            let is_open = progress.open > 0 && bound < cutoff;
            if is_open {
                (least, open) = (least.min(bound), open + progress.open);
            } else {
                *ended = ended.min(bound);
            }
            is_open
        });
        (least.min(*ended), open)
    }

    /// The same with the site tree. That is read first, as nodes pass from it to the subtrees.
    pub fn all_but(&self, excepted: Option<&Subtree>) -> (f64, usize) {
        let sites = self.sites.as_ref().map(Tree::progress);
        let (bound, open) = self.subtrees_but(excepted);
        sites.map_or((bound, open), |sites| {
            (bound.min(sites.bound), open + sites.open)
        })
    }

    pub fn report(&self) {
        let (bound, open) = self.all_but(None);
        self.task.incumbent.prove(bound);
        self.task.incumbent.monitor.record("open_nodes", open);
    }

    /// Where the node with the least bound waits, and that bound.
    pub fn lowest(&self) -> Option<(Place<'a>, f64)> {
        let sites = self.sites.as_ref().and_then(Tree::waiting_bound);
        let subtrees = locked(&self.subtrees).0.clone();
        let waiting = subtrees.into_iter().filter_map(|subtree| {
            let bound = self.in_money(&subtree, subtree.tree.waiting_bound()?);
            Some((Place::Subtree(subtree), bound))
        });
        let places = sites
            .map(|bound| (Place::Sites, bound))
            .into_iter()
            .chain(waiting);
        places.min_by(|first, second| first.1.total_cmp(&second.1))
    }

    /// The subtree with the least bound, whether or not a node waits there.
    pub fn lowest_subtree(&self) -> Option<Arc<Subtree<'a>>> {
        let bound = |subtree: &Subtree| self.in_money(subtree, subtree.tree.progress().bound);
        let subtrees = locked(&self.subtrees).0.clone();
        subtrees
            .into_iter()
            .min_by(|first, second| bound(first).total_cmp(&bound(second)))
    }

    /// Releases the other workers.
    pub fn abandon(&self) {
        self.is_abandoned.store(true, Ordering::Relaxed);
    }

    pub fn end(&self) -> Option<End> {
        if self.all_but(None).1 == 0 {
            Some(End::Exhausted)
        } else if self.task.incumbent.stop().is_due() {
            Some(End::Stopped)
        } else if self.task.statistics.is_at_node_limit() {
            Some(End::NodeLimit)
        } else {
            (self.is_abandoned.load(Ordering::Relaxed) || self.task.has_failed_trial())
                .then_some(End::Stopped)
        }
    }
}

impl Task<'_> {
    pub fn has_failed_trial(&self) -> bool {
        self.is_on_trial
            && self.statistics.nodes_begun() >= TRIAL_NODES
            && self.incumbent.cost().is_finite()
            && self.incumbent.gap_now() > TRIAL_GAP
    }

    fn new_tree<B>(&self) -> Tree<B> {
        Tree::new(Limits {
            stop: self.incumbent.stop().clone(),
            nodes: None,
            open_nodes: self.settings.branch_cut.open_nodes,
        })
    }
}
