//! The cheapest way to get each product to each site, at given prices and before any group's tolls.

use std::collections::VecDeque;

use flow::SiteId;
use index_vec::IndexVec;
use instance::ProductId;
use lagrangian::Pool;

use super::Rows;
use super::blocks::{self, Lanes, WIDTH};
use crate::branch_bound::problem::{Bundle, BundleId, FlowProblem, LinkId, Need, Offer, SiteSet};

/// At an LP's prices, an offer that is in use may cost just what losing the sale does. Scans see
/// such ties through this factor.
const TIE: f64 = 1.0 + 1e-9;

#[derive(Clone)]
pub(crate) struct Routes<'a> {
    problem: &'a FlowProblem<'a>,
    rows: &'a Rows,
    pub(super) trees: IndexVec<ProductId, Tree>,
    /// The costs of the trees again, per unit of size, by site and then by block.
    size_costs: Vec<Lanes>,
    blocks: usize,
    /// Of each product, at the cheapest site that delivers.
    pub(super) floors: IndexVec<ProductId, f64>,
    /// What prices add on each link, per unit of weight.
    pub(super) link_prices: IndexVec<LinkId, f64>,
}

/// One product's shortest paths.
#[derive(Clone)]
pub(super) struct Tree {
    /// Of a unit that is about to leave a site. Infinite if none can.
    pub costs: IndexVec<SiteId, f64>,
    pub arrivals: IndexVec<SiteId, Option<LinkId>>,
}

/// What it costs to deliver by one offer.
#[derive(Clone, Copy)]
pub(crate) struct Way<'a> {
    /// By product and per unit of size, at the offer's site.
    pub(super) size_costs: &'a [f64],
    /// From there on, per unit of weight.
    pub(super) rate: f64,
}

impl Way<'_> {
    #[inline]
    pub fn need_cost(&self, need: &Need) -> f64 {
        need.size * self.size_costs[need.product.index()] + need.weight * self.rate
    }

    /// Of serving a bundle, and losing the needs that are not worth it.
    #[inline]
    pub fn bundle_cost(&self, needs: &[Need]) -> f64 {
        match needs {
            [need] => self.need_cost(need),
            needs => needs
                .iter()
                .map(|need| self.need_cost(need).min(need.loss))
                .sum(),
        }
    }
}

impl<'a> Routes<'a> {
    pub fn new(problem: &'a FlowProblem<'a>, rows: &'a Rows) -> Self {
        let products = problem.network.products.indices();
        let tree = Tree {
            costs: problem.by_site(f64::INFINITY),
            arrivals: problem.by_site(None),
        };
        Self {
            problem,
            rows,
            trees: products.clone().map(|_| tree.clone()).collect(),
            size_costs: vec![[f64::INFINITY; WIDTH]; tree.costs.len() * blocks::count(problem)],
            blocks: blocks::count(problem),
            floors: products.map(|_| f64::INFINITY).collect(),
            link_prices: problem.links.ids().map(|_| 0.0).collect(),
        }
    }

    /// Goods pass only through the sites that `may_open`. `lane_tolls` has links with the row of a
    /// toll on each.
    pub(super) fn update(
        &mut self,
        prices: &[f64],
        lane_tolls: impl Iterator<Item = (LinkId, usize)>,
        may_open: &SiteSet,
        pool: &Pool,
    ) {
        self.link_prices.raw.fill(0.0);
        for (link, row) in self.rows.limited_links().chain(lane_tolls) {
            self.link_prices[link] += prices[row];
        }
        let mut trees = std::mem::take(&mut self.trees);
        pool.map(trees.iter_mut_enumerated(), |(product, tree)| {
            self.grow(tree, product, prices, may_open);
        });
        for (product, tree) in trees.iter_enumerated() {
            let per_size = blocks::per_size(self.problem, product);
            self.floors[product] = f64::INFINITY;
            for (site, &cost) in tree.costs.iter_enumerated() {
                self.size_costs.as_flattened_mut()
                    [site.index() * self.blocks * WIDTH + product.index()] = cost * per_size;
                if self.problem.delivers(site) {
                    self.floors[product] = self.floors[product].min(cost);
                }
            }
        }
        self.trees = trees;
    }

    fn grow(&self, tree: &mut Tree, product: ProductId, prices: &[f64], may_open: &SiteSet) {
        let (problem, transfers) = (self.problem, &self.problem.links.transfers);
        tree.costs.raw.fill(f64::INFINITY);
        tree.arrivals.raw.fill(None);
        let handles = |site: SiteId| may_open[site] && problem.most_sent[site][product] > 0.0;
        let entry = |site| match handles(site) {
            true => prices[self.rows.supply(site, product)],
            false => f64::INFINITY,
        };
        let entries: IndexVec<SiteId, f64> = problem.sites().map(entry).collect();
        let (mut queue, mut is_queued) = (VecDeque::new(), problem.by_site(false));
        for plant in problem.sites().take_while(|&site| problem.is_plant(site)) {
            tree.costs[plant] = problem.unit_cost(plant, product) + entries[plant];
            queue.extend(handles(plant).then_some(plant));
        }
        let weight = problem.unit_weight(product);
        while let Some(from) = queue.pop_front() {
            is_queued[from] = false;
            let leaving = tree.costs[from] + weight * prices[self.rows.transfer(from)];
            for &(link, to) in &transfers[from] {
                let cost = leaving + weight * self.link_cost(link) + entries[to];
                if cost < tree.costs[to] {
                    (tree.costs[to], tree.arrivals[to]) = (cost, Some(link));
                    if !is_queued[to] && !transfers[to].is_empty() {
                        is_queued[to] = true;
                        queue.push_back(to);
                    }
                }
            }
        }
    }

    #[inline]
    pub(super) fn link_cost(&self, link: LinkId) -> f64 {
        self.problem.links[link].cost + self.link_prices[link]
    }

    /// Per unit of weight, with any price on its lane.
    #[inline]
    pub(super) fn rate(&self, offer: &Offer) -> f64 {
        offer.cost + offer.link().map_or(0.0, |link| self.link_prices[link])
    }

    /// By block.
    #[inline]
    pub(super) fn size_costs(&self, site: SiteId) -> &[Lanes] {
        &self.size_costs[site.index() * self.blocks..][..self.blocks]
    }

    /// The site charges `handling` more for each unit of weight.
    #[inline]
    pub fn way(&self, offer: &Offer, handling: f64) -> Way<'_> {
        Way {
            size_costs: self.size_costs(offer.site).as_flattened(),
            rate: self.rate(offer) + handling,
        }
    }

    /// An offer whose own cost per unit of weight is this or more cannot serve the bundle for less
    /// than `price`, which is at most its loss.
    pub(super) fn radius(&self, bundle: &Bundle, price: f64) -> f64 {
        let floor = |need: &Need| need.quantity * self.floors[need.product];
        let per_weight = |money: f64, weight: f64| match money > 0.0 {
            true => money / weight,
            false => 0.0,
        };
        let (mut least, mut required, mut until_lost) = (0.0, 0.0, 0.0_f64);
        for need in self.problem.demands.needs_of(bundle) {
            least += floor(need).min(need.loss);
            required += if need.must_be_met() { need.weight } else { 0.0 };
            until_lost = until_lost.max(per_weight(TIE * need.loss - floor(need), need.weight));
        }
        let weight = match self.problem.demands.needs_of(bundle) {
            [need] => need.weight,
            _ => required,
        };
        until_lost.min(per_weight(price - least, weight))
    }

    /// Visits the offers of these sites that may serve a bundle for less than a limit, each with
    /// its cost if the sites charge `handling`. The limit is `limit` at first, and then what the
    /// last visit gave.
    pub fn scan(
        &self,
        id: BundleId,
        (sites, handling): (&SiteSet, &IndexVec<SiteId, f64>),
        limit: f64,
        mut visit: impl FnMut(&Offer, f64) -> f64,
    ) {
        let (problem, bundle) = (self.problem, &self.problem.demands.bundles[id]);
        let (needs, mut limit) = (
            problem.demands.needs_of(bundle),
            limit.min(TIE * bundle.loss),
        );
        let radius_of = |limit: f64| self.radius(bundle, TIE * limit);
        let mut radius = radius_of(limit);
        problem.scan(bundle.customer, sites, [0.0, radius], |offer| {
            let cost = self.way(offer, handling[offer.site]).bundle_cost(needs);
            if cost < limit && problem.may_serve(offer, bundle) {
                limit = visit(offer, cost).min(TIE * bundle.loss);
                radius = radius_of(limit);
            }
            radius
        });
    }
}
