//! What one outbound lane gains a DC. A *way* is one of the lane's arcs with one offer of its product.

use instance::DcId;

use super::arcs::{Arcs, DemandId, Lane};
use super::offers::Offers;
use super::part_loads::{self, Parcel};
use crate::model::grid::{Grid, dot};

pub(super) struct LanePricing<'a> {
    pub arcs: &'a Arcs<'a>,
    dc: DcId,
    pub offers: Offers,
    /// By way of the lane at hand: its gain before volume and inbound tolls, and after.
    gains: Vec<f64>,
    pub net_gains: Vec<f64>,
    /// By arc, its best offer.
    pub best_offers: Vec<usize>,
    pub parcels: Vec<Parcel>,
}

impl<'a> LanePricing<'a> {
    pub fn new(arcs: &'a Arcs<'a>, dc: DcId, has_inbound_tolls: bool) -> Self {
        Self {
            arcs,
            dc,
            offers: Offers::new(has_inbound_tolls),
            gains: Vec::new(),
            net_gains: Vec::new(),
            best_offers: Vec::new(),
            parcels: Vec::new(),
        }
    }

    /// Takes up a lane, with its arcs' shares of safety stock.
    pub fn price(&mut self, lane: &Lane, shares: &Grid, prices: &[f64]) {
        let (arcs, offers) = (self.arcs, &self.offers);
        self.gains.clear();
        for (row, arc) in lane.arcs.iter().enumerate() {
            let demand = &arcs.demands[arc.demand];
            let (sales, shares) = (&arcs.sales[arc.demand.index()], &shares[row]);
            let revenue = prices[arc.demand.index()] - arc.delivery;
            for offer in offers.of(demand.product) {
                let terms = &offers.all[offer];
                let cost = terms.cycle_cost * demand.mean
                    + dot(offers.sales_prices(offer), sales)
                    + dot(shares, offers.safety_prices(offer));
                let is_barred = terms.is_barred || terms.is_idle && demand.sales > 0.0;
                self.gains.push(if is_barred {
                    f64::NEG_INFINITY
                } else {
                    revenue - cost
                });
            }
        }
    }

    pub fn ways(&self) -> usize {
        self.gains.len()
    }

    /// Chooses what the lane carries, and returns the gain. `volume_prices` is empty where volume is
    /// free. `toll` takes the offers, a way, its offer and its demand.
    #[inline]
    pub fn load(
        &mut self,
        lane: &Lane,
        shares: &Grid,
        volume_prices: &[f64],
        toll: impl Fn(&Offers, usize, usize, DemandId) -> f64,
    ) -> f64 {
        let (arcs, offers) = (self.arcs, &self.offers);
        self.net_gains.clear();
        self.parcels.clear();
        self.best_offers.clear();
        for (position, arc) in lane.arcs.iter().enumerate() {
            let demand = &arcs.demands[arc.demand];
            let mean_price = dot(&arcs.mean[arc.demand.index()], volume_prices);
            let safety_price = dot(&shares[position], volume_prices);
            let mut best = (f64::NEG_INFINITY, 0);
            for offer in offers.of(demand.product) {
                let (terms, way) = (&offers.all[offer], self.net_gains.len());
                let room = terms.mean_volume * mean_price + terms.safety_volume * safety_price;
                let gain = self.gains[way] - room - toll(offers, way, offer, arc.demand);
                self.net_gains.push(gain);
                if gain > best.0 {
                    best = (gain, offer);
                }
            }
            self.best_offers.push(best.1);
            self.parcels.push(Parcel {
                arc: position,
                gain: best.0,
                weight: demand.weight,
                amount: 0.0,
            });
        }
        part_loads::load(&mut self.parcels, || arcs.part_loads(self.dc, lane))
    }
}
