//! What all threads share of the relaxation by retailer: the retailers and inbound lanes, and where
//! each price lies in the vector of prices.

use std::ops::Range;

use index_vec::IndexVec;
use instance::{DcId, PlantId, ProductId, RetailerId};
use lagrangian::Pool;

use super::buyer::Buyer;
use super::shipments::Carrier;
use crate::bounds::by_dc::{Arcs, DemandId};
use crate::model::data::RouteId;
use crate::model::grid::Grid;

pub(crate) struct Layout<'a> {
    pub(super) arcs: &'a Arcs<'a>,
    pub(super) buyers: IndexVec<RetailerId, Buyer>,
    pub(super) carriers: IndexVec<RouteId, Carrier>,
    /// Whether an inbound lane takes a toll from each demand, beside the price on its load.
    pub(super) has_inbound_tolls: bool,
    /// By demand, its sales in each period and then its daily means.
    pub(super) needs: Grid,
    /// By demand and period, the weight that must come in for it even as its safety stock falls.
    pub(super) sure_loads: Grid,
    /// The same over the horizon.
    pub(super) sure_weights: IndexVec<DemandId, f64>,
    /// By route and period, the weight by which falling safety stock may lighten those.
    pub(super) released: Grid,
    /// By retailer, the row of its first lane's toll. The last is the number of rows so far.
    first_tolls: Vec<usize>,
}

impl<'a> Layout<'a> {
    pub fn new(arcs: &'a Arcs<'a>, has_inbound_tolls: bool, pool: &Pool) -> Self {
        let data = arcs.data;
        let mut demands = index_vec::index_vec![Vec::new(); data.purchases.len()];
        let mut sure_loads = arcs.sales.clone();
        let mut needs = Grid::zeros(arcs.demands.len(), 2 * data.periods);
        let mut falls = Grid::zeros(data.items.len(), data.periods);
        for (id, demand) in arcs.demands.iter_enumerated() {
            let own: &mut Vec<DemandId> = &mut demands[demand.retailer];
            own.push(id);
            needs[id.index()]
                .copy_from_slice(&[&arcs.sales[id.index()], &arcs.mean[id.index()]].concat());
            let item = &data.items[demand.product];
            let factors = item.supply.iter().flatten().map(|it| it.safety_factor);
            let (factor, variance) = (factors.fold(0.0, f64::max), &item.variance[demand.retailer]);
            for period in 1..data.periods {
                // A pool's safety stock falls by no more than its members' would alone.
                let fall = factor * (variance[period - 1].sqrt() - variance[period].sqrt());
                let left = sure_loads[id.index()][period] - fall.max(0.0);
                sure_loads[id.index()][period] = left.max(0.0);
                falls[demand.product.index()][period] += (-left).max(0.0);
            }
            (sure_loads[id.index()].iter_mut()).for_each(|lots| *lots *= item.weight);
        }
        let mut released = Grid::zeros(data.routes.len(), data.periods);
        for (product, item) in data.items.iter_enumerated() {
            for route in data
                .routes
                .indices()
                .filter(|&it| item.supply[it].is_some())
            {
                crate::model::grid::add(
                    &mut released[route.index()],
                    item.weight,
                    &falls[product.index()],
                );
            }
        }
        let buyers = pool.map(demands.into_iter_enumerated(), |(retailer, demands)| {
            Buyer::new(arcs, retailer, demands)
        });
        let series = data.network.dcs.len()
            + data.routes.len()
            + data.items.len() * data.network.plants.len();
        let mut first_tolls = vec![series * data.periods];
        for buyer in &buyers {
            first_tolls.push(first_tolls[first_tolls.len() - 1] + buyer.lanes.len());
        }
        Self {
            arcs,
            buyers: buyers.into(),
            carriers: data
                .routes
                .indices()
                .map(|it| Carrier::new(data, it))
                .collect(),
            // An order that may come from any plant could dodge them.
            has_inbound_tolls: has_inbound_tolls && !data.allows_any_plant(),
            needs,
            sure_weights: (0..arcs.demands.len())
                .map(|id| sure_loads[id].iter().sum())
                .collect(),
            sure_loads,
            released,
            first_tolls,
        }
    }

    fn series(&self, number: usize) -> Range<usize> {
        let periods = self.arcs.data.periods;
        number * periods..(number + 1) * periods
    }

    /// `dc_capacity`, by period.
    pub(super) fn volume(&self, dc: DcId) -> Range<usize> {
        self.series(dc.index())
    }

    /// `inbound_weight`, by period.
    pub(super) fn load(&self, route: RouteId) -> Range<usize> {
        self.series(self.arcs.data.network.dcs.len() + route.index())
    }

    /// `plant_capacity`, by period.
    pub(super) fn output(&self, product: ProductId, plant: PlantId) -> Range<usize> {
        let (data, network) = (self.arcs.data, self.arcs.data.network);
        let before = network.dcs.len() + data.routes.len();
        self.series(before + product.index() * network.plants.len() + plant.index())
    }

    /// "Used only if its DC is open", by lane.
    pub(super) fn lane_tolls(&self, retailer: RetailerId) -> Range<usize> {
        self.first_tolls[retailer.index()]..self.first_tolls[retailer.index() + 1]
    }

    /// The tolls of inbound lanes follow these, as they come into use.
    pub(super) fn fixed_rows(&self) -> usize {
        self.first_tolls[self.buyers.len()]
    }
}
