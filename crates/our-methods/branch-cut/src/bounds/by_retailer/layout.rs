//! What all threads share of the relaxation by retailer: the retailers and inbound lanes, and where
//! each price lies in the vector of prices.

use std::ops::Range;

use index_vec::IndexVec;
use instance::{DcId, PlantId, ProductId, RetailerId};
use lagrangian::Pool;

use super::buyer::Buyer;
use crate::bounds::by_dc::{Arcs, DemandId};
use crate::model::data::RouteId;
use crate::model::grid::Grid;

pub(crate) struct Layout<'a> {
    pub(super) arcs: &'a Arcs<'a>,
    pub(super) buyers: IndexVec<RetailerId, Buyer>,
    /// Whether an inbound lane takes a toll from each demand, beside the price on its load.
    pub(super) has_inbound_tolls: bool,
    /// By demand, its sales in each period and then its daily means.
    pub(super) needs: Grid,
    /// By retailer, the row of its first lane's toll. The last is the number of rows so far.
    first_tolls: Vec<usize>,
}

impl<'a> Layout<'a> {
    pub fn new(arcs: &'a Arcs<'a>, has_inbound_tolls: bool, pool: &Pool) -> Self {
        let data = arcs.data;
        let mut demands = index_vec::index_vec![Vec::new(); data.purchases.len()];
        let mut needs = Grid::zeros(arcs.demands.len(), 2 * data.periods);
        for (id, demand) in arcs.demands.iter_enumerated() {
            let own: &mut Vec<DemandId> = &mut demands[demand.retailer];
            own.push(id);
            needs[id.index()]
                .copy_from_slice(&[&arcs.sales[id.index()], &arcs.mean[id.index()]].concat());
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
            // An order that may come from any plant could dodge them.
            has_inbound_tolls: has_inbound_tolls && !data.allows_any_plant(),
            needs,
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
