//! The range of each price, and how fast it moves.

use std::ops::RangeInclusive;

use index_vec::{IndexVec, index_vec};
use instance::{DcId, ProductId, RetailerId};
use lagrangian::Volume;

use super::{ByRetailer, DemandId, Layout};

/// How fast each kind of price moves. That of an inbound load must be slower beside inbound tolls.
const VOLUME_PACE: f64 = 1.5;
const LOAD_PACES: [f64; 2] = [0.15, 0.05];
const OUTPUT_PACE: f64 = 0.15;
const LANE_TOLL_PACE: f64 = 0.8;
const INBOUND_TOLL_PACE: f64 = 1.0;

/// In one window, a capacity's price grows by at most this factor, and this share of one that would
/// double the cost of what it holds.
const TRUST: [f64; 2] = [1.3, 0.03];

/// The first prices put this share of the rent on volume.
const RENT_ON_VOLUME: f64 = 0.5;

/// A price moves by its pace times the violation of its row.
pub(super) struct Paces {
    /// Each retailer's rough part of the whole. They add up to 1.
    pub parts: IndexVec<RetailerId, f64>,
    pub demand_parts: IndexVec<DemandId, f64>,
    /// That of a lot sold.
    pub lot_parts: IndexVec<ProductId, f64>,
    money: f64,
    /// Of all demands: the weight in a period, and the volume in stock.
    weight: f64,
    stock: f64,
}

impl Paces {
    pub fn new(layout: &Layout, money: f64) -> Self {
        let (arcs, mut parts) = (layout.arcs, index_vec![0.0; layout.buyers.len()]);
        let mut sums = vec![(0.0, 0.0); arcs.data.items.len()];
        for (demand, part) in arcs.demands.iter().zip(arcs.parts()) {
            parts[demand.retailer] += part;
            let (all, sales) = &mut sums[demand.product.index()];
            (*all, *sales) = (*all + part, *sales + demand.sales);
        }
        let weight: f64 = arcs.demands.iter().map(|demand| demand.weight).sum();
        Self {
            parts,
            demand_parts: arcs.parts().collect(),
            lot_parts: sums.iter().map(|(part, sales)| part / sales).collect(),
            money,
            weight: weight / arcs.data.periods as f64,
            stock: arcs.demands.iter().map(|demand| demand.volume).sum(),
        }
    }
}

impl ByRetailer<'_> {
    /// Visits the rows from `first` on, each with its pace and the range of its price.
    pub(super) fn visit_rows(
        &self,
        first: usize,
        mut visit: impl FnMut(usize, f64, RangeInclusive<f64>),
    ) {
        let (layout, paces) = (self.layout, &self.paces);
        let (arcs, data) = (layout.arcs, layout.arcs.data);
        let periods = data.periods as f64;
        let mut visit = |row: usize, pace: f64, range: RangeInclusive<f64>| match pace.is_finite() {
            true => visit(row, pace, range),
            false => visit(row, 0.0, range),
        };
        let up_to = |is_free: bool| 0.0..=if is_free { f64::INFINITY } else { 0.0 };
        let rate = paces.money / periods / paces.weight;
        let tolled = (layout.fixed_rows()..).zip(&self.inbound.tolled);
        for (row, &(id, _)) in tolled.skip(first.saturating_sub(layout.fixed_rows())) {
            let pace = INBOUND_TOLL_PACE * rate / arcs.demands[id].weight;
            visit(row, pace, up_to(true));
        }
        if first > 0 {
            return;
        }
        for dc in self.sizes.dcs() {
            let size = self.largest(dc).min(paces.stock);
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
            let load = paces.weight * (size / paces.stock).clamp(0.01, 0.25) / 2.0;
            for route in data.routes_into(dc) {
                let load = if load.is_finite() { load } else { paces.weight };
                for (later, row) in layout.load(route).rev().enumerate() {
                    let least = -holding * (later as f64 + 0.499);
                    visit(
                        row,
                        LOAD_PACES[usize::from(layout.has_inbound_tolls)] * rate / load,
                        least..=layout.carriers[route].most_rate.max(least),
                    );
                }
            }
        }
        self.visit_capacities(|row, pace, _, is_free| visit(row, pace, up_to(is_free)));
        self.visit_lane_tolls(|_, row, pace, is_free| visit(row, pace, up_to(is_free)));
    }

    fn largest(&self, dc: DcId) -> f64 {
        let sizes = self.domain.states(dc);
        (sizes.map(|size| self.sizes.all[size].capacity)).fold(0.0, f64::max)
    }

    /// The rows of volume and output, each with its pace, a price that would upset the retailers'
    /// choices, and whether it has a limit.
    fn visit_capacities(&self, mut visit: impl FnMut(usize, f64, f64, bool)) {
        let (layout, paces, data) = (self.layout, &self.paces, self.layout.arcs.data);
        for dc in self.sizes.dcs() {
            let (largest, unit) = (self.largest(dc), paces.money / paces.stock);
            let size = largest.min(paces.stock).max(0.01 * paces.stock);
            let pace = VOLUME_PACE * unit / (data.periods as f64).sqrt() / size;
            for row in layout.volume(dc) {
                visit(row, pace, unit, self.may_open[dc] && largest.is_finite());
            }
        }
        for (number, (rows, capacity)) in self.outputs().enumerate() {
            let unit = paces.money * paces.lot_parts[number / data.network.plants.len()];
            for row in rows {
                let pace = OUTPUT_PACE * unit / capacity.max(0.1);
                visit(row, pace, 5.0 * unit, capacity.is_finite());
            }
        }
    }

    /// Only a DC that may both open and close takes tolls.
    fn visit_lane_tolls(&self, mut visit: impl FnMut(RetailerId, usize, f64, bool)) {
        for (retailer, buyer) in self.layout.buyers.iter_enumerated() {
            let pace = LANE_TOLL_PACE * self.paces.money * self.paces.parts[retailer];
            for (row, lane) in self.layout.lane_tolls(retailer).zip(&buyer.lanes) {
                visit(
                    retailer,
                    row,
                    pace,
                    self.may_open[lane.dc] && self.domain.may_close(lane.dc),
                );
            }
        }
    }

    /// Keeps a window's prices from rising past the splits that are not in play. Those in play may
    /// not fit the capacities at all, and their prices would then rise for ever.
    pub(super) fn limit_prices(&self, volume: &mut Volume) {
        self.visit_capacities(|row, pace, unit, is_free| {
            if is_free && pace.is_finite() && unit.is_finite() {
                let price = volume.best()[row];
                volume.describe(row, pace, 0.0..=TRUST[0] * price + TRUST[1] * unit);
            }
        });
        self.visit_lane_tolls(|retailer, row, pace, is_free| {
            if is_free {
                let most = volume.best()[row] + self.retailers[retailer].margin();
                volume.describe(row, pace, 0.0..=most);
            }
        });
    }

    /// Inbound loads at their best rates. The rent of these sites goes in part on volume, and in part
    /// on tolls that make no other lane cheaper than theirs.
    pub(super) fn first_prices(&mut self, sites: &[DcId]) -> Vec<f64> {
        let (layout, data) = (self.layout, self.layout.arcs.data);
        let (mut prices, mut rent) = (vec![0.0; layout.fixed_rows()], 0.0);
        for (route, carrier) in layout.carriers.iter_enumerated() {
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
            let cost =
                likely.map(whole).fold(f64::INFINITY, f64::min) + rent * self.paces.parts[retailer];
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
