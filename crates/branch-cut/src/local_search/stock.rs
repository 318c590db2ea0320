//! One product's stock and orders under a design.

use index_vec::{IndexVec, index_vec};
use instance::{DcId, ProductId, RetailerId};

use crate::data::{Data, RouteId};
use crate::grid::{Grid, add};

/// Rows of the grids are DCs.
#[derive(Default)]
pub(super) struct Stock {
    pub source: IndexVec<DcId, Option<RouteId>>,
    pub buyers: IndexVec<DcId, u32>,
    mean: Grid,
    variance: Grid,
    sales: Grid,
    pub orders: Grid,
    pub volume: Grid,
    /// Holding costs and inbound security.
    pub cost: f64,
    /// Lots that the plants cannot make in time.
    pub shortage: f64,
}

impl Stock {
    pub fn new(data: &Data, source: IndexVec<DcId, Option<RouteId>>) -> Self {
        let [mean, variance, sales, orders, volume] =
            [(); 5].map(|()| Grid::zeros(source.len(), data.periods));
        Self {
            buyers: index_vec![0; source.len()],
            source,
            mean,
            variance,
            sales,
            orders,
            volume,
            cost: 0.0,
            shortage: 0.0,
        }
    }

    /// Takes another's design, to be changed and then replenished.
    pub fn copy_design(&mut self, other: &Self) {
        self.source.clone_from(&other.source);
        self.buyers.clone_from(&other.buyers);
        for (grid, other) in [
            (&mut self.mean, &other.mean),
            (&mut self.variance, &other.variance),
            (&mut self.sales, &other.sales),
        ] {
            grid.copy_from(other);
        }
    }

    pub fn add_buyer(&mut self, data: &Data, product: ProductId, buyer: RetailerId, dc: DcId) {
        self.buyers[dc] += 1;
        self.shift(data, product, buyer, dc, 1.0);
    }

    pub fn remove_buyer(&mut self, data: &Data, product: ProductId, buyer: RetailerId, dc: DcId) {
        self.buyers[dc] -= 1;
        self.shift(data, product, buyer, dc, -1.0);
    }

    fn shift(&mut self, data: &Data, product: ProductId, buyer: RetailerId, dc: DcId, sign: f64) {
        let item = &data.items[product];
        for (total, series) in [
            (&mut self.mean, &item.mean),
            (&mut self.variance, &item.variance),
            (&mut self.sales, &item.sales),
        ] {
            add(&mut total[dc.index()], sign, &series[buyer.index()]);
            // What is left after a subtraction must be exactly nothing, as a root magnifies it.
            for (total, part) in total[dc.index()].iter_mut().zip(&series[buyer.index()]) {
                *total = if *total < 1e-11 * part { 0.0 } else { *total };
            }
        }
    }

    /// The DCs that serve the product, with their routes.
    pub fn active(&self) -> impl Iterator<Item = (DcId, RouteId)> + Clone {
        self.source
            .iter_enumerated()
            .filter(|&(dc, _)| self.buyers[dc] > 0)
            .filter_map(|(dc, route)| Some((dc, (*route)?)))
    }

    /// Orders as late as the plants allow, and prices the stock that results.
    pub fn replenish(&mut self, data: &Data, product: ProductId) {
        let item = &data.items[product];
        let (mut orders, mut safety) = (
            std::mem::take(&mut self.orders),
            std::mem::take(&mut self.volume),
        );
        for (dc, route) in self.active() {
            let factor = item.supply[route].map_or(0.0, |supply| supply.safety_factor);
            let (row, mut stock) = (dc.index(), 0.0);
            safety[row]
                .iter_mut()
                .zip(&self.variance[row])
                .for_each(|(safety, variance)| *safety = factor * variance.sqrt());
            for ((order, safety), sales) in orders[row]
                .iter_mut()
                .zip(&safety[row])
                .zip(&self.sales[row])
            {
                *order = (sales + safety - stock).max(0.0);
                stock += *order - sales;
            }
        }
        self.shortage = self.build_ahead(data, product, &mut orders);
        let (mut volume, mut cost) = (safety, 0.0);
        for (dc, route) in self.active() {
            let Some(supply) = item.supply[route] else {
                continue;
            };
            let (row, mut stock, mut ahead, mut held) = (dc.index(), 0.0, 0.0, 0.0);
            for (((volume, order), sales), mean) in volume[row]
                .iter_mut()
                .zip(&orders[row])
                .zip(&self.sales[row])
                .zip(&self.mean[row])
            {
                stock += order - sales;
                ahead = stock - *volume;
                held += stock + supply.review_days * mean / 2.0;
                *volume = item.volume * (stock + supply.cover_days * mean);
            }
            let security = data.routes[route].lane.security_rate
                * item.value
                * orders[row].iter().sum::<f64>();
            cost += supply.holding_cost * (held - ahead / 2.0) + security;
        }
        (self.orders, self.volume, self.cost) = (orders, volume, cost);
    }

    /// Moves what exceeds a plant's capacity a period earlier, from each of its DCs in proportion.
    /// Returns what exceeds it in the first period.
    fn build_ahead(&self, data: &Data, product: ProductId, orders: &mut Grid) -> f64 {
        let mut shortage = 0.0;
        for (plant, &capacity) in data.items[product].capacity.iter_enumerated() {
            let rows = self
                .active()
                .filter(|&(_, route)| data.routes[route].plant == plant)
                .map(|(dc, _)| dc.index());
            if rows
                .clone()
                .map(|row| crate::grid::peak(&orders[row]))
                .sum::<f64>()
                <= capacity
            {
                continue;
            }
            for period in (0..data.periods).rev() {
                let ordered: f64 = rows.clone().map(|row| orders[row][period]).sum();
                if ordered > capacity && period == 0 {
                    shortage += ordered - capacity;
                } else if ordered > capacity {
                    for row in rows.clone() {
                        let early = orders[row][period] * (1.0 - capacity / ordered);
                        orders[row][period] -= early;
                        orders[row][period - 1] += early;
                    }
                }
            }
        }
        shortage
    }
}
