//! What a solver's answer to the model means: prices, a cost and a plan.

use std::collections::BTreeMap;

use flow::{Destination, Flow, FlowPlan};

use super::{RestrictedModel, Shipment};
use crate::cleanup;

impl RestrictedModel<'_> {
    /// The prices at an LP's duals. But for a node's LP, those of the bundles are left at zero.
    pub fn prices(&self, duals: &[f64]) -> Vec<f64> {
        let mut prices = vec![0.0; self.rows.len()];
        for &(row, price, factor) in &self.priced {
            prices[price] = self.rows.clamp(price, factor * duals[row]);
        }
        prices
    }

    pub fn cost(&self, values: &[f64]) -> f64 {
        let columns = self.sized.model.columns.iter().zip(values);
        self.sized.model.offset + columns.map(|(it, value)| it.cost * value).sum::<f64>()
    }

    pub fn plan(&self, values: &[f64]) -> FlowPlan {
        let (problem, network) = (self.problem, self.problem.network);
        let mut levels = problem.by_site(None);
        for &(choice, col) in &self.choices {
            if col.is_none_or(|col| values[col.index()] > 0.5) {
                levels[problem.choices[choice].site] = problem.choices[choice].level;
            }
        }
        let (mut flows, mut loads) = (Vec::new(), BTreeMap::new());
        for &Shipment {
            leg,
            product,
            col,
            units,
        } in &self.shipments
        {
            let mut units = units * col.map_or(1.0, |col| values[col.index()]);
            if let (None, Destination::Customer(customer), true) = (leg.link, leg.to, units > 0.0) {
                let lane = problem.delivery_lane(leg.from, customer);
                flows.extend(lane.map(|lane| Flow::on(&lane, product, units)));
            }
            let (weight, lanes) = (
                problem.unit_weight(product),
                leg.link.map(|it| problem.links.lanes_of(it)),
            );
            let lanes = lanes.unwrap_or_default();
            for (position, lane) in lanes.iter().enumerate() {
                if units <= 0.0 {
                    break;
                }
                let load: &mut f64 = loads.entry((leg.link, position)).or_default();
                let room = (lane.capacity - *load).max(0.0);
                // The last digits of a load must not spill over to a lane that may be very dear.
                let fits =
                    position + 1 == lanes.len() || units * weight <= room + 1e-8 * lane.capacity;
                let part = if fits { units } else { room / weight };
                flows.push(Flow::on(&lane.lane, product, part));
                (*load, units) = (*load + part * weight, units - part);
            }
        }
        cleanup::plan(network, levels, flows)
    }
}
