//! Which of the bounds that were saved before proofs carried a revision cannot be trusted.

use instance::location::{Lanes, Model, Site, Territory};

use super::pricing::route_cost;
use super::{DcCost, delivery_cost, lost_sale_cost, revenue, shortage_price};

/// Solver tolerances were then scaled by the largest cost, and supported a proof up to this ratio.
const WIDEST_RANGE: f64 = 1e4;

/// Whether a bound that was saved without a proof revision may be false. `value` is that bound,
/// or the objective beside it.
///
/// `days_per_year` then left revenue and shortages unscaled, and a very large cost or a very small
/// total could pass for a proof.
pub fn is_early_bound_suspect(territory: &Territory, value: Option<f64>) -> bool {
    let was_mispriced = territory.days_per_year != 1.0
        && match territory.model {
            Model::Disruption => true,
            Model::LocationRouting => (territory.customers.indices())
                .any(|customer| shortage_price(territory, customer) > 0.0),
            _ => false,
        };
    let size = value.map_or(0.0, f64::abs);
    was_mispriced || size < 1.0 || largest_cost(territory) > WIDEST_RANGE * size
}

/// Of one DC, lane or customer.
fn largest_cost(territory: &Territory) -> f64 {
    let everyone: Vec<_> = territory.customers.indices().collect();
    let mut largest = 0.0_f64;
    for (dc, site) in territory.dcs.iter_enumerated() {
        let serving = DcCost::of(territory, dc).serving(territory, &everyone);
        largest = largest.max(site.fixed_cost).max(serving);
    }
    for &customer in &everyone {
        let deliveries = territory.dcs.indices().map(|dc| match territory.fleet {
            Some(_) => leg_cost(territory, Site::Dc(dc), Site::Customer(customer)),
            None => delivery_cost(territory, dc, customer),
        });
        let own = [
            lost_sale_cost(territory, customer),
            Some(revenue(territory, customer)),
        ];
        largest = deliveries.chain(own).flatten().fold(largest, f64::max);
    }
    if let Lanes::Listed(lanes) = &territory.lanes {
        let legs = lanes
            .keys()
            .map(|&(from, to)| leg_cost(territory, from, to));
        largest = legs.flatten().fold(largest, f64::max);
    }
    largest
}

/// `None` outside location-routing.
fn leg_cost(territory: &Territory, from: Site, to: Site) -> Option<f64> {
    Some(route_cost(
        territory,
        territory.fleet?,
        territory.lane(from, to)?,
    ))
}
