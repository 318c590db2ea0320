//! What a plan decides, and the totals that follow from it.

use std::collections::BTreeMap;

use index_vec::{IndexVec, index_vec};
use instance::{LevelId, ProductId};

use crate::{DemandId, Destination, Lane, LaneId, ModeId, Network, SiteId};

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

    /// The units that each site delivers to each demand.
    pub(crate) fn sources(&self, network: &Network) -> IndexVec<DemandId, BTreeMap<SiteId, f64>> {
        let mut sources: IndexVec<DemandId, _> = index_vec![BTreeMap::new(); network.demands.len()];
        for flow in self.flows.iter().filter(|flow| flow.quantity > 0.0) {
            if let Destination::Customer(customer) = flow.to
                && let Some(demand) = network.demand(customer, flow.product)
            {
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
    /// The weight on each lane that is used.
    pub loads: BTreeMap<LaneId, f64>,
}

impl Totals {
    pub fn of(network: &Network, plan: &FlowPlan) -> Self {
        let by_product = index_vec![index_vec![0.0; network.products.len()]; network.sites.len()];
        let mut totals = Self {
            sent: by_product.clone(),
            received: by_product,
            delivered: index_vec![0.0; network.demands.len()],
            throughput: index_vec![0.0; network.sites.len()],
            loads: BTreeMap::new(),
        };
        for flow in &plan.flows {
            let weight = flow.quantity * network.products[flow.product].weight;
            totals.sent[flow.from][flow.product] += flow.quantity;
            totals.throughput[flow.from] += weight;
            if let Some(lane) = network.lane(flow.from, flow.to, flow.mode) {
                *totals.loads.entry(lane).or_default() += weight;
            }
            match flow.to {
                Destination::Dc(dc) => totals.received[dc][flow.product] += flow.quantity,
                Destination::Customer(customer) => {
                    if let Some(demand) = network.demand(customer, flow.product) {
                        totals.delivered[demand] += flow.quantity;
                    }
                }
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

    pub fn co2(&self, network: &Network) -> f64 {
        let loads = self.loads.iter();
        loads.fold(0.0, |sum, (&lane, load)| {
            sum + load * network.lanes[lane].co2
        })
    }
}

/// The site that sends the most.
pub(crate) fn main_source(sources: &BTreeMap<SiteId, f64>) -> Option<SiteId> {
    let most = sources.iter().max_by(|one, other| one.1.total_cmp(other.1));
    most.map(|(&site, _)| site)
}
