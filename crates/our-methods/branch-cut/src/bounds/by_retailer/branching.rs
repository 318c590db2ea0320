//! The demands and sources that the mean solution divides, and the branches that settle one.

use instance::RetailerId;

use super::ByRetailer;
use crate::bounds::sites::{Bar, Division};
use crate::bounds::sources;
use crate::model::data::RouteId;
use crate::model::grid::heaviest;

/// An option with less than this share of the mean, or all but this, is settled.
const SETTLED: f64 = 0.1;

/// The share of their cost that typically turns on where goods come from.
const STAKE: f64 = 0.05;

impl ByRetailer<'_> {
    pub(super) fn divisions(&self) -> Vec<Division> {
        let retailers = (self.retailers.indices()).filter_map(|it| self.split_retailer(it));
        retailers.chain(self.divided_sources(SETTLED)).collect()
    }

    pub(super) fn divided_sources(&self, settled: f64) -> impl Iterator<Item = Division> {
        let arcs = self.layout.arcs;
        let pools =
            (self.open_dcs()).flat_map(|dc| arcs.data.items.indices().map(move |it| (dc, it)));
        pools.filter_map(move |(dc, product)| {
            let worth = STAKE * self.incumbent.scale * arcs.lot_parts[product];
            let stake =
                |&route: &RouteId| (route, worth * self.sold[self.supply.row(route, product)]);
            let stakes = self.supply.sources(dc, product).iter().map(stake);
            sources::division(arcs.data, (dc, product), stakes, settled)
        })
    }

    /// Keeps the largest divided retailers to their likeliest splits: so many that none is left after
    /// these `rounds`. Tells whether there was any.
    pub(super) fn pin_retailers(&mut self, rounds: u32) -> bool {
        let retailers = self.retailers.indices();
        let mut divided: Vec<_> = retailers
            .filter(|&it| self.retailers[it].is_divided())
            .collect();
        let parts = &self.scales.parts;
        divided.sort_by(|&first, &second| parts[second].total_cmp(&parts[first]));
        for &retailer in &divided[..divided.len().div_ceil(rounds as usize)] {
            self.retailers[retailer].pin(&self.layout.buyers[retailer]);
        }
        !divided.is_empty()
    }

    /// By demand: its likeliest lane, and how much of it the mean solution sends another way.
    fn doubts(&self, retailer: RetailerId) -> impl Iterator<Item = (usize, f64)> {
        let state = &self.retailers[retailer];
        (0..self.layout.buyers[retailer].len()).map(move |place| {
            let lanes = state.lanes_in_play.iter().map(|&lane| usize::from(lane));
            let shares = lanes.map(|lane| (lane, state.standing(lane, place).0));
            let all: f64 = shares.clone().map(|share| share.1).sum();
            let (lane, share) = heaviest(shares.map(|it| (it, it.1))).unwrap_or_default();
            (
                lane,
                Some(all - share)
                    .filter(|&rest| rest > SETTLED)
                    .unwrap_or(0.0),
            )
        })
    }

    /// The part of all demand that the mean solution divides at a retailer.
    fn divided_part(&self, retailer: RetailerId) -> f64 {
        let demands = self
            .doubts(retailer)
            .zip(&self.layout.buyers[retailer].demands);
        demands
            .map(|((_, rest), &id)| rest * self.scales.demand_parts[id])
            .sum()
    }

    fn split_retailer(&self, retailer: RetailerId) -> Option<Division> {
        let buyer = &self.layout.buyers[retailer];
        let divided = self
            .doubts(retailer)
            .zip(&buyer.demands)
            .filter(|it| it.0.1 > 0.0);
        let (lane, id, rest) =
            heaviest(divided.map(|((lane, rest), &id)| {
                ((lane, id, rest), rest * self.scales.demand_parts[id])
            }))?;
        let product = self.layout.arcs.demands[id].product;
        let bar = |dc| Bar::Serves {
            dc,
            retailer,
            product,
        };
        let chosen = buyer.lanes[lane].dc;
        let others = self
            .open_dcs()
            .filter(|&dc| dc != chosen)
            .map(bar)
            .collect();
        Some(Division {
            sides: [others, vec![bar(chosen)]],
            stake: STAKE * self.incumbent.scale * self.divided_part(retailer) / rest,
            rest,
        })
    }
}
