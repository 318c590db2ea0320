//! What one simple plan uses, so that capacities can be made large enough for a plan to exist.
//!
//! In that plan each retailer buys from the DC with the shortest lead time to it, each DC buys
//! from the plant with the most capacity, and plants produce as late as they can.

use index_vec::{IndexVec, index_vec};

use super::pool::Pool;
use super::{Dc, Network};
use crate::{DcId, PlantId, ProductId, RetailerId};

/// One amount per period.
type Series = Vec<f64>;

pub(crate) struct Usage {
    /// The least capacity with which a plant keeps up.
    pub rates: IndexVec<PlantId, IndexVec<ProductId, f64>>,
    pub volumes: IndexVec<DcId, Series>,
    pub inbound: IndexVec<DcId, IndexVec<PlantId, Series>>,
    pub outbound: IndexVec<DcId, IndexVec<RetailerId, Series>>,
    pub cycle_stock_cost: f64,
    pub security_cost: f64,
}

/// One DC's business in one product.
struct Outlet {
    dc: DcId,
    plant: PlantId,
    cover: f64,
    pool: Pool,
    /// What must have arrived by the end of each period, starting with nothing before the first.
    due: Series,
}

pub(crate) fn peak(series: &[f64]) -> f64 {
    series.iter().copied().fold(0.0, f64::max)
}

impl Usage {
    /// Demand that no DC can serve is left out.
    pub(crate) fn of(network: &Network) -> Self {
        let zeros = vec![0.0; network.periods.len()];
        let (plants, dcs) = (network.plants.len(), network.dcs.len());
        let mut usage = Self {
            rates: index_vec![index_vec![0.0; network.products.len()]; plants],
            volumes: index_vec![zeros.clone(); dcs],
            inbound: index_vec![index_vec![zeros.clone(); plants]; dcs],
            outbound: index_vec![index_vec![zeros; network.retailers.len()]; dcs],
            cycle_stock_cost: 0.0,
            security_cost: 0.0,
        };
        for product in network.products.indices() {
            let outlets = usage.sell(network, product);
            for plant in network.plants.indices() {
                let own: Vec<_> = outlets
                    .iter()
                    .filter(|outlet| outlet.plant == plant)
                    .collect();
                usage.make(network, plant, product, &own);
            }
        }
        usage
    }

    fn sell(&mut self, network: &Network, product: ProductId) -> Vec<Outlet> {
        let goods = &network.products[product];
        let outlets = network.dcs.iter_enumerated().filter_map(|(dc, site)| {
            let (plant, cover) = source(network, site, product)?;
            Some(Outlet {
                dc,
                plant,
                cover,
                pool: Pool::of(network, []),
                due: vec![0.0],
            })
        });
        let mut outlets: Vec<_> = outlets.collect();
        for (retailer, buyer) in network.retailers.iter_enumerated() {
            let linked = outlets.iter_mut().filter_map(|outlet| {
                let lane = network.dcs[outlet.dc].outbound[retailer].as_ref()?;
                Some((outlet, lane))
            });
            let nearest =
                linked.min_by(|left, right| left.1.lead_days.total_cmp(&right.1.lead_days));
            let (Some(demand), Some((outlet, lane))) = (&buyer.demand[product], nearest) else {
                continue;
            };
            outlet.pool.add(buyer, demand);
            for (period, load) in self.outbound[outlet.dc][retailer].iter_mut().enumerate() {
                let units = demand.mean[period] * buyer.working_days[period];
                *load += goods.weight * units;
                self.security_cost += goods.value * units * lane.security_rate;
            }
        }
        for outlet in &mut outlets {
            let mut most = 0.0;
            for due in outlet.pool.due(network, outlet.cover) {
                most = due.max(most);
                outlet.due.push(most);
            }
        }
        outlets
    }

    fn make(&mut self, network: &Network, plant: PlantId, product: ProductId, outlets: &[&Outlet]) {
        let ends = 0..=network.periods.len();
        let due: Series = ends
            .map(|end| outlets.iter().map(|outlet| outlet.due[end]).sum())
            .collect();
        let rates = due
            .iter()
            .enumerate()
            .skip(1)
            .map(|(end, due)| due / end as f64);
        let least = rates.fold(0.0, f64::max);
        self.rates[plant][product] = least;
        let rate = network.plants[plant].capacity[product]
            .unwrap_or(0.0)
            .max(least);
        let mut made = due.clone();
        for end in (1..made.len() - 1).rev() {
            made[end] = made[end].max(made[end + 1] - rate);
        }
        for outlet in outlets {
            let received: Series = made
                .iter()
                .map(|&made| share(made, &due, &outlet.due))
                .collect();
            self.hold(network, product, outlet, &received);
        }
    }

    fn hold(&mut self, network: &Network, product: ProductId, outlet: &Outlet, received: &[f64]) {
        let (site, goods) = (&network.dcs[outlet.dc], &network.products[product]);
        let (Some(lane), Some(stocking)) = (&site.inbound[outlet.plant], site.stocking[product])
        else {
            return;
        };
        let mut sold = 0.0;
        for (period, &mean) in outlet.pool.mean.iter().enumerate() {
            sold += outlet.pool.sales[period];
            let (order, stock) = (
                received[period + 1] - received[period],
                received[period + 1] - sold,
            );
            self.volumes[outlet.dc][period] += goods.volume * (outlet.cover * mean + stock);
            self.inbound[outlet.dc][outlet.plant][period] += goods.weight * order;
            self.cycle_stock_cost += stocking.holding_cost * stocking.review_days * mean / 2.0;
            self.security_cost += goods.value * order * lane.security_rate;
        }
    }
}

/// The linked plant with the most capacity, and the days that stock from it must cover.
fn source(network: &Network, site: &Dc, product: ProductId) -> Option<(PlantId, f64)> {
    let review_days = site.stocking[product]
        .filter(|_| !site.levels.is_empty())?
        .review_days;
    let makers = network
        .plants
        .iter_enumerated()
        .filter_map(|(plant, maker)| {
            Some((
                maker.capacity[product]?,
                plant,
                site.inbound[plant].as_ref()?.lead_days,
            ))
        });
    let (_, plant, lead_days) = makers.max_by(|left, right| left.0.total_cmp(&right.0))?;
    Some((plant, review_days + lead_days))
}

/// One DC's part of what a plant has made, when all are supplied equally far ahead.
fn share(made: f64, all_due: &[f64], own_due: &[f64]) -> f64 {
    match all_due.partition_point(|&due| due < made) {
        0 => 0.0,
        end => {
            let part = (made - all_due[end - 1]) / (all_due[end] - all_due[end - 1]);
            own_due[end - 1] + part * (own_due[end] - own_due[end - 1])
        }
    }
}
