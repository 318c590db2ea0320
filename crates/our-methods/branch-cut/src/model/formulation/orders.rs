//! Orders and assignments as sums of variables, and how large an order can usefully be.

use instance::{DcId, ProductId, RetailerId};

use super::{Formulation, Var};
use crate::model::data::{RouteId, Supply};

/// The value of a sum of terms at a point.
pub(crate) fn value_at(terms: impl Iterator<Item = (Var, f64)>, point: &[f64]) -> f64 {
    terms.map(|(var, factor)| factor * point[var.index()]).sum()
}

impl Formulation<'_> {
    /// Every product with every route that can be its source.
    pub fn supplies(&self) -> impl Iterator<Item = (ProductId, RouteId, Supply)> {
        self.data
            .items
            .iter_enumerated()
            .flat_map(|(product, item)| {
                item.supply
                    .iter_enumerated()
                    .filter_map(move |(route, supply)| Some((product, route, (*supply)?)))
            })
    }

    /// Variables whose sum is 1 if the DC serves the product to the retailer.
    pub fn assigned(
        &self,
        dc: DcId,
        retailer: RetailerId,
        product: ProductId,
    ) -> impl Iterator<Item = Var> + Clone {
        self.data
            .sources(dc, product)
            .filter_map(move |route| self.layout.slot(product, route).serves(retailer))
    }

    /// `inventory_balance` (10): what must arrive is the sales plus the growth in stock.
    pub fn required(
        &self,
        product: ProductId,
        route: RouteId,
        period: usize,
    ) -> impl Iterator<Item = (Var, f64)> + Clone + use<> {
        let slot = self.layout.slot(product, route);
        let before = period.saturating_sub(1);
        [
            (slot.sales(period), 1.0),
            (slot.safety(period), 1.0),
            (slot.ahead(period), 1.0),
            (slot.safety(before), -1.0),
            (slot.ahead(before), -1.0),
        ]
        .into_iter()
        .take(if period == 0 { 3 } else { 5 })
    }

    /// The other routes into the same DC, where they may fill orders in the source's place.
    pub fn alternatives(&self, route: RouteId) -> impl Iterator<Item = RouteId> + Clone + use<> {
        let count = if self.data.allows_any_plant() {
            usize::MAX
        } else {
            0
        };
        self.data
            .routes_into(self.data.routes[route].dc)
            .take(count)
            .filter(move |&other| other != route)
    }

    /// The part of what is required that the source itself sends.
    pub fn sent_by_source(
        &self,
        product: ProductId,
        route: RouteId,
        period: usize,
    ) -> impl Iterator<Item = (Var, f64)> + Clone {
        let slot = self.layout.slot(product, route);
        let diverted = self
            .alternatives(route)
            .map(move |other| (slot.diverted(self.data.routes[other].plant, period), -1.0));
        self.required(product, route, period).chain(diverted)
    }

    /// What the route carries in the place of other sources.
    pub fn sent_instead(
        &self,
        product: ProductId,
        route: RouteId,
        period: usize,
    ) -> impl Iterator<Item = (Var, f64)> + Clone {
        let plant = self.data.routes[route].plant;
        self.alternatives(route).map(move |source| {
            (
                self.layout.slot(product, source).diverted(plant, period),
                1.0,
            )
        })
    }

    /// The order quantity on a route.
    pub fn shipped(
        &self,
        product: ProductId,
        route: RouteId,
        period: usize,
    ) -> impl Iterator<Item = (Var, f64)> + Clone {
        self.sent_by_source(product, route, period)
            .chain(self.sent_instead(product, route, period))
    }

    /// Some optimal plan has no larger order on this route.
    pub fn largest_order(&self, product: ProductId, route: RouteId) -> f64 {
        let item = &self.data.items[product];
        let useful = item.most_needed.max(self.padding(product, route));
        useful.min(item.capacity[self.data.routes[route].plant])
    }

    /// Some optimal plan has no more anticipation stock than this in a DC sourced by the route.
    pub fn most_ahead(&self, product: ProductId, route: RouteId) -> f64 {
        let routes = self.alternatives(route).chain([route]);
        let padding: f64 = routes.map(|route| self.padding(product, route)).sum();
        self.data.items[product].most_needed + padding * self.data.periods as f64
    }

    /// The most that is worth ordering only to reach a segment's start.
    fn padding(&self, product: ProductId, route: RouteId) -> f64 {
        let item = &self.data.items[product];
        let last = self.shipments[route]
            .first()
            .and_then(|shipment| shipment.segments.last());
        let lots = last
            .filter(|_| item.weight > 0.0)
            .map_or(0.0, |ends| ends[0].load / item.weight);
        lots.min(item.capacity[self.data.routes[route].plant])
    }
}

impl Formulation<'_> {
    /// How much more a point's load on a route would cost in one segment than in its mix of them.
    pub fn undercharge(&self, route: RouteId, period: usize, point: &[f64]) -> f64 {
        let ends = || self.shipments[route][period].segments.iter().flatten();
        let load = value_at(ends().map(|end| (end.var, end.load)), point);
        let paid = value_at(
            ends().map(|end| (end.var, self.costs[end.var.index()])),
            point,
        );
        self.data.routes[route]
            .lane
            .tariff
            .charge(load)
            .map_or(0.0, |charge| charge / self.money - paid)
    }
}
