//! A quick bound for instances of any size.
//!
//! A route costs at least half the two cheapest legs at each of its customers, and at least each
//! customer's round trip times its share of the vehicle. Any mix of the two charges each pair of a
//! DC and a customer, which leaves facility location. Pricing "serve each customer once" splits
//! that into a continuous knapsack for each DC.

use index_vec::IndexVec;
use instance::{CustomerId, DcId};
use method::Monitor;

use crate::problem::Problem;

const ITERATIONS: usize = 300;
/// The step is halved after this many iterations without a better bound.
const PATIENCE: usize = 12;

type Charges = IndexVec<CustomerId, f64>;

pub(crate) fn prove(problem: &Problem, monitor: &Monitor) {
    let legs: Charges = (problem.customers.indices())
        .map(|customer| cheapest_legs(problem, customer))
        .collect();
    let routes = problem.route_cost * problem.fewest_routes(problem.total.demand);
    for radial_share in [1.0, 0.5, 0.0] {
        let charges: IndexVec<DcId, Charges> = (problem.dcs.indices())
            .map(|dc| charges(problem, dc, &legs, radial_share))
            .collect();
        let bound = routes + ascend(problem, &charges, monitor.best_cost() - routes, monitor);
        // Leaves room for the rounding of the sums.
        monitor.prove(bound - 1e-9 * bound.abs());
    }
}

/// Half of the least that the legs to and from a customer cost.
fn cheapest_legs(problem: &Problem, customer: CustomerId) -> f64 {
    let travel = &problem.travel;
    let [to, from] = [
        travel.bound_for(customer.into()),
        travel.out_of(customer.into()),
    ]
    .map(|legs| {
        let mut cheapest = [(f64::INFINITY, 0); 2];
        for (site, &leg) in legs.iter().enumerate() {
            if site != customer.index() && leg < cheapest[1].0 {
                cheapest[1] = (leg, site);
                cheapest.sort_by(|one, other| one.0.total_cmp(&other.0));
            }
        }
        cheapest
    });
    // A route cannot come from a customer and go back to the same one.
    if to[0].1 == from[0].1 && to[0].1 < problem.customers.len() {
        (to[0].0 + from[1].0).min(to[1].0 + from[0].0) / 2.0
    } else {
        (to[0].0 + from[0].0) / 2.0
    }
}

/// A square root lies above its chord, from nothing to the most that the DC can hold.
fn charges(problem: &Problem, dc: DcId, legs: &Charges, radial_share: f64) -> Charges {
    let costs = &problem.dcs[dc];
    let chord = |factor: f64, most: f64| {
        if most > 0.0 {
            factor / most.sqrt()
        } else {
            0.0
        }
    };
    let most_demand = costs.capacity.min(problem.total.demand);
    let per_demand = costs.supply + chord(costs.cycle_stock, most_demand);
    let per_variance = chord(costs.safety_stock, problem.total.variance);
    let per_trip = radial_share / problem.vehicle_capacity.min(most_demand).max(1e-9);
    (problem.customers.iter_enumerated())
        .map(|(customer, need)| {
            (per_demand + per_trip * problem.travel.round_trip(dc, customer)) * need.demand
                + per_variance * need.variance
                + (1.0 - radial_share) * legs[customer]
        })
        .collect()
}

/// Subgradient steps towards `target`; the best bound met.
fn ascend(
    problem: &Problem,
    charges: &IndexVec<DcId, Charges>,
    target: f64,
    monitor: &Monitor,
) -> f64 {
    let least = |customer: CustomerId| {
        charges
            .iter()
            .map(|dc| dc[customer])
            .fold(f64::INFINITY, f64::min)
    };
    let mut prices: Charges = problem.customers.indices().map(least).collect();
    let (mut best, mut pace, mut stalled) = (f64::NEG_INFINITY, 1.0, 0);
    for _ in 0..ITERATIONS {
        let (bound, unserved) = relax(problem, charges, &prices);
        stalled = if bound > best { 0 } else { stalled + 1 };
        best = best.max(bound);
        if stalled % PATIENCE == PATIENCE - 1 {
            pace /= 2.0;
        }
        let norm: f64 = unserved.iter().map(|share| share * share).sum();
        if norm < 1e-9 || !target.is_finite() || monitor.stop().is_due() {
            break;
        }
        for (price, share) in prices.iter_mut().zip(&unserved) {
            *price += pace * (target - bound) / norm * share;
        }
    }
    best
}

/// The bound at these prices, and the share of each customer that is left unserved.
fn relax(problem: &Problem, charges: &IndexVec<DcId, Charges>, prices: &Charges) -> (f64, Charges) {
    let mut offers: Vec<_> = (charges.iter_enumerated())
        .map(|(dc, charges)| best_offer(problem, dc, charges, prices))
        .collect();
    offers.sort_by(|one, other| one.0.total_cmp(&other.0));
    let gainful = offers.partition_point(|offer| offer.0 < 0.0);
    let mut unserved: Charges = prices.iter().map(|_| 1.0).collect();
    let mut bound: f64 = prices.iter().sum();
    for (value, shares) in &offers[..problem
        .open_dcs
        .unwrap_or(gainful.max(problem.fewest_dcs()))]
    {
        bound += value;
        for &(customer, share) in shares {
            unserved[customer] -= share;
        }
    }
    (bound, unserved)
}

/// An open DC's least cost net of prices, and whom it then serves. Each unit short costs at least
/// the cheapest customer's price, so the cost of a unit rises with the load.
fn best_offer(
    problem: &Problem,
    dc: DcId,
    charges: &Charges,
    prices: &Charges,
) -> (f64, Vec<(CustomerId, f64)>) {
    let costs = &problem.dcs[dc];
    let demand = |customer: CustomerId| problem.customers[customer].demand;
    let mut gainful: Vec<(f64, CustomerId)> = (problem.customers.indices())
        .filter(|&customer| charges[customer] < prices[customer])
        .map(|customer| {
            (
                (charges[customer] - prices[customer]) / demand(customer),
                customer,
            )
        })
        .collect();
    gainful.sort_unstable_by(|one, other| one.0.total_cmp(&other.0).then(one.1.cmp(&other.1)));
    let shortage_price = costs.least_shortfall_rate() * problem.cheapest_first[0].shortage_price;
    let mut outages = costs.outages.iter().rev().peekable();
    let (mut value, mut load, mut surcharge, mut shares) = (costs.fixed, 0.0, 0.0, Vec::new());
    for (rate, customer) in gainful {
        let mut left = demand(customer);
        if left == 0.0 {
            value += charges[customer] - prices[customer];
            shares.push((customer, 1.0));
            continue;
        }
        while left > 0.0 && load < costs.capacity && rate + surcharge < 0.0 {
            let next = outages
                .peek()
                .map_or(costs.capacity, |outage| outage.capacity_left);
            let taken = left.min(next - load);
            value += taken * (rate + surcharge);
            load = if taken < left { next } else { load + taken };
            left -= taken;
            while let Some(outage) = outages.next_if(|outage| outage.capacity_left <= load) {
                surcharge += outage.probability * shortage_price;
            }
        }
        shares.push((customer, 1.0 - left / demand(customer)));
    }
    (value, shares)
}
