//! A quick bound for instances of any size.
//!
//! A route costs at least half the two cheapest legs at each of its customers, and at least each
//! customer's round trip times its share of the vehicle. Any mix of the two charges each pair of a
//! DC and a customer, which leaves facility location. Pricing "serve each customer once" splits
//! that into a continuous knapsack for each DC, with a non-linear cost on its load.

use index_vec::IndexVec;
use instance::{CustomerId, DcId};
use method::Monitor;

use super::audit::AuditedPlan;
use super::load_cost::LoadCost;
use crate::problem::RoutingProblem;

const ITERATIONS: usize = 300;
/// The step is halved after this many iterations without a better bound.
const PATIENCE: usize = 12;
/// What rounding may add to a sum, as a share of the size of its terms, which can far exceed it.
const SUM_ERROR: f64 = 1e-13;

type Charges = IndexVec<CustomerId, f64>;

pub(crate) fn prove(problem: &RoutingProblem, monitor: &Monitor) {
    let legs: Charges = (problem.customers.indices())
        .map(|customer| cheapest_legs(problem, customer))
        .collect();
    let routes = problem.route_cost * problem.fewest_routes(problem.total.demand);
    let audited = AuditedPlan::new(problem, monitor);
    for radial_share in [1.0, 0.5, 0.0] {
        let charges: IndexVec<DcId, Charges> = (problem.dcs.indices())
            .map(|dc| charges(problem, dc, &legs, radial_share))
            .collect();
        let bound = routes + ascend(problem, &charges, monitor.best_cost() - routes, monitor);
        if let Some(plan) = &audited {
            audit(problem, plan, &charges, routes, bound);
        }
        // Leaves room for the rounding of the sums.
        monitor.prove(bound - 1e-9 * bound.abs());
    }
}

fn audit(
    problem: &RoutingProblem,
    plan: &AuditedPlan,
    charges: &IndexVec<DcId, Charges>,
    routes: f64,
    bound: f64,
) {
    let mut relaxed = routes;
    for (dc, own) in plan.dcs.iter_enumerated().filter(|(_, own)| own.is_open) {
        let charged: f64 = own.customers().map(|customer| charges[dc][customer]).sum();
        relaxed += problem.dcs[dc].fixed + charged + LoadCost::of(problem, dc).at(own.load);
    }
    (plan.audit).check_bound("the charges that stand for routes", relaxed);
    plan.audit.check_bound("the Lagrangian bound", bound);
}

/// Half of the least that the legs to and from a customer cost.
fn cheapest_legs(problem: &RoutingProblem, customer: CustomerId) -> f64 {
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

/// All that is linear in a DC's customers. Safety stock lies above its chord, from no variance to
/// all of it.
fn charges(problem: &RoutingProblem, dc: DcId, legs: &Charges, radial_share: f64) -> Charges {
    let costs = &problem.dcs[dc];
    let most_demand = costs.capacity.min(problem.total.demand);
    let per_variance = match problem.total.variance {
        0.0 => 0.0,
        variance => costs.safety_stock / variance.sqrt(),
    };
    let per_trip = match problem.vehicle_capacity.min(most_demand) {
        0.0 => 0.0,
        load => radial_share / load,
    };
    (problem.customers.iter_enumerated())
        .map(|(customer, need)| {
            if !problem.rules.may_serve(dc, customer) {
                return f64::INFINITY;
            }
            (costs.supply + per_trip * problem.travel.round_trip(dc, customer)) * need.demand
                + per_variance * need.variance
                + (1.0 - radial_share) * legs[customer]
        })
        .collect()
}

/// Subgradient steps towards `target`; the best bound met.
fn ascend(
    problem: &RoutingProblem,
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
        debug_assert!(!bound.is_nan());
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
fn relax(
    problem: &RoutingProblem,
    charges: &IndexVec<DcId, Charges>,
    prices: &Charges,
) -> (f64, Charges) {
    let rules = &problem.rules;
    let offer = |dc| {
        (
            rules.must_open[dc],
            best_offer(problem, dc, &charges[dc], prices),
        )
    };
    let mut offers: Vec<_> = rules.allowed_dcs().map(offer).collect();
    offers.sort_by(|(must, one), (other_must, other)| {
        other_must.cmp(must).then(one.0.total_cmp(&other.0))
    });
    let wanted = offers.partition_point(|(must, offer)| *must || offer.0 < 0.0);
    let count = rules.nearest_count(wanted.max(problem.fewest_dcs()));
    let mut unserved: Charges = prices.iter().map(|_| 1.0).collect();
    let mut bound: f64 = prices.iter().sum();
    let mut magnitude: f64 = prices.iter().map(|price| price.abs()).sum();
    for (_, (value, shares)) in &offers[..count] {
        bound += value;
        magnitude += value.abs();
        for &(customer, share) in shares {
            unserved[customer] -= share;
        }
    }
    (bound - SUM_ERROR * magnitude, unserved)
}

/// An open DC's least cost net of prices, and whom it then serves.
fn best_offer(
    problem: &RoutingProblem,
    dc: DcId,
    charges: &Charges,
    prices: &Charges,
) -> (f64, Vec<(CustomerId, f64)>) {
    let (mut free, mut shares, mut gainful) = (problem.dcs[dc].fixed, Vec::new(), Vec::new());
    for (customer, need) in problem.customers.iter_enumerated() {
        let net = charges[customer] - prices[customer];
        if net < 0.0 && need.demand == 0.0 {
            free += net;
            shares.push((customer, 1.0));
        } else if net < 0.0 {
            gainful.push((net / need.demand, customer));
        }
    }
    gainful.sort_unstable_by(|one, other| one.0.total_cmp(&other.0).then(one.1.cmp(&other.1)));
    let (value, mut room) = best_load(problem, dc, &gainful);
    for (_, customer) in gainful {
        let demand = problem.customers[customer].demand;
        let taken = demand.min(room);
        shares.push((customer, taken / demand));
        room -= taken;
    }
    (free + value, shares)
}

/// Fills a DC with customers in the order of their net rates, and returns the least cost on the way
/// with its load. The cost is concave between the end of a customer and the next bend of the
/// [`LoadCost`], so only those loads can be best.
fn best_load(problem: &RoutingProblem, dc: DcId, gainful: &[(f64, CustomerId)]) -> (f64, f64) {
    let cost = LoadCost::of(problem, dc);
    let mut bends = cost.bends().peekable();
    let (mut best, mut linear, mut load) = ((0.0, 0.0), 0.0, 0.0);
    for &(rate, customer) in gainful {
        let end = load + problem.customers[customer].demand;
        while load < end {
            let Some(next) = bends
                .next_if(|&bend| bend <= end)
                .or(bends.peek().map(|_| end))
            else {
                return best;
            };
            linear += rate * (next - load);
            load = next;
            let value = linear + cost.at(load);
            if value < best.0 {
                best = (value, load);
            }
        }
    }
    best
}
