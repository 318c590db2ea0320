//! The network as the method sees it: each site's choices, links in place of lanes, and demand in
//! the bundles that the sourcing rule keeps together.

mod choices;
mod deliveries;
mod demand;
mod links;
mod tiers;

use std::sync::Arc;

use flow::{Network, SiteId, Sourcing};
use index_vec::{IndexVec, index_vec};
use instance::ProductId;
use lagrangian::{Pool, Resources, StateId};

pub(crate) use choices::Choice;
use deliveries::Deliveries;
pub(crate) use deliveries::Offer;
use demand::Demands;
pub(crate) use demand::{Bundle, BundleId, Need};
pub(crate) use links::LinkId;
use links::Links;

pub(crate) type Domain = lagrangian::Domain<SiteId>;
pub(crate) type Design = lagrangian::Design<SiteId>;
pub(crate) type SiteSet = IndexVec<SiteId, bool>;

/// Sums of weights may be off by this share, so a capacity is refused only beyond it.
pub(crate) const ROUNDING: f64 = 1e-9;

/// So many offers are kept in all, or this many for each customer if that is more.
const KEPT_OFFERS: usize = 3_000_000;
const KEPT_PER_CUSTOMER: usize = 64;

pub(crate) struct FlowProblem<'a> {
    pub network: &'a Network,
    pub is_single_sourced: bool,
    /// The sites, whose states are their choices.
    pub resources: Arc<Resources<SiteId>>,
    pub choices: IndexVec<StateId, Choice>,
    pub demands: Demands,
    pub links: Links,
    deliveries: Deliveries,
    /// The most units that leave a site in a plan without cycles; zero for what it does not handle.
    pub most_sent: IndexVec<SiteId, IndexVec<ProductId, f64>>,
    /// The most weight that can leave a site at any level.
    pub most_throughput: IndexVec<SiteId, f64>,
    /// The least that a site charges for a unit of weight. Its links carry this.
    least_handling: IndexVec<SiteId, f64>,
}

impl<'a> FlowProblem<'a> {
    pub fn new(network: &'a Network, pool: &Pool) -> Self {
        let kept = KEPT_PER_CUSTOMER.max(KEPT_OFFERS / network.customers.len().max(1));
        Self::keeping(kept, network, pool)
    }

    /// It keeps so many of each customer's offers in memory.
    pub fn keeping(kept: usize, network: &'a Network, pool: &Pool) -> Self {
        let most_sent = network.most_sent();
        let throughput = |(site, units): (&flow::Site, &IndexVec<ProductId, f64>)| {
            let weights = units.iter().zip(&network.products);
            let weight: f64 = weights.map(|(units, product)| units * product.weight).sum();
            weight.min(site.capacity())
        };
        let least_handling = |site: &flow::Site| {
            let costs = site.levels.iter().map(|level| level.handling_cost);
            costs.fold(f64::INFINITY, f64::min)
        };
        let mut problem = Self {
            network,
            is_single_sourced: network.sourcing != Sourcing::Split,
            resources: Arc::default(),
            choices: IndexVec::new(),
            demands: Demands::new(network, network.customers.indices().collect()),
            links: Links::new(network.sites.len()),
            deliveries: Deliveries::default(),
            most_throughput: network
                .sites
                .iter()
                .zip(&most_sent)
                .map(throughput)
                .collect(),
            least_handling: network.sites.iter().map(least_handling).collect(),
            most_sent,
        };
        problem.add_transfers();
        problem.add_deliveries(kept, pool);
        // Neighbours then lie together in memory, as the same sites read them.
        let mut customers = std::mem::take(&mut problem.demands.customers);
        customers.sort_by_key(|&customer| problem.nearest(customer).first().map(|it| it.site));
        problem.demands = Demands::new(network, customers);
        let mut resources = problem.add_choices();
        tiers::add_tiers(&problem, &mut resources);
        if network.rules.counts_dcs() {
            resources.add_quota(network.dcs(), network.rules.dc_range());
        }
        problem.resources = Arc::new(resources);
        problem
    }

    pub fn sites(&self) -> impl Iterator<Item = SiteId> + Clone + use<> {
        (0..self.network.sites.len()).map(SiteId::new)
    }

    pub fn by_site<T: Clone>(&self, value: T) -> IndexVec<SiteId, T> {
        index_vec![value; self.network.sites.len()]
    }

    pub fn is_plant(&self, site: SiteId) -> bool {
        self.network.sites[site].is_plant
    }

    #[inline]
    pub fn unit_weight(&self, product: ProductId) -> f64 {
        self.network.products[product].weight
    }

    pub fn unit_cost(&self, site: SiteId, product: ProductId) -> f64 {
        self.network.sites[site].supply[product].map_or(0.0, |supply| supply.unit_cost)
    }

    /// The most units of a product that can leave a site under this choice.
    pub fn most_units(&self, choice: &Choice, product: ProductId) -> f64 {
        let most = self.most_sent[choice.site][product];
        match self.unit_weight(product) {
            0.0 => most,
            weight => most.min(choice.capacity / weight),
        }
    }

    /// No plan without cycles costs more.
    pub fn highest_cost(&self) -> f64 {
        let most = |costs: &mut dyn Iterator<Item = f64>| costs.fold(0.0, f64::max);
        let (network, mut fixed, mut by_weight) = (self.network, 0.0, self.deliveries.highest_cost);
        for site in self.sites() {
            let choices = self.resources.states_of(site).map(|id| self.choices[id]);
            let transfers = self.links.transfers[site].iter();
            fixed += most(&mut choices.clone().map(|choice| choice.cost));
            by_weight += most(&mut choices.map(|choice| choice.extra_handling))
                + most(&mut transfers.map(|&(link, _)| self.links.highest_cost(link)));
        }
        let supplies = network
            .sites
            .iter()
            .flat_map(|site| site.supply.iter().flatten());
        let by_unit = most(&mut supplies.map(|supply| supply.unit_cost));
        let cost = |demand: &flow::Demand| {
            demand.quantity * (by_unit + demand.lost_sale_cost.unwrap_or(0.0))
                + network.weight_of(demand) * by_weight
        };
        fixed + network.demands.iter().map(cost).sum::<f64>()
    }
}
