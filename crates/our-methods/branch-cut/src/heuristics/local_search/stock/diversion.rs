//! Orders under `any-plant`: what a source cannot make comes from another plant, where that is
//! likely to cost less than building ahead.

use index_vec::{IndexVec, index_vec};
use instance::{DcId, PlantId, ProductId};

use super::Stock;
use crate::model::data::{Data, RouteId};
use crate::model::grid::{Grid, add};

impl Stock {
    /// The lots that other routes bring to a DC in its source's place, by period.
    pub fn diversions(&self, data: &Data, dc: DcId) -> impl Iterator<Item = (RouteId, &[f64])> {
        let routes = data.routes_into(dc);
        let count = if self.diverts[dc] { usize::MAX } else { 0 };
        (routes.take(count)).map(|route| (route, &self.diverted[route.index()]))
    }

    /// Shares the plants among the DCs, from the last period backwards.
    pub(super) fn share_plants(&mut self, data: &Data, product: ProductId) {
        let item = &data.items[product];
        let active: Vec<(DcId, RouteId)> = self.active().collect();
        let waits = self.waits(data, product, &active);
        let plants = item.capacity.indices();
        let is_tight = plants
            .clone()
            .any(|plant| waits[plant.index()].iter().any(|&it| it > 0.0));
        if !is_tight && !self.builds_ahead() {
            return;
        }
        for &(dc, _) in &active {
            self.touch(dc);
            self.diverts[dc] = false;
            (data.routes_into(dc)).for_each(|route| self.diverted[route.index()].fill(0.0));
        }
        let mut early = vec![0.0; active.len()];
        let mut wanted: IndexVec<PlantId, f64> = index_vec![0.0; item.capacity.len()];
        let mut spare = wanted.clone();
        for period in (0..data.periods).rev() {
            wanted.raw.fill(0.0);
            for (&(dc, source), early) in active.iter().zip(&early) {
                wanted[data.routes[source].plant] += self.needs[dc.index()][period] + early;
            }
            for plant in plants.clone() {
                spare[plant] = (item.capacity[plant] - wanted[plant]).max(0.0);
            }
            for (&(dc, source), early) in active.iter().zip(&mut early) {
                let plant = data.routes[source].plant;
                let ordered = self.needs[dc.index()][period] + *early;
                *early = ordered * (1.0 - item.capacity[plant] / wanted[plant]).max(0.0);
                let holding = item.supply[source].map_or(0.0, |supply| supply.holding_cost);
                let wait = waits[plant.index()][period].max(1.0);
                let ceiling = match wait.is_finite() {
                    true => data.inbound_cost(source, product) + wait * holding,
                    false => f64::INFINITY,
                };
                while *early > 0.0 {
                    let others = (data.sources(dc, product))
                        .filter(|&route| spare[data.routes[route].plant] > 0.0)
                        .map(|route| (data.inbound_cost(route, product), route));
                    let cheapest = others.min_by(|first, second| first.0.total_cmp(&second.0));
                    let Some((_, route)) = cheapest.filter(|other| other.0 < ceiling) else {
                        break;
                    };
                    let spare = &mut spare[data.routes[route].plant];
                    let lots = early.min(*spare);
                    (*early, *spare) = (*early - lots, *spare - lots);
                    (self.diverted[route.index()][period], self.diverts[dc]) = (lots, true);
                }
                self.orders[dc.index()][period] = ordered - *early;
            }
        }
        self.shortages.raw.fill(is_tight.then_some(0.0));
        for (&(dc, source), early) in active.iter().zip(early) {
            self.orders[dc.index()][0] += early;
            if let Some(shortage) = &mut self.shortages[data.routes[source].plant] {
                *shortage += early;
            }
        }
    }

    /// By plant and period: for how many periods one more lot would be held if nothing were diverted.
    /// It is infinite where the plant could not make it in time.
    fn waits(&self, data: &Data, product: ProductId, active: &[(DcId, RouteId)]) -> Grid {
        let capacities = &data.items[product].capacity;
        let mut waits = Grid::zeros(capacities.len(), data.periods);
        for &(dc, source) in active {
            let plant = data.routes[source].plant;
            add(&mut waits[plant.index()], 1.0, &self.needs[dc.index()]);
        }
        for (plant, capacity) in capacities.iter_enumerated() {
            let (mut early, mut wait) = (0.0, f64::INFINITY);
            for cell in waits[plant.index()].iter_mut().rev() {
                early = (*cell + early - capacity).max(0.0);
                *cell = early;
            }
            for cell in &mut waits[plant.index()] {
                wait = if *cell > 0.0 { wait + 1.0 } else { 0.0 };
                *cell = wait;
            }
        }
        waits
    }
}
