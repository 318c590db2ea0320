//! The demands and sources that the mean solution divides, and the branches that settle one.

use instance::{DcId, ProductId, RetailerId};

use super::ByRetailer;
use crate::bounds::sites::{Bar, Division};
use crate::model::grid::heaviest;

/// An option with less than this share of the mean, or all but this, is settled.
const SETTLED: f64 = 0.1;

/// The share of their cost that typically turns on where goods come from.
const STAKE: f64 = 0.05;

impl ByRetailer<'_> {
    pub(super) fn divisions(&self) -> Vec<Division> {
        let retailers = (self.retailers.indices()).filter_map(|it| self.split_retailer(it));
        let products = || self.layout.arcs.data.items.indices();
        let pools = self
            .open_dcs()
            .flat_map(|dc| products().map(move |it| (dc, it)));
        let sources = pools.filter_map(|(dc, product)| self.split_source(dc, product));
        retailers.chain(sources).collect()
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
    pub(super) fn divided_part(&self, retailer: RetailerId) -> f64 {
        let demands = self
            .doubts(retailer)
            .zip(&self.layout.buyers[retailer].demands);
        demands
            .map(|((_, rest), &id)| rest * self.paces.demand_parts[id])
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
                ((lane, id, rest), rest * self.paces.demand_parts[id])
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

    fn split_source(&self, dc: DcId, product: ProductId) -> Option<Division> {
        let (data, routes) = (self.layout.arcs.data, self.supply.sources(dc, product));
        let sold = |route| self.sold[self.supply.row(route, product)];
        let chosen = heaviest(routes.iter().map(|&route| (route, sold(route))))?;
        let others = || routes.iter().copied().filter(|&route| route != chosen);
        let rest: f64 = others().map(sold).sum();
        let bar = |route: crate::model::data::RouteId| Bar::Source {
            plant: data.routes[route].plant,
            dc,
            product,
        };
        let all = rest + sold(chosen);
        (rest > SETTLED * all).then(|| Division {
            sides: [others().map(bar).collect(), vec![bar(chosen)]],
            stake: STAKE * self.incumbent.scale * all * self.paces.lot_parts[product],
            rest: rest / all,
        })
    }
}
