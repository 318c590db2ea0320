//! What each product's variables cost.

use super::Formulation;
use crate::data::Data;

/// The order of magnitude of a plan's cost, which sets the unit of money.
pub(super) fn rough_cost(data: &Data) -> f64 {
    let network = data.network;
    let opening = network.dcs.iter().filter_map(|dc| {
        dc.levels
            .iter()
            .map(|level| level.fixed_cost)
            .reduce(f64::min)
    });
    let mut total = opening.reduce(f64::min).unwrap_or(0.0);
    for item in &data.items {
        let per_lot = item.supply.iter_enumerated().filter_map(|(route, supply)| {
            Some(
                supply.as_ref()?.holding_cost / 4.0
                    + data.routes[route].lane.security_rate * item.value,
            )
        });
        total += item.most_needed * per_lot.reduce(f64::min).unwrap_or(0.0);
    }
    for retailer in network.retailers.indices() {
        let load = data.load(retailer, data.items.indices());
        let lanes = network
            .dcs
            .indices()
            .filter_map(|dc| data.outbound(dc, retailer));
        let freights = lanes.map(|lane| {
            load.iter()
                .filter_map(|&load| lane.tariff.charge(load.min(lane.tariff.limit())))
                .sum::<f64>()
        });
        total += freights.reduce(f64::min).unwrap_or(0.0);
    }
    if total > 0.0 {
        total
    } else {
        super::NOMINAL_COST
    }
}

impl Formulation<'_> {
    pub(super) fn add_product_costs(&mut self) {
        let data = self.data;
        let mut costs = std::mem::take(&mut self.costs);
        costs.resize(self.layout.len(), 0.0);
        let mut charge =
            |var: super::Var, true_cost: f64| costs[var.index()] += true_cost / self.money;
        for (product, route, supply) in self.supplies() {
            let slot = self.layout.slot(product, route);
            let security = data.routes[route].lane.security_rate * data.items[product].value;
            for period in 0..data.periods {
                charge(
                    slot.mean(period),
                    supply.holding_cost * supply.review_days / 2.0,
                );
                charge(slot.safety(period), supply.holding_cost);
                // Anticipation stock is paid on the mean of a period's two ends.
                charge(
                    slot.ahead(period),
                    supply.holding_cost / if period + 1 == data.periods { 2.0 } else { 1.0 },
                );
                self.shipped(product, route, period)
                    .for_each(|(var, factor)| charge(var, security * factor));
            }
        }
        for delivery in &self.deliveries {
            let security_rate = data
                .outbound(delivery.dc, delivery.retailer)
                .map_or(0.0, |lane| lane.security_rate);
            for &(product, freight) in &delivery.products {
                let item = &data.items[product];
                let security = security_rate
                    * item.value
                    * item.sales[delivery.retailer.index()].iter().sum::<f64>();
                self.assigned(delivery.dc, delivery.retailer, product)
                    .for_each(|var| charge(var, freight + security));
            }
        }
        self.costs = costs;
    }
}
