//! What each product's variables cost.

use super::Formulation;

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
        for (delivery, _) in &self.deliveries {
            for &(product, freight) in &delivery.products {
                let security = delivery.security(data, product);
                self.assigned(delivery.dc, delivery.retailer, product)
                    .for_each(|var| charge(var, freight + security));
            }
        }
        self.costs = costs;
    }
}
