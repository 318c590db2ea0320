//! Fast interchange among the sites that deliver, where they are many and none can fill up.
//!
//! It takes what goods cost at each site as given, so the plan of its sites comes from their LP.

use flow::SiteId;
use instance::CustomerId;
use lagrangian::interchange::{Interchange, Solution};
use lagrangian::{ByState, StateId};

use super::diving::opening;
use crate::branch_bound::problem::{Design, Domain};
use crate::branch_bound::restricted::Goal;
use crate::branch_bound::worker::Worker;

/// Among fewer sites, the tree finds the best plan at once.
const MANY_SITES: usize = 100;
/// The work of one turn, for each customer, and about how many nanoseconds a unit of it takes.
const TURN: u64 = 20_000;
const NANOSECONDS: f64 = 5.0;

pub(crate) struct SiteInterchange<'a> {
    search: Interchange<'a>,
    /// For the sites that it does not decide.
    design: Design,
    /// The cost of the last solution that was turned into a plan.
    last_cost: f64,
    seed: u64,
}

impl<'a> SiteInterchange<'a> {
    /// Takes the routes at the worker's last prices.
    pub fn if_suited(worker: &Worker<'a>) -> Option<Self> {
        let (problem, routes) = (
            worker.shared.problem(),
            worker.dual.relaxation.routes.clone(),
        );
        let (network, full) = (problem.network, Domain::full(&problem.resources));
        let total: f64 = problem
            .demands
            .bundles
            .iter()
            .map(|bundle| bundle.weight)
            .sum();
        let is_roomy = |site: SiteId| {
            let levels = full
                .states(site)
                .filter(|&id| problem.choices[id].level.is_some());
            levels.count() <= 1 && network.sites[site].capacity() >= total
        };
        let decides = |site: SiteId| problem.delivers(site) && full.is_free(site);
        let (sites, is_counted) = (
            problem.sites().filter(|&site| decides(site)),
            network.rules.counts_dcs(),
        );
        if sites.clone().count() < MANY_SITES
            || !sites
                .clone()
                .all(|site| is_roomy(site) && !(is_counted && problem.is_plant(site)))
        {
            return None;
        }
        let design = full.largest()?;
        let cost = |id: Option<StateId>| id.map_or(f64::INFINITY, |id| problem.choices[id].cost);
        let costs = |site: SiteId| match decides(site) {
            true => (cost(full.states(site).next()), cost(Some(design[site]))),
            false if full.may_open(site) => (f64::INFINITY, 0.0),
            false => (0.0, f64::INFINITY),
        };
        let plants = problem
            .sites()
            .filter(|&site| problem.is_plant(site) && full.may_open(site))
            .count();
        let (least, most) = network.rules.dc_range().into_inner();
        let count = if is_counted {
            least + plants..=most.saturating_add(plants)
        } else {
            0..=usize::MAX
        };
        let loss = |customer| problem.demands.of(customer).map(|(_, it)| it.loss).sum();
        let losses: Vec<f64> = network.customers.indices().map(loss).collect();
        let may_open = worker.dual.relaxation.may_open.clone();
        let offers = move |customer: usize, offers: &mut Vec<(usize, f64)>| {
            let customer = CustomerId::new(customer);
            problem.scan(customer, &may_open, [0.0, f64::INFINITY], |offer| {
                let cost = |(_, bundle)| match problem.may_serve(offer, bundle) {
                    true => routes
                        .way(offer, 0.0)
                        .bundle_cost(problem.demands.needs_of(bundle))
                        .min(bundle.loss),
                    false => bundle.loss,
                };
                let cost: f64 = problem.demands.of(customer).map(cost).sum();
                offers.extend(cost.is_finite().then_some((offer.site.index(), cost)));
                f64::INFINITY
            });
        };
        let (sites, seed): (Vec<_>, _) = (
            problem.sites().map(costs).collect(),
            worker.shared.settings.seed,
        );
        Some(Self {
            search: Interchange::new(&sites, count, &losses, offers, seed)?,
            design,
            last_cost: f64::INFINITY,
            seed,
        })
    }

    pub fn fork(&self, thread: usize) -> Self {
        Self {
            search: self.search.fork(self.seed.wrapping_add(1 + thread as u64)),
            design: self.design.clone(),
            ..*self
        }
    }

    /// Goes on with the search for one turn.
    pub fn search(&mut self, worker: &mut Worker, prices: &[f64]) {
        let work = TURN * worker.shared.problem().network.customers.len() as u64;
        let solution = self.search.search(work).clone();
        worker.dual.add_work(NANOSECONDS * work as f64);
        self.offer(worker, &solution, prices);
    }

    /// Descends from the sites that a mean solution opens.
    pub fn descend(&mut self, worker: &mut Worker, shares: &ByState, prices: &[f64]) {
        let (problem, before) = (worker.shared.problem(), self.search.work());
        let full = Domain::full(&problem.resources);
        let open = problem
            .sites()
            .filter(|&site| opening(&full, shares, site) > 0.45);
        let open: Vec<usize> = open.map(|site| site.index()).collect();
        let solution = (self.search).descend(&open, TURN * problem.network.customers.len() as u64);
        worker
            .dual
            .add_work(NANOSECONDS * (self.search.work() - before) as f64);
        self.offer(worker, &solution, prices);
    }

    fn offer(&mut self, worker: &mut Worker, solution: &Solution, prices: &[f64]) {
        let problem = worker.shared.problem();
        if solution.cost() >= self.last_cost {
            return;
        }
        self.last_cost = solution.cost();
        let mut design = worker
            .shared
            .best_design()
            .unwrap_or_else(|| self.design.clone());
        for site in problem.sites().filter(|&site| problem.delivers(site)) {
            let mut states = problem.resources.states_of(site);
            let is_open = solution.open().binary_search(&site.index()).is_ok();
            design[site] = if is_open {
                self.design[site]
            } else {
                states.next().unwrap_or(design[site])
            };
        }
        worker.settle(&design, prices, Goal::Plan);
    }
}
