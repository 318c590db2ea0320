//! The cheapest way to get each product to each site, at given prices.

use std::collections::VecDeque;

use flow::SiteId;
use index_vec::{IndexVec, index_vec};
use instance::ProductId;

use super::{Offer, Rows};
use crate::branch_bound::problem::{Bundle, LinkId, Need, Problem};

pub(crate) struct Routes {
    products: usize,
    /// Of a unit that is about to leave, by site and product. Infinite if none can.
    costs: Vec<f64>,
    /// The link by which it arrives.
    arrivals: Vec<Option<LinkId>>,
    /// Per unit of weight, with any price.
    link_costs: IndexVec<LinkId, f64>,
}

impl Routes {
    pub fn new(problem: &Problem) -> Self {
        let products = problem.network.products.len();
        let slots = problem.network.sites.len() * products;
        Self {
            products,
            costs: vec![f64::INFINITY; slots],
            arrivals: vec![None; slots],
            link_costs: problem.links.iter().map(|link| link.cost).collect(),
        }
    }

    /// Goods pass only through the sites that `may_open`.
    pub fn update(
        &mut self,
        problem: &Problem,
        rows: &Rows,
        prices: &[f64],
        may_open: &IndexVec<SiteId, bool>,
    ) {
        for (link, row) in rows.limited_links() {
            self.link_costs[link] = problem.links[link].cost + prices[row];
        }
        self.costs.fill(f64::INFINITY);
        self.arrivals.fill(None);
        let mut queue = VecDeque::new();
        let mut is_queued: IndexVec<SiteId, bool> = index_vec![false; may_open.len()];
        for product in problem.network.products.indices() {
            let handles = |site: SiteId| may_open[site] && problem.most_sent[site][product] > 0.0;
            let own_cost =
                |site| problem.unit_cost(site, product) + prices[rows.supply(site, product)];
            let plants = problem
                .sites()
                .filter(|&site| problem.network.sites[site].is_plant);
            for plant in plants.filter(|&plant| handles(plant)) {
                let slot = self.slot(plant, product);
                self.costs[slot] = own_cost(plant);
                queue.push_back(plant);
            }
            let weight = problem.unit_weight(product);
            while let Some(from) = queue.pop_front() {
                is_queued[from] = false;
                let leaving = self.cost(from, product) + weight * prices[rows.transfer(from)];
                for &(link, to) in problem.transfers[from]
                    .iter()
                    .filter(|pair| handles(pair.1))
                {
                    let cost =
                        leaving + weight * self.link_costs[link] + prices[rows.supply(to, product)];
                    let slot = self.slot(to, product);
                    if cost < self.costs[slot] {
                        (self.costs[slot], self.arrivals[slot]) = (cost, Some(link));
                        if !is_queued[to] && !problem.transfers[to].is_empty() {
                            is_queued[to] = true;
                            queue.push_back(to);
                        }
                    }
                }
            }
        }
    }

    #[inline]
    fn slot(&self, site: SiteId, product: ProductId) -> usize {
        site.index() * self.products + product.index()
    }

    #[inline]
    pub fn cost(&self, site: SiteId, product: ProductId) -> f64 {
        self.costs[self.slot(site, product)]
    }

    pub fn arrival(&self, site: SiteId, product: ProductId) -> Option<LinkId> {
        self.arrivals[self.slot(site, product)]
    }

    /// Of delivering all of a need.
    #[inline]
    pub fn need_cost(&self, need: &Need, offer: &Offer) -> f64 {
        need.quantity * self.cost(offer.site, need.product)
            + need.weight * self.link_costs[offer.link]
    }

    /// Of serving a bundle and losing the needs that are not worth it, if the site charges
    /// `handling` more for each unit of weight.
    #[inline]
    pub fn bundle_cost(
        &self,
        problem: &Problem,
        bundle: &Bundle,
        offer: &Offer,
        handling: f64,
    ) -> f64 {
        let cost = |need: &Need| self.need_cost(need, offer) + handling * need.weight;
        match problem.needs_of(bundle) {
            [need] => cost(need),
            needs => needs.iter().map(|need| cost(need).min(need.loss)).sum(),
        }
    }
}
