//! One product's stock and orders under a design.

mod diversion;

use index_vec::{IndexVec, index_vec};
use instance::{DcId, PlantId, ProductId, RetailerId};

use crate::model::data::{Data, Item, RouteId};
use crate::model::grid::{Grid, add};

/// Rows of the grids are DCs.
#[derive(Default)]
pub(super) struct Stock {
    pub source: IndexVec<DcId, Option<RouteId>>,
    pub buyers: IndexVec<DcId, u32>,
    mean: Grid,
    variance: Grid,
    sales: Grid,
    safety: Grid,
    /// As late as can be, and then as the plants allow.
    needs: Grid,
    pub orders: Grid,
    pub volume: Grid,
    /// By route, under `any-plant`: the part of the orders that it brings in the source's place.
    diverted: Grid,
    diverts: IndexVec<DcId, bool>,
    /// Holding costs and inbound security.
    costs: IndexVec<DcId, f64>,
    /// By plant: the lots that it cannot make in time, if it must build ahead at all.
    shortages: IndexVec<PlantId, Option<f64>>,
    /// Where it differs from the stock that it is a trial of.
    pub changed: Vec<DcId>,
}

impl Stock {
    pub fn new(data: &Data, source: IndexVec<DcId, Option<RouteId>>) -> Self {
        let [mean, variance, sales, safety, needs, orders, volume] =
            [(); 7].map(|()| Grid::zeros(source.len(), data.periods));
        let routes = usize::from(data.allows_any_plant()) * data.routes.len();
        Self {
            diverted: Grid::zeros(routes, data.periods),
            diverts: index_vec![false; source.len()],
            buyers: index_vec![0; source.len()],
            costs: index_vec![0.0; source.len()],
            source,
            mean,
            variance,
            sales,
            safety,
            needs,
            orders,
            volume,
            shortages: index_vec![None; data.network.plants.len()],
            changed: Vec::new(),
        }
    }

    /// Makes the two alike again, by copying where `changed` says that they differ.
    pub fn copy_changes(&mut self, from: &Self, changed: &[DcId]) {
        self.shortages.clone_from(&from.shortages);
        if changed.iter().any(|&dc| from.diverts[dc]) {
            self.diverted.copy_from(&from.diverted);
        }
        for &dc in changed {
            self.diverts[dc] = from.diverts[dc];
            self.source[dc] = from.source[dc];
            self.buyers[dc] = from.buyers[dc];
            self.costs[dc] = from.costs[dc];
            for (grid, from) in [
                (&mut self.mean, &from.mean),
                (&mut self.variance, &from.variance),
                (&mut self.sales, &from.sales),
                (&mut self.safety, &from.safety),
                (&mut self.needs, &from.needs),
                (&mut self.orders, &from.orders),
                (&mut self.volume, &from.volume),
            ] {
                grid[dc.index()].copy_from_slice(&from[dc.index()]);
            }
        }
    }

    /// Undoes a trial.
    pub fn reset_to(&mut self, stock: &Self) {
        let mut changed = std::mem::take(&mut self.changed);
        self.copy_changes(stock, &changed);
        changed.clear();
        self.changed = changed;
    }

    fn touch(&mut self, dc: DcId) {
        if !self.changed.contains(&dc) {
            self.changed.push(dc);
        }
    }

    pub fn set_source(&mut self, dc: DcId, route: RouteId) {
        self.source[dc] = Some(route);
        self.touch(dc);
    }

    pub fn add_buyer(&mut self, item: &Item, buyer: RetailerId, dc: DcId) {
        self.buyers[dc] += 1;
        self.shift(item, buyer, dc, 1.0);
    }

    pub fn remove_buyer(&mut self, item: &Item, buyer: RetailerId, dc: DcId) {
        self.buyers[dc] -= 1;
        self.shift(item, buyer, dc, -1.0);
    }

    fn shift(&mut self, item: &Item, buyer: RetailerId, dc: DcId, sign: f64) {
        self.touch(dc);
        for (total, series) in [
            (&mut self.mean, &item.mean),
            (&mut self.variance, &item.variance),
            (&mut self.sales, &item.sales),
        ] {
            // What is left after a subtraction must be exactly nothing, as a root magnifies it.
            for (total, part) in total[dc.index()].iter_mut().zip(&series[buyer]) {
                let sum = *total + sign * part;
                *total = if sum < 1e-11 * part { 0.0 } else { sum };
            }
        }
    }

    /// A DC's route, if it serves the product.
    pub fn route(&self, dc: DcId) -> Option<RouteId> {
        self.source[dc].filter(|_| self.buyers[dc] > 0)
    }

    /// The DCs that serve the product, with their routes.
    pub fn active(&self) -> impl Iterator<Item = (DcId, RouteId)> + Clone {
        self.source
            .indices()
            .filter_map(|dc| Some((dc, self.route(dc)?)))
    }

    pub fn cost(&self, dc: DcId) -> f64 {
        self.costs[dc]
    }

    pub fn builds_ahead(&self) -> bool {
        self.shortages.iter().any(Option::is_some)
    }

    /// Lots that the plants cannot make in time.
    pub fn shortage(&self) -> f64 {
        self.shortages.iter().flatten().sum()
    }

    /// After a change from `before`: orders as late as the plants allow, and prices the stock.
    pub fn replenish(&mut self, data: &Data, product: ProductId, before: &Self) {
        let item = &data.items[product];
        for position in 0..self.changed.len() {
            self.find_needs(item, self.changed[position]);
        }
        if data.allows_any_plant() {
            self.share_plants(data, product);
        } else {
            self.keep_to_sources(data, item, before);
        }
        for position in 0..self.changed.len() {
            self.price(data, item, self.changed[position]);
        }
    }

    fn keep_to_sources(&mut self, data: &Data, item: &Item, before: &Self) {
        for (plant, &capacity) in item.capacity.iter_enumerated() {
            let is_source = |stock: &Self, dc| {
                stock
                    .route(dc)
                    .is_some_and(|route| data.routes[route].plant == plant)
            };
            if capacity.is_finite()
                && self
                    .changed
                    .iter()
                    .any(|&dc| is_source(self, dc) || is_source(before, dc))
            {
                self.build_ahead(data, plant, capacity);
            }
        }
    }

    fn find_needs(&mut self, item: &Item, dc: DcId) {
        let supply = self.route(dc).and_then(|route| item.supply[route]);
        let (factor, row, mut stock) = (
            supply.map_or(0.0, |supply| supply.safety_factor),
            dc.index(),
            0.0,
        );
        for (safety, variance) in self.safety[row].iter_mut().zip(&self.variance[row]) {
            *safety = factor * variance.sqrt();
        }
        for ((need, safety), sales) in self.needs[row]
            .iter_mut()
            .zip(&self.safety[row])
            .zip(&self.sales[row])
        {
            *need = (sales + safety - stock).max(0.0);
            stock += *need - sales;
        }
        self.orders[row].copy_from_slice(&self.needs[row]);
        self.diverts[dc] = false;
    }

    /// Moves what exceeds a plant's capacity a period earlier, from each of its DCs in proportion.
    fn build_ahead(&mut self, data: &Data, plant: PlantId, capacity: f64) {
        let supplied = self
            .active()
            .filter(|&(_, route)| data.routes[route].plant == plant);
        let dcs: Vec<DcId> = supplied.map(|(dc, _)| dc).collect();
        let mut totals = vec![0.0; data.periods];
        dcs.iter()
            .for_each(|dc| add(&mut totals, 1.0, &self.needs[dc.index()]));
        let is_tight = totals.iter().any(|&total| total > capacity);
        if self.shortages[plant].take().is_none() && !is_tight {
            return;
        }
        // From here on, each period's share of the orders that is made earlier.
        let mut early = 0.0;
        for total in totals.iter_mut().rev() {
            let ordered = *total + early;
            early = (ordered - capacity).max(0.0);
            *total = if early > 0.0 { early / ordered } else { 0.0 };
        }
        self.shortages[plant] = is_tight.then_some(early);
        for dc in dcs {
            self.touch(dc);
            let mut early = 0.0;
            let series = self.orders[dc.index()]
                .iter_mut()
                .zip(&self.needs[dc.index()]);
            for ((order, need), share) in series.zip(&totals).rev() {
                let ordered = need + early;
                early = share * ordered;
                *order = ordered - early;
            }
            self.orders[dc.index()][0] += early;
        }
    }

    fn price(&mut self, data: &Data, item: &Item, dc: DcId) {
        let terms = self
            .route(dc)
            .and_then(|route| Some((route, item.supply[route]?)));
        let Some((route, supply)) = terms else {
            self.costs[dc] = 0.0;
            return;
        };
        let (row, mut stock, mut held, mut ordered) = (dc.index(), 0.0, 0.0, 0.0);
        let flows = self.orders[row]
            .iter()
            .zip(&self.sales[row])
            .zip(&self.mean[row]);
        for (volume, ((order, sales), mean)) in self.volume[row].iter_mut().zip(flows) {
            (stock, ordered) = (stock + order - sales, ordered + order);
            held += stock + supply.review_days * mean / 2.0;
            *volume = item.volume * (stock + supply.cover_days * mean);
        }
        let ahead = stock - self.safety[row].last().copied().unwrap_or(0.0);
        let rate = |route: RouteId| data.routes[route].lane.security_rate;
        let dearer: f64 = (self.diversions(data, dc))
            .map(|(other, lots)| (rate(other) - rate(route)) * lots.iter().sum::<f64>())
            .sum();
        let security = item.value * (rate(route) * ordered + dearer);
        self.costs[dc] = supply.holding_cost * (held - ahead / 2.0) + security;
    }
}
