//! The weight that each demand is sure to put on an inbound lane, if nothing comes early.

use instance::{ProductId, RetailerId};

use super::data::Data;
use super::grid::{Grid, add};

pub(crate) struct SureLoads {
    /// By demand and period, the weight that must come in for it even as its safety stock falls.
    pub by_demand: Grid,
    /// The same over the horizon.
    pub weights: Vec<f64>,
    /// By route and period, the weight by which falling safety stock may lighten those.
    pub released: Grid,
}

/// By period, what it costs per unit of weight to come a period early, and the least of those.
pub(crate) type Dodges<'a> = (&'a [f64], f64);

impl SureLoads {
    /// In each period a demand pays its inbound toll or the holding of its goods since the period before,
    /// whichever is less.
    #[inline(always)]
    pub fn due(&self, demand: usize, toll: f64, (dodges, least): Dodges) -> f64 {
        if toll <= least {
            return toll * self.weights[demand];
        }
        let periods = self.by_demand[demand].iter().zip(dodges);
        periods.map(|(load, dodge)| load * dodge.min(toll)).sum()
    }

    /// The weight that pays the toll.
    #[inline]
    pub fn paying(&self, demand: usize, toll: f64, (dodges, least): Dodges) -> f64 {
        if toll <= least {
            return self.weights[demand];
        }
        let periods = self.by_demand[demand].iter().zip(dodges);
        periods.filter(|it| toll <= *it.1).map(|it| it.0).sum()
    }

    pub fn new(
        data: &Data,
        demands: impl ExactSizeIterator<Item = (RetailerId, ProductId)>,
    ) -> Self {
        let count = demands.len();
        let mut by_demand = Grid::zeros(count, data.periods);
        let mut falls = Grid::zeros(data.items.len(), data.periods);
        for (row, (retailer, product)) in demands.enumerate() {
            let (item, loads) = (&data.items[product], &mut by_demand[row]);
            let (factor, variance) = (item.most_safety_factor, &item.variance[retailer]);
            loads.copy_from_slice(&item.sales[retailer]);
            for period in 1..data.periods {
                // A pool's safety stock falls by no more than its members' would alone.
                let fall = factor * (variance[period - 1].sqrt() - variance[period].sqrt());
                let left = loads[period] - fall.max(0.0);
                loads[period] = left.max(0.0);
                falls[product.index()][period] += (-left).max(0.0);
            }
            loads.iter_mut().for_each(|lots| *lots *= item.weight);
        }
        let mut released = Grid::zeros(data.routes.len(), data.periods);
        for (item, product) in data.items.iter().zip(0..) {
            for route in (0..data.routes.len()).filter(|&it| item.supply[it].is_some()) {
                add(&mut released[route], item.weight, &falls[product]);
            }
        }
        Self {
            weights: (0..count).map(|row| by_demand[row].iter().sum()).collect(),
            by_demand,
            released,
        }
    }
}
