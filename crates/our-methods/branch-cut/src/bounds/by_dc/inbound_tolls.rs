//! What a DC of one size pays on its inbound lanes beyond their best rates.
//!
//! A lane gives a rebate on all that it brings, and takes a toll from each demand. With the value of the
//! lanes' own choice of sources and loads, that is a bound on their freight for any tolls. Each size has its
//! own, and moves them as if it were open, until the lanes carry just what the DC serves.

use instance::DcId;

use super::arcs::{Arcs, Lane, MOST_REBATE};
use super::lane_pricing::{LanePricing, Pick};
use super::offers::Offers;
use crate::bounds::momentum::{Momentum, Pace, SLIGHT};
use crate::bounds::sourcing::{self, LOAD_PACE, Sourcing};
use crate::model::grid::Grid;

pub(super) struct InboundTolls<'a> {
    arcs: &'a Arcs<'a>,
    dc: DcId,
    /// What a good plan costs.
    money: f64,
    sourcing: Sourcing<'a>,
    /// The prices of the loads by route and period, and then the tolls, each per unit of weight.
    momentum: Momentum,
    slopes: Vec<f64>,
    /// By row, whether an inbound lane is offered that toll.
    is_offered: Vec<bool>,
    /// By route: its best rate less the price of its loads, which is the same in every period.
    rebates: Vec<f64>,
    /// By outbound lane, the row of its first way's toll. It is zero for a lane without tolls.
    first_rows: Vec<u32>,
    /// The lanes' charges less their earnings. Within a window it is an estimate.
    pub value: f64,
}

impl<'a> InboundTolls<'a> {
    /// It charges nothing before its first window.
    pub fn new(arcs: &'a Arcs<'a>, dc: DcId, money: f64) -> Self {
        Self {
            arcs,
            dc,
            money,
            sourcing: Sourcing::new(arcs, dc, 0),
            momentum: Momentum::default(),
            slopes: Vec::new(),
            is_offered: Vec::new(),
            rebates: vec![0.0; arcs.data.routes_into(dc).count()],
            first_rows: Vec::new(),
            value: 0.0,
        }
    }

    /// The most that any lane gives of its highest rebate.
    pub fn rebate_share(&self) -> f64 {
        let routes = self.arcs.data.routes_into(self.dc).zip(&self.rebates);
        let shares = routes.map(|(route, it)| it / (MOST_REBATE * self.arcs.inbound_rates[route]));
        shares.fold(0.0, f64::max)
    }

    /// Loads an outbound lane that `pricing` has taken up, given with its number. Returns its gain.
    pub fn load(
        &self,
        pricing: &mut LanePricing,
        (number, lane, shares): (usize, &Lane, &Grid),
        volume_prices: &[f64],
    ) -> f64 {
        let first = self.first_rows.get(number).filter(|&&row| row > 0);
        let tolls = first.map_or(&[][..], |&row| &self.momentum.prices[row as usize..]);
        pricing.load(lane, shares, volume_prices, |offers, way, offer, demand| {
            let toll = tolls.get(way).copied().unwrap_or(0.0);
            let rebate = self.rebates[offers.all[offer].inlet];
            (self.arcs.sure_loads).due(demand.index(), toll, offers.dodges(offer))
                - rebate * self.arcs.demands[demand].most_weight
        })
    }

    pub fn begin_window(&mut self) {
        let (arcs, periods) = (self.arcs, self.arcs.data.periods);
        if self.first_rows.is_empty() {
            self.first_rows = vec![0; arcs.lanes[self.dc].len()];
            let routes = || {
                let routes = arcs.data.routes_into(self.dc);
                routes.flat_map(|route| std::iter::repeat_n(route, periods))
            };
            let rates: Vec<f64> = routes().map(|route| arcs.inbound_rates[route]).collect();
            let pace = |&rate: &f64| {
                let range = rate * (1.0 - MOST_REBATE)..=rate;
                Pace::new(LOAD_PACE * rate, SLIGHT * SLIGHT * arcs.weight, range)
            };
            self.momentum = Momentum::new(&rates);
            self.momentum.paces = rates.iter().map(pace).collect();
            self.sourcing.prove(&rates);
        }
    }

    /// Moves the prices towards those at which the lanes carry what the DC has picked. Returns the work done.
    pub fn step(&mut self, picks: &[Pick], offers: &Offers, length: f64) -> usize {
        let (arcs, periods) = (self.arcs, self.arcs.data.periods);
        picks.iter().for_each(|pick| self.offer_toll(pick, offers));
        self.slopes.clear();
        self.slopes.resize(self.momentum.prices.len(), 0.0);
        for pick in picks {
            let row = (self.first_rows[pick.lane as usize] + pick.way) as usize;
            let (offer, toll) = (pick.offer as usize, self.momentum.prices[row]);
            let paying = (arcs.sure_loads).paying(pick.demand.index(), toll, offers.dodges(offer));
            self.slopes[row] += pick.amount * paying;
            self.slopes[offers.all[offer].inlet * periods] +=
                pick.amount * arcs.demands[pick.demand].most_weight;
        }
        (self.sourcing).add_slopes(&self.momentum.prices, &mut self.slopes);
        for slopes in self.slopes[..self.rebates.len() * periods].chunks_exact_mut(periods) {
            slopes.fill(slopes.iter().sum());
        }
        let share = self.momentum.step(&self.slopes, length);
        self.sourcing.absorb(share);
        self.note_rebates();
        self.value = self.sourcing.estimate(&self.momentum.prices);
        std::mem::take(&mut self.sourcing.work)
    }

    /// Goes to the mean of the window's prices, and makes the value a bound.
    pub fn end_window(&mut self) {
        if self.momentum.window_steps > 0 {
            self.momentum.prices = self.momentum.end_window();
            self.note_rebates();
            self.value = self.sourcing.prove(&self.momentum.prices);
        }
    }

    /// Gives a way a toll, unless it has one.
    fn offer_toll(&mut self, pick: &Pick, offers: &Offers) {
        let first = &mut self.first_rows[pick.lane as usize];
        if *first == 0 {
            *first = self.momentum.prices.len() as u32;
            self.momentum.grow((*first + pick.ways) as usize);
            self.is_offered.resize(self.momentum.prices.len(), false);
        }
        let (row, offer) = (
            (*first + pick.way) as usize,
            &offers.all[pick.offer as usize],
        );
        if !std::mem::replace(&mut self.is_offered[row], true) {
            self.sourcing.enrol(pick.demand, offer.route, row);
            self.momentum.paces[row] = Pace {
                // A higher toll would be dodged by coming a period early.
                range: 0.0..=offer.usual_dodge,
                ..sourcing::toll_pace(self.arcs, self.money, pick.demand, offer.route)
            };
        }
    }

    fn note_rebates(&mut self) {
        let (arcs, periods) = (self.arcs, self.arcs.data.periods);
        for (inlet, route) in arcs.data.routes_into(self.dc).enumerate() {
            let rebate = arcs.inbound_rates[route] - self.momentum.prices[inlet * periods];
            self.rebates[inlet] = rebate.max(0.0);
        }
    }
}
