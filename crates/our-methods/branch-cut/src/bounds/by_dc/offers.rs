//! What a product costs at one DC from each source, once the plants' output is priced.
//!
//! A lot that is sold in a period is made then, or earlier and held, whichever is cheaper. So
//! anticipation stock never pays beyond that, and safety stock never has a negative price.

use std::ops::Range;

use index_vec::IndexVec;
use instance::{DcId, PlantId, ProductId};

use super::arcs::Arcs;
use super::rows::Rows;
use crate::model::data::{Item, RouteId, Supply};
use crate::model::sure_loads::Dodges;

#[derive(Clone, Copy)]
pub(super) struct Offer {
    pub route: RouteId,
    /// The route's place among those into the DC.
    pub inlet: usize,
    /// The cost per lot of daily mean.
    pub cycle_cost: f64,
    /// Per lot of daily mean, and per lot of deviation.
    pub mean_volume: f64,
    pub safety_volume: f64,
    pub safety_factor: f64,
    /// The plant makes none, so the offer is only for a demand without sales.
    pub is_idle: bool,
    pub is_barred: bool,
    /// Per unit of weight: the least cost of coming a period early, and that cost
    /// where nothing is built ahead.
    least_dodge: f64,
    pub usual_dodge: f64,
}

#[derive(Default)]
pub(super) struct Offers {
    periods: usize,
    /// The sources that the DC may not take.
    pub barred: Vec<(ProductId, PlantId)>,
    /// Inbound tolls may turn any order round, so they need every offer.
    keeps_all: bool,
    pub all: Vec<Offer>,
    by_product: IndexVec<ProductId, Range<usize>>,
    /// By offer and period: the price of a lot sold, that of a lot of deviation, and the row of
    /// the output that the lot comes from.
    sales_prices: Vec<f64>,
    safety_prices: Vec<f64>,
    origins: Vec<usize>,
    /// By offer and period, the cost per unit of weight of coming a period early.
    dodges: Vec<f64>,
}

impl Offers {
    pub fn new(keeps_all: bool) -> Self {
        Self {
            keeps_all,
            ..Self::default()
        }
    }

    pub fn of(&self, product: ProductId) -> Range<usize> {
        self.by_product[product].clone()
    }

    #[inline]
    pub fn sales_prices(&self, offer: usize) -> &[f64] {
        &self.sales_prices[offer * self.periods..][..self.periods]
    }

    #[inline]
    pub fn safety_prices(&self, offer: usize) -> &[f64] {
        &self.safety_prices[offer * self.periods..][..self.periods]
    }

    #[inline]
    pub fn dodges(&self, offer: usize) -> Dodges<'_> {
        let dodges = &self.dodges[offer * self.periods..][..self.periods];
        (dodges, self.all[offer].least_dodge)
    }

    pub fn origins(&self, offer: usize) -> &[usize] {
        &self.origins[offer * self.periods..][..self.periods]
    }

    pub fn update(&mut self, arcs: &Arcs, dc: DcId, rows: Rows, prices: &[f64]) {
        let data = arcs.data;
        self.periods = data.periods;
        self.by_product.clear();
        self.truncate(0);
        for (product, item) in data.items.iter_enumerated() {
            let first = self.all.len();
            let makers = |source: RouteId| {
                let routes = data.sources(dc, product);
                let routes =
                    routes.filter(move |&route| route == source || data.allows_any_plant());
                let making = routes.filter(|&route| item.capacity[data.routes[route].plant] > 0.0);
                making.map(|route| {
                    let path = &data.routes[route];
                    let cost = arcs.inbound_rates[route] * item.weight
                        + path.lane.security_rate * item.value;
                    (cost, rows.output(product, path.plant).start)
                })
            };
            for (inlet, route) in data.routes_into(dc).enumerate() {
                if let Some(supply) = item.supply[route] {
                    let is_barred = self.barred.contains(&(product, data.routes[route].plant));
                    self.push(
                        (inlet, route, is_barred),
                        supply,
                        item,
                        makers(route),
                        prices,
                    );
                    if !self.keeps_all {
                        self.drop_dominated(first);
                    }
                }
            }
            self.by_product.push(first..self.all.len());
        }
    }

    /// `makers` gives each plant's cost per lot and its first row.
    fn push(
        &mut self,
        (inlet, route, is_barred): (usize, RouteId, bool),
        supply: Supply,
        item: &Item,
        makers: impl Iterator<Item = (f64, usize)>,
        prices: &[f64],
    ) {
        let first = self.sales_prices.len();
        self.sales_prices
            .resize(first + self.periods, f64::INFINITY);
        self.origins.resize(first + self.periods, 0);
        let (sales, origins) = (&mut self.sales_prices[first..], &mut self.origins[first..]);
        let mut is_idle = true;
        for (cost, first_row) in makers {
            is_idle = false;
            for ((least, origin), row) in sales.iter_mut().zip(&mut *origins).zip(first_row..) {
                if cost + prices[row] < *least {
                    (*least, *origin) = (cost + prices[row], row);
                }
            }
        }
        if is_idle {
            sales.fill(0.0);
        }
        for period in 1..self.periods {
            if sales[period - 1] + supply.holding_cost < sales[period] {
                sales[period] = sales[period - 1] + supply.holding_cost;
                origins[period] = origins[period - 1];
            }
        }
        self.safety_prices.extend((0..self.periods).map(|period| {
            let released = sales.get(period + 1).copied().unwrap_or(0.0);
            supply.safety_factor * (supply.holding_cost + sales[period] - released).max(0.0)
        }));
        let per_weight = |cost: f64| {
            if item.weight > 0.0 {
                cost / item.weight
            } else {
                f64::INFINITY
            }
        };
        self.dodges.push(f64::INFINITY);
        let held = sales
            .windows(2)
            .map(|pair| (supply.holding_cost + pair[0] - pair[1]).max(0.0));
        self.dodges.extend(held.map(per_weight));
        self.all.push(Offer {
            route,
            inlet,
            least_dodge: self.dodges[first..]
                .iter()
                .copied()
                .fold(f64::INFINITY, f64::min),
            usual_dodge: if self.periods > 1 {
                0.999 * per_weight(supply.holding_cost)
            } else {
                f64::INFINITY
            },
            cycle_cost: supply.holding_cost * supply.review_days / 2.0,
            mean_volume: item.volume * supply.cover_days,
            safety_volume: item.volume * supply.safety_factor,
            safety_factor: supply.safety_factor,
            is_idle,
            is_barred,
        });
    }

    /// Drops the last offer if one from `first` on is as quick and never dearer.
    fn drop_dominated(&mut self, first: usize) {
        let last = self.all.len() - 1;
        let beats = |other: usize| {
            let (offer, beaten) = (&self.all[other], &self.all[last]);
            let mut prices = self.sales_prices(other).iter().zip(self.sales_prices(last));
            !offer.is_idle
                && !offer.is_barred
                && offer.mean_volume <= beaten.mean_volume
                && offer.safety_factor <= beaten.safety_factor
                && prices.all(|(price, other)| price <= other)
        };
        if (first..last).any(beats) {
            self.truncate(last);
        }
    }

    fn truncate(&mut self, offers: usize) {
        self.all.truncate(offers);
        self.sales_prices.truncate(offers * self.periods);
        self.safety_prices.truncate(offers * self.periods);
        self.origins.truncate(offers * self.periods);
        self.dodges.truncate(offers * self.periods);
    }
}
