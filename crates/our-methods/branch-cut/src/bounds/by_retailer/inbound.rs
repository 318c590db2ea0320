//! The inbound lanes' side: the tolls that are in use, and what each lane ships at them.
//!
//! A demand has one toll on a route, per unit of weight and the same in every period. The prices on
//! the lane's loads make up for what differs among the periods.

use index_vec::{IndexVec, index_vec};

use super::layout::Layout;
use super::shipments::{BANDS, Offer, Shipment};
use crate::bounds::by_dc::DemandId;
use crate::model::data::RouteId;
use crate::model::grid::{Grid, add, dot};

pub(super) struct Inbound<'a> {
    layout: &'a Layout<'a>,
    /// The demands that have a toll on a route, in the order of their rows.
    pub tolled: Vec<(DemandId, RouteId)>,
    /// By route: by demand its row, or zero. It is empty until the route has tolls.
    rows: IndexVec<RouteId, Vec<u32>>,
    members: IndexVec<RouteId, Vec<(DemandId, u32)>>,
    /// By route, the bands per unit of toll, and by route and period the last rough shipment.
    scales: IndexVec<RouteId, f64>,
    shipments: Vec<Shipment>,
    offers: Vec<Offer>,
}

impl<'a> Inbound<'a> {
    pub fn new(layout: &'a Layout<'a>) -> Self {
        let data = layout.arcs.data;
        Self {
            layout,
            tolled: Vec::new(),
            rows: index_vec![Vec::new(); data.routes.len()],
            members: index_vec![Vec::new(); data.routes.len()],
            scales: index_vec![0.0; data.routes.len()],
            shipments: vec![Shipment::default(); data.routes.len() * data.periods],
            offers: Vec::new(),
        }
    }

    /// With all the other rows.
    pub fn rows(&self) -> usize {
        self.layout.fixed_rows() + self.tolled.len()
    }

    /// The row of a demand's toll on a route.
    #[inline]
    pub fn toll(&self, demand: DemandId, route: RouteId) -> Option<usize> {
        Some(*self.rows[route].get(demand.index())? as usize).filter(|&row| row > 0)
    }

    /// Gives a demand a toll on a route, unless it has one.
    pub fn enrol(&mut self, demand: DemandId, route: RouteId) {
        let arcs = self.layout.arcs;
        if self.toll(demand, route).is_none() && arcs.demands[demand].weight > 0.0 {
            let row = self.rows() as u32;
            self.rows[route].resize(arcs.demands.len(), 0);
            self.rows[route][demand.index()] = row;
            self.members[route].push((demand, row));
            self.tolled.push((demand, route));
        }
    }

    pub fn clear(&mut self) {
        for (demand, route) in self.tolled.drain(..) {
            self.rows[route][demand.index()] = 0;
            self.members[route].clear();
        }
    }

    /// Each member's row, and its loads by period.
    fn members(&self, route: RouteId) -> impl Iterator<Item = (usize, &'a [f64])> {
        let loads = &self.layout.sure_loads;
        (self.members[route].iter()).map(move |&(id, row)| (row as usize, &loads[id.index()]))
    }

    pub fn work(&self, route: RouteId) -> usize {
        (self.members[route].len() / 2 + BANDS) * self.layout.arcs.data.periods
    }

    /// The least that a route's charges less its earnings come to.
    pub fn least_value(&mut self, route: RouteId, prices: &[f64]) -> f64 {
        let tolls = self.members(route).map(|(row, loads)| (prices[row], loads));
        let mut tolls: Vec<_> = tolls.filter(|member| member.0 > 0.0).collect();
        tolls.sort_unstable_by(|first, second| second.0.total_cmp(&first.0));
        let periods = 0..self.layout.arcs.data.periods;
        let value = |period: usize| {
            let offers = tolls.iter().map(|&(toll, loads)| Offer {
                toll,
                weight: loads[period],
            });
            self.offers.clear();
            self.offers.extend(offers.filter(|it| it.weight > 0.0));
            self.ship(route, period, prices, &self.offers).value
        };
        periods.map(value).sum()
    }

    fn ship(&self, route: RouteId, period: usize, prices: &[f64], offers: &[Offer]) -> Shipment {
        let layout = self.layout;
        let price = prices[layout.load(route)][period];
        layout.carriers[route].ship(price, offers, layout.released[route.index()][period])
    }

    /// About the same, without sorting. It keeps the shipments.
    pub fn rough_value(&mut self, route: RouteId, prices: &[f64]) -> f64 {
        let periods = self.layout.arcs.data.periods;
        let highest = (self.members(route).map(|it| prices[it.0])).fold(0.0, f64::max);
        let scale = if highest > 0.0 {
            (BANDS as f64 - 1.5) / highest
        } else {
            0.0
        };
        // Without tolls, what a lane ships does not depend on who offers it.
        let bands = if highest > 0.0 { BANDS } else { 0 };
        let [mut weights, mut earnings] = [(); 2].map(|()| Grid::zeros(bands, periods));
        for (row, loads) in self.members(route).filter(|_| highest > 0.0) {
            let band = band(prices[row], scale);
            add(&mut weights[band], 1.0, loads);
            add(&mut earnings[band], prices[row], loads);
        }
        self.scales[route] = scale;
        let value = |period: usize| {
            let offers = (0..bands).map(|band| Offer {
                toll: earnings[band][period] / weights[band][period].max(f64::MIN_POSITIVE),
                weight: weights[band][period],
            });
            self.offers.clear();
            self.offers.extend(offers);
            let shipment = self.ship(route, period, prices, &self.offers);
            self.shipments[route.index() * periods + period] = shipment;
            shipment.value
        };
        (0..periods).map(value).sum()
    }

    /// Takes what the route's kept shipments carry off the slopes.
    pub fn add_slopes(&self, route: RouteId, prices: &[f64], slopes: &mut [f64]) {
        let periods = self.layout.arcs.data.periods;
        let shipments = &self.shipments[route.index() * periods..][..periods];
        for (slope, shipment) in slopes[self.layout.load(route)].iter_mut().zip(shipments) {
            *slope -= shipment.load;
        }
        if self.scales[route] == 0.0 {
            return;
        }
        let mut taken = Grid::zeros(BANDS, periods);
        for band in 0..BANDS {
            for (taken, shipment) in taken[band].iter_mut().zip(shipments) {
                *taken = (shipment.taken - band as f64).clamp(0.0, 1.0);
            }
        }
        // Those enrolled since the pricing have no price yet.
        for (row, loads) in self.members(route).filter(|it| it.0 < prices.len()) {
            slopes[row] -= dot(&taken[band(prices[row], self.scales[route])], loads);
        }
    }
}

/// The highest tolls come first, and those of zero have the last band to themselves.
#[inline]
fn band(toll: f64, scale: f64) -> usize {
    (BANDS - 1).saturating_sub((toll * scale + 0.999_999) as u8 as usize)
}
