//! What a plan decides, and the totals that follow from it.

use std::collections::BTreeMap;

use index_vec::{IndexVec, index_vec};
use instance::{LevelId, ProductId};

use crate::{DemandId, Destination, Lane, ModeId, Network, SiteId};

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FlowPlan {
    /// `None` for a site that is closed.
    pub levels: IndexVec<SiteId, Option<LevelId>>,
    pub flows: Vec<Flow>,
}

/// It names its ends and not a lane, so that a plan can be read that uses a lane which is not there.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Flow {
    pub from: SiteId,
    pub to: Destination,
    pub mode: ModeId,
    pub product: ProductId,
    /// In units.
    pub quantity: f64,
}

impl Flow {
    pub fn on(lane: &Lane, product: ProductId, quantity: f64) -> Self {
        Self {
            from: lane.from,
            to: lane.to,
            mode: lane.mode,
            product,
            quantity,
        }
    }
}

impl FlowPlan {
    pub fn new(levels: IndexVec<SiteId, Option<LevelId>>, mut flows: Vec<Flow>) -> Self {
        flows.sort_by_key(|flow| (flow.from, flow.to, flow.mode, flow.product));
        Self { levels, flows }
    }

    pub fn open_dcs(&self, network: &Network) -> usize {
        network
            .dcs()
            .filter(|&dc| self.levels[dc].is_some())
            .count()
    }

    /// The demand that each flow is for.
    fn demands(&self, network: &Network) -> Vec<Option<DemandId>> {
        // A customer's products mostly follow each other, among the flows as among the demands.
        let mut next = DemandId::new(0);
        let demand = |flow: &Flow| {
            let Destination::Customer(customer) = flow.to else {
                return None;
            };
            let demand = match network.demands.get(next) {
                Some(it) if (it.customer, it.product) == (customer, flow.product) => next,
                _ => network.demand(customer, flow.product)?,
            };
            next = demand + 1;
            Some(demand)
        };
        self.flows.iter().map(demand).collect()
    }

    /// The units that each site delivers to each demand.
    pub(crate) fn sources(&self, network: &Network) -> IndexVec<DemandId, BTreeMap<SiteId, f64>> {
        let mut sources: IndexVec<DemandId, _> = index_vec![BTreeMap::new(); network.demands.len()];
        for (flow, demand) in self.flows.iter().zip(self.demands(network)) {
            if let Some(demand) = demand.filter(|_| flow.quantity > 0.0) {
                *sources[demand].entry(flow.from).or_default() += flow.quantity;
            }
        }
        sources
    }

    /// Whether every index is one of this network's.
    pub(crate) fn fits(&self, network: &Network) -> bool {
        let has_level = |(level, site): (&Option<LevelId>, &crate::Site)| {
            level.is_none_or(|level| level < site.levels.len())
        };
        let has_ends = |flow: &Flow| {
            let arrives = match flow.to {
                Destination::Dc(dc) => dc < network.sites.len(),
                Destination::Customer(customer) => customer < network.customers.len(),
            };
            arrives
                && flow.from < network.sites.len()
                && flow.mode < network.modes.len()
                && flow.product < network.products.len()
        };
        self.levels.len() == network.sites.len()
            && self.levels.iter().zip(&network.sites).all(has_level)
            && self.flows.iter().all(has_ends)
    }
}

/// A plan's flows, added up.
pub(crate) struct Totals {
    /// Units, by site and product.
    pub sent: IndexVec<SiteId, IndexVec<ProductId, f64>>,
    pub received: IndexVec<SiteId, IndexVec<ProductId, f64>>,
    pub delivered: IndexVec<DemandId, f64>,
    /// The weight that leaves each site.
    pub throughput: IndexVec<SiteId, f64>,
    /// The weight on each lane that is used, in the lanes' order.
    pub loads: Vec<(Lane, f64)>,
    /// Whether some flow has no lane.
    pub lacks_lane: bool,
    /// The demand that each flow is for.
    pub demands: Vec<Option<DemandId>>,
}

impl Totals {
    pub fn of(network: &Network, plan: &FlowPlan) -> Self {
        let by_product = index_vec![index_vec![0.0; network.products.len()]; network.sites.len()];
        let mut totals = Self {
            sent: by_product.clone(),
            received: by_product,
            delivered: index_vec![0.0; network.demands.len()],
            throughput: index_vec![0.0; network.sites.len()],
            loads: Vec::new(),
            lacks_lane: false,
            demands: plan.demands(network),
        };
        let mut weights = Vec::with_capacity(plan.flows.len());
        for (flow, &demand) in plan.flows.iter().zip(&totals.demands) {
            let weight = flow.quantity * network.products[flow.product].weight;
            totals.sent[flow.from][flow.product] += flow.quantity;
            totals.throughput[flow.from] += weight;
            weights.push(((flow.from, flow.to, flow.mode), weight));
            if let Destination::Dc(dc) = flow.to {
                totals.received[dc][flow.product] += flow.quantity;
            }
            if let Some(demand) = demand {
                totals.delivered[demand] += flow.quantity;
            }
        }
        weights.sort_by_key(|pair| pair.0);
        for weights in weights.chunk_by(|one, other| one.0 == other.0) {
            let (from, to, mode) = weights[0].0;
            let load = weights.iter().fold(0.0, |sum, pair| sum + pair.1);
            match network.find_lane(from, to, mode) {
                Some(lane) => totals.loads.push((lane, load)),
                None => totals.lacks_lane = true,
            }
        }
        totals
    }

    /// The units of a demand that are not delivered.
    pub fn lost(&self, network: &Network, demand: DemandId) -> f64 {
        (network.demands[demand].quantity - self.delivered[demand]).max(0.0)
    }

    /// The demands that are short by more than rounding, and by how many units.
    pub fn shortfalls(&self, network: &Network) -> impl Iterator<Item = (DemandId, f64)> {
        let lost = network
            .demands
            .indices()
            .map(|demand| (demand, self.lost(network, demand)));
        lost.filter(|&(demand, units)| units > 1e-9 * network.demands[demand].quantity)
    }

    pub fn co2(&self) -> f64 {
        (self.loads.iter()).fold(0.0, |sum, (lane, load)| sum + load * lane.co2)
    }
}

/// The site that sends the most.
pub(crate) fn main_source(sources: &BTreeMap<SiteId, f64>) -> Option<SiteId> {
    let most = sources.iter().max_by(|one, other| one.1.total_cmp(other.1));
    most.map(|(&site, _)| site)
}
