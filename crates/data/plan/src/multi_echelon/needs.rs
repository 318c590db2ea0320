//! What a design asks of each DC, before any order is placed.

use instance::multi_echelon::Network;
use instance::{DcId, ProductId};

use super::Design;

/// One product at one DC in one period, in units.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Need {
    pub daily_mean: f64,
    pub daily_variance: f64,
    /// Shipped to retailers over the whole period.
    pub sales: f64,
    /// Half the demand of one review interval; it pays holding cost.
    pub cycle_stock: f64,
    /// The mean demand over review and lead time; it takes room on top of closing stock.
    pub cover_stock: f64,
    pub safety_stock: f64,
}

/// A [`Need`] for every DC, product and period.
#[derive(Clone, Debug, PartialEq)]
pub struct Needs {
    products: usize,
    periods: usize,
    served: Vec<bool>,
    needs: Vec<Need>,
}

impl Needs {
    /// The three kinds of stock stay zero where a DC has no usable source for a product.
    ///
    /// # Panics
    /// If the design was made for another network.
    pub fn of(network: &Network, design: &Design) -> Self {
        let (products, periods) = (network.products.len(), network.periods.len());
        let pairs = network.dcs.len() * products;
        let mut needs = Self {
            products,
            periods,
            served: vec![false; pairs],
            needs: vec![Need::default(); pairs * periods],
        };
        needs.pool_demand(network, design);
        needs.size_stocks(network, design);
        needs
    }

    /// One entry per period, in time order.
    pub fn at(&self, dc: DcId, product: ProductId) -> &[Need] {
        &self.needs[self.pair(dc, product) * self.periods..][..self.periods]
    }

    /// Whether the DC serves the product to a retailer that has demand for it.
    pub fn serves(&self, dc: DcId, product: ProductId) -> bool {
        self.served[self.pair(dc, product)]
    }

    fn pair(&self, dc: DcId, product: ProductId) -> usize {
        dc.index() * self.products + product.index()
    }

    fn at_mut(&mut self, dc: DcId, product: ProductId) -> &mut [Need] {
        let start = self.pair(dc, product) * self.periods;
        &mut self.needs[start..][..self.periods]
    }

    fn pool_demand(&mut self, network: &Network, design: &Design) {
        for (retailer, serving) in network.retailers.iter().zip(&design.assignment) {
            for (product, demand) in retailer.demand.iter_enumerated() {
                let (Some(demand), Some(dc)) = (demand, serving[product]) else {
                    continue;
                };
                let pair = self.pair(dc, product);
                self.served[pair] = true;
                for (period, need) in self.at_mut(dc, product).iter_mut().enumerate() {
                    need.daily_mean += demand.mean[period];
                    need.daily_variance += demand.variance[period];
                    need.sales += demand.mean[period] * retailer.working_days[period];
                }
            }
        }
    }

    fn size_stocks(&mut self, network: &Network, design: &Design) {
        for (dc, site) in network.dcs.iter_enumerated() {
            for (product, source) in design.sourcing[dc].iter_enumerated() {
                let lane = source.and_then(|plant| site.inbound[plant].as_ref());
                let (Some(lane), Some(stocking)) = (lane, site.stocking[product]) else {
                    continue;
                };
                let cover_days = stocking.review_days + lane.lead_days;
                for need in self.at_mut(dc, product) {
                    need.cycle_stock = stocking.review_days * need.daily_mean / 2.0;
                    need.cover_stock = cover_days * need.daily_mean;
                    need.safety_stock =
                        network.safety_factor * (cover_days * need.daily_variance).sqrt();
                }
            }
        }
    }
}
