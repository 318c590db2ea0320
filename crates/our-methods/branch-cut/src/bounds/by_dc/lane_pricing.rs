//! What one outbound lane gains a DC. A *way* is one of the lane's arcs with one offer of its product.

use instance::DcId;

use super::arcs::{Arcs, DemandId, Lane};
use super::offers::Offers;
use super::part_loads::{self, Choice, Parcel};
use crate::model::grid::{Grid, add, dot};

pub(super) struct LanePricing<'a> {
    pub arcs: &'a Arcs<'a>,
    dc: DcId,
    pub offers: Offers,
    /// By way of the lane at hand, its gain before volume and inbound tolls.
    gains: Vec<f64>,
    /// By arc, its best offer and that way.
    best: Vec<(usize, usize)>,
    pub parcels: Vec<Parcel>,
    pub choices: Vec<Choice>,
}

/// So much of a demand that a DC serves.
pub(super) struct Pick {
    pub demand: DemandId,
    /// The lane's number at the DC, and its number of ways.
    pub lane: u32,
    pub ways: u32,
    pub arc: u32,
    pub offer: u32,
    pub way: u32,
    pub amount: f64,
}

impl<'a> LanePricing<'a> {
    pub fn new(arcs: &'a Arcs<'a>, dc: DcId, has_inbound_tolls: bool) -> Self {
        Self {
            arcs,
            dc,
            offers: Offers::new(has_inbound_tolls),
            gains: Vec::new(),
            best: Vec::new(),
            choices: Vec::new(),
            parcels: Vec::new(),
        }
    }

    /// Takes up a lane, with its arcs' shares of safety stock. Returns the number of its ways.
    pub fn price(&mut self, lane: &Lane, shares: &Grid, prices: &[f64]) -> usize {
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
        self.gains.len()
    }

    /// Chooses what the lane carries, and returns the gain. `toll` takes the offers, a way, its offer and its demand.
    #[inline]
    pub fn load(
        &mut self,
        lane: &Lane,
        shares: &Grid,
        volume_prices: &[f64],
        toll: impl Fn(&Offers, usize, usize, DemandId) -> f64,
    ) -> f64 {
        let (arcs, offers) = (self.arcs, &self.offers);
        self.parcels.clear();
        self.best.clear();
        let mut way = 0;
        for (position, arc) in lane.arcs.iter().enumerate() {
            let demand = &arcs.demands[arc.demand];
            let mean_price = dot(&arcs.mean[arc.demand.index()], volume_prices);
            let safety_price = dot(&shares[position], volume_prices);
            let mut best = (f64::NEG_INFINITY, (0, 0));
            for offer in offers.of(demand.product) {
                let terms = &offers.all[offer];
                let room = terms.mean_volume * mean_price + terms.safety_volume * safety_price;
                let gain = self.gains[way] - room - toll(offers, way, offer, arc.demand);
                if gain > best.0 {
                    best = (gain, (offer, way));
                }
                way += 1;
            }
            self.best.push(best.1);
            self.parcels.push(Parcel {
                arc: position,
                gain: best.0,
                share: demand.share,
                amount: 0.0,
            });
        }
        part_loads::load(&mut self.parcels, || arcs.part_loads(self.dc, lane))
    }

    /// What the lane was loaded with. It has this number at the DC.
    pub fn picks(&self, number: usize, lane: &Lane) -> impl Iterator<Item = Pick> {
        let carried = self.parcels.iter().filter(|it| it.amount > 0.0);
        carried.map(move |&Parcel { arc, amount, .. }| Pick {
            demand: lane.arcs[arc].demand,
            lane: number as u32,
            ways: self.gains.len() as u32,
            arc: arc as u32,
            offer: self.best[arc].0 as u32,
            way: self.best[arc].1 as u32,
            amount,
        })
    }

    /// Adds the volume that so much of an arc takes up by its best offer.
    #[inline]
    pub fn add_volume(
        &self,
        volume: &mut [f64],
        (lane, shares): (&Lane, &Grid),
        arc: usize,
        amount: f64,
    ) {
        let (offer, demand) = (&self.offers.all[self.best[arc].0], lane.arcs[arc].demand);
        add(
            volume,
            amount * offer.mean_volume,
            &self.arcs.mean[demand.index()],
        );
        add(volume, amount * offer.safety_volume, &shares[arc]);
    }

    /// Lists what the lane would carry as its retailer's prices rise or fall by up to `reach` in all.
    pub fn list_choices(&mut self, lane: &Lane, reach: f64) {
        self.choices.clear();
        if (self.parcels.iter()).any(|it| it.gain + reach * it.share > 0.0) {
            let part_loads = self.arcs.part_loads(self.dc, lane);
            part_loads::best_choices(&mut self.parcels, part_loads, reach, &mut self.choices);
        }
    }
}
