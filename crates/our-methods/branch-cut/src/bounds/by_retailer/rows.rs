//! The range of each price, and how fast it moves.

use index_vec::{IndexVec, index_vec};
use instance::{DcId, RetailerId};

use super::momentum::Pace;
use super::{ByRetailer, DemandId, Layout};
use crate::model::data::RouteId;

/// Each kind of price's unit step, as a share of what its row is typically worth. That of an inbound
/// load may be far longer beside inbound tolls, as without them a lane swings between no load and its
/// heaviest.
const CAPACITY_PACE: f64 = 0.3;
const LOAD_PACES: [f64; 2] = [0.02, 0.5];
const LANE_TOLL_PACE: f64 = 0.25;
const INBOUND_TOLL_PACE: f64 = 0.65;

/// A row is broken slightly by this share of its size. A capacity's row must be broken by more, as
/// it moves by whole retailers.
const SLIGHT: f64 = 0.05;
const SLIGHT_OVERFLOW: f64 = 0.17;

/// In one window, a capacity's price grows by at most this factor, and this share of one that would
/// double the cost of what it holds.
const TRUST: [f64; 2] = [1.3, 0.03];

/// The first prices put this share of the rent on volume.
const RENT_ON_VOLUME: f64 = 0.5;

/// The sizes of things, by which prices are paced.
pub(super) struct Scales {
    /// Each retailer's rough part of the whole. They add up to 1.
    pub parts: IndexVec<RetailerId, f64>,
    pub demand_parts: IndexVec<DemandId, f64>,
    money: f64,
    /// Of all demands: the weight in a period, and the volume in stock.
    weight: f64,
    stock: f64,
}

impl Scales {
    pub fn new(layout: &Layout, money: f64) -> Self {
        let (arcs, mut parts) = (layout.arcs, index_vec![0.0; layout.buyers.len()]);
        for (demand, part) in arcs.demands.iter().zip(arcs.parts()) {
            parts[demand.retailer] += part;
        }
        let weight: f64 = arcs.demands.iter().map(|demand| demand.weight).sum();
        Self {
            parts,
            demand_parts: arcs.parts().collect(),
            money,
            weight: weight / arcs.data.periods as f64,
            stock: arcs.demands.iter().map(|demand| demand.volume).sum(),
        }
    }
}

impl ByRetailer<'_> {
    /// Visits the rows from `first` on, which is zero or an inbound toll's.
    pub(super) fn visit_rows(&self, first: usize, mut visit: impl FnMut(usize, Pace)) {
        let (layout, scales, data) = (self.layout, &self.scales, self.layout.arcs.data);
        // A lane whose best rate is zero may still have steps.
        let least_rate = 0.03 * scales.money / data.periods as f64 / scales.weight;
        let rate = |route: RouteId| layout.arcs.inbound_rates[route] + least_rate;
        let tolled = (layout.fixed_rows()..).zip(&self.inbound.tolled);
        for (row, &(id, route)) in tolled.skip(first.saturating_sub(layout.fixed_rows())) {
            let slight = SLIGHT * layout.arcs.demands[id].weight;
            visit(
                row,
                Pace::new(INBOUND_TOLL_PACE * rate(route), slight, 0.0..=f64::INFINITY),
            );
        }
        if first > 0 {
            return;
        }
        for dc in self.sizes.dcs() {
            // Goods that nobody needs must never pay: they are held half a period at least.
            let holding = data
                .items
                .iter()
                .filter(|item| item.weight > 0.0)
                .flat_map(|item| {
                    let terms = data.routes_into(dc).filter_map(|route| item.supply[route]);
                    terms.map(|terms| terms.holding_cost / item.weight)
                });
            let holding = holding.reduce(f64::min).unwrap_or(0.0);
            let load = scales.weight * (self.largest(dc) / scales.stock).clamp(0.01, 0.25) / 2.0;
            for route in data.routes_into(dc) {
                let unit = LOAD_PACES[usize::from(layout.has_inbound_tolls)] * rate(route);
                for (later, row) in layout.load(route).rev().enumerate() {
                    let least = -holding * (later as f64 + 0.499);
                    let range = least..=layout.arcs.carriers[route].most_rate.max(least);
                    visit(row, Pace::new(unit, SLIGHT * load, range));
                }
            }
        }
        self.visit_trusted(&[], visit);
    }

    fn largest(&self, dc: DcId) -> f64 {
        let sizes = self.domain.states(dc);
        (sizes.map(|size| self.sizes.all[size].capacity)).fold(0.0, f64::max)
    }

    /// Visits the rows whose prices may rise only a little in a window that starts from `prices`, if
    /// any are given. The splits in play may not fit the capacities at all, and those would rise for ever.
    pub(super) fn visit_trusted(&self, prices: &[f64], mut visit: impl FnMut(usize, Pace)) {
        let (layout, scales, data) = (self.layout, &self.scales, self.layout.arcs.data);
        // `worth` is a price that would upset the retailers' choices.
        let mut capacity = |row: usize, unit: f64, worth: f64, size: f64, is_free: bool| {
            let (price, is_free) = (prices.get(row), is_free && worth.is_finite());
            let most = price.map_or(f64::INFINITY, |price| TRUST[0] * price + TRUST[1] * worth);
            // Where nothing fits, the price must be able to grow without end.
            let unit = CAPACITY_PACE * (unit + price.unwrap_or(&0.0));
            visit(
                row,
                Pace::new(
                    unit,
                    SLIGHT_OVERFLOW * size,
                    0.0..=if is_free { most } else { 0.0 },
                ),
            );
        };
        for dc in self.sizes.dcs() {
            let (largest, unit) = (self.largest(dc), scales.money / scales.stock);
            let size = largest.min(scales.stock).max(0.01 * scales.stock);
            let is_free = self.may_open[dc] && largest.is_finite();
            (layout.volume(dc)).for_each(|row| capacity(row, unit, unit, size, is_free));
        }
        for (number, (rows, limit)) in self.outputs().enumerate() {
            let unit = scales.money * layout.arcs.lot_parts[number / data.network.plants.len()];
            rows.for_each(|row| capacity(row, unit, 5.0 * unit, limit.max(0.1), limit.is_finite()));
        }
        for (retailer, buyer) in layout.buyers.iter_enumerated() {
            let unit = LANE_TOLL_PACE * scales.money * scales.parts[retailer];
            let margin = self.retailers[retailer].margin();
            for (row, lane) in layout.lane_tolls(retailer).zip(&buyer.lanes) {
                // Only a DC that may both open and close takes tolls.
                let is_free = self.may_open[lane.dc] && self.domain.may_close(lane.dc);
                let most = prices
                    .get(row)
                    .map_or(f64::INFINITY, |price| price + margin);
                visit(
                    row,
                    Pace::new(unit, SLIGHT, 0.0..=if is_free { most } else { 0.0 }),
                );
            }
        }
    }

    /// Inbound loads at their best rates. The rent of these sites goes in part on volume, and in part
    /// on tolls that make no other lane cheaper than theirs.
    pub(super) fn first_prices(&mut self, sites: &[DcId]) -> Vec<f64> {
        let (layout, data) = (self.layout, self.layout.arcs.data);
        let (mut prices, mut rent) = (vec![0.0; layout.fixed_rows()], 0.0);
        for (route, carrier) in layout.arcs.carriers.iter_enumerated() {
            prices[layout.load(route)].fill(carrier.least_rate);
        }
        for dc in self.sizes.dcs().filter(|&dc| self.may_open[dc]) {
            let sizes = self.domain.states(dc).map(|size| &self.sizes.all[size]);
            let levels = sizes.filter(|size| size.capacity > 0.0);
            let rates = levels.clone().map(|size| size.fixed_cost / size.capacity);
            let rate = RENT_ON_VOLUME * rates.reduce(f64::min).unwrap_or(0.0);
            prices[layout.volume(dc)].fill(rate / data.periods as f64);
            self.supply.update(dc, &prices);
            if sites.contains(&dc) {
                let left = levels.map(|size| size.fixed_cost - rate * size.capacity.min(f64::MAX));
                rent += left.reduce(f64::min).unwrap_or(0.0);
            }
        }
        for (retailer, buyer) in layout.buyers.iter_enumerated() {
            self.turn_to(retailer);
            (0..buyer.lanes.len()).for_each(|lane| self.price_lane(retailer, lane, &prices));
            let whole = |lane: usize| {
                self.tolls[lane]
                    + buyer.lanes[lane].whole_freight
                    + self.costs[lane].iter().sum::<f64>()
            };
            let likely =
                (0..buyer.lanes.len()).filter(|&lane| sites.contains(&buyer.lanes[lane].dc));
            let cost = likely.map(whole).fold(f64::INFINITY, f64::min)
                + rent * self.scales.parts[retailer];
            for (lane, toll) in prices[layout.lane_tolls(retailer)].iter_mut().enumerate() {
                *toll = if cost.is_finite() {
                    (cost - whole(lane)).max(0.0)
                } else {
                    0.0
                };
            }
        }
        prices
    }
}
