//! Where an ascent starts.

use crate::model::{Core, Depot, Status};
use crate::sites::{Sites, all_sites, relative_scales, verifiable_sites};

/// Every choice of DCs that the rules allow.
pub(crate) fn first_sites(core: &Core) -> Sites {
    let (dcs, need) = sizes(core);
    all_sites(dcs.into_iter(), core.open_range.clone(), need)
}

/// The same, for a search that writes a certificate.
pub(crate) fn first_verifiable_sites(core: &Core) -> Sites {
    let (dcs, need) = sizes(core);
    verifiable_sites(dcs.into_iter(), core.open_range.clone(), need)
}

/// Each DC's status, fixed cost and capacity, and the capacity that all need together.
fn sizes(core: &Core) -> (Vec<(Status, f64, f64)>, f64) {
    let dcs = core.dcs.iter_enumerated().map(|(dc, depot)| {
        let reach: f64 = core.reach(dc).map(|id| core.customers[id].load).sum();
        (depot.status, depot.fixed_cost, depot.capacity.min(reach))
    });
    let required = core
        .customers
        .iter()
        .filter(|client| client.must_be_served());
    (dcs.collect(), required.map(|client| client.load).sum())
}

/// A first guess at each customer's price, and the scale on which that price moves.
pub(crate) fn first_prices(core: &Core) -> (Vec<f64>, Vec<f64>) {
    let load: f64 = core.customers.iter().map(|client| client.load).sum();
    let rate_of = |dc: &Depot| {
        let full = dc.capacity.min(load);
        (dc.fixed_cost + dc.stock_cost(full, 0.0)) / full
    };
    let rates = core.dcs.iter().map(rate_of).filter(|rate| rate.is_finite());
    let rate = rates.reduce(f64::min).unwrap_or(0.0);
    let (mut prices, mut scales) = (Vec::new(), Vec::new());
    for (customer, client) in core.customers.iter_enumerated() {
        let costs = core.costs_of(customer);
        let cost_at = |rank: usize| costs.get(rank).or(costs.last()).copied().unwrap_or(0.0);
        let overhead = rate * client.load;
        prices.push((cost_at(0) + overhead).min(client.unserved_cost));
        scales.push(cost_at((costs.len() / 4).max(1)) - cost_at(0) + overhead);
    }
    (prices, relative_scales(scales))
}
