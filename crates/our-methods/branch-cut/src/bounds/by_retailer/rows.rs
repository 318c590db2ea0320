//! The range of each price, and how fast it moves.

use index_vec::{IndexVec, index_vec};
use instance::{DcId, RetailerId};

use super::{ByRetailer, DemandId, Layout};
use crate::bounds::momentum::{Pace, SLIGHT, SLIGHT_OVERFLOW};
use crate::bounds::sourcing::{self, LOAD_PACE};

/// Each kind of price's unit step, as a share of what its row is typically worth. Without inbound
/// tolls a lane swings between no load and its heaviest, so the price of its load must go slowly.
const CAPACITY_PACE: f64 = 0.3;
const UNTOLLED_LOAD_PACE: f64 = 0.02;
const LANE_TOLL_PACE: f64 = 0.25;

/// In one window, a capacity's price grows by at most this factor, and this share of one that would
/// double the cost of what it holds.
const TRUST: [f64; 2] = [1.3, 0.03];

/// The sizes of things, by which prices are paced.
pub(super) struct Scales {
    /// Each retailer's rough part of the whole. They add up to 1.
    pub parts: IndexVec<RetailerId, f64>,
    pub demand_parts: IndexVec<DemandId, f64>,
    money: f64,
}

impl Scales {
    pub fn new(layout: &Layout, money: f64) -> Self {
        let (arcs, mut parts) = (layout.arcs, index_vec![0.0; layout.buyers.len()]);
        for (demand, part) in arcs.demands.iter().zip(arcs.parts()) {
            parts[demand.retailer] += part;
        }
        Self {
            parts,
            demand_parts: arcs.parts().collect(),
            money,
        }
    }
}

impl ByRetailer<'_> {
    /// Visits the rows from `first` on, which is zero or an inbound toll's.
    pub(super) fn visit_rows(&self, first: usize, mut visit: impl FnMut(usize, Pace)) {
        let (layout, scales, data) = (self.layout, &self.scales, self.layout.arcs.data);
        let pace = if layout.has_inbound_tolls {
            LOAD_PACE
        } else {
            UNTOLLED_LOAD_PACE
        };
        let tolled = (layout.fixed_rows()..).zip(&self.inbound.tolled);
        for (row, &(id, route)) in tolled.skip(first.saturating_sub(layout.fixed_rows())) {
            visit(
                row,
                sourcing::toll_pace(layout.arcs, scales.money, id, route),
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
            let load = layout.arcs.weight / data.periods as f64
                * (self.largest(dc) / layout.arcs.stock).clamp(0.01, 0.25)
                / 2.0;
            for route in data.routes_into(dc) {
                let unit = pace * sourcing::pace_rate(layout.arcs, scales.money, route);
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
            let (largest, unit) = (self.largest(dc), scales.money / layout.arcs.stock);
            let size = largest.min(layout.arcs.stock).max(0.01 * layout.arcs.stock);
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

    /// Inbound loads at their best rates. The rent of these sites goes on tolls that make no other lane
    /// cheaper than theirs.
    pub(super) fn first_prices(&mut self, sites: &[DcId]) -> Vec<f64> {
        let layout = self.layout;
        let (mut prices, mut rent) = (vec![0.0; layout.fixed_rows()], 0.0);
        for (route, carrier) in layout.arcs.carriers.iter_enumerated() {
            prices[layout.load(route)].fill(carrier.least_rate);
        }
        for dc in self.sizes.dcs().filter(|&dc| self.may_open[dc]) {
            self.supply.update(dc, &prices);
            if sites.contains(&dc) {
                let sizes = self.domain.states(dc).map(|size| &self.sizes.all[size]);
                let rents = sizes.filter_map(|size| size.level.map(|_| size.fixed_cost));
                rent += rents.reduce(f64::min).unwrap_or(0.0);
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
