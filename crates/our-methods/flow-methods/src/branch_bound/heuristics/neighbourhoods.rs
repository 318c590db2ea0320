//! Large-neighbourhood search: a short tree search in which most sites stay as the best plan has them.

use std::convert::Infallible;

use flow::SiteId;
use rand::Rng;
use rand::seq::SliceRandom;
use tree::{End, Limits, Node, Progress, Verdict};

use crate::branch_bound::domain::{Design, Domain};
use crate::branch_bound::problem::{BundleId, ChoiceId};
use crate::branch_bound::tree::{Branch, Goal, Subtree};
use crate::branch_bound::worker::Worker;

const NODES: u64 = 25;
/// The share of a thread's work that it gets after a success, and however long it has had none.
const SHARES: [f64; 2] = [0.7, 0.08];
/// A site that the root's mean solution opens less than this is left out of the first search.
const CORE_SHARE: f64 = 0.03;

pub(crate) struct Neighbourhoods {
    /// How many open sites may close. It grows while searches end within their nodes.
    size: f64,
    share: f64,
    /// The thread's work at which the next search is due.
    next: f64,
    searches: u64,
}

impl Default for Neighbourhoods {
    fn default() -> Self {
        Self {
            size: 3.0,
            share: SHARES[0],
            next: 0.0,
            searches: 0,
        }
    }
}

impl Neighbourhoods {
    pub fn is_due(&self, worker: &Worker) -> bool {
        worker.relaxation.work >= self.next
    }

    /// Tells whether there was a neighbourhood to search.
    pub fn search(&mut self, worker: &mut Worker) -> bool {
        let search = worker.search;
        let (work, cost) = (worker.relaxation.work, search.monitor.best_cost());
        let domain = match search.best_design() {
            _ if self.searches == 0 => core(worker),
            Some(design) => around(worker, &design, self.size.round() as usize),
            None => return false,
        };
        let limits = Limits {
            stop: search.stop().clone(),
            nodes: Some(NODES),
            open_nodes: usize::MAX,
        };
        let subtree = Subtree {
            goal: Goal::BetterPlan,
            domain: &domain,
            prices: &search.root().prices,
        };
        let Ok((end, _)) = tree::search(&mut Dive { worker, subtree }, &limits);
        let growth = if end == End::Exhausted { 1.15 } else { 0.8 };
        self.size =
            (self.size * growth).clamp(1.0, search.problem().network.sites.len().max(1) as f64);
        self.share = match search.monitor.best_cost() < cost * (1.0 - 1e-5) {
            true => SHARES[0],
            false => (self.share * 0.8).max(SHARES[1]),
        };
        self.next = work + (worker.relaxation.work - work) / self.share;
        self.searches += 1;
        let has_worked = worker.relaxation.work > work;
        search.tally(|counts| counts.neighbourhoods += u64::from(has_worked));
        has_worked
    }
}

fn is_closed(worker: &Worker, choice: ChoiceId) -> bool {
    worker.search.problem().choices[choice].level.is_none()
}

/// How far the root's mean solution opens a site.
fn opening(worker: &Worker, site: SiteId) -> f64 {
    let open = worker
        .search
        .problem()
        .choices_of(site)
        .filter(|&choice| !is_closed(worker, choice));
    open.map(|choice| worker.search.root().shares[choice]).sum()
}

/// The sites that the relaxation uses.
fn core(worker: &Worker) -> Domain {
    let problem = worker.search.problem();
    let mut domain = Domain::full(problem);
    for site in problem
        .sites()
        .filter(|&site| problem.delivers[site] && opening(worker, site) < CORE_SHARE)
    {
        domain.narrow(problem, site, |choice| is_closed(worker, choice));
    }
    domain
}

/// Frees `size` open sites and several times as many closed ones. Any open site may change its level.
fn around(worker: &mut Worker, design: &Design, size: usize) -> Domain {
    let (search, problem) = (worker.search, worker.search.problem());
    let (possible, _) = search.root().domain(problem, search.improvement());
    let mut order = if worker.random.random_bool(0.6) {
        near_a_customer(worker)
    } else {
        by_doubt(worker, design)
    };
    order.retain(|&site| possible.is_free(problem, site));
    let (closed, open): (Vec<_>, Vec<_>) = order
        .into_iter()
        .partition(|&site| is_closed(worker, design[site]));
    let freed: Vec<_> = open
        .iter()
        .take(size)
        .chain(closed.iter().take(3 + 4 * size))
        .collect();
    let mut domain = Domain::full(problem);
    for site in problem.sites().filter(|site| !freed.contains(&site)) {
        domain.narrow(problem, site, |choice| {
            is_closed(worker, choice) == is_closed(worker, design[site])
        });
    }
    domain
}

/// The sites by their cost to one customer, with those that serve no customer spread among them.
fn near_a_customer(worker: &mut Worker) -> Vec<SiteId> {
    let (problem, offers) = (worker.search.problem(), &worker.search.structure.offers);
    if problem.bundles.is_empty() {
        return Vec::new();
    }
    let bundle = BundleId::new(worker.random.random_range(0..problem.bundles.len()));
    let mut order: Vec<_> = offers.of(bundle).iter().map(|offer| offer.site).collect();
    let mut upstream: Vec<_> = problem
        .sites()
        .filter(|&site| !problem.delivers[site])
        .collect();
    upstream.shuffle(&mut worker.random);
    for site in upstream {
        order.insert(worker.random.random_range(0..=order.len()), site);
    }
    order
}

/// The sites by how little the root's bound objects to reversing them, with some noise.
fn by_doubt(worker: &mut Worker, design: &Design) -> Vec<SiteId> {
    let (problem, root) = (worker.search.problem(), worker.search.root());
    let gap = worker.search.improvement() - root.bound;
    let mut keyed = Vec::new();
    for site in problem.sites() {
        let reversed = problem
            .choices_of(site)
            .filter(|&choice| is_closed(worker, choice) != is_closed(worker, design[site]));
        let bound = reversed
            .map(|choice| root.bounds[choice])
            .fold(f64::INFINITY, f64::min);
        keyed.push((
            bound - root.bound + 0.5 * gap * worker.random.random::<f64>(),
            site,
        ));
    }
    keyed.sort_by(|one, other| one.0.total_cmp(&other.0));
    keyed.into_iter().map(|pair| pair.1).collect()
}

struct Dive<'a, 'b> {
    worker: &'a mut Worker<'b>,
    subtree: Subtree<'a>,
}

impl tree::Problem for Dive<'_, '_> {
    type Branch = Branch;
    type Error = Infallible;

    fn explore(
        &mut self,
        node: &Node<Branch>,
        _elsewhere: f64,
    ) -> Result<Verdict<Branch>, Infallible> {
        Ok(self.subtree.explore(self.worker, node).verdict)
    }

    fn cutoff(&self) -> f64 {
        self.subtree.cutoff(self.worker)
    }

    fn report(&mut self, _progress: &Progress) {}

    fn plunge_share(&self) -> f64 {
        1.0
    }
}
